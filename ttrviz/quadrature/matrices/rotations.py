"""Adding one point mass after another to a Jacobi matrix by plane rotations (Gragg and Harrod, 1984).

It is as stable as Lanczos, at the cost of Stieltjes: O(nM) time and O(n) memory. `rotations` is the form for
gmpy2 numbers, and kernels/rotations.py has the compiled one.
"""

from collections.abc import Iterator

from ttrviz.core.arithmetic import Arithmetic, Array, Number, exp, finite, floats, leading_count, positive_root, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import compiled
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.polynomials import log_largest_polynomial
from ttrviz.core.jacobi.steps import collect
from ttrviz.core.nodes import Nodes
from ttrviz.quadrature.matrices.stieltjes import STAGE

# A node with a share of exp(this) in every integral of a p_k^2 is far below the rounding of wide numbers.
NEGLIGIBLE_LOG_SHARE = -200


def rotations_matrix(nodes: Nodes, frame: Frame, n: int) -> JacobiMatrix:
    """In the nodes' own arithmetic. It is shorter than n after a breakdown."""
    arithmetic = nodes.arithmetic
    x, log_weights = nodes.in_frame(frame)
    with arithmetic.active():
        w = exp(log_weights)
        if arithmetic.precise:
            return collect(rotations(x, w, n, arithmetic), n, frame, arithmetic, STAGE)
        # A weight that underflows even a wide number is lost in both runs alike, so it must be shown not to count.
        is_lost = w == 0
        if len(x) - is_lost.sum() < n:
            return JacobiMatrix(x[:0], x[:0], frame, arithmetic, "a weight underflowed")
        kept = ~is_lost if is_lost.any() else slice(None)
        a, b_squared = compiled.rotations(x[kept], w[kept], n, STAGE)
        matrix = JacobiMatrix(a, sqrt(b_squared), frame, arithmetic)
        if is_lost.any():
            log_shares = floats(log_weights[is_lost]) + 2 * log_largest_polynomial(a, matrix.b, floats(x[is_lost]))
            if not log_shares.max() < NEGLIGIBLE_LOG_SHARE:
                return matrix.first(0, "a weight underflowed")
        return matrix.first(leading_count(finite(a) & finite(b_squared) & (b_squared > 0)))


def rotations(x: Array, w: Array, n: int, arithmetic: Arithmetic) -> Iterator[tuple[Number, Number]]:
    """Each point's bulge is chased down the matrix one row behind that of the point before it.

    So at any moment the rows hold different points, and one array operation moves them all.
    """
    count = len(x)
    diagonal, coupling = x[:n].copy(), arithmetic.full(n)
    coupling[0] = w[0]
    # The state of each point's bulge, last point first. `bulge`, `cosine` and `sine` hold squares, as `coupling` does.
    place, bulge = x[::-1], w[::-1].copy()
    cosine, sine, shift = arithmetic.full(count, 1), arithmetic.full(count), arithmetic.full(count)
    for time in range(1, count + n - 1):
        checkpoint("rotations", time, count + n)
        rows = slice(max(0, time - count + 1), min(n - 1, time // 2) + 1)
        points = slice(count - 1 - time + rows.start, count - 1 - time + rows.stop)
        old, incoming = coupling[rows], bulge[points]
        radius = old + incoming
        c, s = old / radius, incoming / radius
        new_shift = s * (diagonal[rows] - place[points]) - c * shift[points]
        outgoing = new_shift * new_shift / s
        if not incoming.all():
            # A bulge that has vanished needs no rotation.
            still = incoming == 0
            c[still], s[still] = arithmetic.number(1), arithmetic.number(0)
            new_shift[still], outgoing[still] = -shift[points][still], (sine[points] * old)[still]
        coupling[rows] = cosine[points] * radius
        diagonal[rows] -= new_shift - shift[points]
        cosine[points], sine[points], shift[points], bulge[points] = c, s, new_shift, outgoing
    for a, b_squared in zip(diagonal, coupling):
        yield a, positive_root(b_squared)
