"""What `tv.explore` returns: the page, its settings and its results."""

from functools import partial
from typing import NamedTuple, Protocol

import panel as pn
import param
from param.parameterized import batch_call_watchers, discard_events, edit_constant

from ttrviz.analysis.comparison import Comparison, compare
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure
from ttrviz.builders.builder import HIDDEN, is_watched
from ttrviz.builders.state import MeasureState
from ttrviz.core.errors import TtrvizError
from ttrviz.core.shield import shielded
from ttrviz.dashboards.hosting import in_no_cell
from ttrviz.dashboards.live.job import JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.pages.parameters import PageParameters, Settable, declared_in


class _Page(Settable, Protocol):
    store: Store

    @property
    def layout(self) -> pn.Column: ...

    def tell_of_comparison(self, refusal: TtrvizError | None) -> None: ...


class _Question(NamedTuple):
    """All that a comparison depends on."""

    measure: MeasureState
    n: int
    methods: list[MethodChoice]
    bits: int

    @classmethod
    def of(cls, store: Store) -> "_Question":
        state = store.snapshot()
        return cls(state.measure, state.n, [state.custom_methods.get(key, key) for key in state.methods], state.bits)

    @shielded
    def answer(self) -> Comparison:
        return compare(self.measure.measure(), self.n, self.methods, self.bits)


class _BuildersMeasure(param.Parameter):
    """Read from the builder, which checks an edit only when it is asked."""

    def __get__(self, explorer: "Explorer | None", owner: type | None = None) -> Measure | None:
        return None if explorer is None else explorer.builder.value


class _PresentComparison(param.Dynamic):
    """Computed when it is read. It is Dynamic since param reads every other kind at each `trigger`."""

    def __get__(self, explorer: "Explorer | None", owner: type | None = None) -> Comparison | None:
        return None if explorer is None else explorer._present_comparison()  # noqa: SLF001


class Explorer(PageParameters, pn.viewable.Viewer):
    """`tv.explore` describes its parameters. Its `page` is the package's own, and may change in any release."""

    n, bits, tab, builder = declared_in(Store, ("n", "bits", "tab", "builder")).values()
    # The page checks them, since it takes a function or a name in any case too.
    methods = param.ListSelector([], check_on_set=False, doc=Store.param.methods.doc)
    measure = _BuildersMeasure(precedence=HIDDEN, doc="The builder's last good measure.")
    comparison = _PresentComparison(constant=True, precedence=HIDDEN, doc="That of the present settings.")

    page: _Page
    _settings = ("n", "bits", "methods", "tab", "measure")

    def __init__(self, page: _Page) -> None:
        self._question = _Question.of(page.store)
        self._answered: tuple[_Question, Comparison] | None = None
        self._runner = Runner(self._compare, self._show_report)
        super().__init__(page, builder=page.store.builder)
        self.param.methods.objects = page.store.method_keys

    def __panel__(self) -> pn.Column:
        return self.page.layout

    def __repr__(self) -> str:
        return f"Explorer(n={self.n}, bits={self.bits}, methods={self.methods}, tab={self.tab!r})"

    @in_no_cell()
    def _follow_page(self) -> None:
        before, self._question = self._question, _Question.of(self.page.store)
        with batch_call_watchers(self):
            super()._follow_page()
            if self._question.measure != before.measure and is_watched(self, "measure") and not self.builder.refusal:
                self._announce({"measure": self.measure})
        if self._question != before:
            # `param.values()` has what was last announced, and must not have that of other settings.
            with discard_events(self), edit_constant(self):
                self.comparison = None
            self.page.tell_of_comparison(None)
            if is_watched(self, "comparison"):
                # Panel would lose what the watchers show while the page is still loading.
                pn.state.onload(partial(self._runner.submit, self._question))

    def _present_comparison(self) -> Comparison:
        question = _Question.of(self.page.store)
        self._answered = question, self._answer(question)
        return self._answered[1]

    def _answer(self, question: _Question) -> Comparison:
        answered = self._answered
        return answered[1] if answered is not None and answered[0] == question else question.answer()

    def _compare(self, question: _Question) -> Steps:
        yield {"comparison": finished(partial(self._announce_comparison, question, self._answer(question)))}

    def _show_report(self, question: _Question, report: JobReport) -> None:
        """One that a later edit has overtaken is dropped, since a watcher would take it for the present one."""
        if question == self._question:
            self.page.tell_of_comparison(report.refusal)
            report.apply_updates()

    @in_no_cell()
    def _announce_comparison(self, question: _Question, comparison: Comparison) -> None:
        self._answered = question, comparison
        with batch_call_watchers(self), edit_constant(self):
            self.comparison = comparison
