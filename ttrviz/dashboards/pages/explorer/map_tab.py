"""The Map tab: each method's right digits against n and one slider, filled in from coarse to fine."""

from collections.abc import Iterator, Mapping
from functools import partial

from markupsafe import Markup

from ttrviz.analysis.sweep import Row, Sweep, blank_row, right_digits, sweep_of
from ttrviz.builders.checking import CheckedMeasure
from ttrviz.core.checkpoints import checkpoint, clock
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.pages.explorer.sidebar import sliders_of
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.widgets.form import Form, field, number_in
from ttrviz.dashboards.widgets.markup import joined, paragraph
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.sliders import Slider, without_rounding_noise
from ttrviz.plots.chart import Range
from ttrviz.plots.map_charts import map_chart

KEY_CARD, PICK_KEY = "map key", "map.pick"
# The most values of the first map, and of each finer one.
LEVELS = (8, 16, 32, 64)
# No finer value is begun after this long, so that a slow measure ends with a coarse map and not with a refusal.
REFINING_SECONDS = 8.0
# More bits are slow, and add nothing: by here every method holds on most measures.
MAX_MAPPED_BITS = 128


def map_cards(methods: list[str]) -> tuple[str, ...]:
    return (*(f"map of {key}" for key in methods), KEY_CARD)


def swept_slider(store: Store) -> Slider:
    """The one that was chosen or, if the measure no longer has that, the first."""
    sliders = _mappable_sliders(store)
    return next((slider for slider in sliders if slider.key == store.sweep), sliders[0])


def _mappable_sliders(store: Store) -> list[Slider]:
    return [slider for slider in sliders_of(store) if slider.key != "n"]


def map_controls(form: Form, store: Store) -> Markup:
    """The list of sliders. It also takes the clicks on the maps."""
    slider, sliders = swept_slider(store), _mappable_sliders(store)
    form.on(PICK_KEY, lambda point: slider.move(_nearest_stop(slider, number_in(point["y"]))))
    labels = [each.label for each in sliders]
    options = {
        each.key: each.label
        if labels.count(each.label) == 1
        else f"{each.label} ({labels[: index + 1].count(each.label)})"
        for index, each in enumerate(sliders)
    }
    chosen = form.select("sweep", options, slider.key, partial(setattr, store, "sweep"))
    return field("sweep", "Against", chosen, inline=True)


def _nearest_stop(slider: Slider, value: float) -> float:
    if slider.stops:
        return min(slider.stops, key=lambda stop: abs(stop - value))
    return min(max(without_rounding_noise(round(value / slider.step) * slider.step), slider.lo), slider.hi)


def draw_map(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    # The slider that is moved is that of a copy of the page's store.
    store = Store(custom_methods=snapshot.custom_methods)
    store.restore(snapshot)
    slider, start = swept_slider(store), clock()
    span = (slider.lo, max(slider.value, MAX_MAPPED_BITS) if slider.stops else slider.hi)
    rows: dict[float, Row] = {}
    for level, values in enumerate(_levels(slider, span)):
        for value in (each for each in values if each not in rows):
            if level and clock() - start > REFINING_SECONDS:
                return
            checkpoint(f"{slider.label} = {value:g}")
            slider.move(value)
            rows[value] = _row(store.snapshot())
            # Before the first level is whole, a few rows would be stretched over the whole map.
            if level or len(rows) == len(values):
                yield _maps(sweep_of(slider.label, list(rows), list(rows.values()), snapshot.n), span, slider.value)


def _levels(slider: Slider, span: Range) -> Iterator[list[float]]:
    return ([value for value in slider.samples(most) if value <= span[1]] for most in LEVELS)


def _row(snapshot: Snapshot) -> Row:
    """A value whose measure is refused leaves a blank strip."""
    methods = {key: snapshot.method(key) for key in snapshot.methods}
    try:
        return right_digits(snapshot.measure.measure(), snapshot.n, snapshot.bits, methods)
    except TtrvizError:
        return blank_row(methods, snapshot.n)


def _maps(sweep: Sweep, span: Range, present: float) -> Mapping[str, partial]:
    charts = [partial(map_chart, sweep, key, span, present) for key in sweep.digits]
    return dict(zip(map_cards(list(sweep.digits)), [*charts, partial(_key, sweep, present)]))


def _key(sweep: Sweep, present: float) -> Note:
    name = sweep.parameter
    sentences = (
        "Yellow is 16 right digits or more, and dark is none. Blank: the method does not apply, or the measure "
        "has no such coefficient.",
        f"The dotted line marks the present {name}, {present:g}. Click a map to move it there.",
        f"Each strip shows the nearest of {len(sweep.values)} values tried.",
    )
    return Note("Reading the maps", html=joined(map(paragraph, sentences)), fits_beside_a_plot=True)
