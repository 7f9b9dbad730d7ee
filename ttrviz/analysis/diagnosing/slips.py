"""The usual slips in a user's method: right numbers in the wrong form, or in the wrong place."""

from typing import NamedTuple

import numpy as np

from ttrviz.analysis.wording import listed
from ttrviz.core.arithmetic import Array, floats
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix

# So many coefficients are compared, before which few methods have lost many digits.
COUNT = 4
# A slip must explain them to within this share of the error that it makes.
FIT = 0.03
# It is looked for in an error above this, which is also far above any rounding at the fewest bits.
LEAST_ERROR = 0.02

SQUARES, ROOTS = "it gives b² for b", "it takes the root of b once too often"
EARLY_B = "its b's are off by one index, each a step early"


class _Reading(NamedTuple):
    """What a method with this slip would give."""

    words: str
    values: Array


def slips_of(found: JacobiMatrix, truth: JacobiMatrix) -> str:
    """Those that explain all that is wrong with the first coefficients, as a list in words. It is empty if none do."""
    count = min(len(found), COUNT, max(len(truth) - 1, 1))
    (a, b), (true_a, true_b) = (map(floats, each.in_frame(Frame(), each.wide_arithmetic)) for each in (found, truth))
    with np.errstate(all="ignore"):
        row_sizes = abs(true_a) + np.r_[true_b[1:], true_b[-1]]
        columns = (
            _slip(b[:1], true_b, true_b, _masses(true_b)),
            _slip(b[1:count], true_b[1:], true_b[1:], _couplings(true_b)),
            _slip(a[:count], true_a, row_sizes, _diagonals(true_a)),
        )
    slips = [each for each in dict.fromkeys(columns) if each]
    if slips == [SQUARES] and not columns[1] and count > 1:
        slips = ["it gives the mass for b₀, and not its root"]
    return listed(slips) if slips and None not in columns else ""


def _slip(found: Array, true: Array, sizes: Array, readings: list[_Reading]) -> str | None:
    """Nothing if these are right, and None if no slip explains them."""

    def distance(values: Array) -> float:
        count = min(len(found), len(values))
        return float((abs(found[:count] - values[:count]) / sizes[:count]).max()) if count else np.inf

    if not len(found) or (error := distance(true)) < LEAST_ERROR:
        return ""
    return next((words for words, values in readings if distance(values) < FIT * min(error, 1)), None)


def _masses(b: Array) -> list[_Reading]:
    return [
        _Reading("it has lost the mass, and gives 1 for b₀, the root of the mass", np.ones(1)),
        _Reading(SQUARES, b**2),
        _Reading(ROOTS, b**0.5),
        _Reading(EARLY_B, b[1:]),
    ]


def _couplings(b: Array) -> list[_Reading]:
    return [
        _Reading(SQUARES, b[1:] ** 2),
        _Reading(ROOTS, b[1:] ** 0.5),
        _Reading(EARLY_B, b[2:]),
        _Reading("its b's are off by one index, each a step late", b),
        _Reading("it gives the norm b₀b₁…bₙ for bₙ", np.cumprod(b)[1:]),
    ]


def _diagonals(a: Array) -> list[_Reading]:
    return [
        _Reading("its a's are off by one index, each a step early", a[1:]),
        *(_Reading("its a's are off by one index, each a step late", np.r_[first, a]) for first in (0, a[0])),
        _Reading("its a's have the wrong sign", -a),
    ]
