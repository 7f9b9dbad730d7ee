"""Everything that the explorer shows, as parameters. It knows nothing of Panel."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import param

from ttrviz.api.measure import Measure
from ttrviz.builders import MeasureBuilder, PieceBuilder
from ttrviz.builders.measure import python
from ttrviz.builders.presets import PRESETS
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.plots.overview import COEFFICIENT_VIEWS, ERROR_VIEWS
from ttrviz.solve.registry import METHODS

TABS = ("Overview", "Polynomials", "Zeros", "Quadrature", "Stability", "Table")
MOST_RULE_POINTS = 40


@dataclass(frozen=True)
class Wish:
    """The store at one moment, which a worker thread may read while the store moves on."""

    state: Mapping[str, Any]
    data: Measure | None
    custom: Mapping[str, Callable[..., Any]]

    def __getitem__(self, name: str) -> Any:
        return self.state[name]

    def method(self, key: str) -> Any:
        return self.custom.get(key, key)

    def degrees(self) -> list[int]:
        words = re.split(r"[\s,;]+", self["degrees"].strip(" ,;"))
        if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
            raise TtrvizError("Give whole numbers with commas between them, such as 0, 1, 5.", "degrees")
        return [limits.whole_number(int(word), "degrees", 0, limits.PAGE_MAX_N - 1) for word in words]


class Store(param.Parameterized):
    """`changed` fires once for each edit, wherever in the store or its builder it was made."""

    builder = param.ClassSelector(class_=MeasureBuilder, constant=True)
    n = param.Integer(60, bounds=(1, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    methods = param.ListSelector(default=list(METHODS), objects=list(METHODS))
    tab = param.Selector(objects=list(TABS))
    coefficient_view = param.Selector(objects=COEFFICIENT_VIEWS)
    error_view = param.Selector(objects=ERROR_VIEWS)
    degrees = param.String("0, 1, 2, 3, 8")
    weighted = param.Boolean(True)
    function = param.String("1 / (1 + 4x^2)")
    integrand = param.String("1 / (1 + x^2)")
    points = param.Integer(7, bounds=(2, MOST_RULE_POINTS))
    suspect = param.Selector(default="hd", objects=list(METHODS))
    changed = param.Event()

    def __init__(self, custom: Mapping[str, Callable[..., Any]] | None = None, **params: Any) -> None:
        super().__init__(builder=params.pop("builder", None) or MeasureBuilder(pieces=[PieceBuilder()]))
        self.custom = dict(custom or {})
        self.param.methods.objects = [*METHODS, *self.custom]
        self.param.suspect.objects = [*METHODS, *self.custom]
        self.param.update(params)
        self._quiet = False
        self.param.watch(self._announce, list(VIEW))
        self.builder.param.watch(self._announce, "changed")

    def _announce(self, *events: Any) -> None:
        if not self._quiet:
            self.param.trigger("changed")

    @contextmanager
    def as_one_edit(self) -> Iterator[None]:
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False
            self._announce()

    def state(self) -> dict[str, Any]:
        return {"measure": self.builder._state(), "data": self.builder.data is not None} | {
            name: getattr(self, name) for name in VIEW
        }

    def wish(self) -> Wish:
        return Wish(self.state(), self.builder.data, self.custom)

    def restore(self, state: Mapping[str, Any]) -> None:
        with self.as_one_edit():
            self.builder._restore(state["measure"])
            self.param.update({name: state[name] for name in VIEW if name in state})

    def show(self, mu: Measure, n: int) -> None:
        """Replace the measure by another, with sliders for whatever in it can have them."""
        other = MeasureBuilder.of(mu)
        with self.as_one_edit():
            self.builder.masses.rows = other.masses.rows
            self.builder.param.update(pieces=other.pieces, data=other.data)
            self.n = n

    def load_preset(self, name: str) -> None:
        self.show(PRESETS[name].measure(), PRESETS[name].n)

    def python(self, data: str = "...") -> str:
        """A script that computes what the page shows. `data` is the expression for data that has no sliders."""
        has_data = self.builder.data is not None
        methods = [key for key in self.methods if key in METHODS]
        lines = [
            "import ttrviz as tv",
            "",
            *([f"data = {data}"] if has_data else []),
            f"mu = {python(self.builder._state(), has_data)}",
            f"r = tv.recurrence(mu, {self.n}, bits={self.bits})",
            f"rule = tv.gauss(mu, {self.n}, bits={self.bits})",
            f"comparison = tv.compare(mu, {self.n}, methods={methods!r}, bits={self.bits})",
            "print(comparison)",
        ]
        return "\n".join(lines) + "\n"


VIEW = tuple(name for name in Store.param if name not in ("name", "builder", "changed"))
