"""Charts of why a method fails."""

from collections.abc import Sequence

import numpy as np

from ttrviz.analysis import curves as curve_analysis
from ttrviz.analysis import stability
from ttrviz.analysis.comparison import Comparison, label_of
from ttrviz.analysis.curves import (
    MISPLACED_SHARE,
    Conditioning,
    GaussNodes,
    GramDefect,
    gauss_nodes,
    gram_defect,
)
from ttrviz.analysis.sampling import spreads_over_decades
from ttrviz.analysis.stability import RUINED_ERROR, Orthogonality
from ttrviz.analysis.wording import one_digit
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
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
from ttrviz.plots.declaration import checked_comparison, plot
from ttrviz.plots.overview import method_style


@plot(terms="gram")
def gram(comparison: Comparison, method: str) -> Chart:
    """How far a method's polynomials are from orthonormal: the right digits of their Gram matrix.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the comparison's methods, or "reference" for the correctly rounded coefficients.

    Returns
    -------
    holoviews.Overlay
        A heat map of -log10 |A - I|, in the colors of `failure_map`. It is blank past a breakdown.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or the method is not in it or was skipped.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.gram(comparison, "hd")
    """
    return gram_chart(gram_defect(checked_comparison(comparison), method))


def gram_chart(defect: GramDefect) -> Chart:
    """Each entry should be 0 or 1, so its right digits are counted from the decimal point."""
    digits = -np.log10(floored(abs(defect.matrix), rounding_floor(defect.bits)))
    # Single precision halves what is sent, and is plenty for a color.
    image = digits.clip(min=0).astype(np.float32)
    edges, label = (-0.5, len(image) - 0.5), label_of(defect.method)
    layers = [Layer(Style("image", hover="right digits"), edges, edges, image=image)]
    look_for = "Each entry $∫ p_m p_n dμ$ should be 0 or 1. Yellow has 16 right digits, and dark blue none."
    if np.isnan(image).any():
        look_for += f" The blank part lies past {label}'s breakdown."
    return Chart(
        f"Right digits of {label}'s Gram matrix", look_for, "m", "n", edges, edges, layers, color_range=DIGITS_RANGE
    )


@plot(terms="gauss zeros")
def nodes(comparison: Comparison, method: str) -> Chart:
    """The Gauss nodes of a method's coefficients, as far as they go, over the true ones.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the comparison's methods, or "reference" for the correctly rounded coefficients.

    Returns
    -------
    holoviews.Overlay
        Both sets of nodes against their index.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or the method is not in it or was skipped.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.nodes(comparison, "hd")
    """
    return nodes_chart(gauss_nodes(checked_comparison(comparison), method))


def nodes_chart(nodes: GaussNodes) -> Chart:
    index = np.arange(1, len(nodes.true) + 1)
    layers = [
        Layer(Style("markers", "true", TRUTH, size=4, width=1), index, nodes.true),
        Layer(method_style(nodes.method, kind="markers"), index, nodes.found),
    ]
    label, count = label_of(nodes.method), len(index)
    title = f"{label}'s Gauss nodes and the true ones"
    if count == 1:
        look_for = f"{label} gives {'no node' if np.isnan(nodes.found[0]) else 'only one node'}."
    elif nodes.misplaced:
        verb = "is" if nodes.misplaced == 1 else "are"
        look_for = (
            f"{nodes.misplaced} of {label}'s {count} nodes {verb} off by over {MISPLACED_SHARE:.0%} of their spacing."
        )
    else:
        look_for = f"Each of {label}'s {count} nodes is in place, to within {MISPLACED_SHARE:.0%} of their spacing."
    log_y = spreads_over_decades(nodes.true)
    y_range = decades(nodes.true) if log_y else padded(nodes.true, share=0.2)
    if outside := int(((nodes.found < y_range[0]) | (nodes.found > y_range[1])).sum()):
        look_for += f" The plot has no room for {outside} of them."
    return Chart(title, look_for, "number of the node", "node", padded(index), y_range, layers, log_y=log_y)


@plot(terms="hankel relative_error")
def conditioning(comparison: Comparison) -> Chart:
    """The condition number of the Hankel matrix, beside the errors of the methods that read moments.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.

    Returns
    -------
    holoviews.Overlay
        The condition number times one rounding, and the errors of HD, aPC and MC if they were compared.

    Raises
    ------
    TtrvizError
        If `comparison` is not one.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.conditioning(comparison)
    """
    return condition_chart(curve_analysis.conditioning(checked_comparison(comparison)))


