"""The high-precision reference: the paper's VPA."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS, floats
from ttrviz.core.jacobi_matrix import relative_errors
from ttrviz.core.recurrence import Recurrence
from ttrviz.measures.measure import Measure, parts_of
from ttrviz.methods import auto
from ttrviz.methods.run import trusted


def reference(mu: Measure, n: int, digits: int = 30) -> Recurrence:
    """n coefficients to `digits` decimal digits, in `.precise`, checked by a second run with more bits.

    >>> import ttrviz as tv
    >>> f"{tv.reference(tv.hermite(), 2).precise[1][1]:.30f}"
    '0.707106781186547524400844362105'
    """
    parts, n = parts_of(mu), limits.checked_n(n)
    bits = max(math.ceil(limits.whole_number(digits, "digits", 1, limits.MAX_DIGITS) * math.log2(10)) + 8, 64)
    first = trusted(parts, n, bits)
    second = auto.solve(parts, n, bits + GUARD_BITS).matrix
    return replace(first, error=np.maximum(np.asarray(first.error), floats(relative_errors(first._matrix, second))))


def yardstick(mu: Measure, n: int, bits: int, warn: bool = True) -> Recurrence:
    """The reference with just enough digits in hand to measure a run at `bits`, which keeps a slider live."""
    return trusted(parts_of(mu), n, max(bits, DOUBLE_BITS), beyond_double=True, warn=warn)
