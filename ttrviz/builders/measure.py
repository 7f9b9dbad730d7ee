"""A whole measure: any number of pieces, point masses, and perhaps data that has no sliders."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import param

from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure, parts_of
from ttrviz.builders.masses import MassesBuilder, masses_measure, masses_python
from ttrviz.builders.piece import FORMULA, PieceBuilder, piece_measure, piece_python
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, exact_text, nearest_double
from ttrviz.formula.formula import Formula
from ttrviz.measures.sources import Atoms, Part, Weight

State = Mapping[str, Any]


class MeasureBuilder(param.Parameterized):
    """The sum of `pieces`, `masses` and `data`. Watch `changed` to follow every edit, however deep.

    >>> builder = MeasureBuilder(pieces=[PieceBuilder(kind="jacobi")])
    >>> builder.masses.add(2, 1)
    >>> builder.measure().moments(2)
    array([3., 2.])
    """

    pieces = param.List([], item_type=PieceBuilder)
    masses = param.ClassSelector(class_=MassesBuilder, constant=True)
    data = param.ClassSelector(class_=Measure, doc="A measure taken as it is, such as samples or a NumPy function.")
    changed = param.Event()

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"masses": MassesBuilder(), **params})
        self._watchers: list[Any] = []
        self._follow_pieces()
        self.masses.param.watch(self._announce, "rows")
        self.param.watch(self._announce, "data")
        self.param.watch(self._follow_pieces, "pieces")

    def _announce(self, *events: Any) -> None:
        self.param.trigger("changed")

    def _follow_pieces(self, *events: Any) -> None:
        for watcher in self._watchers:
            watcher.inst.param.unwatch(watcher)
        self._watchers = [piece.param.watch(self._announce, "changed") for piece in self.pieces]
        self._announce()

    def add(self, piece: PieceBuilder) -> None:
        limits.at_most(len(self.pieces) + 1, limits.MAX_PIECES, "pieces in the measure")
        self.pieces = [*self.pieces, piece]

    def remove(self, piece: PieceBuilder) -> None:
        self.pieces = [other for other in self.pieces if other is not piece]

    def measure(self) -> Measure:
        return total([make() for make in summands(self._state(), self.data).values()])

    def python(self) -> str:
        """A Python expression for the measure. `data` appears under that name."""
        return python(self._state(), self.data is not None)

    @classmethod
    def of(cls, mu: Measure) -> "MeasureBuilder":
        """Builders for whatever in a measure can be edited; the rest becomes `data`."""
        builder = cls()
        if (family := _as_family(mu)) is not None:
            builder.pieces = [family]
            return builder
        rest = []
        for part in parts_of(mu):
            if (piece := _as_family(Measure((part,))) or _as_formula(part)) is not None:
                builder.add(piece)
            elif part == Part(part.source) and isinstance(part.source, Atoms) and _fits(builder, part.source):
                builder.masses.rows = [*builder.masses.rows, *zip(part.source.x.tolist(), part.source.values.tolist())]
            else:
                rest.append(part)
        builder.data = Measure(tuple(rest)) if rest else None
        return builder

    def _state(self) -> dict[str, Any]:
        rows = [[str(at), str(mass)] for at, mass in self.masses.rows]
        return {"pieces": [piece._state() for piece in self.pieces], "masses": rows}

    def _restore(self, state: State) -> None:
        self.masses.rows = [(str(at), str(mass)) for at, mass in state["masses"]]
        self.param.update(pieces=[PieceBuilder._restored(piece) for piece in state["pieces"]], data=None)


def summands(state: State, data: Measure | None) -> dict[int | str, Callable[[], Measure]]:
    """What makes each term of the sum, keyed by where it is edited: a piece's index, "masses" or "data"."""
    makers: dict[int | str, Callable[[], Measure]] = {}
    makers |= {index: partial(piece_measure, piece) for index, piece in enumerate(state["pieces"])}
    if state["masses"]:
        makers["masses"] = partial(masses_measure, state["masses"])
    return makers if data is None else makers | {"data": lambda: data}


def total(measures: list[Measure]) -> Measure:
    if not measures:
        raise TtrvizError("The measure is empty. Add an interval or a mass.")
    return sum(measures[1:], measures[0])


def python(state: State, has_data: bool) -> str:
    terms = [piece_python(piece) for piece in state["pieces"]]
    terms += [masses_python(state["masses"])] if state["masses"] else []
    terms += ["data"] * has_data
    return terms[0] if len(terms) == 1 else "(\n    " + "\n    + ".join(terms) + "\n)"


def _fits(builder: MeasureBuilder, atoms: Atoms) -> bool:
    return len(builder.masses.rows) + len(atoms.x) <= limits.PAGE_MAX_MASSES


def _values(density: Formula) -> dict[str, float] | None:
    """The parameters as a slider would hold them, unless that would round one."""
    values = {name: nearest_double(value) for name, value in density.parameters}
    exact = all(exact_number(values[name], name) == value for name, value in density.parameters)
    return values if exact and len(values) <= limits.MAX_SLIDERS else None


def _as_family(mu: Measure) -> PieceBuilder | None:
    first = parts_of(mu)[0]
    density = getattr(first.source, "density", None)
    values = _values(density) if isinstance(density, Formula) else None
    if isinstance(first.source, Atoms) and len(first.source.x) <= limits.PAGE_MAX_MASSES:
        values = {"M": len(first.source.x)}
    for key, family in FAMILIES.items():
        if values is not None and set(values) == {slider.name for slider in family.sliders}:
            with suppress(TtrvizError):
                plain = family.make(**values)
                scale = first.factor / parts_of(plain)[0].factor
                if plain * scale == mu:
                    return PieceBuilder(values, kind=key, scale=exact_text(scale))
    return None


def _as_formula(part: Part) -> PieceBuilder | None:
    source = part.source
    if not isinstance(source, Weight) or not isinstance(source.density, Formula):
        return None
    values = _values(source.density)
    if values is None or replace(part, factor=Fraction(1)) != Part(source):
        return None
    left, right = ("" if exponent is None else exact_text(exponent) for exponent in source.exponents)
    texts = {
        "formula": source.density.text,
        "lo": source.lo.text,
        "hi": source.hi.text,
        "scale": exact_text(part.factor),
    }
    return PieceBuilder(values, kind=FORMULA, left_exponent=left, right_exponent=right, **texts)
