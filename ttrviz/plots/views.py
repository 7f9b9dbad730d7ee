"""Each plot as a `Chart`, which a page can push to a figure that exists. `public` documents the arguments.

A view checks its arguments, asks `analysis` for the numbers, and hands them to a chart function.
"""

from collections.abc import Collection, Iterable

from numpy.typing import ArrayLike

from ttrviz.analysis import blame, curves, minimal_solution, profile, quadrature, stability, vandermonde
from ttrviz.analysis import bracket as bracket_analysis
from ttrviz.analysis import polynomials as polynomial_analysis
from ttrviz.analysis import zeros as zero_analysis
from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.curves import CoefficientView, ErrorView
from ttrviz.analysis.induced import induced_picture
from ttrviz.analysis.inside.tracing import paused_at
from ttrviz.analysis.ritz import ritz_values
from ttrviz.analysis.sweep import Sweep
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.formula.formula import Integrand
from ttrviz.plots import (
    coefficient_charts,
    inside_charts,
    map_charts,
    overview,
    polynomial_charts,
    quadrature_charts,
    stability_charts,
    zero_charts,
)
from ttrviz.plots.bracket_chart import bracket_chart
from ttrviz.plots.cauchy_chart import cauchy_chart
from ttrviz.plots.chart import SERIES, Chart, Column
from ttrviz.plots.induced_chart import induced_chart
from ttrviz.plots.inherent_chart import inherent_chart
from ttrviz.plots.ritz_chart import ritz_chart
from ttrviz.plots.vandermonde_chart import vandermonde_chart

# Each degree needs a color of its own.
MAX_DEGREES_DRAWN = len(SERIES)


def measure(mu: Measure, n: int = 20) -> Chart:
    return editable_measure(mu, n, mu, ((), ()))


def editable_measure(mu: Measure, n: int, fixed: Measure | None, editable: tuple[Column, Column]) -> Chart:
    """`editable` holds the places and the sizes of the masses that a user can drag. `fixed` is mu without them."""
    return overview.measure_chart(profile.measure_profile(mu, limits.checked_n(n), fixed), *editable)


def coefficients(found: Comparison | Recurrence, show: CoefficientView = "b") -> Chart:
    if not isinstance(found, Comparison | Recurrence):
        raise TtrvizError("Give the result of tv.compare or of tv.recurrence.")
    _check_show(show, overview.COEFFICIENT_VIEWS.values())
    return coefficient_charts.coefficient_chart(curves.coefficient_curves(found, show))


def errors(comparison: Comparison, show: ErrorView = "each") -> Chart:
    _check_show(show, overview.ERROR_VIEWS.values())
    return overview.error_chart(curves.error_curves(_checked(comparison), show))


def failure_map(sweep: Sweep, method: str | None = None) -> list[Chart]:
    if not isinstance(sweep, Sweep) or not sweep.digits:
        raise TtrvizError("Give the result of tv.sweep, with at least one method.", "sweep")
    if method is None:
        return [map_charts.map_chart(sweep, key) for key in sweep.digits]
    key = method if method in list(sweep.digits) else str(method).lower()
    if key not in sweep.digits:
        raise TtrvizError(f"{quoted(method)} is not in this sweep.", "method")
    return [map_charts.map_chart(sweep, key)]


def polynomials(mu: Measure, degrees: Iterable[int] = (0, 1, 2, 3, 4), weighted: bool = False) -> Chart:
    chosen = sorted({limits.whole_number(degree, "degrees", 0, limits.MAX_N - 1) for degree in degrees})
    if not 0 < len(chosen) <= MAX_DEGREES_DRAWN:
        raise TtrvizError(f"Choose from 1 to {MAX_DEGREES_DRAWN} degrees.", "degrees")
    return polynomial_charts.polynomial_chart(polynomial_analysis.polynomial_values(mu, chosen, weighted))


def christoffel(mu: Measure, n: int = 20) -> Chart:
    return polynomial_charts.christoffel_chart(polynomial_analysis.christoffel_values(mu, limits.checked_n(n)))


