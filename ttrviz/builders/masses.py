"""The point masses of a measure."""

from collections.abc import Sequence
from typing import Any

import param

from ttrviz.api.constructors import masses
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, nearest_double

Rows = Sequence[Sequence[Any]]


class MassesBuilder(param.Parameterized):
    """`rows` lists (position, mass), as numbers or as they were typed.

    >>> points = MassesBuilder()
    >>> points.add(2, "1/4")
    >>> points.measure().moments(2)
    array([0.25, 0.5 ])
    """

    rows = param.List([])

    def add(self, at: Any, mass: Any = 1) -> None:
        self.rows = [*self.rows, (at, mass)]

    def edit(self, index: int, at: Any, mass: Any) -> None:
        self.rows = [*self.rows[:index], (at, mass), *self.rows[index + 1 :]]

    def remove(self, index: int) -> None:
        self.rows = [*self.rows[:index], *self.rows[index + 1 :]]

    def measure(self) -> Measure:
        return masses_measure(self.rows)


def columns(rows: Rows) -> tuple[list[float], list[float]]:
    try:
        at, mass = (
            [nearest_double(exact_number(row[k], f"The {name} in row {index}")) for index, row in enumerate(rows, 1)]
            for k, name in enumerate(("position", "mass"))
        )
    except TtrvizError as cause:
        raise TtrvizError(str(cause), "mass") from None
    return at, mass


def masses_measure(rows: Rows) -> Measure:
    return masses(*columns(rows))


def masses_python(rows: Rows) -> str:
    at, mass = columns(rows)
    return f"tv.masses(at={at!r}, mass={mass!r})"
