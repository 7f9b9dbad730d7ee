"""The cards that are text: the diagnosis, and tables of numbers. Everything is escaped here."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from ttrviz.analysis.comparison import Comparison, label_of, summary_row
from ttrviz.analysis.diagnosis import digits_asked
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.dashboards.cards import Note
from ttrviz.plots.overview import method_style

MOST_DIGITS_SHOWN = 34


def paragraph(text: str, look: str = "") -> str:
    return f'<p class="{look}">{escape(text)}</p>' if text else ""


def table(head: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    return "<table><tr>" + "".join(f"<th>{escape(name)}</th>" for name in head) + f"</tr>{body}</table>"


def diagnosis(comparison: Comparison) -> Note:
    rows = []
    for key in comparison.methods:
        good, lost, _, time, impossible, cause = map(escape, summary_row(comparison, key))
        dot = f'<span class="dot" style="background:{method_style(key, comparison.methods).color}"></span>'
        cells = f"<td>{dot}<b>{escape(label_of(key))}</b></td><td>{good}</td><td>{lost}</td><td>{time}</td>"
        look = "" if key in comparison.results else "off"
        rows.append(f'<tr class="{look}">{cells}<td class="words">{cause} {impossible}</td></tr>')
    names = ("", f"{digits_asked(comparison.bits)} digits<br>up to n", "digits lost<br>a step", "time", "why")
    head = "<tr>" + "".join(f"<th>{name}</th>" for name in names) + "</tr>"
    return Note("Diagnosis", comparison.advice, f"<table>{head}{''.join(rows)}</table>")


def rules(found: Mapping[str, Rule | str]) -> Note:
    rows = "".join(
        f"<tr><td><b>{name}</b></td><td class=words>"
        + escape(
            rule
            if isinstance(rule, str)
            else f"{len(rule)} nodes, from {rule.nodes[0]:.4g} to {rule.nodes[-1]:.4g}, exact to degree {rule.degree}."
        )
        + "</td></tr>"
        for name, rule in found.items()
    )
    return Note(
        "The four rules",
        "A pinned node costs one degree. For an infinite end, a point past the Gauss nodes is pinned.",
        f"<table>{rows}</table>",
    )


def numbers(result: Recurrence, rule: Rule) -> Note:
    digits = min(round(result.bits * 0.30103) + 1, MOST_DIGITS_SHOWN)
    columns = (*(result.precise or (result.a, result.b)), *(rule.precise or (rule.nodes, rule.weights)))
    a, b, nodes, weights = ([f"{value:.{digits}g}" for value in column] for column in columns)
    errors = [f"{error:.0e}" for error in (() if result.error is None else result.error)]
    logs = [f"{value:.12g}" for value in rule.log_weights]
    head = ("k", "a[k] = aₖ₊₁", "b[k] = bₖ", "error estimate", "Gauss node", "weight", "log weight")
    look_for = "Computed by auto. The estimate is relative, and comes from an independent second run."
    return Note(
        "Coefficients, nodes and weights",
        look_for,
        table(head, zip(range(result.n), a, b, errors, nodes, weights, logs)),
    )
