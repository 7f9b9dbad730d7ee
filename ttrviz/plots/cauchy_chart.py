"""The chart of the forward recurrence losing the solution that decays."""

import numpy as np

from ttrviz.analysis.minimal_solution import ForwardRun
from ttrviz.analysis.wording import one_digit
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, INK, MAX_LOG_VALUE, MIN_LOG_VALUE, TRUTH, Chart, Layer, Style, decades, padded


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
