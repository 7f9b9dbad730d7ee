"""The paper reproduced: six experiments, each with its parameters, its tables and its figures."""

from collections.abc import Mapping, Sequence
from functools import partial

import panel as pn
import param
from markupsafe import Markup

from ttrviz.analysis.paper.catalog import EXPERIMENTS, Experiment
from ttrviz.analysis.paper.printed import CREDIT
from ttrviz.analysis.paper.report import Report, Table
from ttrviz.analysis.wording import plain
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number
from ttrviz.dashboards.live.doubts import report_reference
from ttrviz.dashboards.live.drawings import Drawings, Tables
from ttrviz.dashboards.live.job import Budget
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.pages.settings import Settings, Values
from ttrviz.dashboards.pages.settings_page import SettingsPage
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.form import field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, paragraph, row, scrolling, table, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.sliders import Slider
from ttrviz.dashboards.widgets.terms import method_terms, term
from ttrviz.dashboards.widgets.typeset import prose, symbol
from ttrviz.formula.latex import name_latex
from ttrviz.plots.topics.paper_charts import figure_chart
from ttrviz.solve.named.registry import METHODS

TITLE = "On the computation of recurrence coefficients for univariate orthogonal polynomials"
# One job runs all six experiments, so it gets longer than a job of the other pages.
BUDGET = Budget(60, "Choose smaller parameters.")
# How many figures each experiment has, so that their cards can be laid out before it has run.
FIGURES = {1: 4, 3: 5}
NOTES = ("heading", "message", "tables", "remarks")
NUMBERS = range(1, len(EXPERIMENTS) + 1)


def _figure_names(number: int) -> list[str]:
    return [f"figure {number}.{index}" for index in range(FIGURES.get(number, 0))]


FIGURE_LOOKS = {name: CardLook("b_n asymptote e_N") for number in NUMBERS for name in _figure_names(number)}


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
    bases=Settings,
)


def paper_page(*, header: bool = True) -> pn.Column:
    """The page that runs the paper's six experiments, and sets each result beside the printed one.

    Parameters
    ----------
    header : bool
        False for a page inside your own app: it has no name, navigation or links, and leaves the address alone.

    Returns
    -------
    panel.Column
        For a notebook cell, another layout, `servable()` or `tv.save`. Outside a server, all six have run by then.
        Each field is a parameter of it, such as `e2_xi` for ξ in experiment 2. That takes a number, and holds its text.

    Examples
    --------
    >>> import ttrviz as tv
    >>> page = tv.paper_page().servable()
    >>> page.e2_xi
    '0.1'
    """
    return PaperPage(header).opened()


class PaperPage(SettingsPage):
    store_class = PaperSettings
    budget = BUDGET
    note_names = ("progress", *(f"{part} {number}" for number in NUMBERS for part in NOTES))
    looks = FIGURE_LOOKS

    def draw(self, state: Values) -> Drawings:
        return draw(state, has_links=self.owns_window)

    def change_settings(self, changes: Values) -> None:
        for number, experiment in enumerate(EXPERIMENTS, 1):
            typed = {name: changes[key] for name in experiment.defaults if (key := _setting(number, name)) in changes}
            experiment.checked({name: _number(text, name) for name, text in typed.items()})
        super().change_settings(changes)

    def saved_names(self, state: Values) -> Sequence[str]:
        sections = ([f"heading {n}", f"message {n}", *_figure_names(n), f"tables {n}", f"remarks {n}"] for n in NUMBERS)
        return [name for section in sections for name in section]

    def sliders(self, store: Settings) -> list[Slider]:
        return []

    def describe(self, state: Values) -> str:
        return ", ".join(self.typed_settings(state)) or "the paper's parameters"

    def typed_settings(self, state: Values) -> list[str]:
        """Those that differ from the paper's."""
        defaults = PaperSettings.checked({})
        return [
            f"{name} = {state[key]} in experiment {number}"
            for number, experiment in enumerate(EXPERIMENTS, 1)
            for name in experiment.defaults
            if state[key := _setting(number, name)] != defaults[key]
        ]

    def sidebar(self) -> Content:
        methods = [(term(row.label, method_terms([key])), row.title) for key, row in METHODS.items()]
        reading = f"In a table, the upper number is computed here and now. The small one under it is from {CREDIT}."
        errors = term(symbol("e_N"), "e_N"), " and ", term(symbol("f_N"), "f_N")
        return (
            tag("h2", TITLE),
            tag("p", reading, " The errors are ", errors, ", and a dash is a ", term("breakdown", "breakdown"), "."),
            self._note("progress"),
            table(("Method", "Name (Table 1)"), methods, class_="syntax"),
            paragraph("VPA is variable precision arithmetic, which is the slow way to the true values.", "hint"),
        )

    def main(self) -> Content:
        article = scrolling(map(self._experiment, NUMBERS), "The experiments", class_="article")
        return self.formula(), self.strips(), article

    def _note(self, name: str) -> Markup:
        content = self.board.cards[name].content
        return content.html if isinstance(content, Note) else Markup()

    def _experiment(self, number: int) -> Content:
        experiment = EXPERIMENTS[number - 1]
        return tag(
            "article",
            _heading(number),
            row((self._field(number, name) for name in experiment.defaults), class_="parameters wrapped"),
            tag("div", self._note(f"message {number}")),
            tag("div", map(self.card, _figure_names(number)), class_="cards"),
            self.card(f"tables {number}"),
            tag("div", self._note(f"remarks {number}")),
        )

    def _field(self, number: int, name: str) -> Markup:
        key = _setting(number, name)
        control = self.form.text(key, getattr(self.store, key), partial(setattr, self.store, key))
        return field(key, symbol(name_latex(name)), control)