def expansion(mu: Measure, f: Integrand, n: int = 20) -> Chart:
    return polynomial_charts.expansion_chart(polynomial_analysis.expansion(mu, f, limits.checked_n(n)))


def decay(mu: Measure, f: Integrand, n: int = 20) -> Chart:
    return polynomial_charts.decay_chart(polynomial_analysis.expansion_coefficients(mu, f, limits.checked_n(n)))


def zeros(mu: Measure, n: int = 20) -> Chart:
    return zero_charts.interlacing_chart(zero_analysis.zeros_by_degree(mu, limits.checked_n(n)))


def zero_density(mu: Measure, n: int = 60) -> Chart:
    return zero_charts.histogram_chart(zero_analysis.zero_histogram(mu, limits.checked_n(n)))


def weights(mu: Measure, n: int = 20) -> Chart:
    return zero_charts.weights_chart(polynomial_analysis.gauss_rule(mu, limits.checked_n(n)))


def rules(mu: Measure, n: int = 7) -> Chart:
    return quadrature_charts.rules_chart(quadrature.rules_to_draw(mu, limits.checked_n(n)))


def convergence(mu: Measure, f: Integrand, n: int = 40) -> Chart:
    return quadrature_charts.convergence_chart(quadrature.convergence(mu, f, limits.checked_n(n)))


def bracket(mu: Measure, f: Integrand, n: int = 20) -> Chart:
    return bracket_chart(bracket_analysis.bracket(mu, f, limits.checked_n(n)))


def exactness(mu: Measure, n: int = 7) -> Chart:
    return quadrature_charts.exactness_chart(quadrature.exactness(mu, limits.checked_n(n)))


def inherent(comparison: Comparison, method: str) -> Chart:
    return inherent_chart(blame.blame_curves(_checked(comparison), method))


def gram(comparison: Comparison, method: str) -> Chart:
    return stability_charts.gram_chart(curves.gram_defect(_checked(comparison), method))


def nodes(comparison: Comparison, method: str) -> Chart:
    return stability_charts.nodes_chart(curves.gauss_nodes(_checked(comparison), method))


def inside(comparison: Comparison, method: str, step: int) -> Chart:
    return inside_charts.quantity_chart(paused_at(_checked(comparison), method, step))


def conditioning(comparison: Comparison) -> Chart:
    return stability_charts.condition_chart(curves.conditioning(_checked(comparison)))


def orthogonality(mu: Measure, n: int = 60, bits: int = DOUBLE_BITS) -> Chart:
    n, bits = limits.checked_n(n), limits.checked_bits(bits)
    return stability_charts.orthogonality_chart(stability.lost_orthogonality(mu, n, bits))


def breakdown(mu: Measure, method: str, n: int = 60) -> Chart:
    key, n = stability.built_in_key(method), limits.checked_n(n)
    return stability_charts.reach_chart(list(stability.reach_by_bits(mu, n, key)), key, n)


def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> Chart:
    return vandermonde_chart(vandermonde.fit_errors(x, y, limits.whole_number(degree, "degree", 0, limits.MAX_N - 1)))


def cauchy(mu: Measure, z: complex, n: int = 40) -> Chart:
    return cauchy_chart(minimal_solution.forward_run(mu, z, limits.checked_n(n)))


def ritz(mu: Measure, n: int = 60) -> Chart:
    return ritz_chart(ritz_values(mu, limits.checked_n(n)))


def induced(mu: Measure, k: int = 20) -> Chart:
    return induced_chart(induced_picture(mu, limits.whole_number(k, "k", 1, limits.MAX_N - 1)))


def _checked(comparison: object) -> Comparison:
    if not isinstance(comparison, Comparison):
        given = type(comparison).__name__
        raise TtrvizError(f"This plot needs the result of tv.compare(mu, n), not a {given}.", "comparison")
    return comparison


def _check_show(show: str, offered: Collection[str]) -> None:
    if show not in offered:
        raise TtrvizError(f"show must be one of {', '.join(offered)}, not {quoted(show)}.", "show")
