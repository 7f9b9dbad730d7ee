"""The Map tab: each method's right digits against n and one slider, filled in from coarse to fine."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from bokeh.palettes import all_palettes
from markupsafe import Markup

from ttrviz.analysis.reference import available_n
from ttrviz.analysis.sweep import Row, Sweep, blank_row, right_digits, sweep_of
from ttrviz.builders.checking import CheckedMeasure
from ttrviz.core.checkpoints import checkpoint, clock
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.job import JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.explorer.sidebar import sliders_of
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.pages.page import Page
from ttrviz.dashboards.widgets.form import Form, Real, field, number_in
from ttrviz.dashboards.widgets.markup import joined, paragraph, row, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.sliders import Slider, without_rounding_noise
from ttrviz.plots.chart import DIGITS_COLORS, DIGITS_RANGE, Range
from ttrviz.plots.topics.map_charts import map_chart

KEY_CARD, PICK_KEY = "map key", "map.pick"
# The most values of the first map, and of each finer one.
LEVELS = (8, 16, 32, 64)
# No finer value is begun after this long, so that a slow measure ends with a coarse map and not with a refusal.
REFINING_SECONDS = 8.0
# More bits are slow, and add nothing: by here every method holds on most measures.
MAX_MAPPED_BITS = 128
DIGITS_BETWEEN_TICKS, GRADIENT_STOPS = 4, 11


def map_cards(methods: list[str]) -> tuple[str, ...]:
    return (*(f"map of {key}" for key in methods), KEY_CARD)


def swept_slider(store: Store) -> Slider:
    """The one that was chosen or, if the measure no longer has that, the first."""
    sliders = _mappable_sliders(store)
    return next((slider for slider in sliders if slider.key == store.sweep), sliders[0])


def _mappable_sliders(store: Store) -> list[Slider]:
    return [slider for slider in sliders_of(store) if slider.key != "n"]


def map_controls(form: Form, store: Store) -> Markup:
    options = {each.key: each.title for each in _mappable_sliders(store)}
    chosen = form.select("sweep", options, swept_slider(store).key, partial(setattr, store, "sweep"))
    return field("sweep", "Against", chosen, inline=True)


class MapPicker:
    """Moves the slider to a click on a map. At some values there are fewer than N coefficients, or no measure."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._runner = Runner(self._try_value, self._show_report)

    def pick(self, point: Mapping[str, float]) -> None:
        self._runner.submit((self._page.view.state, number_in(point["y"])))

    def _try_value(self, request: tuple[Snapshot, float]) -> Steps:
        start, height = request
        store, slider = _movable_copy(start)
        value = _nearest_stop(slider, height)
        slider.move(value)
        picked, setting = store.snapshot(), f"{slider.title} = {value:g}"
        try:
            n = available_n(picked.measure.measure(), picked.n)
        except TtrvizError as refusal:
            picked, notice = start, f"The slider stays, since there is no measure at {setting}. {refusal}"
        else:
            lowered = f"At {setting} the measure has only {counted(n, 'coefficient')}, so N is now {n}."
            picked, notice = replace(picked, n=n), lowered if n < start.n else ""
        yield {"pick": finished(partial(self._go_to, picked, notice))}

    def _go_to(self, picked: Snapshot, notice: str) -> None:
        self._page.notice = notice
        self._page.store.restore(picked)

    def _show_report(self, request: tuple[Snapshot, float], report: JobReport) -> None:
        # An edit that was made meanwhile is the later wish.
        if request[0] == self._page.view.state:
            report.apply_updates()
            if report.refusal is not None:
                self._go_to(request[0], str(report.refusal))


def _movable_copy(snapshot: Snapshot) -> tuple[Store, Slider]:
    """A job moves the swept slider of a copy of the page's store."""
    store = Store(custom_methods=snapshot.custom_methods)
    store.restore(snapshot)
    return store, swept_slider(store)


def _nearest_stop(slider: Slider, value: float) -> float:
    if slider.stops:
        return min(slider.stops, key=lambda stop: abs(stop - value))
    return min(max(without_rounding_noise(round(value / slider.step) * slider.step), slider.lo), slider.hi)


def draw_map(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    (store, slider), start = _movable_copy(snapshot), clock()
    present = float(slider.value)
    span = (slider.lo, max(present, MAX_MAPPED_BITS) if slider.stops else slider.hi)
    rows: dict[Real, Row] = {}
    for level, values in enumerate(_levels(slider, span)):
        for value in (each for each in values if each not in rows):
            if level and clock() - start > REFINING_SECONDS:
                return
            checkpoint(f"{slider.title} = {float(value):g}")
            slider.move(value)
            rows[value] = _row(store.snapshot())
            # Before the first level is whole, a few rows would be stretched over the whole map.
            if level or len(rows) == len(values):
                sweep = sweep_of(slider.title, list(map(float, rows)), list(rows.values()), snapshot.n)
                yield _maps(sweep, span, present)


def _levels(slider: Slider, span: Range) -> Iterator[list[Real]]:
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
    """The one color bar of all the maps."""
    name, (least, most) = sweep.parameter, DIGITS_RANGE
    stops = ", ".join(all_palettes[DIGITS_COLORS.title()][GRADIENT_STOPS])
    colors = tag("div", style=f"background: linear-gradient(to right, {stops})")
    ticks = row(tag("span", str(count)) for count in range(least, most + 1, DIGITS_BETWEEN_TICKS))
    words = f"Dark is no right digit, and yellow is {most} or more."
    sentences = (
        "A map is blank where its method does not apply, or the measure has no such coefficient.",
        f"The dotted line is at {name} = {present:g}. Click a map to move it.",
        f"Each strip shows the nearest of {len(sweep.values)} values tried.",
    )
    bar = tag("div", colors, ticks, class_="color-bar", role="img", aria_label=words)
    html = joined([bar, (paragraph(each, "hint") for each in sentences)])
    return Note("Colors count right digits", html=html, fits_beside_a_plot=True)
