"""Everything that the explorer shows, as parameters. It knows nothing of Panel."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import param
from param.parameterized import Event

from ttrviz.api.own_methods import OwnFunction, own_method
from ttrviz.builders import MeasureBuilder, PieceBuilder
from ttrviz.builders.measure import measure_state, restore_builder
from ttrviz.builders.state import MeasureState
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.plots.topics.coefficient_charts import COEFFICIENT_VIEWS
from ttrviz.plots.topics.error_chart import ERROR_VIEWS
from ttrviz.solve.named.registry import DEFAULT_KEYS, METHODS, Method

TAB_NAMES = ("Overview", "Polynomials", "Zeros", "Quadrature", "Stability", "Map", "Inside", "Table")
# The Kronrod rule has twice as many nodes, and the markers of more would run together.
MAX_RULE_POINTS = 40


@dataclass(frozen=True)
class Snapshot:
    """The store at one moment, which a job may read while the store moves on."""

    measure: MeasureState
    custom_methods: Mapping[str, OwnFunction]
    n: int
    bits: int
    methods: list[str]
    tab: str
    coefficient_view: Literal["b", "a", "ratio"]
    error_view: Literal["each", "e_N", "f_N"]
    degrees: str
    weighted: bool
    function: str
    integrand: str
    integral_view: Literal["sign", "size"]
    points: int
    sweep: str
    suspect: str
    step: int
    lacks_data: bool

    @property
    def rule_size(self) -> int:
        """The nodes of the Gauss rule that the open tab shows."""
        return self.points if self.tab == "Quadrature" else self.n

    def method(self, key: str) -> Method:
        return own_method(self.custom_methods[key], key) if key in self.custom_methods else METHODS[key]


class Store(param.Parameterized):
    """The builder of the measure, and the settings. Their names are part of the link format."""

    builder = param.ClassSelector(class_=MeasureBuilder, constant=True)
    n = param.Integer(60, bounds=(1, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    methods = param.ListSelector(default=[], check_on_set=True, doc="The keys of the methods that are compared.")
    tab = param.Selector(objects=list(TAB_NAMES))
    coefficient_view = param.Selector(objects=COEFFICIENT_VIEWS)
    error_view = param.Selector(objects=ERROR_VIEWS)
    degrees = param.String("0, 1, 2, 3, 8", doc="The degrees of the polynomials that are drawn, as typed.")
    weighted = param.Boolean(True, doc="Whether they are multiplied by the square root of the weight.")
    function = param.String("1 / (1 + 4x^2)", doc="The formula that is expanded in them.")
    integrand = param.String("1 / (1 + x^2)")
    integral_view = param.Selector(objects=["sign", "size"], doc="What is drawn of the errors on the integrand.")
    points = param.Integer(7, bounds=(2, MAX_RULE_POINTS), doc="The nodes of each rule on the Quadrature tab.")
    sweep = param.String("", doc="The key of the slider that the Map tab varies. By default it is the first.")
    suspect = param.Selector(default="hd", objects=list(METHODS), doc="The method that Stability and Inside examine.")
    step = param.Integer(24, bounds=(0, limits.PAGE_MAX_N - 1), doc="Its step on the Inside tab, if N allows.")
    lacks_data = param.Boolean(False, doc="Whether it came from a link that was made with data, which no link holds.")
    changed = param.Event(doc="Fires once for each edit, wherever in the store or its builder it was made.")

    def __init__(
        self,
        builder: MeasureBuilder | None = None,
        custom_methods: Mapping[str, OwnFunction] | None = None,
        **settings: object,
    ) -> None:
        super().__init__(builder=builder or MeasureBuilder(pieces=[PieceBuilder()]))
        self.custom_methods = dict(custom_methods or {})
        self.param.methods.objects = self.method_keys
        self.param.suspect.objects = self.method_keys
        self.param.update({"methods": list(DEFAULT_KEYS), **settings})
        self._is_mid_edit = False
        self.param.watch(self._announce, list(SETTINGS))
        self.builder.param.watch(self._announce, "changed")

    @property
    def method_keys(self) -> list[str]:
        """Every method that can be chosen."""
        return list(dict.fromkeys([*METHODS, *self.custom_methods]))

    def snapshot(self) -> Snapshot:
        settings = {name: getattr(self, name) for name in SETTINGS}
        return Snapshot(measure_state(self.builder), self.custom_methods, **settings)

    def restore(self, snapshot: Snapshot) -> None:
        with self._as_one_edit():
            restore_builder(self.builder, snapshot.measure)
            self.param.update({name: getattr(snapshot, name) for name in SETTINGS})

    def python(self, data: str = "...") -> str:
        """A script that computes what the page shows. `data` is the expression for data that has no sliders."""
        built_in_methods = [key for key in self.methods if key not in self.custom_methods]
        lines = ["import ttrviz as tv", ""]
        if self.builder.data is not None:
            lines.append(f"data = {data}")
        lines += [
            f"mu = {self.builder.python()}",
            f"r = tv.recurrence(mu, {self.n}, bits={self.bits})",
            f"rule = tv.gauss(mu, {self.snapshot().rule_size}, bits={self.bits})",
            f"comparison = tv.compare(mu, {self.n}, methods={built_in_methods!r}, bits={self.bits})",
            "print(comparison)",
        ]
        return "\n".join(lines) + "\n"

    def _announce(self, *events: Event) -> None:
        if not self._is_mid_edit:
            self.param.trigger("changed")

    @contextmanager
    def _as_one_edit(self) -> Iterator[None]:
        self._is_mid_edit = True
        try:
            yield
        finally:
            self._is_mid_edit = False
            self._announce()


SETTINGS = tuple(name for name in Store.param if name not in ("name", "builder", "changed"))
