"""The chart of the forward recurrence losing the solution that decays."""

import numpy as np

from ttrviz.analysis.wording import one_digit
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi import polynomials
from ttrviz.core.numbers import real_or_complex_array
from ttrviz.plots.chart import ACCENT, INK, MAX_LOG_VALUE, MIN_LOG_VALUE, TRUTH, Chart, Layer, Style, decades, padded
from ttrviz.plots.declaration import plot


@plot()
def cauchy(mu: MeasureLike, z: complex, n: int = 40) -> Chart:
    """The sizes of the integrals of p_k(x) / (z - x), beside what the forward recurrence gives for them in doubles.

    Off the support they decay, while any rounding grows as p_k(z) does.

    The forward run starts from the right value at k = 0. Sizes beyond 1e-300 and 1e300 are not drawn.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    z : number
        Real or complex, where the integrals exist.
    n : int
        The degrees are 0 to n - 1.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.cauchy(tv.jacobi(), 2, 40)
    """
    mu, n, point = as_measure(mu), limits.checked_n(n), real_or_complex_array(z, "z")
    if point.size != 1:
        raise TtrvizError(f"This plot needs one z, not {point.size:,}.", "z")
    k, r = np.arange(n), recurrence(mu, n)
    right = r.cauchy(point.ravel())[:, 0]
    forward, rounding = _run_forwards(r, point.item(), right[0])
    curves = {
        Style("line", "one rounding, grown as pₖ(z)", INK, dash="dotted", is_guide=True): abs(rounding),
        Style("line", "true", TRUTH, width=2.5): abs(right),
        Style("markers", "forward, in doubles", ACCENT, size=7, hollow=True): abs(forward),
    }
    layers = [Layer(style, k, _drawable(values), values) for style, values in curves.items()]
    x_range, y_range = padded(k, share=0.03), decades([1] * (not any(right)), *(layer.y for layer in layers))
    y_label = "|∫ pₖ(x) / (z − x) dμ|"
    return Chart(
        "Cauchy integrals", _caption(right, forward), "degree k", y_label, x_range, y_range, layers, log_y=True
    )


def _run_forwards(r: Recurrence, z: complex, start: complex) -> Array:
    """The recurrence in doubles, from `start` and from one rounding of it."""
    # The integrals follow the recurrence of the p_k, with 1 in the place of p_{-1} = 0.
    terms = np.zeros((r.n, 2))
    terms[0, 0] = -r.b[0]
    with np.errstate(all="ignore"):
        return np.array(list(polynomials.forward(r.a, r.b, z, np.array([start, DOUBLE.eps * start]), terms))).T


def _drawable(values: Array) -> Array:
    return np.where((values > MIN_LOG_VALUE) & (values < MAX_LOG_VALUE), values, np.nan)


def _caption(right: Array, forward: Array) -> str:
    with np.errstate(all="ignore"):
        errors, sizes = np.nan_to_num(abs(forward - right), nan=np.inf), abs(right)
    # A value that is near 0 by symmetry or by chance is not lost for having no right digit.
    is_lost = errors > np.maximum(sizes, np.r_[sizes[1:], sizes[-2:][0]])
    if is_lost.any():
        return f"At $k = {is_lost.argmax()}$, the forward recurrence's error outgrows the value, so no digit is left."
    if not errors.any():
        return "Here the forward recurrence loses nothing."
    return (
        f"Here the forward recurrence is off by at most {one_digit(errors.max() / sizes.max())} of the largest value."
    )
