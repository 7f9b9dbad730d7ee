"""How large orthonormal polynomials get, however far beyond the range of a double."""

import numpy as np

from ttrviz.core.arithmetic import Array, floats
from ttrviz.core.checkpoints import checkpoint


def log_largest_polynomial(a: Array, b: Array, y: Array) -> Array:
    """log max |p_k(y)| for mass 1, in doubles. The values are divided by the largest so far, so that none overflows."""
    a, b = floats(a), floats(b)
    previous, p, total = np.zeros_like(y), np.ones_like(y), np.zeros_like(y)
    for k in range(len(a) - 1):
        checkpoint()
        following = ((y - a[k]) * p - b[k] * previous) / b[k + 1]
        growth = np.maximum(abs(following), 1)
        previous, p, total = p / growth, following / growth, total + np.log(growth)
    return total
