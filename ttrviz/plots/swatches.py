"""The small picture beside a legend's label, as the inside of an SVG that is 16 wide and 12 high."""

from html import escape

from ttrviz.plots.chart import DASH_PATTERNS, FILL_ALPHAS, NOT_OUTLINED, Style, marker_among

_SHAPES = {
    "square": "M4 2h8v8h-8z",
    "triangle": "M8 1l5 9h-10z",
    "inverted_triangle": "M8 11l5-9h-10z",
    "diamond": "M8 0l4 6-4 6-4-6z",
    "hex": "M3 6l2.5-4.3h5l2.5 4.3-2.5 4.3h-5z",
    "plus": "M6.5 1h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
    "star": "M8 0l1.5 4.3h4.5l-3.6 2.7 1.3 4.4-3.7-2.6-3.7 2.6 1.3-4.4-3.6-2.7h4.5z",
    "x": "M4 2l8 8M12 2l-8 8",
    "asterisk": "M4 2l8 8M12 2l-8 8M2.5 6h11M8 0.5v11",
    "circle": "M4 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
}
_BOX = "M2 1h12v10h-12z"
# A thinner line, in a swatch this short, would not show its color.
MIN_LINE_WIDTH = 2.5


def swatch(style: Style) -> str:
    shape = _shape(style)
    return shape if style.alpha == 1 else f'<g opacity="{style.alpha}">{shape}</g>'


def _shape(style: Style) -> str:
    color = escape(str(style.color))
    if style.kind in ("line", "links"):
        dashes = " ".join(map(str, DASH_PATTERNS[style.dash])) or "none"
        width = max(style.width, MIN_LINE_WIDTH)
        return f'<path d="M0 6h16" stroke="{color}" stroke-width="{width}" stroke-dasharray="{dashes}"/>'
    if style.kind == "stems":
        return f'<path d="M4 12v-6M8 12v-11M12 12v-6" stroke="{color}" stroke-width="1.3"/>'
    if style.kind == "image":
        return f'<path d="{_BOX}" fill="{color}"/>'
    if style.kind in FILL_ALPHAS:
        outline = "none" if style.kind in NOT_OUTLINED else color
        return f'<path d="{_BOX}" stroke="{outline}" fill="{color}" fill-opacity="{FILL_ALPHAS[style.kind]}"/>'
    fill = "none" if style.hollow else color
    return f'<path d="{marker_among(style.marker, _SHAPES)}" stroke="{color}" stroke-width="1.3" fill="{fill}"/>'
