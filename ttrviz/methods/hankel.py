"""HD: Hankel determinants (paper, section 2.2)."""

from collections.abc import Iterator

from ttrviz.core.arithmetic import Array, Number, finite, positive_root
from ttrviz.core.errors import Breakdown
from ttrviz.methods.declaration import method
from ttrviz.methods.elimination import eliminated


@method(reads="moments")
def hankel(m: Array, n: int) -> Iterator[tuple[Number, Number]]:
    """a_n = D'_n / D_n - D'_{n-1} / D_{n-1} and b_n^2 = D_{n+1} D_{n-1} / D_n^2, from 2n moments.

    D_n is the determinant of the Hankel matrix, and D'_n has its last column moved on by one.
    Cost: O(n^3). The map from moments to coefficients is ill-conditioned, so digits go at a steady rate.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 3, "hd").a
    array([1., 3., 5.])
    """
    before, delta, delta_prime = 1, 1, 0
    for k, U in enumerate(eliminated(m, n)):
        following, following_prime = delta * U[k, k], delta * U[k, k + 1]
        if finite(U[k, k]) and U[k, k] > 0 and not (following > 0 and finite(following)):
            raise Breakdown(f"the determinant {'overflowed' if following else 'underflowed'}")
        b = positive_root((following / delta) * (before / delta))
        yield following_prime / following - delta_prime / delta, b
        before, delta, delta_prime = delta, following, following_prime
