"""RKPW: the rotations of Rutishauser, Kahan, Pal and Walker (Gragg and Harrod, Numer. Math. 44, 1984).

The measure is the matrix [[0, sqrt(w)^T], [sqrt(w), diag(x)]]. Rotations that make it tridiagonal leave b_0 in its
corner, and the Jacobi matrix below that. This is the form with square roots, in which each rotation can be seen.
"""

from collections.abc import Iterator

from ttrviz.core.arithmetic import Array, Number, positive_root, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.methods.declaration import method


@method(reads="nodes")
def rotations(x: Array, w: Array, n: int) -> Iterator[tuple[Number, Number]]:
    """Add one node at a time as a new row, and rotate it against each row in turn, to chase its bulge off the end.

    Before rotation k, the new row has `bulge` in the column of b[k], `coupling` in that of a[k], and `diagonal` in
    its own. No rotation reads a later row, so n rows are all that is kept.
    Cost: O(nM) on M nodes. It is stable: a rotation changes no length, so it magnifies no error.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.discrete_chebyshev(80), 80, "rkpw").a[-1].round(12)
    np.float64(0.49375)
    """
    a, b = [0 * x[0]] * n, [0 * x[0]] * (n + 1)
    for j in range(len(x)):
        checkpoint()
        bulge, coupling, diagonal = sqrt(w[j]), 0, x[j]
        for k in range(min(j + 1, n)):
            length = sqrt(b[k] * b[k] + bulge * bulge)
            cos, sin = (b[k] / length, bulge / length) if length else (0, 1)
            gap = diagonal - a[k]
            moved = sin * (sin * gap + 2 * cos * coupling)
            a[k], b[k], diagonal = a[k] + moved, length, diagonal - moved
            bulge = cos * sin * gap + (cos - sin) * (cos + sin) * coupling
            b[k + 1], coupling = cos * b[k + 1], -sin * b[k + 1]
    for k in range(n):
        yield a[k], positive_root(b[k] * b[k])
