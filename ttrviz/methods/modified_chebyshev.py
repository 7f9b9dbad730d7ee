"""MC: the modified Chebyshev algorithm (paper, section 2.4)."""

from collections.abc import Iterator
from itertools import count

from ttrviz.core.arithmetic import Array, Number, positive_root


def modified_chebyshev(m: Array, c: Array, d: Array) -> Iterator[tuple[Number, Number]]:
    """From the 2n modified moments m_k of an orthonormal basis q_k, whose coefficients are c and d.

    The mixed moments sigma_{n,k}, the integrals of pi_n q_k, follow from the two recurrences.
    Cost: O(n^2). It is well conditioned only if the basis belongs to a measure close to this one.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.freud(4), 40, "mc").breakdown < 40
    True
    """
    before, sigma = 0 * m, m
    a, b = c[0] + d[1] * m[1] / m[0], positive_root(d[0] * m[0])
    for n in count(1):
        yield a, b
        k, below, above = (slice(n + shift, len(m) - n + shift) for shift in (0, -1, 1))
        following = 0 * m
        following[k] = d[k] * sigma[below] + (c[k] - a) * sigma[k] + d[above] * sigma[above] - b * b * before[k]
        b = positive_root(d[n] * following[n] / sigma[n - 1])
        a = c[n] + d[n + 1] * following[n + 1] / following[n] - d[n] * sigma[n] / sigma[n - 1]
        before, sigma = sigma, following
