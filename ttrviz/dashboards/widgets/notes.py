"""The contents of a page that are not plots: the measure's formula, the diagnosis, and tables of numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from markupsafe import Markup

from ttrviz.analysis.comparison import Comparison, advice_of, label_of, summary_row
from ttrviz.analysis.diagnosing.diagnosis import digits_asked
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.quadrature import Exactness
from ttrviz.analysis.wording import escaped
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.dashboards.widgets.legend import legend_key
from ttrviz.dashboards.widgets.markup import NOTHING, scrolling, table, table_of_rows, tag
from ttrviz.dashboards.widgets.terms import method_terms, term
from ttrviz.dashboards.widgets.typeset import math as typeset
from ttrviz.dashboards.widgets.typeset import wrapping_math
from ttrviz.measures import describe
from ttrviz.plots.method_styles import method_style
from ttrviz.plots.topics.quadrature_charts import degree_words
from ttrviz.solve.named.registry import inapplicable_methods

# About the digits of quadruple precision. More would make the table too wide, and an export has them all.
MAX_DIGITS_SHOWN = 34


@dataclass(frozen=True)
class Note:
    """What a card shows in place of a plot. In a saved view it takes a whole row, unless it `fits_beside_a_plot`."""

    title: str = ""
    look_for: str = ""
    html: Markup = NOTHING
    fits_beside_a_plot: bool = False


@dataclass(frozen=True)
class MeasureHeading:
    """What every view shows of its measure: the formula, and why any method does not apply to it."""

    html: Markup
    inapplicable: Mapping[str, str]


def measure_heading(mu: Measure) -> MeasureHeading:
    html = formula_box(describe.latex(mu.parts), describe.words(mu.parts))
    return MeasureHeading(html, inapplicable_methods(mu.parts))


def formula_box(latex: str, words: str) -> Markup:
    return scrolling(wrapping_math(latex), words, class_="formula")


def diagnosis(comparison: Comparison, may_experiment: bool = True) -> Note:
    """Unless it `may_experiment`, it shows only the causes and the remedies that have been found already."""
    br = tag("br")
    head = ("method", (f"{digits_asked(comparison.bits)} digits", br, "up to n"), ("digits lost", br, "per step"))
    rows = (_diagnosis_row(comparison, key, may_experiment) for key in comparison.methods)
    html = table_of_rows((*head, "time", "cause and remedy"), rows, class_="diagnosis")
    return Note("Diagnosis", escaped(advice_of(comparison)), html, fits_beside_a_plot=True)


def _diagnosis_row(comparison: Comparison, key: str, may_experiment: bool) -> Markup:
    row = summary_row(comparison, key, may_experiment)
    name = legend_key(method_style(key)), term(tag("b", label_of(key)), method_terms([key]))
    return tag(
        "tr",
        tag("td", name, class_="method"),
        (tag("td", cell) for cell in (row.good_to, row.digits_lost, row.time)),
        tag("td", tag("span", row.first_impossible, class_="detail"), " ", row.cause, class_="words"),
        class_=None if key in comparison.results else "off",
    )


def rules(found: Mapping[str, Rule | str], measured: Exactness, is_bounded: bool) -> Note:
    """`found` has each rule by name, or the reason why it does not exist."""

    def summary(name: str, rule: Rule | str) -> str:
        if isinstance(rule, str):
            # Any advice after the first sentence is for a caller in Python.
            return rule.partition(". ")[0].removesuffix(".") + "."
        first, last = (significant(node, 4) for node in rule.nodes[[0, -1]])
        nodes = f"one node at {first}" if len(rule) == 1 else f"{len(rule)} nodes from {first} to {last}"
        # The sentence begins with the rule's name, in the cell before.
        exact = f"has {nodes}, and is exact to {degree_words(measured.degrees[name])}"
        if name in measured.in_theory:
            return f"{exact}. Without rounding, it would reach degree {measured.in_theory[name]}."
        return f"{exact}."

    rows = (
        tag("tr", tag("td", term(tag("b", name), name.lower())), tag("td", summary(name, rule), class_="words"))
        for name, rule in found.items()
    )
    look_for = "Pinning a node at an end of the measure costs a rule one degree of exactness."
    if not is_bounded:
        look_for += " A point past the Gauss nodes stands in for an infinite end."
    return Note("The four rules", look_for, tag("table", rows, class_="rules"), fits_beside_a_plot=True)


def numbers(result: Recurrence, rule: Rule) -> Note:
    """The coefficients from `auto` and their Gauss rule, with the digits that their bits hold."""
    assert result.error is not None
    digits = min(round(result.bits * math.log10(2)) + 1, MAX_DIGITS_SHOWN)
    a, b = result.precise or (result.a, result.b)
    nodes, weights = rule.precise or (rule.nodes, rule.weights)
    columns = {
        "k": [str(k) for k in range(result.n)],
        term(("a[k] = ", typeset("a_{k+1}")), "a_n"): [f"{value:.{digits}g}" for value in a],
        term(("b[k] = ", typeset("b_k")), "b_n"): [f"{value:.{digits}g}" for value in b],
        term("estimated relative error", "estimate"): [f"{value:.0e}" for value in result.error],
        term("Gauss node", "gauss"): [f"{value:.{digits}g}" for value in nodes],
        "weight": [f"{value:.{digits}g}" for value in weights],
        "natural log of the weight": [f"{value:.12g}" for value in rule.log_weights],
    }
    look_for = "These are the true values, as tv.recurrence and tv.gauss give them in Python."
    return Note("Coefficients, nodes and weights", look_for, table(columns, zip(*columns.values())))
