"""A chart's legend as HTML. Unlike Bokeh's it wraps in a narrow card, and explains its entries."""

from markupsafe import Markup

from ttrviz.core.caches import cached
from ttrviz.dashboards.widgets.markup import tag
from ttrviz.dashboards.widgets.terms import method_terms
from ttrviz.plots.chart import FLOOR_LINE, GHOST, Style
from ttrviz.plots.swatches import swatch
from ttrviz.solve.named.registry import METHODS

# The glossary's key for a label, other than a method's.
_TERMS = {
    "asymptote": "asymptote",
    "capacity": "capacity",
    "mean": "capacity",
    "zeros in several intervals": "mrs",
    "next term": "next_term",
    "remainder": "next_term",
    FLOOR_LINE.label: "floor",
    "exact below this": "exactness",
    "unsettled Gauss node": "settled",
    "breakdown": "breakdown",
    "point mass": "mass",
    "estimated weight": "derivative_rule",
    "estimated error": "derivative_rule",
    "Gauss nodes": "gauss",
    "Gauss weights": "gauss",
    "Gauss": "gauss",
    "Radau": "radau",
    "Lobatto": "lobatto",
    "Kronrod": "kronrod",
    "anti-Gauss": "anti_gauss",
    GHOST.label: "pin",
}


def legend(styles: list[Style]) -> Markup:
    return tag("div", map(_entry, styles), class_="legend")


def legend_key(style: Style) -> Markup:
    return tag("svg", Markup(swatch(style)), viewBox="0 0 16 12", aria_hidden=True)


# Every page is written twice for each move of a slider, and the pages have about a hundred styles between them.
@cached(256)
def _entry(style: Style) -> Markup:
    methods = [key for key, method in METHODS.items() if method.label == style.label]
    terms = method_terms(methods) or _TERMS.get(style.label)
    if terms is None:
        return tag("span", legend_key(style), style.label)
    return tag("button", legend_key(style), style.label, class_="term", data_terms=terms)
