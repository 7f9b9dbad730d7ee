"""The chart of the forward recurrence losing the solution that decays."""

import numpy as np

from ttrviz.analysis.minimal_solution import ForwardRun, forward_run
from ttrviz.analysis.wording import one_digit
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, INK, MAX_LOG_VALUE, MIN_LOG_VALUE, TRUTH, Chart, Layer, Style, decades, padded
from ttrviz.plots.declaration import plot


@plot()
def cauchy(mu: MeasureLike, z: complex, n: int = 40) -> Chart:
    """The sizes of the integrals of p_k(x) / (z - x), beside what the forward recurrence gives for them in doubles.

    Off the support they decay, while any rounding grows as p_k(z) does.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    z : number
        Real or complex.
    n : int
        The degrees are 0 to n - 1.

    Returns
    -------
    holoviews.Overlay
        The forward run starts from the right value at k = 0. Sizes beyond 1e-300 and 1e300 are not drawn.

    Raises
    ------
    TtrvizError
        If z is not one number, the integrals do not exist there, or the measure has fewer than n coefficients.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.cauchy(tv.jacobi(), 2, 40)
    """
    return cauchy_chart(forward_run(as_measure(mu), z, limits.checked_n(n)))


def cauchy_chart(run: ForwardRun) -> Chart:
    k = np.arange(len(run.right))
    curves = {
        Style("line", "one rounding, grown as pₖ(z)", INK, dash="dotted", is_guide=True): run.rounding,
        Style("line", "true", TRUTH, width=2.5): abs(run.right),
        Style("markers", "forward, in doubles", ACCENT, size=7, hollow=True): abs(run.forward),
    }
    layers = [Layer(style, k, _drawable(values), values) for style, values in curves.items()]
    x_range, y_range = padded(k, share=0.03), decades([1] * (not any(run.right)), *(layer.y for layer in layers))
    y_label = "|∫ pₖ(x) / (z − x) dμ|"
    return Chart("Cauchy integrals", _caption(run), "degree k", y_label, x_range, y_range, layers, log_y=True)


def _drawable(values: Array) -> Array:
    return np.where((values > MIN_LOG_VALUE) & (values < MAX_LOG_VALUE), values, np.nan)


def _caption(run: ForwardRun) -> str:
    with np.errstate(all="ignore"):
        errors, sizes = np.nan_to_num(abs(run.forward - run.right), nan=np.inf), abs(run.right)
    # A value that is near 0 by symmetry or by chance is not lost for having no right digit.
    is_lost = errors > np.maximum(sizes, np.r_[sizes[1:], sizes[-2:][0]])
    if is_lost.any():
        return f"At $k = {is_lost.argmax()}$, the forward recurrence's error outgrows the value, so no digit is left."
    if not errors.any():
        return "Here the forward recurrence loses nothing."
    return (
        f"Here the forward recurrence is off by at most {one_digit(errors.max() / sizes.max())} of the largest value."
    )
