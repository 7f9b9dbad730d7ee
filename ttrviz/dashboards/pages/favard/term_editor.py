"""Moving one term of a sequence: by the fields over its plot, or by a drag that `browser/dragging.js` reports."""

from collections.abc import Mapping

from markupsafe import Markup

from ttrviz.analysis.wording import subscript
from ttrviz.builders.sequences import MOVABLE_TERMS, Letter
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer.mass_plot import POINTER_DIGITS, rounded_for_width
from ttrviz.dashboards.pages.favard.store import SequenceStore
from ttrviz.dashboards.widgets.form import Form, Real, field, number_in
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, row, tag
from ttrviz.plots.chart import Chart
from ttrviz.plots.topics.favard_charts import TERMS

# A b_n that is dragged to the axis or below it keeps this share of the plot's height, and so stays positive.
MIN_B_SHARE = 0.01


class TermEditor:
    """The fields show the term that was last chosen or dragged. That choice is no edit, so it is not undone."""

    def __init__(self, form: Form, store: SequenceStore, letter: Letter) -> None:
        self._form, self._store, self._letter = form, store, letter
        self._n = 1
        self.drag_key = f"term.{letter}.drag"

    def html(self, chart: Chart) -> Content:
        form, letter = self._form, self._letter
        (values,) = (layer.y for layer in chart.layers if layer.style.name == TERMS)
        n = self._n = min(self._n, len(values))
        # The chart may be stale, or still on its way.
        value = self._store.sequences.sequence(letter).moved.get(n, values[n - 1])
        form.on(self.drag_key, lambda point: self._dragged(point, chart))
        n_key, value_key = f"term.{letter}.n", f"term.{letter}.value"
        index = form.number(n_key, f"n of {letter}ₙ", n, self._choose)
        term = form.number(value_key, f"Value of {letter}ₙ", value, self._move)
        fields = field(n_key, "n", index, inline=True), field(value_key, f"{letter}{subscript(n)} =", term, inline=True)
        controls = row(
            self._reset(), tag("span", "Drag a point, or type:", class_="hint"), fields, class_="term-editor"
        )
        return controls, alert(form.refusal_of(n_key, value_key, self.drag_key))

    def _reset(self) -> Markup:
        store, letter = self._store, self._letter
        if not store.sequences.sequence(letter).moved:
            return NOTHING
        label = f"Put every {letter}ₙ back on its formula"
        return self._form.icon_button(
            f"term.{letter}.reset", label, lambda: store.restore(store.sequences.without_moves(letter)), "reset"
        )

    def _choose(self, n: Real) -> None:
        most = min(self._store.sequences.count(self._letter), MOVABLE_TERMS)
        if n not in range(1, most + 1):
            raise TtrvizError(f"n must be a whole number from 1 to {most}. The formula sets any later term.")
        self._n = int(n)

    def _move(self, value: Real) -> None:
        self._store.restore(self._store.sequences.with_term(self._letter, self._n, float(value)))

    def _dragged(self, point: Mapping[str, float], chart: Chart) -> None:
        self._choose(number_in(point["index"]) + 1)
        bottom, top = chart.y_range
        value = max(number_in(point["y"]), MIN_B_SHARE * top) if self._letter == "b" else number_in(point["y"])
        self._move(rounded_for_width(value, top - bottom, POINTER_DIGITS))
