"""Gaussian elimination on a Hankel matrix, one row at a time, which HD and aPC share."""

from collections.abc import Iterator

import numpy as np

from ttrviz.core.arithmetic import Array


def eliminated(m: Array, n: int) -> Iterator[Array]:
    """The first 1, 2, ... rows of U in H = LU, where H[i, j] = m[i + j] has n rows and n + 1 columns.

    A Hankel matrix of moments is positive definite and needs no pivoting, so one elimination serves
    all of its leading blocks.
    """
    U = np.zeros((n, n + 1), m.dtype)
    for k in range(n):
        multipliers = U[:k, k] / U.diagonal()[:k]
        U[k, k:] = m[2 * k : k + n + 1] - multipliers @ U[:k, k:] if k else m[: n + 1]
        yield U[: k + 1]
