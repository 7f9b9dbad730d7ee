"""What each tab of the explorer draws, quickest first. A hidden tab computes nothing."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from ttrviz.analysis import stability
from ttrviz.analysis.comparison import Comparison, comparison_stages, label_of
from ttrviz.analysis.quadrature import exactness, four_rules
from ttrviz.analysis.reference import available_n
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import gauss
from ttrviz.builders.checking import CheckedMeasure
from ttrviz.core import limits
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.pages.explorer.experiments import draw_causes, draw_inherent, inherent_before_experiment
from ttrviz.dashboards.pages.explorer.inside_tab import INSIDE_LOOKS, draw_inside
from ttrviz.dashboards.pages.explorer.map_tab import KEY_CARD, draw_map, map_cards
from ttrviz.dashboards.pages.explorer.store import Snapshot
from ttrviz.dashboards.widgets import notes
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.markup import paragraph
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.formula.formula import formula
from ttrviz.plots import views
from ttrviz.plots.chart import Chart
from ttrviz.plots.stability_charts import reach_chart
from ttrviz.solve.registry import METHODS


def draw_overview(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n, editable = measure.whole, snapshot.n, snapshot.measure.masses.columns()
    yield {"measure": partial(views.editable_measure, mu, n, measure.without_masses, editable)}
    for comparison in comparison_stages(mu, n, [snapshot.method(key) for key in snapshot.methods], snapshot.bits):
        yield {
            "coefficients": partial(views.coefficients, comparison, snapshot.coefficient_view),
            "errors": partial(views.errors, comparison, snapshot.error_view),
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
        polynomials = views.polynomials(mu, existing or degrees, snapshot.weighted)
    yield {"polynomials": polynomials, "christoffel": partial(views.christoffel, mu, n)}
    with _refusals_about("function"):
        f = formula(snapshot.function)
        expansion, decay = views.expansion(mu, f, n), views.decay(mu, f, n)
    yield {"expansion": expansion, "decay": decay}


def _parsed_degrees(text: str) -> list[int]:
    words = re.split(r"[\s,;]+", text.strip(" ,;"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise TtrvizError("Give whole numbers with commas between them, such as 0, 1, 5.", "degrees")
    return [limits.whole_number(int(word), "degrees", 0, limits.PAGE_MAX_N - 1) for word in words]


def draw_zeros(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n = measure.whole, snapshot.n
    yield {
        "zeros": partial(views.zeros, mu, n),
        "zero_density": partial(views.zero_density, mu, n),
        "weights": partial(views.weights, mu, n),
    }


def draw_quadrature(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu = measure.whole
    points = available_n(mu, snapshot.points)
    yield {
        "rules": partial(views.rules, mu, points),
        "exactness": partial(views.exactness, mu, points),
        "degrees": partial(_rules_note, mu, points),
    }
    with _refusals_about("integrand"):
        errors = _integral_errors(snapshot, mu)
    yield {"convergence": errors}


def _integral_errors(snapshot: Snapshot, mu: Measure) -> Chart:
    """An anti-Gauss rule needs one coefficient more. A measure with only one has none, and shows the size alone."""
    if snapshot.integral_view == "sign" and (n := available_n(mu, snapshot.n + 1) - 1):
        return views.bracket(mu, snapshot.integrand, n)
    return views.convergence(mu, snapshot.integrand, snapshot.n)


def _rules_note(mu: Measure, points: int) -> Note:
    return notes.rules(four_rules(mu, points), exactness(mu, points), all(map(math.isfinite, mu.support)))


def draw_stability(snapshot: Snapshot, measure: CheckedMeasure) -> Drawings:
    mu, n, bits, key = measure.whole, snapshot.n, snapshot.bits, snapshot.suspect
    *_, alone = comparison_stages(mu, n, [snapshot.method(key)], bits)
    if key in alone.skipped:
        note = Note(f"{label_of(key)} does not apply", "Choose another method.", paragraph(alone.skipped[key]))
        yield {"inherent": note, "gram": note, "nodes": note, "breakdown": note}
    else:
        yield {"inherent": partial(inherent_before_experiment, alone, key)}
        yield {"gram": partial(views.gram, alone, key), "nodes": partial(views.nodes, alone, key)}
    for comparison in comparison_stages(mu, n, _moment_methods(), bits):
        yield {"conditioning": partial(views.conditioning, comparison)}
    yield {"orthogonality": views.orthogonality(mu, n, bits)}
    if key not in METHODS:
        yield {"breakdown": Note("What more bits buy", "Only a built-in method can be run with other bits.")}
    elif key in alone.results:
        yield from draw_inherent(alone, key)
        yield from _draw_breakdown(alone, key)


def _moment_methods() -> list[str]:
    return [key for key, row in METHODS.items() if row.approach.reads_moments]


def _draw_breakdown(comparison: Comparison, key: str) -> Drawings:
    """The curve grows by one precision at a time, and ends at one that cannot give n coefficients."""
    present = (comparison.bits, stability.first_ruined(comparison.errors[key]))
    curve = []
    with suppress(TooFewCoefficients):
        for point in stability.reach_by_bits(comparison.measure, comparison.n, key):
            curve.append(point)
            yield {"breakdown": partial(reach_chart, list(curve), key, comparison.n, present)}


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


@dataclass(frozen=True)
class Tab:
    """`draw` fills the `cards`, which are listed as they stand on the screen."""

    draw: Callable[[Snapshot, CheckedMeasure], Drawings]
    cards: tuple[str, ...]


TABS = {
    "Overview": Tab(draw_overview, ("measure", "coefficients", "errors", "diagnosis")),
    "Polynomials": Tab(draw_polynomials, ("polynomials", "christoffel", "expansion", "decay")),
    "Zeros": Tab(draw_zeros, ("zeros", "zero_density", "weights")),
    "Quadrature": Tab(draw_quadrature, ("rules", "degrees", "convergence", "exactness")),
    "Stability": Tab(draw_stability, ("inherent", "gram", "conditioning", "orthogonality", "nodes", "breakdown")),
    "Map": Tab(draw_map, map_cards(list(METHODS))),
    "Inside": Tab(draw_inside, tuple(INSIDE_LOOKS)),
    "Table": Tab(draw_table, ("table",)),
}

LOOKS = {
    "measure": CardLook("measure gauss mass"),
    "coefficients": CardLook("b_n a_n asymptote mrs leaving"),
    "errors": CardLook("relative_error floor breakdown e_N f_N"),
    "diagnosis": CardLook("diagnosis ill_conditioned unstable remedy breakdown"),
    "polynomials": CardLook("p_n weighted zeros"),
    "christoffel": CardLook("christoffel gauss"),
    "expansion": CardLook("expansion"),
    "decay": CardLook("expansion"),
    "zeros": CardLook("zeros p_n", wide=True),
    "zero_density": CardLook("zeros limit_density equilibrium capacity"),
    "weights": CardLook("gauss"),
    "rules": CardLook("gauss radau lobatto kronrod anti_gauss"),
    "degrees": CardLook("exactness"),
    "convergence": CardLook("integral gauss anti_gauss floor"),
    "exactness": CardLook("exactness"),
    "inherent": CardLook("inherent ill_conditioned unstable"),
    "gram": CardLook("gram"),
    "nodes": CardLook("gauss zeros"),
    "conditioning": CardLook("hankel relative_error"),
    "orthogonality": CardLook("orthogonality"),
    "breakdown": CardLook("breakdown bits"),
    KEY_CARD: CardLook("failure_map relative_error"),
    **INSIDE_LOOKS,
    "table": CardLook("recurrence estimate gauss", wide=True),
}


def cards_of(snapshot: Snapshot) -> tuple[str, ...]:
    return map_cards(snapshot.methods) if snapshot.tab == "Map" else TABS[snapshot.tab].cards
