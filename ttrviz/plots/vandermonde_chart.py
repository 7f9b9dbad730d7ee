"""The chart of a least-squares fit's error, beside that of the Vandermonde matrix."""

import numpy as np

from ttrviz.analysis.vandermonde import FitErrors
from ttrviz.analysis.wording import one_digit
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots.chart import ACCENT, FILL, Chart, Layer, Style, error_range, floored, joined, padded

FLOOR = float(DOUBLE.eps)
# One residual is called worse than another from this ratio on, and only above some roundings.
WORSE, ROUNDING_LEVEL = 10, 10 * FLOOR


def vandermonde_chart(errors: FitErrors) -> Chart:
    curves = {
        Style("line", "distance between them", ACCENT, dash="dashed"): errors.distances,
        Style("trace", "Vandermonde", ACCENT, "square", size=8, hollow=True): errors.monomial,
        Style("trace", "orthogonal", FILL): errors.orthogonal,
    }
    layers = [Layer(style, errors.degrees, floored(values, FLOOR), values) for style, values in curves.items()]
    y_range = error_range(FLOOR, 10 * np.nanmax(joined([1], *(layer.y for layer in layers))))
    x_range, y_label = padded(errors.degrees, share=0.03), "rms residual / rms y"
    return Chart("Least squares by degree", _caption(errors), "degree", y_label, x_range, y_range, layers, log_y=True)


def _caption(errors: FitErrors) -> str:
    degrees, orthogonal, monomial = errors.degrees, errors.orthogonal, errors.monomial
    if not np.isfinite(monomial[-1]):
        return f"At degree {degrees[np.isfinite(monomial).argmin()]}, the powers of $x$ leave the range of a double."
    if monomial[-1] > WORSE * max(orthogonal[-1], ROUNDING_LEVEL):
        return (
            f"At degree {degrees[-1]}, the Vandermonde matrix leaves a residual of {one_digit(monomial[-1])}, "
            f"and orthogonal polynomials one of {one_digit(orthogonal[-1])}."
        )
    return f"At degree {degrees[-1]}, the two fits differ by {one_digit(errors.distances[-1])} times the size of $y$."