def condition_chart(conditioning: Conditioning) -> Chart:
    n, conditions, rounding = conditioning.n, conditioning.conditions, rounding_floor(conditioning.bits)
    predicted = floored(conditions, 1) * rounding
    layers = [Layer(Style("line", "condition × rounding", TRUTH, width=3), conditioning.indices, predicted, conditions)]
    for key, errors in conditioning.by_method.items():
        layers.append(Layer(method_style(key), n, floored(errors, rounding), errors))
    look_for = "The thick line is about the worst error that rounded moments cause in HD and aPC."
    x_range, y_range = padded(n, share=0.02), error_range(rounding, 1e3)
    return Chart("Hankel condition number", look_for, "n", "relative error", x_range, y_range, layers, log_y=True)


@plot(terms="orthogonality")
def orthogonality(mu: MeasureLike, n: int = 60, bits: int = DOUBLE_BITS) -> Chart:
    """How SP's polynomials lose their orthogonality as a zero settles on a mass, while LZ's keep theirs.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many polynomials.
    bits : int
        The precision that both methods run in, from 11 to 4,096.

    Returns
    -------
    holoviews.Overlay
        Each polynomial's largest inner product with an earlier one, and the residual of the most settled zero.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.orthogonality(tv.jacobi() + tv.masses([2]), 20)
    """
    n, bits = limits.checked_n(n), limits.checked_bits(bits)
    return orthogonality_chart(stability.lost_orthogonality(as_measure(mu), n, bits))


def orthogonality_chart(orthogonality: Orthogonality) -> Chart:
    rounding = rounding_floor(orthogonality.bits)
    residuals = floored(orthogonality.residuals, rounding)
    layers = [
        Layer(
            Style("line", "residual of the most settled zero", TRUTH, dash="dashed"), orthogonality.degrees, residuals
        )
    ]
    for key, overlaps in orthogonality.overlaps.items():
        layers.append(Layer(method_style(key), np.arange(len(overlaps)), floored(overlaps, rounding), overlaps))
    look_for = _orthogonality_caption(orthogonality)
    x_range, y_range = padded([0, len(orthogonality.overlaps["sp"])], share=0.02), error_range(rounding, 10)
    return Chart("Loss of orthogonality", look_for, "n", "max |∫ pₙ pₖ dμ|", x_range, y_range, layers, log_y=True)


def _orthogonality_caption(orthogonality: Orthogonality) -> str:
    worst = {label_of(key): np.nanmax(np.r_[0.0, overlaps]) for key, overlaps in orthogonality.overlaps.items()}
    if not any(worst.values()):
        return "No two of the computed polynomials fail to be orthogonal."
    reached = [f"{one_digit(overlap)} for {label}" for label, overlap in worst.items()]
    return f"The largest $∫ p_n p_k dμ$ should be 0, and is {' and '.join(reached)}."


@plot(terms="breakdown bits")
def breakdown(mu: MeasureLike, method: str, n: int = 60) -> Chart:
    """How far a method gets, against the bits that it runs in.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    method : str
        One of the named methods, such as "hd".
    n : int
        How many coefficients to ask for.

    Returns
    -------
    holoviews.Overlay
        The first index with an error above 1%, for precisions from 11 to at most 512 bits.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, or the method is unknown or does not apply.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.breakdown(tv.hermite(), "hd", 10)
    """
    key, n = stability.built_in_key(method), limits.checked_n(n)
    return reach_chart(list(stability.reach_by_bits(as_measure(mu), n, key)), key, n)


def reach_chart(points: Sequence[tuple[int, int]], key: str, n: int, current: tuple[int, int] | None = None) -> Chart:
    """Each point is (bits, first ruined index), as a `Reach` is. `current` is the one at a page's own bits."""
    bits, reaches = zip(*points)
    current_bits, current_reach = ([], []) if current is None else ([current[0]], [current[1]])
    x_range = (0, 1.05 * max([*bits, *current_bits]))
    layers = [
        Layer(Style("line", "N", INK, dash="dotted", is_guide=True), x_range, (n, n)),
        Layer(method_style(key), bits, reaches),
        Layer(Style("markers", "present bits", TRUTH, size=14, hollow=True), current_bits, current_reach),
    ]
    title = f"How far {label_of(key)} gets with more bits"
    look_for = (
        f"The curve is the first $n$ at which {label_of(key)} is {RUINED_ERROR:.0%} off or stops. "
        f"On the dotted line, it gets all {n} coefficients."
    )
    return Chart(title, look_for, "bits", "first n that fails", x_range, (0, 1.1 * n), layers)
