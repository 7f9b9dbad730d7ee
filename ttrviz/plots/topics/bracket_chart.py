"""The chart of the Gauss and anti-Gauss rules on either side of an integral.

The errors fall through many decades and have both signs. So the height of one is the number of decades by which it
exceeds the noise: upwards if the rule is too high, and downwards if it is too low.
"""

import numpy as np

from ttrviz.analysis.quadrature import errors_of, integral, sizes_up_to
from ttrviz.analysis.reference import working_reference
from ttrviz.api.coefficients import problem_of
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.api.quadrature import anti_gauss_rules
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, leading_count
from ttrviz.formula.formula import Integrand
from ttrviz.plots.chart import INK, SERIES, TRUTH, Chart, Layer, Style, padded
from ttrviz.plots.declaration import plot
from ttrviz.plots.topics.quadrature_charts import ANTI_GAUSS, integral_title, rule_style

# A red that no rule has.
FAILURE_COLOR = SERIES[5]
MARKER_SIZE = 7


@plot()
def bracket(mu: MeasureLike, f: Integrand, n: int = 20) -> Chart:
    """The signed errors of the Gauss and anti-Gauss rules on an integrand, which often lie on opposite sides of 0.

    Each error, relative to the integral of |f|, as the decades by which it exceeds what can be resolved:
    upwards where a rule is too high, and downwards where it is too low. A cross marks an n at which both are
    on the same side. A rule is left out where f is not finite at a node, as it may be outside the support.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a real function of an array or of one number.
    n : int
        The most nodes of a Gauss rule. Its anti-Gauss rule has one more.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.bracket(tv.jacobi(), "1 / (2 + x)", 10)
    """
    mu, n = as_measure(mu), limits.whole_number(n, "n", 1, limits.MAX_N - 1)
    sizes = np.array(sizes_up_to(n))
    anti_rules = anti_gauss_rules(problem_of(mu, n), sizes.tolist())
    reference, exact = working_reference(mu, n), integral(mu, f)
    rules = [reference.gauss(size) for size in sizes]
    # An error within the noise has no sign that can be trusted.
    noise = max(exact.error, *(rule.error or 0 for rule in (*rules, *anti_rules)))
    errors = errors_of([*rules, *anti_rules], f, exact, rules[-1]).reshape(2, -1)
    is_defined = np.isfinite(errors).all(axis=0)
    is_decided = is_defined & (abs(errors) > noise).all(axis=0)
    holds = is_decided & ((errors[0] > 0) != (errors[1] > 0))
    fails, (gauss, anti_gauss) = is_decided & ~holds, _heights(errors, noise)

    def spans(style: Style, chosen: Array) -> Layer:
        """A line between the two rules at each chosen size. A NaN lifts the pen."""
        lifts = np.full(len(sizes), np.nan)
        x, y = np.c_[sizes, sizes, lifts], np.c_[gauss, anti_gauss, lifts]
        return Layer(style, x[chosen].ravel(), y[chosen].ravel())

    x_range = padded(sizes)
    layers = [
        Layer(Style("line", "integral", TRUTH, width=1.5, is_guide=True), x_range, (0, 0)),
        spans(Style("line", "opposite sides", INK, width=1, is_guide=True), holds),
        Layer(rule_style("markers", "Gauss", MARKER_SIZE), sizes, gauss, errors[0]),
        Layer(rule_style("markers", ANTI_GAUSS, MARKER_SIZE), sizes, anti_gauss, errors[1]),
        Layer(Style("markers", "same side", FAILURE_COLOR, "x", size=MARKER_SIZE), sizes[fails], np.zeros(fails.sum())),
    ]
    reach = np.nanmax(abs(np.r_[1, gauss, anti_gauss]))
    y_label = "± decades of error"
    title, look_for = integral_title(exact), _caption(is_defined, holds, fails)
    return Chart(title, look_for, "Gauss nodes n", y_label, x_range, padded([-reach, reach]), layers)


def _heights(errors: Array, noise: float) -> Array:
    decades = np.log10(np.maximum(abs(errors), noise)) - np.log10(noise)
    return np.where(np.isfinite(errors), np.sign(errors) * decades, np.nan)


def _caption(is_defined: Array, holds: Array, fails: Array) -> str:
    count, opposite = len(holds), "Gauss and anti-Gauss fall on opposite sides of the integral"

    def where(chosen: Array) -> str:
        return "at every $n$ shown" if chosen.all() else f"at {chosen.sum()} of the {count} sizes shown"

    if fails.any():
        return f"Gauss and anti-Gauss fall on the same side of the integral {where(fails)}."
    if not is_defined.all():
        return f"The integrand is not finite at some node, {where(~is_defined)}."
    if holds.all():
        return f"{opposite} {where(holds)}."
    if not holds.any():
        return f"Gauss or anti-Gauss is too close to the integral to have a side, {where(~holds)}."
    if leading_count(holds) == holds.sum():
        return f"{opposite}, until one is too close to tell."
    return f"{opposite}, wherever neither is too close to tell."
