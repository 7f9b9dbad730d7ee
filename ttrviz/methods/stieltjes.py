"""SP: the Stieltjes procedure (paper, section 2.5)."""

from collections.abc import Iterator

from ttrviz.core.arithmetic import Number, positive_root
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.methods.declaration import method


@method(reads="vectors")
def stieltjes(mu: Vectors, n: int) -> Iterator[tuple[Number, Number]]:
    """a_n is the integral of x p_{n-1}^2, and b_n the norm of (x - a_n) p_{n-1} - b_{n-1} p_{n-2}.

    Cost: O(nM) on M nodes. It fails once a zero of p_n settles on a point mass: there p_n should decay,
    and the recurrence amplifies its rounding.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 3, "sp").a.round(12)
    array([1., 3., 5.])
    """
    x, p = mu.x, mu.start.copy()
    previous, b = 0 * p, 1
    for _ in range(n):
        a = (x * p) @ p
        yield a, b
        residual = (x - a) * p - b * previous
        b = positive_root(residual @ residual)
        previous, p = p, residual / b
        mu.rescale(b, p, previous)
