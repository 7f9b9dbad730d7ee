"""What each tab of the explorer draws, quickest first. A hidden tab computes nothing."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

from ttrviz import plots
from ttrviz.analysis import stability
from ttrviz.analysis.comparison import Comparison, comparison_stages
from ttrviz.analysis.quadrature import exactness, four_rules
from ttrviz.analysis.reference import available_n
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import gauss
from ttrviz.builders.checking import CheckedMeasure
from ttrviz.core import limits
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.quiet import quietly
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.job import Pause
from ttrviz.dashboards.pages.explorer.experiments import draw_causes, draw_inherent, inherent_before_experiment
from ttrviz.dashboards.pages.explorer.inside_tab import INSIDE_LOOKS, draw_inside
from ttrviz.dashboards.pages.explorer.map_tab import KEY_CARD, draw_map, map_cards
from ttrviz.dashboards.pages.explorer.store import Snapshot
from ttrviz.dashboards.widgets import notes
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.markup import paragraph
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.formula.formula import formula
from ttrviz.plots.chart import Chart
from ttrviz.plots.declaration import DECLARED
from ttrviz.plots.method_styles import prose_label
from ttrviz.plots.topics.measure_chart import editable_measure
from ttrviz.plots.topics.stability_charts import reach_chart
from ttrviz.solve.named.registry import METHODS, Approach, Method

# More rows of the sensitivity would be slow to draw, and all dark.
MAX_SENSITIVITY_ROWS = 60


def draw_overview(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n, editable = measure.whole, snapshot.n, snapshot.measure.masses.columns()
    yield {"measure": partial(editable_measure, mu, n, measure.without_masses, editable)}
    for comparison in comparison_stages(mu, n, [snapshot.method(key) for key in snapshot.methods], snapshot.bits):
        yield {
            "coefficients": partial(plots.coefficients.chart, comparison, snapshot.coefficient_view),
            "errors": partial(plots.errors.chart, comparison, snapshot.error_view),
            "diagnosis": partial(notes.diagnosis, comparison, may_experiment=False),
        }
    yield from draw_causes(comparison)


def draw_polynomials(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n = measure.whole, snapshot.n
    with _refusals_about("degrees"):
        degrees = _parsed_degrees(snapshot.degrees)
        count = available_n(mu, max(degrees) + 1)
        # Degrees that the measure lacks are left out. If it lacks them all, the plot's refusal says so.
        existing = [degree for degree in degrees if degree < count]
        polynomials = plots.polynomials.chart(mu, existing or degrees, snapshot.weighted)
    yield {"polynomials": polynomials, "christoffel": partial(plots.christoffel.chart, mu, n)}
    with _refusals_about("function"):
        with quietly():  # Any remark on a formula stands beside its field.
            f = formula(snapshot.function)
        expansion, decay = plots.expansion.chart(mu, f, n), plots.decay.chart(mu, f, n)
    yield {"expansion": expansion, "decay": decay}


def _parsed_degrees(text: str) -> list[int]:
    words = re.split(r"[\s,;]+", text.strip(" ,;"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise TtrvizError("Give whole numbers with commas between them, such as 0, 1, 5.", "degrees")
    return [limits.whole_number(int(word), "degrees", 0, limits.PAGE_MAX_N - 1) for word in words]


def draw_quadrature(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu = measure.whole
    points = available_n(mu, snapshot.points)
    yield {
        "rules": partial(plots.rules.chart, mu, points),
        "exactness": partial(plots.exactness.chart, mu, points),
        "degrees": partial(_rules_note, mu, points),
    }
    with _refusals_about("integrand"), quietly():
        errors = _integral_errors(snapshot, mu)
    yield {"convergence": errors}


def _integral_errors(snapshot: Snapshot, mu: Measure) -> Chart:
    """An anti-Gauss rule needs one coefficient more. A measure with only one has none, and shows the size alone."""
    if snapshot.integral_view == "sign" and (n := available_n(mu, snapshot.n + 1) - 1):
        return plots.bracket.chart(mu, snapshot.integrand, n)
    return plots.convergence.chart(mu, snapshot.integrand, snapshot.n)


def _rules_note(mu: Measure, points: int) -> Note:
    return notes.rules(four_rules(mu, points), exactness(mu, points), all(map(math.isfinite, mu.support)))


def draw_stability(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n, bits, key = measure.whole, snapshot.n, snapshot.bits, snapshot.suspect
    suspect = snapshot.method(key)
    *_, alone = comparison_stages(mu, n, [suspect], bits)
    if key in alone.skipped:
        note = Note(f"{prose_label(key)} does not apply", "Choose another method.", paragraph(alone.skipped[key]))
        yield {"inherent": note, "gram": note, "nodes": note, "breakdown": note}
    else:
        yield {"inherent": partial(inherent_before_experiment, alone, key)}
        yield {"gram": partial(plots.gram.chart, alone, key), "nodes": partial(plots.nodes.chart, alone, key)}
    on_moments = [*stability.moment_methods(), *([key] if suspect.approach.reads_moments else [])]
    for comparison in comparison_stages(mu, n, map(snapshot.method, on_moments), bits):
        yield {"conditioning": partial(plots.conditioning.chart, comparison)}
    yield {"orthogonality": plots.orthogonality.chart(mu, n, bits)}
    if "sensitivity" in cards_of(snapshot):
        yield {"sensitivity": plots.sensitivity.chart(mu, min(n, MAX_SENSITIVITY_ROWS))}
    if key in alone.results:
        yield from draw_inherent(alone, key)
        yield from _draw_breakdown(alone, suspect)


def _draw_breakdown(comparison: Comparison, method: Method) -> Drawings:
    """The curve grows by one precision at a time, and ends at one that cannot give n coefficients."""
    mu, n, key = comparison.measure, comparison.n, method.key
    present = (comparison.bits, stability.first_ruined(comparison.errors[key]))
    curve, remark = [], stability.why_bits_buy_little(mu, n, method)
    with suppress(TooFewCoefficients):
        for point in stability.reach_by_bits(mu, n, method):
            curve.append(point)
            yield {"breakdown": partial(reach_chart, list(curve), key, n, present, remark)}
    if not curve:
        yield {"breakdown": Note("What more bits buy", "With few bits, this measure has too few coefficients.")}


def draw_table(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n, bits = measure.whole, snapshot.n, snapshot.bits
    yield {"table": notes.numbers(recurrence(mu, n, bits=bits), gauss(mu, n, bits))}


@contextmanager
def _refusals_about(setting: str) -> Iterator[None]:
    """Any refusal in the block is shown beside the field of this setting."""
    try:
        yield
    except TtrvizError as cause:
        raise TtrvizError(str(cause), setting) from None


def _draw_nothing(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    yield from ()


def _declared_chart(name: str, snapshot: Snapshot, measure: CheckedMeasure) -> Chart:
    """With those of the page's settings that the plot takes. For a method, it is the one chosen on Stability."""
    chart, mu = DECLARED[name].chart, measure.whole
    taken = inspect.signature(chart).parameters
    settings = {"mu": mu, "n": snapshot.n, "bits": snapshot.bits, "method": snapshot.suspect}
    if "comparison" in taken:
        keys = [snapshot.suspect] if "method" in taken else snapshot.methods
        *_, settings["comparison"] = comparison_stages(mu, snapshot.n, list(map(snapshot.method, keys)), snapshot.bits)
    return chart(**{each: value for each, value in settings.items() if each in taken})


