"""Favard's theorem, live: the page, and what it draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import panel as pn
import param
from markupsafe import Markup

from ttrviz.analysis.favard import estimated_measure
from ttrviz.api.coefficients import recurrence
from ttrviz.builders.sequence_presets import SEQUENCE_PRESETS
from ttrviz.builders.sequences import LETTERS, MOVABLE_TERMS, Sequences, measure_of
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.download import FileChoice, result_files
from ttrviz.dashboards.pages.favard.sidebar import sidebar_html, sliders_of
from ttrviz.dashboards.pages.favard.store import (
    PARAMETERS,
    SequenceStore,
    link_state,
    sequences_in,
    settings_of,
    with_settings,
)
from ttrviz.dashboards.pages.favard.term_editor import TermEditor
from ttrviz.dashboards.pages.settings import Values
from ttrviz.dashboards.pages.settings_page import SettingsPage
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, Content
from ttrviz.dashboards.widgets.notes import MeasureHeading, formula_box
from ttrviz.dashboards.widgets.sliders import Slider
from ttrviz.formula.latex import name_latex, number_latex
from ttrviz.formula.sequence import sequence_latex
from ttrviz.plots.chart import Chart
from ttrviz.plots.topics import favard_charts

# In two columns, the zeros stand under the measure, and b_n under a_n.
CARDS = {
    "measure": CardLook("favard derivative_rule band mass"),
    "a": CardLook("a_n"),
    "degrees": CardLook("zeros band"),
    "b": CardLook("b_n"),
}


def favard_page(*, header: bool = True) -> pn.Column:
    """The page on Favard's theorem: a_n and b_n are typed as formulas in n or dragged, and their measure appears.

    Parameters
    ----------
    header : bool
        False for a page inside your own app: it has no name, navigation or links, and leaves the address alone.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`.
        Its parameters are the formulas `a` and `b`, `n`, and `parameters`, a dict of the values of their other names.

    Examples
    --------
    >>> import ttrviz as tv
    >>> page = tv.favard_page().servable()
    >>> page.b = "n^s"
    >>> page.parameters = {"s": 0.25}
    """
    return FavardPage(header).opened()


class FavardPage(SettingsPage):
    store_class = SequenceStore
    note_names = ("heading",)
    looks = CARDS

    def __init__(self, header: bool) -> None:
        super().__init__(header)
        self._editors: dict[str, TermEditor] = {each: TermEditor(self.form, self.store, each) for each in LETTERS}

    @classmethod
    def parameters(cls) -> Mapping[str, param.Parameter]:
        return PARAMETERS

    def settings(self) -> Values:
        return settings_of(self.store.sequences)

    def change_settings(self, changes: Values) -> None:
        self.store.restore(with_settings(self.store.sequences, changes))

    def draw(self, state: Sequences) -> Drawings:
        return draw(state)

    def sliders(self, store: SequenceStore) -> list[Slider]:
        return sliders_of(store)

    def describe(self, state: Sequences) -> Content:
        heading = self.ghosts.get("heading")
        return f"N = {state.n},", heading.html if isinstance(heading, MeasureHeading) else NOTHING

    def link_state(self, state: Sequences) -> LinkState:
        return link_state(state)

    def state_in(self, fields: LinkState) -> Sequences:
        return sequences_in(fields)

    def start_of(self, story: Story) -> Sequences:
        return story_start(story)

    def fits_story(self, start: Sequences) -> bool:
        state = self.view.state
        return (state.a.formula, state.b.formula) == (start.a.formula, start.b.formula)

    def files(self) -> Sequence[FileChoice]:
        return FILES

    def is_beside_field(self, refusal: TtrvizError) -> bool:
        return refusal.field in LETTERS

    def sidebar(self) -> Content:
        return sidebar_html(self.form, self.store, self.board.refusal, self._load_preset)

    def formula(self) -> Content:
        heading = self.board.cards["heading"].content
        return equations(heading.html if isinstance(heading, MeasureHeading) else NOTHING, "favard measure")

    def card(self, name: str, controls: Content = NOTHING, **attributes: Attribute) -> Markup:
        if name in self._editors:
            attributes |= {"data_points": favard_charts.TERMS, "data_drag": self._editors[name].drag_key}
        return super().card(name, controls, **attributes)

    def card_controls(self, name: str) -> Content:
        chart = self.board.cards[name].content
        return self._editors[name].html(chart) if name in self._editors and isinstance(chart, Chart) else NOTHING

    def _load_preset(self, name: str) -> None:
        self.show_view(replace(self.view, state=SEQUENCE_PRESETS[name].start, story=""))


def story_start(story: Story) -> Sequences:
    return SEQUENCE_PRESETS[str(story.preset)].start


def draw(state: Sequences) -> Drawings:
    a, b, shown = state.terms("a"), state.terms("b"), slice(MOVABLE_TERMS)
    coefficients = recurrence(measure_of(a, b), state.n)
    measure = estimated_measure(coefficients)
    yield {
        "heading": _heading(state),
        "measure": favard_charts.estimated_measure_chart(measure),
        "a": favard_charts.a_chart(a.values[shown], a.of_formula[shown], b.of_formula[shown]),
        "degrees": favard_charts.first_zeros_chart(coefficients, measure),
        "b": favard_charts.b_chart(b.values[shown], b.of_formula[shown]),
    }


def _heading(state: Sequences) -> MeasureHeading:
    latex = [f"{letter}_n = {sequence_latex(state.sequence(letter).formula)}" for letter in LETTERS]
    latex += [f"{name_latex(name)} = {number_latex(knob.value)}" for name, knob in state.knobs.items()]
    if moved := sum(n <= state.count(letter) for letter in LETTERS for n in state.sequence(letter).moved):
        latex.append(rf"\text{{{counted(moved, 'term')} moved}}")
    return MeasureHeading(formula_box(r", \quad ".join(latex), "The formulas of the coefficients"), {})


FILES = result_files(Sequences.measure, lambda state: (state.n, state.n, DOUBLE_BITS))
