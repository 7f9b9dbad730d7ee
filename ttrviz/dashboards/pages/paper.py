"""The paper reproduced: six experiments, each with its parameters, its tables and its figures."""

from collections.abc import Mapping
from functools import partial
from html import escape

import panel as pn
import param
from panel.viewable import Viewable

from ttrviz.analysis.paper.catalog import EXPERIMENTS, Experiment
from ttrviz.analysis.paper.printed import CREDIT
from ttrviz.analysis.paper.report import Report, Table
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live.board import Drawings
from ttrviz.dashboards.live.cards import FIT_CONTENT, Card
from ttrviz.dashboards.live.doubts import report_reference
from ttrviz.dashboards.live.settings import follow_settings, settings_from_address
from ttrviz.dashboards.pages import frame
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import GRID_COLUMNS, column, grid
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.text import Text, paragraph, table
from ttrviz.plots.paper_charts import figure_chart
from ttrviz.solve.registry import METHODS

# One job runs all six experiments, so it gets longer than a job of the other pages.
BUDGET_SECONDS = 60
# How many figures each experiment has, so that their cards can be laid out before it has run.
FIGURES = {1: 4, 3: 5}


def _setting(number: int, parameter: str) -> str:
    """The name of an experiment's parameter among the settings, and in a link."""
    return f"e{number}_{parameter}"


# The settings are texts, so that what was typed stays.
PaperSettings = param.parameterized_class(
    "PaperSettings",
    {
        _setting(number, name): param.String(f"{value:g}")
        for number, experiment in enumerate(EXPERIMENTS, 1)
        for name, value in experiment.defaults.items()
    },
)


def paper_page() -> Viewable:
    """The page that runs the paper's six experiments, and sets each result beside the printed one.

    Returns
    -------
    Panel layout
        For a notebook cell, another layout, `servable()` or `tv.save`. Outside a server, all six have run by then.

    Examples
    --------
    >>> import ttrviz as tv
    >>> page = tv.paper_page().servable()
    """
    hosting.set_up()
    settings, notice = settings_from_address(PaperSettings)
    cards, sections = {"progress": Card(height=FIT_CONTENT)}, []
    for number, experiment in enumerate(EXPERIMENTS, 1):
        message, tables = Card(height=FIT_CONTENT), Card(height=FIT_CONTENT)
        figures = {f"figure {number}.{index}": Card() for index in range(FIGURES.get(number, 0))}
        cards |= {f"message {number}": message, f"tables {number}": tables, **figures}
        fields = _fields(number, experiment, settings)
        sections += [_heading(number, experiment), fields, message, grid(figures.values()), tables]
    board = follow_settings(settings, draw, cards, column(*sections), notice, BUDGET_SECONDS)
    sidebar = column(_introduction(), column(cards["progress"], margin=10), frame.save_button(board.layout))
    return frame.framed("paper", sidebar, board.layout)


def _introduction() -> Text:
    methods = table(("", ""), [(method.label, method.title) for method in METHODS.values()])
    html = (
        "<h3>On the computation of recurrence coefficients for univariate orthogonal polynomials</h3>"
        f"<p>Every upper figure in a cell is computed here and now. The small one under it is printed in {CREDIT}. "
        f"A dash is a breakdown.</p><br><p><b>Table 1: the methods</b></p>{methods}"
    )
    return Text(html=html, sizing_mode="stretch_width", margin=(12, 14))


def _heading(number: int, experiment: Experiment) -> Text:
    html = f"<h3>{number}. {escape(experiment.title)}</h3><p>The paper concludes: {escape(experiment.conclusion)}</p>"
    return Text(html=html, sizing_mode="stretch_width", margin=(18, 4, 6, 4))


def _fields(number: int, experiment: Experiment, settings: param.Parameterized) -> pn.FlexBox:
    field = partial(controls.tied_text, sizing_mode="fixed", width=100)
    return pn.FlexBox(*(field(name, settings, _setting(number, name)) for name in experiment.defaults))


def draw(**typed: str) -> Drawings:
    """Each experiment in turn. A refusal stays with its own experiment, and the others still run."""
    for number, experiment in enumerate(EXPERIMENTS, 1):
        yield {"progress": _progress(done=number - 1)}
        try:
            report = _run(number, experiment, typed)
        except TtrvizError as refusal:
            yield {f"message {number}": Note(html=paragraph(f"{refusal} The results below are stale.", "bad"))}
            continue
        yield {f"message {number}": Note(), f"tables {number}": partial(_results, experiment, report)}
        yield {f"figure {number}.{index}": partial(figure_chart, each) for index, each in enumerate(report.figures)}
    yield {"progress": _progress(done=len(EXPERIMENTS))}


def _run(number: int, experiment: Experiment, typed: Mapping[str, str]) -> Report:
    values = {name: nearest_double(exact_number(typed[_setting(number, name)], name)) for name in experiment.defaults}
    report = experiment.run(values)
    for mu, n in report.measures.values():
        report_reference(mu, n)
    return report


def _progress(done: int) -> Note:
    bar = f'<progress value="{done}" max="{len(EXPERIMENTS)}"></progress>'
    return Note(html=f"<p>{bar} {done} of {len(EXPERIMENTS)} experiments computed</p>")


def _results(experiment: Experiment, report: Report) -> Note:
    links = ", ".join(
        f'<a href="{explorer_link(mu, n)}">{escape(name)}</a>' for name, (mu, n) in report.measures.items()
    )
    tables = "".join(map(_table, report.tables))
    style = f"display: grid; grid-template-columns: {GRID_COLUMNS}; gap: 12px 30px; margin: 8px 0"
    differences = "".join(f"<li>{escape(sentence)}</li>" for sentence in experiment.differences)
    return Note(
        html=f'<p>Open in the explorer: {links}</p><div style="{style}">{tables}</div>'
        f"<p><b>Where we differ, at the paper's parameters</b></p><ul>{differences}</ul>"
    )


def _table(found: Table) -> str:
    """Our figures, each with the paper's in small type under it."""
    head = "".join(f"<th>{found.column} = {size}</th>" for size in found.sizes)
    rows = f"<tr><th></th>{head}</tr>"
    for label in found.ours:
        cells = (found.cell(label, size) for size in found.sizes)
        figures = "".join(f'<td>{ours}<br><span class="hint">{theirs}</span></td>' for ours, theirs in cells)
        rows += f"<tr><td><b>{escape(label)}</b></td>{figures}</tr>"
    return f'<div style="overflow-x: auto"><p><b>{escape(found.title)}</b></p><table>{rows}</table></div>'
