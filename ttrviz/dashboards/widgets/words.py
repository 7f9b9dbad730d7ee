"""An author's own words around a plot, as HTML. Their mathematics is typeset, and any HTML in them stays text."""

import re
from textwrap import dedent

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ttrviz.dashboards.widgets.markup import joined
from ttrviz.dashboards.widgets.typeset import wrapping_math


def markdown(text: str) -> Markup:
    parser = MarkdownIt("js-default")
    parser.use(dollarmath_plugin, double_inline=True, allow_digits=False, renderer=lambda latex, _: _math(latex))
    return Markup(parser.render(dedent(text)))


def line(text: str) -> Markup:
    """As in a title for Bokeh, mathematics stands between double dollar signs."""
    pieces = re.split(r"\$\$(.+?)\$\$", text)
    return joined(_math(piece) if index % 2 else piece for index, piece in enumerate(pieces))


def _math(latex: str) -> Markup:
    try:
        return wrapping_math(latex)
    except Exception:  # The converter has a class of its own for each kind of slip.
        return joined(latex)
