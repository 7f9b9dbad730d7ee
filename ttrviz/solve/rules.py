"""The Jacobi matrices of quadrature rules: Gauss, those with prescribed nodes (Golub, 1973), and Kronrod."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core import spectrum
from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    GUARD_BITS,
    WIDE,
    Arithmetic,
    Number,
    finite,
    floats,
    log,
    sqrt,
)
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import exact_text
from ttrviz.solve.auto import auto
from ttrviz.solve.kronrod import trailing_block
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

# Nodes this close, beside their size, leave the weights with too few digits unless the coefficients have more.
# The n^2 that any rule has at an end does no harm.
MAX_CROWDING = 1e4
# The bits that are added for such nodes. The last separates any two doubles.
EXTRA_BITS = (128, 512, 2_200)


def solve_for_rule(problem: Problem) -> Solution:
    """Coefficients with enough digits for weights that are right to the problem's bits."""
    solution = solve(problem)
    for extra_bits in EXTRA_BITS:
        matrix = solution.matrix
        spare_bits = matrix.arithmetic.bits - max(problem.bits, DOUBLE_BITS) if matrix.arithmetic.precise else 0
        if np.log2(_crowding(matrix) / max(MAX_CROWDING, problem.n**2)) <= spare_bits:
            break
        solution = replace(solution, matrix=auto(replace(problem, bits=problem.bits + extra_bits)).matrix)
    return solution


def _crowding(matrix: JacobiMatrix) -> float:
    if len(matrix) < 2:
        return 1.0
    a, b = floats(matrix.a), floats(matrix.b)
    crowding = spectrum.crowding(matrix.rough_eigenvalues, abs(a[0]) + b[1])
    if crowding * DOUBLE.eps <= spectrum.SEPARATED:
        return crowding
    # Doubles cannot tell these nodes apart.
    wide = matrix.using(matrix.wide_arithmetic)
    nodes, _ = wide.gauss()
    with wide.arithmetic.active():
        return spectrum.crowding(nodes, abs(wide.a[0]) + wide.b[1])


def rule_nodes(matrix: JacobiMatrix) -> Nodes:
    """The eigenvalues of a matrix and their weights, in the user's units."""
    arithmetic = matrix.wide_arithmetic
    wide = matrix.using(arithmetic)
    y, log_weights = wide.gauss()
    with arithmetic.active():
        if not wide.a.any():
            # The rule of a symmetric measure is made symmetric to the last bit.
            y, log_weights = (y - y[::-1]) / 2, (log_weights + log_weights[::-1]) / 2
        log_weights = log_weights + 2 * log(wide.b[0]) + arithmetic.number(matrix.frame.log_mass)
        return Nodes(matrix.frame.to_user(y, arithmetic), log_weights, arithmetic)


def radau_matrix(solution: Solution, node: Fraction) -> JacobiMatrix:
    """The matrix whose last a is changed so that `node` is an eigenvalue."""
    n, matrix = solution.problem.n, _doubled(solution.matrix)
    with matrix.arithmetic.active():
        y = _in_frame(matrix, node)
        last = y + matrix.b[-1] ** 2 / _last_pivot(matrix, y) if n > 1 else y
        size = abs(matrix.a).max() + matrix.b.max() + abs(y)
        if not finite(last) or abs(last) * DOUBLE.eps > size:
            raise TtrvizError(
                f"No {n}-point Radau rule has a node at {exact_text(node)}: p_{n - 1} is zero there.", "end"
            )
    return _narrowed(replace(matrix, a=np.hstack([matrix.a[:-1], last])), solution)


def lobatto_matrix(solution: Solution, left: Fraction, right: Fraction) -> JacobiMatrix:
    """The matrix whose last a and b are changed so that `left` and `right` are eigenvalues."""
    matrix = _doubled(solution.matrix)
    with matrix.arithmetic.active():
        y, z = _in_frame(matrix, left), _in_frame(matrix, right)
        g, h = 1 / _last_pivot(matrix, y), 1 / _last_pivot(matrix, z)
        beta = (z - y) / (g - h)
        if not (beta > 0 and finite(beta)):
            raise TtrvizError(
                f"No {len(matrix)}-point Lobatto rule with positive weights has nodes at {exact_text(left)} and "
                f"{exact_text(right)}. Put them at the ends of the support, or outside it."
            )
        matrix = replace(matrix, a=np.hstack([matrix.a[:-1], y + beta * g]), b=np.hstack([matrix.b[:-1], sqrt(beta)]))
    return _narrowed(matrix, solution)


def kronrod_matrix(solution: Solution, n: int) -> JacobiMatrix:
    """The matrix of order 2n + 1 that has the n Gauss nodes among its eigenvalues."""
    matrix = _doubled(solution.matrix)
    with matrix.arithmetic.active():
        a, beta = trailing_block(matrix.a, matrix.b**2, n)
        if not ((beta > 0) & finite(beta) & finite(a)).all():
            raise TtrvizError(
                f"This measure has no Kronrod extension of its {n}-point Gauss rule with real nodes and positive "
                "weights. To estimate an error, compare two Gauss rules.",
                "n",
            )
        matrix = replace(matrix, a=np.hstack([matrix.a[: n + 1], a]), b=np.hstack([matrix.b[: n + 1], sqrt(beta)]))
    return _narrowed(matrix, solution)


def _doubled(matrix: JacobiMatrix) -> JacobiMatrix:
    """The matrix with room for pivots and mixed moments, which cancel and overflow."""
    return matrix.using(Arithmetic(2 * (matrix.arithmetic.bits + GUARD_BITS)))


def _narrowed(matrix: JacobiMatrix, solution: Solution) -> JacobiMatrix:
    """The matrix back in the quick arithmetic, if that was enough for the solution that it came from."""
    was_enough = solution.problem.bits == DOUBLE_BITS and solution.matrix.arithmetic == WIDE
    return matrix.using(WIDE) if was_enough else matrix


def _in_frame(matrix: JacobiMatrix, x: Fraction) -> Number:
    return matrix.arithmetic.number((x - matrix.frame.origin) / matrix.frame.scale)


def _last_pivot(matrix: JacobiMatrix, y: Number) -> Number:
    """-pi_{n-1}(y) / pi_{n-2}(y), the last pivot of J_{n-1} - y."""
    pivot = matrix.a[0] - y
    for a, b in zip(matrix.a[1:-1], matrix.b[1:-1]):
        pivot = a - y - b * b / pivot
    return pivot
