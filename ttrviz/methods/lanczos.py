"""LZ: the Lanczos algorithm, orthogonalized twice (paper, section 2.6).

The rows of Q are sqrt(nu) p_n at the nodes, so Q = V diag(sqrt nu). The paper prints the factors the other way round.
"""

from collections.abc import Iterator

import numpy as np

from ttrviz.core.arithmetic import Number, positive_root
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.methods.declaration import method


@method(reads="vectors")
def lanczos(mu: Vectors, n: int) -> Iterator[tuple[Number, Number]]:
    """Tridiagonalize diag(x), starting from sqrt(w), and keep every earlier vector to orthogonalize against.

    The first pass takes out the two vectors that exact arithmetic would. The second takes out all of
    them, and with them the rounding that SP leaves in.
    Cost: O(n^2 M) time and O(nM) memory on M nodes. It is stable.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.discrete_chebyshev(80), 80, "lz").a[-1].round(12)
    np.float64(0.49375)
    """
    Q = np.empty((n, len(mu.x)), mu.x.dtype)
    Q[0], b = mu.start, 1
    for k in range(n):
        p, earlier = Q[k], Q[: k + 1]
        residual = mu.x * p
        a = p @ residual
        residual -= a * p
        if k:
            residual -= b * Q[k - 1]
        overlaps = earlier @ residual
        yield a + overlaps[k], b
        residual -= overlaps @ earlier
        b = positive_root(residual @ residual)
        Q[k + 1] = residual / b
        mu.rescale(b, Q[k + 1], earlier)
