"""The input of MC: a basis of known orthogonal polynomials, and the measure's moments in it."""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, unit_roundoff, wider_than
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.jacobi import classical
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.jacobi.polynomials import forward
from ttrviz.core.nodes import Nodes
from ttrviz.measures.part import Parts, support
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.solution import Problem

BASES = ("legendre", "chebyshev", "laguerre", "hermite")


def default_basis(parts: Parts) -> str:
    """The classical family with as many infinite ends as the measure."""
    infinite_ends = sum(map(math.isinf, support(parts)))
    return ("legendre", "laguerre", "hermite")[infinite_ends]


def basis_coefficients(problem: Problem, basis: str | Parts | None) -> tuple[Array, Array]:
    """2n coefficients of a basis of mass 1: a classical one by name, or that of another measure."""
    count, wide = 2 * problem.n, wider_than(problem.bits)
    if isinstance(basis, tuple):
        c, d = auto(Problem(basis, count, problem.bits)).matrix.in_frame(Frame(), wide)
        with wide.active():
            return c, np.hstack([wide.full(1, 1), d[1:]])
    name = default_basis(problem.parts) if basis is None else basis.lower()
    if name not in BASES:
        raise TtrvizError(f"Unknown basis {quoted(basis)}. Give a measure, or one of {', '.join(BASES)}.", "basis")
    with wide.active():
        return _classical_basis(name, count, *support(problem.parts), wide)


def _classical_basis(name: str, count: int, lo: float, hi: float, wide: Arithmetic) -> tuple[Array, Array]:
    """Legendre and Chebyshev span the support, and Laguerre starts at its finite end."""
    if name == "hermite":
        return classical.hermite(count, wide)
    if name == "laguerre":
        c, d = classical.laguerre(count, wide)
        if math.isfinite(lo):
            return lo + c, d
        return (hi - c if math.isfinite(hi) else c), d
    exponent = Fraction(-1, 2) if name == "chebyshev" else Fraction(0)
    c, d = classical.jacobi(count, exponent, exponent, wide)
    if 0 < hi - lo < math.inf:
        c, d[1:] = c + (lo + hi) / 2, d[1:] * ((hi - lo) / 2)
    return c, d


def modified_moments(nodes: Nodes, c: Array, d: Array, bits: int) -> Array:
    """The integrals of the polynomials q_k whose coefficients are c and d."""
    count, wide = len(c), nodes.arithmetic
    x, log_weights = nodes.in_frame(Frame())
    with wide.active():
        moments, rounding = wide.full(count), wide.number(unit_roundoff(max(bits, DOUBLE_BITS)))
        for k, q in enumerate(forward(c, d, x, exp(log_weights), stage="modified moments")):
            total = q.sum()
            # What cancels in every bit is zero, as all but m_0 are when the basis is the measure's own.
            if abs(total) > rounding * abs(q).sum():
                moments[k] = total
    return moments
