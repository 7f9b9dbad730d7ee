"""aPC: "arbitrary" polynomial chaos (paper, section 2.3)."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import Array, Number, positive_root
from ttrviz.methods.declaration import method
from ttrviz.methods.elimination import eliminated


@method(reads="moments")
def apc(m: Array, n: int) -> Iterator[tuple[Number, Number]]:
    """Solve a Hankel system for the monomial coefficients c of each monic pi_n, and compare leading terms.

    With |pi_n|^2 = c^T H c, b_n = |pi_n| / |pi_{n-1}| and a_n = c^(n-1)_{n-2} - c^(n)_{n-1}. These are the
    paper's formulas with the norms cancelled, which spares the moment of degree 2n.
    Cost: O(n^3). It reads the same moments as HD, and fails with it.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 3, "apc").b
    array([1., 1., 2.])
    """
    c = 0 * m[:1] + 1
    previous_norm_squared = 1
    for k, U in enumerate(eliminated(m, n)):
        norm_squared = c @ (sliding_window_view(m[: 2 * k + 1], k + 1) @ c)
        b = positive_root(norm_squared / previous_norm_squared)
        following = np.r_[0 * c, c[-1:]]
        for i in range(k, -1, -1):
            following[i] = -(U[i, i + 1 : k + 2] @ following[i + 1 :]) / U[i, i]
        yield (c[-2] if k else 0) - following[-2], b
        c, previous_norm_squared = following, norm_squared
