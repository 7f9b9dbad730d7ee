"""What a computed logarithm and its error bound tell about the sign of the value."""

import math

from ttrviz.core.arithmetic import Array
from ttrviz.formula.running_error import Logarithm

# The error of log |w| is the relative error of w. The sign is in question at 1, and this leaves a margin.
MAX_ERROR_OF_SURE_SIGN = 0.5


def is_surely_negative(values: Logarithm) -> Array:
    return (values.sign < 0) & (values.error < MAX_ERROR_OF_SURE_SIGN)


def is_surely_positive(values: Logarithm) -> Array:
    return (values.sign > 0) & (values.error < MAX_ERROR_OF_SURE_SIGN)


def is_positive(values: Logarithm) -> Array:
    """Positive with any finite error. What no precision can tell from zero, as in abs(x) + x, is not."""
    return (values.sign > 0) & (values.error < math.inf)