def _heading(number: int) -> Markup:
    experiment = EXPERIMENTS[number - 1]
    conclusion = tag("p", "The paper concludes: ", prose(experiment.conclusion))
    return tag("h2", f"{number}. ", prose(experiment.title)) + conclusion


def draw(typed: Values, has_links: bool) -> Drawings:
    """Each experiment in turn. A refusal stays with its own experiment, and the others still run."""
    for number, experiment in enumerate(EXPERIMENTS, 1):
        yield {"progress": _progress(done=number - 1), f"heading {number}": Note(html=_heading(number))}
        try:
            report = _run(number, experiment, typed)
        except TtrvizError as refusal:
            yield {f"message {number}": Note(html=alert(f"{refusal} The results below are stale."))}
            continue
        yield {
            f"message {number}": Note(),
            f"tables {number}": Tables(html=tag("div", map(_table, report.tables), class_="tables")),
            f"remarks {number}": partial(_remarks, experiment, report, has_links),
        }
        yield {name: partial(figure_chart, each) for name, each in zip(_figure_names(number), report.figures)}
    yield {"progress": _progress(done=len(EXPERIMENTS))}


def _run(number: int, experiment: Experiment, typed: Mapping[str, str]) -> Report:
    report = experiment.run({name: _number(typed[_setting(number, name)], name) for name in experiment.defaults})
    for mu, n in report.measures.values():
        report_reference(mu, n)
    return report


def _number(text: str, name: str) -> float:
    return nearest_double(exact_number(text, name))


def _progress(done: int) -> Note:
    bar = tag("progress", value=done, max=len(EXPERIMENTS), aria_label="Experiments computed")
    return Note(html=tag("p", bar, tag("br"), f"{done} of {len(EXPERIMENTS)} experiments computed"))


def _remarks(experiment: Experiment, report: Report, has_links: bool) -> Note:
    links = (tag("a", name, href=explorer_link(mu, n)) for name, (mu, n) in report.measures.items())
    return Note(
        html=(tag("p", "Open in the explorer: ", Markup(", ").join(links)) if has_links else NOTHING)
        + tag("h3", "Where we differ, at the paper's parameters")
        + tag("ul", (tag("li", prose(sentence)) for sentence in experiment.differences))
    )


def _table(found: Table) -> Markup:
    """Our figures, each with the paper's in small type under it."""

    def cell(label: str, size: int) -> Content:
        ours, theirs = found.cell(label, size)
        return ours, tag("br"), tag("span", theirs, class_="hint")

    head = ("method", *(f"{found.column} = {size}" for size in found.sizes))
    rows = ([tag("b", label), *(cell(label, size) for size in found.sizes)] for label in found.ours)
    return scrolling((tag("h3", prose(found.title)), table(head, rows)), plain(found.title))
