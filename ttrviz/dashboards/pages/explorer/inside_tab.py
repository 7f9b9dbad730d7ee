"""The Inside tab: one method, paused at the step that a slider chooses."""

from dataclasses import replace

from ttrviz.analysis.comparison import blame_of, comparison_stages
from ttrviz.analysis.inside.tracing import paused_at
from ttrviz.analysis.wording import escaped
from ttrviz.builders.checking import CheckedMeasure
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.job import Pause
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.digits import digits_note
from ttrviz.dashboards.widgets.form import Form
from ttrviz.dashboards.widgets.markup import NOTHING, Content, paragraph, row
from ttrviz.dashboards.widgets.method_lines import lines_note
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.shaded_source import source_note, variables_note
from ttrviz.dashboards.widgets.sliders import Slider, slider_for, slider_html
from ttrviz.plots.method_styles import prose_label
from ttrviz.plots.topics.inside_charts import history_chart, quantity_chart, why_untraced

# In the order in which the cards stand on the screen.
INSIDE_LOOKS = {
    "source": CardLook("blame step"),
    "quantity": CardLook("painleve pivot mixed_moment node_values"),
    "variables": CardLook("variables"),
    "digits": CardLook("wrong_digits"),
    "history": CardLook("cancellation watched_node rule_size"),
    "lines": CardLook("step recurrence hankel"),
}


def draw_inside(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    key = snapshot.suspect
    *_, alone = comparison_stages(measure.whole, snapshot.n, [snapshot.method(key)], snapshot.bits)
    if key in alone.skipped:
        note = Note(f"{prose_label(key)} does not apply", "Choose another method.", paragraph(alone.skipped[key]))
        yield dict.fromkeys(INSIDE_LOOKS, Note()) | {"source": note}
        return
    paused = paused_at(alone, key, min(snapshot.step, snapshot.n - 1))
    yield {"lines": lines_note(paused), "digits": digits_note(paused), "history": history_chart(paused)}
    if paused.trace is not None:
        yield {"quantity": quantity_chart(paused)}
    yield Pause("Rounding one line at a time…")
    yield {"source": source_note(blame_of(alone, key), paused, alone.diagnoses[key].kind)}
    yield {"variables": variables_note(paused)}
    if paused.trace is None:
        why = why_untraced(paused)
        yield {"quantity": Note("Nothing to watch", escaped(why)) if why else quantity_chart(paused)}


def step_slider(store: Store) -> Slider:
    """The store keeps a step past the last, for when N grows again. A slider needs two positions, also at N = 1."""
    last = store.n - 1
    return replace(slider_for(store, "step", "Step", "step"), value=min(store.step, last), hi=max(last, 1))


def step_strip(form: Form, store: Store) -> Content:
    """The step changes every card of its tab, so its slider stands over them all."""
    return row(slider_html(form, step_slider(store)), class_="sliders steps") if store.tab == "Inside" else NOTHING
