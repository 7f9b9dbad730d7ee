"""Each chart from the results that a user holds. `analysis` computes whatever else it shows."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ttrviz.analysis import errors as norms
from ttrviz.analysis import quadrature as rule_errors
from ttrviz.analysis import sampling, stability
from ttrviz.analysis.asymptotics import asymptote
from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.formula import Integrand, sampled
from ttrviz.plots import overview, stability_charts
from ttrviz.plots import polynomial_charts as polynomial
from ttrviz.plots import quadrature_charts as quadrature
from ttrviz.plots.chart import Chart
from ttrviz.solve.registry import method_key

MOST_DEGREES_DRAWN = 8


def _true(mu: Measure, n: int) -> Recurrence:
    return working_reference(mu, limits.checked_n(n))


def _is_discrete(mu: Measure) -> bool:
    return all(part.is_discrete for part in parts_of(mu))


def _drawing_points(mu: Measure, n: int) -> Array:
    return sampling.grid(mu, sampling.zeros(_true(mu, n), n))


def measure(mu: Measure, n: int = 20) -> Chart:
    """The weight, the point masses, and the n-point Gauss rule."""
    return editable_measure(mu, n, mu, ((), ()))


def editable_measure(mu: Measure, n: int, fixed: Measure | None, editable: tuple[Any, Any]) -> Chart:
    """`fixed` is mu without the `editable` masses."""
    rule = _true(mu, n).gauss()
    x = sampling.grid(mu, rule.nodes)
    at, mass = sampling.drawn_masses(fixed, n) if fixed else (np.zeros(0), np.zeros(0))
    return overview.measure_chart(x, mu.density(x), at, mass, rule, (x[0], x[-1]), editable)


def coefficients(found: Comparison | Recurrence, show: str = "b") -> Chart:
    """b_n, a_n, or b_n over its asymptote: `show` is "b", "a" or "ratio". Only a comparison knows its asymptote."""
    if not isinstance(found, Comparison | Recurrence):
        raise TtrvizError("Give the result of tv.compare or of tv.recurrence.")
    return overview.coefficient_chart(found, asymptote(found.measure) if isinstance(found, Comparison) else None, show)


def errors(comparison: Comparison, show: str = "each") -> Chart:
    """Each method's error: `show` is "each" (at each n), "e_N", or "f_N" with its floor."""
    if overview.choice(show, overview.ERROR_VIEWS.values(), "show") == "each":
        return overview.error_chart(comparison, comparison.errors)
    norm = comparison.e_N if show == "e_N" else comparison.f_N
    return overview.error_chart(comparison, {key: norm(key) for key in (*comparison.results, "reference")}, show)


def polynomials(mu: Measure, degrees: Iterable[int] = (0, 1, 2, 3, 4), weighted: bool = False) -> Chart:
    """p_n for the chosen degrees, plain or times the square root of the weight."""
    chosen = sorted({limits.whole_number(degree, "degrees", 0, limits.MAX_N - 1) for degree in degrees})
    if not 0 < len(chosen) <= MOST_DEGREES_DRAWN:
        raise TtrvizError(f"Choose from 1 to {MOST_DEGREES_DRAWN} degrees.", "degrees")
    n = chosen[-1] + 1
    recurrence = _true(mu, n)
    x = _drawing_points(mu, n)
    x, weight = sampling.drawn_masses(mu, n) if weighted and _is_discrete(mu) else (x, mu.density(x))
    values = recurrence.polynomials(x)
    with np.errstate(all="ignore"):
        rows = {k: values[k] * (np.sqrt(weight) if weighted else 1) for k in chosen}
    zeros = sampling.zeros(recurrence, max(n - 1, min(n, 2)))
    live = (x >= zeros[0]) & (x <= zeros[-1]) if n > 2 else x == x
    return polynomial.polynomial_chart(x, rows, weighted, live, weighted and _is_discrete(mu))


def christoffel(mu: Measure, n: int = 20) -> Chart:
    """The Christoffel function, through the Gauss weights."""
    recurrence, x = _true(mu, n), _drawing_points(mu, n)
    return polynomial.christoffel_chart(x, recurrence.christoffel(x), recurrence.gauss())


