"""The paper reproduced: six experiments, each with its parameters, its tables and its figures."""

from collections.abc import Mapping
from functools import cache, partial
from html import escape
from typing import Any

import panel as pn
import param

from ttrviz.analysis.paper.catalog import EXPERIMENTS, Experiment
from ttrviz.analysis.paper.printed import CREDIT
from ttrviz.analysis.paper.report import Report, Table
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, nearest_double
from ttrviz.dashboards import cards, controls, link, notes, page
from ttrviz.dashboards.board import Board, settings_from_address
from ttrviz.dashboards.cards import Card, Note
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.scenes import Drawings
from ttrviz.plots.paper_charts import figure_chart
from ttrviz.solve.registry import METHODS

BUDGET_SECONDS = 60
# How many figures each experiment has, so that their cards can be laid out before it has run.
FIGURES = {1: 4, 3: 5}


@cache
def _settings_class() -> Any:
    """One text parameter for each parameter of each experiment, so that what was typed stays."""
    texts = {
        f"e{number}_{name}": param.String(f"{value:g}")
        for number, experiment in enumerate(EXPERIMENTS, 1)
        for name, value in experiment.defaults.items()
    }
    return param.parameterized_class("PaperSettings", texts)


def _table(table: Table) -> str:
    head = "".join(f"<th>{table.column} = {size}</th>" for size in table.sizes)
    rows = f"<tr><th></th>{head}</tr>"
    for label in table.ours:
        cells = (table.cell(label, size) for size in table.sizes)
        figures = "".join(f'<td>{ours}<br><span class="hint">{theirs}</span></td>' for ours, theirs in cells)
        rows += f"<tr><td><b>{escape(label)}</b></td>{figures}</tr>"
    return f'<div style="overflow-x: auto"><p><b>{escape(table.title)}</b></p><table>{rows}</table></div>'


def _results(experiment: Experiment, report: Report) -> Note:
    links = (f'<a href="{link.explorer_link(*case)}">{escape(name)}</a>' for name, case in report.measures.items())
    style = f"display: grid; grid-template-columns: {cards.COLUMNS}; gap: 12px 30px; margin: 8px 0"
    reasons = "".join(f"<li>{escape(sentence)}</li>" for sentence in experiment.differences)
    html = (
        f"<p>Open in the explorer: {', '.join(links)}</p>"
        f'<div style="{style}">{"".join(map(_table, report.tables))}</div>'
        f"<p><b>Where we differ, at the paper's parameters</b></p><ul>{reasons}</ul>"
    )
    return Note("", "", html)


def draw(values: Mapping[str, Any]) -> Drawings:
    for number, experiment in enumerate(EXPERIMENTS, 1):
        yield {"progress": (_progress, number - 1)}
        try:
            typed = {
                name: nearest_double(exact_number(values[f"e{number}_{name}"], name)) for name in experiment.defaults
            }
            report = experiment.run(typed)
        except TtrvizError as refusal:
            yield {
                f"message {number}": (Note, "", "", notes.paragraph(f"{refusal} The results below are stale.", "bad"))
            }
            continue
        yield {f"message {number}": (Note, "", "", ""), f"tables {number}": (_results, experiment, report)}
        yield {f"figure {number}.{k}": (figure_chart, figure) for k, figure in enumerate(report.figures)}
    yield {"progress": (_progress, len(EXPERIMENTS))}


def _progress(done: int) -> Note:
    bar = f'<progress value="{done}" max="{len(EXPERIMENTS)}"></progress>'
    return Note("", "", f"<p>{bar} {done} of {len(EXPERIMENTS)} experiments computed</p>")


def _introduction() -> Any:
    rows = [(method.label, method.title) for method in METHODS.values()]
    html = (
        "<h3>On the computation of recurrence coefficients for univariate orthogonal polynomials</h3>"
        f"<p>Every upper figure in a cell is computed here and now. The small one under it is printed in {CREDIT}. "
        "A dash is a breakdown.</p><br><p><b>Table 1: the methods</b></p>" + notes.table(("", ""), rows)
    )
    return Text(html=html, sizing_mode="stretch_width", margin=(12, 14))


def paper_page() -> Any:
    page.set_up()
    settings, notice = settings_from_address(_settings_class())
    text_card = partial(Card, height="auto")
    shown, sections = {"progress": text_card()}, []
    for number, experiment in enumerate(EXPERIMENTS, 1):
        heading = (
            f"<h3>{number}. {escape(experiment.title)}</h3><p>The paper concludes: {escape(experiment.conclusion)}</p>"
        )
        fields = [
            controls.tied_text(name, settings, f"e{number}_{name}", sizing_mode="fixed", width=100)
            for name in experiment.defaults
        ]
        figures = {f"figure {number}.{k}": Card() for k in range(FIGURES.get(number, 0))}
        message, tables = shown[f"message {number}"], shown[f"tables {number}"] = text_card(), text_card()
        shown |= figures
        title = Text(html=heading, sizing_mode="stretch_width", margin=(18, 4, 6, 4))
        sections += [title, pn.FlexBox(*fields), message, cards.grid(figures.values()), tables]
    board = Board(settings, draw, shown, notice, BUDGET_SECONDS)
    sidebar = controls.column(_introduction(), controls.column(shown["progress"], margin=10), board.download_button())
    return board.saving(page.page("paper", sidebar, board.start(*sections)))
