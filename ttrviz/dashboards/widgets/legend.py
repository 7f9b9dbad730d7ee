"""A chart's legend as HTML. Unlike Bokeh's it wraps in a narrow card, and costs nothing when the plot is redrawn."""

from html import escape

from ttrviz.plots.chart import Chart, Style

_SHAPES = {
    "square": "M4 2h8v8h-8z",
    "triangle": "M8 1l5 9h-10z",
    "inverted_triangle": "M8 11l5-9h-10z",
    "diamond": "M8 0l4 6-4 6-4-6z",
    "hex": "M3 6l2.5-4.3h5l2.5 4.3-2.5 4.3h-5z",
    "plus": "M6.5 1h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
    "star": "M8 0l1.5 4.3h4.5l-3.6 2.7 1.3 4.4-3.7-2.6-3.7 2.6 1.3-4.4-3.6-2.7h4.5z",
    "circle": "M4 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
}
_DASHES = {"solid": "none", "dashed": "5 2", "dotted": "2 2"}


def legend(chart: Chart) -> str:
    styles = [layer.style for layer in chart.layers if layer.style.label]
    items = "".join(
        f'<span><svg viewBox="0 0 16 12">{_swatch(style)}</svg>{escape(style.label)}</span>' for style in styles
    )
    return f'<div class="legend">{items}</div>' if items else ""


def _swatch(style: Style) -> str:
    if style.kind == "line":
        return f'<path d="M0 6h16" stroke="{style.color}" stroke-width="2.5" stroke-dasharray="{_DASHES[style.dash]}"/>'
    if style.kind in ("area", "bars"):
        return f'<path d="M2 1h12v10h-12z" stroke="{style.color}" fill="{style.color}" fill-opacity="0.3"/>'
    fill = "none" if style.hollow else style.color
    return f'<path d="{_shape(style.marker)}" stroke="{style.color}" stroke-width="1.3" fill="{fill}"/>'


def _shape(marker: str) -> str:
    """A Bokeh marker with no outline here, such as square_pin, is drawn as its plain form, or else as a circle."""
    plain_form = marker.partition("_")[0]
    return _SHAPES.get(marker) or _SHAPES.get(plain_form) or _SHAPES["circle"]