def expansion(mu: Measure, f: Integrand, n: int = 20) -> Chart:
    """A function and the sum of the first n terms of its expansion."""
    recurrence, x = _true(mu, n), _drawing_points(mu, n)
    return polynomial.expansion_chart(x, sampled(f, x), recurrence.series(recurrence.expand(f), x), n)


def decay(mu: Measure, f: Integrand, n: int = 20) -> Chart:
    """The sizes of the first n coefficients of a function's expansion."""
    return polynomial.decay_chart(_true(mu, n).expand(f))


def zeros(mu: Measure, n: int = 20) -> Chart:
    """The zeros of p_1 .. p_n, a row to each degree. Past 60 rows, pairs of neighbours are sampled."""
    recurrence = _true(mu, n)
    degrees = range(1, n + 1) if n <= 60 else [k - back for k in sampling.spaced_integers(2, n, 16) for back in (1, 0)]
    return polynomial.interlacing_chart({degree: sampling.zeros(recurrence, degree) for degree in degrees})


def zero_density(mu: Measure, n: int = 60) -> Chart:
    """The histogram of the zeros of p_n, against the arcsine or Ullman density where one applies."""
    return polynomial.histogram_chart(sampling.zeros(_true(mu, n), n), asymptote(mu))


def weights(mu: Measure, n: int = 20) -> Chart:
    """The Gauss weights on a logarithmic scale."""
    return polynomial.weights_chart(_true(mu, n).gauss())


def rules(mu: Measure, n: int = 7) -> Chart:
    """The Gauss, Radau, Lobatto and Kronrod rules that exist."""
    return quadrature.rules_chart({k: r for k, r in rule_errors.four_rules(mu, n).items() if not isinstance(r, str)})


def convergence(mu: Measure, f: str, n: int = 40) -> Chart:
    """The error of the Gauss rule on a formula, against the number of nodes."""
    sizes = sorted({*range(1, min(n, 12) + 1), *sampling.spaced_integers(1, n, 24)})
    return quadrature.convergence_chart(sizes, rule_errors.convergence(mu, _true(mu, n), f, sizes))


def exactness(mu: Measure, n: int = 7) -> Chart:
    """The error of each of the four rules on p_k, against k."""
    found = rule_errors.four_rules(mu, n)
    curves = {k: rule_errors.exactness(mu, r, 3 * n + 6) for k, r in found.items() if not isinstance(r, str)}
    return quadrature.exactness_chart(curves, n)


def gram(comparison: Comparison, method: str) -> Chart:
    """The Gram matrix of a method's polynomials, minus I, as a heat map."""
    result = comparison._result(method)
    shown = slice(len(result.solution.matrix) + 2)
    defect = norms.gram_defect(result, comparison.reference)[shown, shown]
    return stability_charts.gram_chart(defect, result.method, comparison.bits)


def nodes(comparison: Comparison, method: str) -> Chart:
    """The Gauss nodes of a method's coefficients, as far as they go, over the true ones."""
    result = comparison._result(method)
    count = len(result.solution.matrix)
    found = sampling.zeros(result, count) if count else np.full(1, np.nan)
    return stability_charts.nodes_chart(found, sampling.zeros(comparison.reference, max(count, 1)), result.method)


def conditioning(comparison: Comparison) -> Chart:
    """The Hankel condition number, times one rounding, beside the errors of the moment methods."""
    sizes = sampling.spaced_integers(1, min(comparison.n, comparison.bits + 10, 260), 40)
    return stability_charts.condition_chart(comparison, sizes, stability.hankel_condition(comparison.reference, sizes))


def orthogonality(mu: Measure, n: int = 60, bits: int = DOUBLE_BITS) -> Chart:
    """How SP's polynomials lose their orthogonality as a node settles on a mass, while LZ's keep theirs."""
    recurrence, degrees = _true(mu, n), sampling.spaced_integers(2, n - 1, 40)
    residuals = np.array([stability.most_settled(recurrence, k)[1] for k in degrees])
    overlaps = stability.lost_orthogonality(mu, n, limits.checked_bits(bits))
    return stability_charts.orthogonality_chart(overlaps, degrees, residuals, bits)


def breakdown(mu: Measure, method: str, n: int = 60) -> Chart:
    """The first index at which a method has no useful digit, against the bits that it runs in."""
    key = method_key(method, also=())
    return stability_charts.reach_chart(list(stability.reach_by_bits(mu, limits.checked_n(n), key)), key, n)
