"""Charts of why a method fails."""

from collections.abc import Sequence

import numpy as np

from ttrviz.analysis import errors, sampling, stability
from ttrviz.analysis.comparison import Comparison, checked_comparison, reads_moments, solution_of
from ttrviz.analysis.conditioning import hankel_condition, log10_sensitivity
from ttrviz.analysis.sampling import spreads_over_decades
from ttrviz.analysis.stability import RUINED_ERROR, Orthogonality
from ttrviz.analysis.wording import one_digit
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.errors import counted
from ttrviz.plots.chart import (
    DIGITS_RANGE,
    INK,
    TRUTH,
    Chart,
    Layer,
    Style,
    decades,
    error_range,
    floored,
    padded,
    rounding_floor,
)
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, prose_label
from ttrviz.plots.topics.error_chart import error_curves

# A node is misplaced if it is off by this share of the way to its nearest true neighbour.
MISPLACED_SHARE = 0.1
# A Gram matrix keeps this many blank rows past a breakdown, so that the breakdown shows.
ROWS_PAST_BREAKDOWN = 2
# The condition number grows exponentially, so some steps past n = bits it has taken every digit.
SIZES_PAST_BITS = 10
# Each condition number costs two singular value decompositions, so their size and their count are limited.
MAX_HANKEL_SIZE = 260
MAX_CONDITION_NUMBERS = 40


@plot(tab="Stability", place=2, terms="gram")
def gram(comparison: Comparison, method: str) -> Chart:
    """How far a method's polynomials are from orthonormal: the right digits of their Gram matrix.

    A heat map of -log10 |A - I|, in the colors of `failure_map`. It is blank past a breakdown.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        A method that the comparison has run, or "reference" for the correctly rounded coefficients.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.gram(comparison, "hd")
    """
    solution = solution_of(checked_comparison(comparison), method)
    size = len(solution.matrix) + ROWS_PAST_BREAKDOWN
    defect = errors.gram_defect(solution, comparison.reference.solution.matrix)[:size, :size]
    # Each entry should be 0 or 1, so its right digits are counted from the decimal point.
    digits = -np.log10(floored(abs(defect), rounding_floor(comparison.bits)))
    # Single precision halves what is sent, and is plenty for a color.
    image = digits.clip(min=0).astype(np.float32)
    edges, label = (-0.5, len(image) - 0.5), prose_label(solution.method)
    layers = [Layer(Style("image", hover="right digits"), edges, edges, image=image)]
    look_for = "Each entry $∫ p_m p_n dμ$ should be 0 or 1. Yellow has 16 right digits, and dark blue none."
    if np.isnan(image).any():
        look_for += f" The blank part lies past {label}'s breakdown."
    return Chart(
        f"Right digits of {label}'s Gram matrix", look_for, "m", "n", edges, edges, layers, color_range=DIGITS_RANGE
    )


@plot(tab="Stability", place=5, terms="gauss zeros")
def nodes(comparison: Comparison, method: str) -> Chart:
    """The Gauss nodes of a method's coefficients, as far as they go, over the true ones.

    Both sets of nodes against their index.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        A method that the comparison has run, or "reference" for the correctly rounded coefficients.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.nodes(comparison, "hd")
    """
    solution = solution_of(checked_comparison(comparison), method)
    # A method that broke down at once gets one node, which is NaN.
    count, label = max(len(solution.matrix), 1), prose_label(solution.method)
    found = sampling.matrix_zeros(solution.matrix, count) if len(solution.matrix) else np.full(1, np.nan)
    index, true = np.arange(1, count + 1), sampling.zeros(comparison.reference, count)
    layers = [
        Layer(Style("markers", "true", TRUTH, size=4, width=1), index, true),
        Layer(method_style(solution.method, kind="markers"), index, found),
    ]
    title = f"{label}'s Gauss nodes and the true ones"
    if count == 1:
        look_for = f"{label} gives {'no node' if np.isnan(found[0]) else 'only one node'}."
    elif misplaced := _misplaced_count(found, true):
        verb = "is" if misplaced == 1 else "are"
        look_for = f"{misplaced} of {label}'s {count} nodes {verb} off by over {MISPLACED_SHARE:.0%} of their spacing."
    else:
        look_for = f"Each of {label}'s {count} nodes is in place, to within {MISPLACED_SHARE:.0%} of their spacing."
    log_y = spreads_over_decades(true)
    y_range = decades(true) if log_y else padded(true, share=0.2)
    if outside := int(((found < y_range[0]) | (found > y_range[1])).sum()):
        look_for += f" The plot has no room for {outside} of them."
    return Chart(title, look_for, "number of the node", "node", padded(index), y_range, layers, log_y=log_y)


def _misplaced_count(found: Array, true: Array) -> int:
    gaps = np.r_[np.inf, np.diff(true), np.inf]
    is_in_place = abs(found - true) <= MISPLACED_SHARE * np.minimum(gaps[:-1], gaps[1:])
    return int((~is_in_place).sum())


@plot(tab="Stability", place=3, terms="hankel relative_error")
def conditioning(comparison: Comparison) -> Chart:
    """The condition number of the Hankel matrix, beside the errors of the methods that read moments.

    The condition number times one rounding, and the errors of those methods in the comparison.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.conditioning(comparison)
    """
    curves, rounding = error_curves(checked_comparison(comparison), "each"), rounding_floor(comparison.bits)
    largest = min(comparison.n, comparison.bits + SIZES_PAST_BITS, MAX_HANKEL_SIZE)
    n, sizes = curves.n, sampling.spaced_integers(1, largest, MAX_CONDITION_NUMBERS)
    conditions = hankel_condition(comparison.reference.solution.matrix, sizes)
    # The matrix of size k + 1 is the one behind b_k.
    k, predicted = np.array(sizes) - 1, floored(conditions, 1) * rounding
    layers = [Layer(Style("line", "condition × rounding", TRUTH, width=3), k, predicted, conditions)]
    for key, each in curves.by_method.items():
        if reads_moments(comparison, key):
            layers.append(Layer(method_style(key), n, floored(each, rounding), each))
    look_for = "The thick line is about the worst error that rounded moments cause in HD and aPC."
    x_range, y_range = padded(n, share=0.02), error_range(rounding, 1e3)
    return Chart("Hankel condition number", look_for, "n", "relative error", x_range, y_range, layers, log_y=True)


