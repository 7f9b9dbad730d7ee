"""A number that can be dragged or typed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import param
from markupsafe import Markup

from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.widgets.form import Form, Real, number_in, number_text
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, tag
from ttrviz.dashboards.widgets.terms import term
from ttrviz.dashboards.widgets.typeset import math as typeset
from ttrviz.formula.latex import name_latex
from ttrviz.formula.tokens import GREEK

# Roughly geometric, so that the short precisions are as easy to reach as the long ones.
BITS = (11, 13, 16, 20, 24, 28, 32, 38, 45, 53, 64, 72, 80, 96, 113, 128, 160, 192, 224, 256, 320, 400, 512)
NAMED_BITS = {11: "half", 24: "single", 53: "double", 113: "quad"}


@dataclass(frozen=True)
class Slider:
    """An int `step` makes it one of whole numbers. A number that `widens` it may be typed outside its range.

    With `stops`, dragging reaches those alone, and `marks` names some of them. `terms` are keys of the glossary.
    One that `is_exact` keeps a number such as 1/3, which any other rounds. `owner` tells two of one label apart.
    """

    key: str
    label: str
    value: Real
    lo: float
    hi: float
    step: float
    on_moved: Callable[[Any], object]
    terms: str = ""
    widens: bool = False
    stops: tuple[int, ...] = ()
    marks: Mapping[int, str] = field(default_factory=dict)
    is_exact: bool = False
    owner: str = ""

    @property
    def title(self) -> str:
        return f"{self.label} of {self.owner}" if self.owner else self.label

    def move(self, value: Real) -> None:
        if not self.widens and not self.lo <= value <= self.hi:
            raise TtrvizError(f"{self.label} must be from {self.lo:g} to {self.hi:g}.")
        number = self.in_kind(value)
        self.on_moved(value if self.is_exact and isinstance(value, Fraction) else number)

    def in_kind(self, value: Real) -> float:
        """The value as an int, if this is a slider of whole numbers."""
        if not isinstance(self.step, int):
            return float(value)
        if value != round(value):
            raise TtrvizError(f"{self.label} must be a whole number.")
        return round(value)

    def samples(self, most: int) -> list[Real]:
        """Up to `most` of its values: the present one, and others a round number of steps apart."""
        if self.stops:
            return sorted({self.value, *self.stops[:: math.ceil(len(self.stops) / (most - 1))]})
        stride = self.step * _round_count_above((self.hi - self.lo) / self.step / (most - 2))
        counts = range(math.ceil(round(self.lo / stride, 9)), math.floor(round(self.hi / stride, 9)) + 1)
        others = (min(max(without_rounding_noise(count * stride), self.lo), self.hi) for count in counts)
        return sorted({self.value, *map(self.in_kind, others)})


def _round_count_above(count: float) -> int:
    """The least of 1, 2, 5, 10, 20 and so on that is no less than `count`."""
    power = 10 ** max(math.floor(math.log10(count)), 0)
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= count)


def without_rounding_noise(value: float) -> float:
    """Steps are added in floating point, and 4.000000000000001 would not be Freud's quartic."""
    return value if isinstance(value, int) else float(f"{value:.14g}")


def slider_for(owner: param.Parameterized, name: str, label: str, terms: str = "") -> Slider:
    """The slider of a parameter, within the bounds that it declares."""
    declared = owner.param[name]
    lo, hi = declared.bounds
    step = 1 if isinstance(declared, param.Integer) else declared.step
    return Slider(name, label, getattr(owner, name), lo, hi, step, partial(setattr, owner, name), terms)


def bits_slider(owner: param.Parameterized) -> Slider:
    on_moved = partial(setattr, owner, "bits")
    return Slider("bits", "Bits", owner.bits, BITS[0], BITS[-1], 1, on_moved, "bits", stops=BITS, marks=NAMED_BITS)


def slider_html(form: Form, slider: Slider, beside: Content = NOTHING, below: Content = NOTHING) -> Markup:
    typed_key = f"{slider.key}.typed"
    name = term(_name(slider.label), slider.terms) if slider.terms else _name(slider.label)
    return tag(
        "div",
        tag("span", name, f" of {slider.owner}" if slider.owner else "", class_="name"),
        form.number(typed_key, f"{slider.title} value", slider.value, slider.move),
        beside,
        _stepped_track(form, slider) if slider.stops else _even_track(form, slider),
        alert(form.refusal_of(slider.key, typed_key)),
        below,
        class_="slider",
        data_key=slider.key,
    )


def _name(label: str) -> Content:
    """A Greek letter is shown as the formula shows it, and as it is typed."""
    return (typeset(name_latex(label)), f" ({label})") if label in GREEK else label


def _even_track(form: Form, slider: Slider) -> Markup:
    def dragged(position: object) -> None:
        slider.move(min(max(without_rounding_noise(number_in(position)), slider.lo), slider.hi))

    form.on(slider.key, dragged)
    return _track(slider, slider.lo, slider.hi, slider.step, float(slider.value))


def _stepped_track(form: Form, slider: Slider) -> Content:
    """Its positions count the stops. A value that was typed between two shows at the nearer."""
    stops, last = slider.stops, len(slider.stops) - 1
    form.on(slider.key, lambda position: slider.move(stops[min(max(round(number_in(position)), 0), last)]))
    nearest = min(range(len(stops)), key=lambda index: abs(stops[index] - slider.value))
    marks = (tag("span", name, style=f"left: {stops.index(stop) / last:.0%}") for stop, name in slider.marks.items())
    return _track(slider, 0, last, 1, nearest), tag("div", marks, class_="marks", aria_hidden=True)


def _track(slider: Slider, lo: float, hi: float, step: float, position: float) -> Markup:
    names = {"data_key": slider.key, "aria_label": slider.title, "aria_valuetext": number_text(slider.value)}
    return tag("input", type="range", min=lo, max=hi, step=step, value=position, **names)
