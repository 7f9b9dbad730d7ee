"""A method has one color and one marker everywhere."""

from collections.abc import Iterable

from ttrviz.analysis.comparison import label_of
from ttrviz.analysis.wording import escaped
from ttrviz.plots.chart import (
    Kind,
    Style,
)
from ttrviz.solve.named.registry import METHODS

# A color and a marker for each method that is not built in.
SPARE_LOOKS = (("#B22222", "square_pin"), ("#8C6D31", "triangle_pin"), ("#17A2A2", "diamond_cross"))


def prose_label(key: str) -> str:
    """For a title or a caption, in which the name of a user's method must stay text."""
    return escaped(label_of(key))


def method_style(key: str, keys: Iterable[str] = (), kind: Kind = "trace") -> Style:
    """A method's one color and marker. Those among `keys` that are not built in take the spare ones in turn."""
    if key in METHODS:
        color, marker = METHODS[key].color, METHODS[key].marker
    else:
        others = [other for other in keys if other not in METHODS] or [key]
        color, marker = SPARE_LOOKS[others.index(key) % len(SPARE_LOOKS)]
    is_trace = kind == "trace"
    return Style(kind, label_of(key), color, marker, size=5 if is_trace else 7, width=1.3, hollow=not is_trace)


def series_style(name: str, color: str) -> Style:
    """A built-in method's own style, or for any other name a line of this color."""
    return method_style(name) if name in METHODS else Style("line", name, color)
