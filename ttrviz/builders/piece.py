"""One piece of a measure: a named family, or a formula on an interval."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import param

from ttrviz.api.constructors import weight
from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure
from ttrviz.builders.knob import Knob
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.formula import free_names

FORMULA = "formula"
KINDS = {family.label: key for key, family in FAMILIES.items()} | {"Formula": FORMULA}
TEXTS = ("formula", "lo", "hi", "scale", "left_exponent", "right_exponent")
_KNOB_FIELDS = ("value", "lo", "hi", "step")


class PieceBuilder(param.Parameterized):
    """`knobs` has one Knob for each parameter of the family, or each free name of the formula.

    >>> piece = PieceBuilder(kind="formula", formula="exp(-x^4 + t*x^2)")
    >>> piece.knobs["t"].value = 2.5
    >>> piece.measure()
    <Measure: exp(-x^4 + t*x^2) on (-inf, inf) with t = 2.5>
    """

    kind = param.Selector(default="freud", objects=KINDS)
    formula = param.String("exp(-x^2)")
    lo = param.String("-inf", doc="The left end: a number, a constant such as pi/2, or -inf.")
    hi = param.String("inf", doc="The right end.")
    scale = param.String("1", doc="A positive number that multiplies the piece.")
    left_exponent = param.String("", doc="Optional: the power of the distance to the left end.")
    right_exponent = param.String("", doc="Optional: the same at the right end.")
    knobs = param.Dict({})
    changed = param.Event(doc="Fires when the measure does.")

    def __init__(self, values: Mapping[str, float] | None = None, **params: Any) -> None:
        super().__init__(**{name: str(value) if name in TEXTS else value for name, value in params.items()})
        self._refresh_knobs({})
        for name, value in (values or {}).items():
            if name not in self.knobs:
                raise TtrvizError(f"This piece has no parameter {name!r}.", "values")
            self.knobs[name].value = value
        self.param.watch(self._edited, ["kind", *TEXTS])

    def _edited(self, *events: Any) -> None:
        self._refresh_knobs({} if any(event.name == "kind" for event in events) else self.knobs)
        self.param.trigger("changed")

    def _refresh_knobs(self, kept: dict[str, Knob]) -> None:
        wanted: dict[str, dict[str, float]] = {name: {} for name in kept}
        if self.kind != FORMULA:
            sliders = FAMILIES[self.kind].sliders
            wanted = {s.name: {"value": s.default, "lo": s.lo, "hi": s.hi, "step": s.step} for s in sliders}
        else:
            # While a formula is half typed, its sliders stay as they were.
            with suppress(TtrvizError):
                wanted = {name: {} for name in _parameters(self.formula)}
        if list(wanted) != list(kept) or kept is not self.knobs:
            self.knobs = {name: kept.get(name) or self._new_knob(name, values) for name, values in wanted.items()}

    def _new_knob(self, name: str, values: dict[str, float]) -> Knob:
        knob = Knob(name=name, **values)
        knob.param.watch(lambda *events: self.param.trigger("changed"), list(_KNOB_FIELDS))
        return knob

    def measure(self) -> Measure:
        return piece_measure(self._state())

    def _state(self) -> dict[str, Any]:
        knobs = {name: [getattr(knob, field) for field in _KNOB_FIELDS] for name, knob in self.knobs.items()}
        return {"kind": self.kind, **{name: getattr(self, name) for name in TEXTS}, "knobs": knobs}

    @classmethod
    def _restored(cls, state: Mapping[str, Any]) -> "PieceBuilder":
        piece = cls(kind=state["kind"], **{name: state[name] for name in TEXTS if name in state})
        for name, numbers in state.get("knobs", {}).items():
            if name in piece.knobs:
                piece.knobs[name].param.update(dict(zip(_KNOB_FIELDS, numbers)))
        return piece


def _parameters(formula: str) -> list[str]:
    names = free_names(formula)
    limits.at_most(len(names), limits.MAX_SLIDERS, "parameters in the formula", "formula")
    return names


def _arguments(state: Mapping[str, Any]) -> tuple[tuple[str, ...], dict[str, Any]]:
    """What the piece's constructor is called with, here and in a snippet alike."""
    values = {name: numbers[0] for name, numbers in state["knobs"].items()}
    if state["kind"] != FORMULA:
        return (), values
    exponents = [state[side].strip() or None for side in ("left_exponent", "right_exponent")]
    parameters = {name: values[name] for name in _parameters(state["formula"])}
    keywords = {"exponents": exponents} if any(exponents) else {}
    return (state["formula"], state["lo"], state["hi"]), keywords | ({"parameters": parameters} if parameters else {})


def piece_measure(state: Mapping[str, Any]) -> Measure:
    args, keywords = _arguments(state)
    make: Any = weight if state["kind"] == FORMULA else FAMILIES[state["kind"]].make
    return make(*args, **keywords) * state["scale"]


def piece_python(state: Mapping[str, Any]) -> str:
    """Every text goes through repr, so that it stays a string in the snippet."""
    args, keywords = _arguments(state)
    inside = ", ".join([*map(repr, args), *(f"{name}={value!r}" for name, value in keywords.items())])
    scale = state["scale"].strip()
    return f"tv.{'weight' if state['kind'] == FORMULA else state['kind']}({inside})" + (
        f" * {scale!r}" * (scale != "1")
    )
