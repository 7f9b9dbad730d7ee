"""The contents of cards that are text: the diagnosis, and tables of numbers. Everything is escaped here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from ttrviz.analysis.comparison import Comparison, label_of, summary_row
from ttrviz.analysis.diagnosis import digits_asked
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.dashboards.widgets.text import table
from ttrviz.plots.overview import method_style

# About the digits of quadruple precision. More would make the table too wide, and an export has them all.
MAX_DIGITS_SHOWN = 34


@dataclass(frozen=True)
class Note:
    """What a card shows in place of a plot. `html` is trusted, so its maker escapes any user's text.

    In a saved view a note takes a whole row, unless it `fits_beside_a_plot`.
    """

    title: str = ""
    look_for: str = ""
    html: str = ""
    fits_beside_a_plot: bool = False


def diagnosis(comparison: Comparison) -> Note:
    names = ("", f"{digits_asked(comparison.bits)} digits<br>up to n", "digits lost<br>a step", "time", "why")
    head = "".join(f"<th>{name}</th>" for name in names)
    rows = "".join(_diagnosis_row(comparison, key) for key in comparison.methods)
    return Note("Diagnosis", comparison.advice, f"<table><tr>{head}</tr>{rows}</table>", fits_beside_a_plot=True)


def _diagnosis_row(comparison: Comparison, key: str) -> str:
    row = summary_row(comparison, key)
    dot = f'<span class="dot" style="background:{method_style(key, comparison.methods).color}"></span>'
    name = f"<td>{dot}<b>{escape(label_of(key))}</b></td>"
    figures = "".join(f"<td>{escape(cell)}</td>" for cell in (row.good_to, row.digits_lost, row.time))
    why = f'<td class="words">{escape(row.cause)} {escape(row.first_impossible)}</td>'
    css_class = "" if key in comparison.results else "off"
    return f'<tr class="{css_class}">{name}{figures}{why}</tr>'


def rules(found: Mapping[str, Rule | str]) -> Note:
    """`found` has each rule by name, or the reason why it does not exist."""
    rows = "".join(
        f"<tr><td><b>{name}</b></td><td class=words>{escape(_rule_summary(rule))}</td></tr>"
        for name, rule in found.items()
    )
    look_for = "A pinned node costs one degree. For an infinite end, a point past the Gauss nodes is pinned."
    return Note("The four rules", look_for, f"<table>{rows}</table>")


def _rule_summary(rule: Rule | str) -> str:
    if isinstance(rule, str):
        return rule
    return f"{len(rule)} nodes, from {rule.nodes[0]:.4g} to {rule.nodes[-1]:.4g}, exact to degree {rule.degree}."


def numbers(result: Recurrence, rule: Rule) -> Note:
    """The coefficients from `auto` and their Gauss rule, with the digits that their bits hold."""
    assert result.error is not None
    digits = min(round(result.bits * math.log10(2)) + 1, MAX_DIGITS_SHOWN)
    a, b = result.precise or (result.a, result.b)
    nodes, weights = rule.precise or (rule.nodes, rule.weights)
    columns = {
        "k": [str(k) for k in range(result.n)],
        "a[k] = aₖ₊₁": [f"{value:.{digits}g}" for value in a],
        "b[k] = bₖ": [f"{value:.{digits}g}" for value in b],
        "error estimate": [f"{value:.0e}" for value in result.error],
        "Gauss node": [f"{value:.{digits}g}" for value in nodes],
        "weight": [f"{value:.{digits}g}" for value in weights],
        "log weight": [f"{value:.12g}" for value in rule.log_weights],
    }
    look_for = "Computed by auto. The estimate is relative. Except for a closed form, it comes from a second run."
    return Note("Coefficients, nodes and weights", look_for, table(columns, zip(*columns.values())))
