"""The line at the top of a page: the measure, and the recurrence whose coefficients are plotted."""

from markupsafe import Markup

from ttrviz.core.caches import cached
from ttrviz.dashboards.widgets.markup import NOTHING, row, tag
from ttrviz.dashboards.widgets.terms import help_button, term
from ttrviz.dashboards.widgets.typeset import math, symbol

# Each piece of the recurrence, with the glossary's key if it has one.
_RECURRENCE = (
    (r"x\,", ""),
    ("p_n", "p_n"),
    ("{}={}", ""),
    ("b_n", "b_n"),
    (r"\,p_{n-1}+{}", ""),
    ("a_{n+1}", "a_n"),
    (r"\,p_n+b_{n+1}\,p_{n+1}", ""),
)


def equations(formula: Markup = NOTHING, terms: str = "") -> Markup:
    """`terms` are the glossary's keys for what is in the formula."""
    return tag(
        "div", row(formula, help_button("the measure", terms), class_="measure"), _recurrence(), class_="equations"
    )


@cached(1)
def _recurrence() -> Markup:
    pieces = (term(symbol(latex), key) if key else math(latex) for latex, key in _RECURRENCE)
    return tag("p", pieces, help_button("the recurrence", "recurrence p_n a_n b_n"), class_="recurrence")
