"""A method has one color and one marker everywhere."""

from collections.abc import Iterable

from ttrviz.analysis.comparison import Comparison, label_of
from ttrviz.analysis.wording import escaped
from ttrviz.plots.chart import (
    Kind,
    Style,
)
from ttrviz.solve.named.registry import METHODS

# For the methods that are not built in. The two lists have no common factor, so 35 methods all differ.
SPARE_COLORS = ("#B22222", "#17A2A2", "#8C6D31", "#5B8C00", "#E0457B", "#4B5FD6", "#8A8A00")
SPARE_MARKERS = ("square_pin", "triangle_pin", "diamond_cross", "circle_x", "square_x")

# Each such name has the next looks when it is first drawn, and keeps them.
_spare_places: dict[str, int] = {}


def prose_label(key: str) -> str:
    """For a title or a caption, in which the name of a user's method must stay text."""
    return escaped(label_of(key))


def method_style(key: str, kind: Kind = "trace") -> Style:
    if key in METHODS:
        color, marker = METHODS[key].color, METHODS[key].marker
    else:
        place = _spare_places.setdefault(key, len(_spare_places))
        color, marker = SPARE_COLORS[place % len(SPARE_COLORS)], SPARE_MARKERS[place % len(SPARE_MARKERS)]
    is_trace = kind == "trace"
    return Style(kind, label_of(key), color, marker, size=5 if is_trace else 7, width=1.3, hollow=not is_trace)


def series_style(name: str, color: str) -> Style:
    """A built-in method's own style, or for any other name a line of this color."""
    return method_style(name) if name in METHODS else Style("line", name, color)


def precision_remark(comparison: Comparison, keys: Iterable[str]) -> str:
    """A sentence on each of these methods that did not compute in the comparison's bits, with a space before it."""
    found = {key: comparison.diagnoses[key].explanation.own_precision for key in keys if key in comparison.diagnoses}
    return "".join(f" {prose_label(key)} {own.words}" for key, own in found.items() if own is not None)
