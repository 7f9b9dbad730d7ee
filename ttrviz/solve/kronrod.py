"""The Jacobi matrix of a Gauss-Kronrod rule (Laurie, 1997)."""

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint


def trailing_block(a: Array, beta: Array, n: int) -> tuple[Array, Array]:
    """The last n rows, as monic coefficients: they continue (a, beta) for half their length, and share p_n's zeros.

    With q_k the block's own polynomials, sigma[k, l] is the integral of q_k pi_l in its measure. That is 0
    for l < k and for l = n, and the two recurrences tie each antidiagonal to the two before it.
    """
    zero = 0 * beta[0]
    new_a, new_beta = np.full(n, zero), np.full(n, zero)
    new_a[: n // 2], new_beta[: (n + 1) // 2] = a[n + 1 : n + 1 + n // 2], beta[n + 1 : n + 1 + (n + 1) // 2]
    # An antidiagonal is stored by k + 1, so that k = -1 reads as zero.
    older, old = np.full(n + 2, zero), np.full(n + 2, zero)
    old[1] = zero + 1
    for m in range(2 * n - 1):
        checkpoint("Kronrod rule", m, 2 * n)
        k = np.arange(max(0, m + 1 - n), m // 2 + 1)
        steps = (new_a[k] - a[m - k]) * old[k + 1] + new_beta[k] * older[k] - beta[m - k] * older[k + 1]
        new = np.full(n + 2, zero)
        middle = (m + 1) // 2
        if m + 1 < n:
            if m % 2:
                new[middle + 1] = new_beta[middle] * older[middle]
            new[k + 1] = np.cumsum(steps[::-1])[::-1] + new[k[-1] + 2]
        elif m % 2:
            new[k + 2] = -np.cumsum(steps)
            new_beta[middle] = new[middle + 1] / older[middle]
        else:
            new[k[:-1] + 2] = -np.cumsum(steps[:-1])
            new_a[middle] = a[middle] + (new[middle + 1] - new_beta[middle] * older[middle]) / old[middle + 1]
        older, old = old, new
    return new_a, new_beta
