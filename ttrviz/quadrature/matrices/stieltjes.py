"""The Stieltjes procedure on nodes, in their own arithmetic, for `auto` and for the error estimates of panels."""

from ttrviz.core.arithmetic import WIDE
from ttrviz.core.caches import cached
from ttrviz.core.jacobi import compiled
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.steps import collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes
from ttrviz.methods.stieltjes import stieltjes

STAGE = "coefficients"


# Where the first panels all pass, their provisional matrix is also the first run of `auto`.
@cached(1)
def stieltjes_matrix(nodes: Nodes, frame: Frame, n: int) -> JacobiMatrix:
    mu = Vectors(nodes, frame, nodes.arithmetic)
    if nodes.arithmetic == WIDE:
        return compiled.stieltjes(mu, n, STAGE)
    return collect(stieltjes(mu, n), n, frame, nodes.arithmetic, STAGE)