@dataclass(frozen=True)
class Tab:
    """Its cards are the plots that are declared for it, and its `own_cards`, each with its place.

    `draw_own` fills those, and the plots that have controls or are drawn in stages. Any other plot follows.
    """

    name: str
    draw_own: Callable[[Snapshot, CheckedMeasure], Drawings] = _draw_nothing
    own_cards: Mapping[str, int] = field(default_factory=dict)

    @property
    def declared(self) -> dict[str, float]:
        return {name: each.place for name, each in DECLARED.items() if each.tab == self.name}

    @property
    def cards(self) -> tuple[str, ...]:
        places = {**self.own_cards, **self.declared}
        return tuple(sorted(places, key=places.__getitem__))

    def draw(self, snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
        drawn: set[str] = set()
        for step in self.draw_own(snapshot, measure):
            drawn.update(() if isinstance(step, Pause) else step)
            yield step
        if rest := [name for name in cards_of(snapshot) if name in self.declared and name not in drawn]:
            yield {name: partial(_declared_chart, name, snapshot, measure) for name in rest}


def _in_order(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names, 1)}


_ROWS = (
    Tab("Overview", draw_overview, {"diagnosis": 4}),
    Tab("Polynomials", draw_polynomials),
    Tab("Zeros"),
    Tab("Quadrature", draw_quadrature, {"degrees": 2}),
    Tab("Stability", draw_stability),
    Tab("Map", draw_map, _in_order(map_cards(list(METHODS)))),
    Tab("Inside", draw_inside, _in_order(INSIDE_LOOKS)),
    Tab("Table", draw_table, {"table": 1}),
)
TABS = {tab.name: tab for tab in _ROWS}

LOOKS = {
    **{name: CardLook(each.terms, each.wide) for name, each in DECLARED.items()},
    "diagnosis": CardLook("diagnosis ill_conditioned unstable wrong remedy breakdown"),
    "degrees": CardLook("exactness"),
    KEY_CARD: CardLook("failure_map relative_error"),
    **INSIDE_LOOKS,
    "table": CardLook("recurrence estimate gauss", wide=True),
}


def cards_of(snapshot: Snapshot) -> tuple[str, ...]:
    tab = TABS[snapshot.tab]
    if tab.name == "Stability" and snapshot.method(snapshot.suspect).approach != Approach.MOMENTS:
        return tuple(name for name in tab.cards if name != "sensitivity")
    return (*map_cards(snapshot.methods), *tab.declared) if tab.name == "Map" else tab.cards
