"""The chart of whose fault an error is: the method's curve, that of exact arithmetic, and the gap between them."""

import numpy as np

from ttrviz.analysis.comparison import Comparison, checked_comparison, measured_inherent, solution_of
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import INK, TRUTH, Chart, Layer, Style, error_range, floored, padded, rounding_floor
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, precision_remark, prose_label
from ttrviz.plots.topics.error_chart import MIN_ERROR_TOP

# Each is filled in with the method's label.
CAPTIONS = {
    None: "{} is being run again on the same rounded input, in exact arithmetic…",
    "stable": "{} is stable here: neither its rounded input nor its own arithmetic costs many digits.",
    "ill-conditioned": "The problem is ill-conditioned: {}'s rounded input costs digits even in exact arithmetic.",
    "unstable": "{} is unstable here: on the same rounded input, exact arithmetic does far better.",
    "out of range": "{} overflows or underflows: it would do better if a double's exponent had no bounds.",
    "wrong": "{} is wrong here: neither its rounded input nor its own rounding explains its error.",
    "unknown": "The cause is not known. Any gap between the curves is what {}'s own arithmetic adds.",
}


@plot(tab="Stability", place=1, terms="inherent ill_conditioned unstable")
def inherent(comparison: Comparison, method: str) -> Chart:
    """Whose fault a method's error is: the problem's, or the algorithm's.

    The method's error, and `comparison.inherent(method)`, which exact arithmetic leaves on the same rounded
    input. The shaded gap between them is the algorithm's.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One that the comparison has run: ours, or one from `tv.method`.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.discrete_chebyshev(40), 40, ["sp"])
    >>> plot = tv.plots.inherent(comparison, "sp")
    """
    return inherent_chart(comparison, method, checked_comparison(comparison).n)


def inherent_chart(comparison: Comparison, method: str, steps: int) -> Chart:
    """The experiment takes the first `steps`. With none, it is still to come."""
    exact = measured_inherent(comparison, method, steps) if steps else np.zeros(0)
    key = solution_of(comparison, method).method
    kind = comparison.diagnoses[key].kind if steps else None
    rounding, n = rounding_floor(comparison.bits), np.arange(comparison.n)
    errors, inherent = floored(comparison.errors[key], rounding), floored(exact, rounding)
    measured = n[: len(inherent)]
    layers = [
        Layer(Style("gap", "the algorithm's share", INK), *_gap(errors[measured], inherent)),
        Layer(Style("line", "in exact arithmetic", TRUTH, width=2.5), measured, inherent, exact),
        Layer(method_style(key), n, errors, comparison.errors[key]),
    ]
    look_for = CAPTIONS[kind].format(prose_label(key)) + precision_remark(comparison, [key])
    is_cut_short = len(measured) < len(n) and not np.isnan(inherent).any()
    if kind is not None and is_cut_short:
        look_for += f" Exact arithmetic was run for only {len(measured)} of the {len(n)} steps."
    title, y_range = "Is it the problem or the algorithm?", error_range(rounding, MIN_ERROR_TOP)
    return Chart(title, look_for, "n", "error at n", padded(n, share=0.02), y_range, layers, log_y=True)


def _gap(errors: Array, inherent: Array) -> tuple[Array, Array]:
    """The outline of where the method is the worse of the two. Past its breakdown, it has no digit left."""
    n = np.flatnonzero(np.isfinite(inherent))
    upper = np.maximum(np.nan_to_num(errors[n], nan=1), inherent[n])
    return np.r_[n, n[::-1]], np.r_[upper, inherent[n][::-1]]