@plot(tab="Stability", place=7, terms="sensitivity hankel")
def sensitivity(mu: MeasureLike, n: int = 30) -> Chart:
    """Which moment moves which b_k: the digits of b_k that an error in the moment m_j costs.

    A heat map of log10 |`tv.sensitivity`|, dark where all 16 digits go. It is blank where m_j does not move b_k.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 1 to 500.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.sensitivity(tv.laguerre(), 12)
    """
    lost = log10_sensitivity(as_measure(mu), n)
    n, (k, j) = len(lost), (len(lost) - 1, int(np.argmax(lost[-1])))
    image = np.where(np.isfinite(lost), lost, np.nan).astype(np.float32)
    x_edges, y_edges = (-0.5, 2 * n - 0.5), (-0.5, n - 0.5)
    layers = [Layer(Style("image", hover="digits lost"), x_edges, y_edges, image=image)]
    look_for = f"No moment costs $b_{{{k}}}$ a whole digit."
    if (digits := round(lost[k, j])) > 0:
        look_for = f"The moment $m_{{{j}}}$ moves $b_{{{k}}}$ most: an error in it costs {counted(digits, 'digit')}."
    look_for += " Yellow costs no digit, and dark blue 16 or more."
    title, color_range = "Which moment moves which $b_k$", DIGITS_RANGE[::-1]
    return Chart(title, look_for, "moment j", "k", x_edges, y_edges, layers, color_range=color_range)


@plot(tab="Stability", place=4, terms="orthogonality")
def orthogonality(mu: MeasureLike, n: int = 60, bits: int = DOUBLE_BITS) -> Chart:
    """How SP's polynomials lose their orthogonality as a zero settles on a mass, while LZ's keep theirs.

    Each polynomial's largest inner product with an earlier one, and the residual of the most settled zero.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many polynomials.
    bits : int
        The precision that both methods run in, from 11 to 4,096.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.orthogonality(tv.jacobi() + tv.masses([2]), 20)
    """
    n, bits = limits.checked_n(n), limits.checked_bits(bits)
    lost, rounding = stability.lost_orthogonality(as_measure(mu), n, bits), rounding_floor(bits)
    settling = Style("line", "residual of the most settled zero", TRUTH, dash="dashed")
    layers = [Layer(settling, lost.degrees, floored(lost.residuals, rounding))]
    for key, overlaps in lost.overlaps.items():
        layers.append(Layer(method_style(key), np.arange(len(overlaps)), floored(overlaps, rounding), overlaps))
    look_for = _orthogonality_caption(lost)
    x_range, y_range = padded([0, n], share=0.02), error_range(rounding, 10)
    return Chart("Loss of orthogonality", look_for, "n", "max |∫ pₙ pₖ dμ|", x_range, y_range, layers, log_y=True)


def _orthogonality_caption(orthogonality: Orthogonality) -> str:
    worst = {prose_label(key): np.nanmax(np.r_[0.0, overlaps]) for key, overlaps in orthogonality.overlaps.items()}
    if not any(worst.values()):
        return "No two of the computed polynomials fail to be orthogonal."
    reached = [f"{one_digit(overlap)} for {label}" for label, overlap in worst.items()]
    return f"The largest $∫ p_n p_k dμ$ should be 0, and is {' and '.join(reached)}."


@plot(tab="Stability", place=6, terms="breakdown bits")
def breakdown(mu: MeasureLike, method: MethodChoice, n: int = 60) -> Chart:
    """How far a method gets, against the bits that it runs in.

    The first index with an error above 1%, for precisions from 11 to at most 512 bits.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    method : str or function
        A named method that applies to the measure, such as "hd", or your own.
    n : int
        How many coefficients to ask for.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.breakdown(tv.hermite(), "hd", 10)
    """
    mu, chosen, n = as_measure(mu), stability.one_method(method), limits.checked_n(n)
    points = list(stability.reach_by_bits(mu, n, chosen))
    return reach_chart(points, chosen.key, n, remark=stability.why_bits_buy_little(mu, n, chosen))


def reach_chart(
    points: Sequence[tuple[int, int]], key: str, n: int, current: tuple[int, int] | None = None, remark: str = ""
) -> Chart:
    """Each point is (bits, first ruined index), as a `Reach` is. `current` is the one at a page's own bits."""
    bits, reaches = zip(*points)
    current_bits, current_reach = ([], []) if current is None else ([current[0]], [current[1]])
    x_range = (0, 1.05 * max([*bits, *current_bits]))
    layers = [
        Layer(Style("line", "N", INK, dash="dotted", is_guide=True), x_range, (n, n)),
        Layer(method_style(key), bits, reaches),
        Layer(Style("markers", "present bits", TRUTH, size=14, hollow=True), current_bits, current_reach),
    ]
    title = f"How far {prose_label(key)} gets with more bits"
    look_for = f"The curve is the first $n$ at which {prose_label(key)} is {RUINED_ERROR:.0%} off or stops. " + (
        f"It {remark}" if remark else f"On the dotted line, it gets all {n} coefficients."
    )
    return Chart(title, look_for, "bits", "first n that fails", x_range, (0, 1.1 * n), layers)
