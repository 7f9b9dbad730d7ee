"""PC: the predictor-corrector method (paper, section 3.1).

The paper's first prediction is a_0, which is undefined. It is 0 here.
"""

from collections.abc import Iterator

from ttrviz.core.arithmetic import Number, positive_root
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.methods.declaration import method


@method(reads="vectors")
def predictor_corrector(mu: Vectors, n: int) -> Iterator[tuple[Number, Number]]:
    """Predict a_{n+1} = a_n and b_{n+1} = b_n, then correct each by one entry G of the Gram matrix.

    Cost: O(nM) on M nodes. In exact arithmetic it is SP, and it fails where SP does.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 3, "pc").b.round(12)
    array([1., 1., 2.])
    """
    x, p = mu.x, mu.start.copy()
    previous, a, b = 0 * p, 0, 1
    for _ in range(n):
        p_tilde = (x - a) * p / b - previous
        a = a + (p @ p_tilde) * b
        yield a, b
        p_hat = (x - a) * p / b - previous
        correction = positive_root(p_hat @ p_hat)
        previous, p, b = p, p_hat / correction, b * correction
        mu.rescale(b, p, previous)
