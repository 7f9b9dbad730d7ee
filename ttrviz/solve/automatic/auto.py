"""`auto`: the cheapest way to coefficients on which two independent runs agree to the last digits.

A classical weight has a closed form, and a matrix or a list of coefficients gives them itself. A polynomial
potential has Freud's equations. Moments that are given, or cheap at many bits, go through Chebyshev's algorithm. Any
other measure is discretized, and the routes of routes.py are tried on its nodes. If none agrees, all of that is
repeated with more bits.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS, WIDE_BITS, Arithmetic, Number, sqrt, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, largest
from ttrviz.measures.moments import freud_coefficients
from ttrviz.measures.nodes import log_factor
from ttrviz.measures.part import Part, Parts
from ttrviz.measures.polynomial_potential import potential_of
from ttrviz.measures.shapes import freud_shape, is_symmetric
from ttrviz.quadrature.discretization import Discretization, InputError, Rows
from ttrviz.solve.automatic import freud_route
from ttrviz.solve.automatic.closed_form import closed_form
from ttrviz.solve.automatic.reduction import discretize_reduced
from ttrviz.solve.automatic.routes import try_routes
from ttrviz.solve.solution import Estimate, Problem, Solution

# The bits that each new discretization has beyond those asked for. The last separates any two doubles.
EXTRA_BITS = (0, 64, 192, 512, 1_280, 3_072)
# Nodes whose own error is within this many last bits need no more: 3e-14 at 53 bits.
INPUT_ERROR_BITS = 8
# n M, on M nodes, beyond which a run with more bits would take minutes.
MAX_PRECISE_WORK = 2e7
# No part of the package asks for more of any measure. Longer solutions are too large to keep.
MAX_GENERAL_N = 4 * limits.MAX_N


def auto(problem: Problem) -> Solution:
    """n coefficients that are right to the problem's bits, and never to fewer than 53, with some digits to spare."""
    solve = _cached_solve if problem.n <= MAX_GENERAL_N else _solve
    return solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS))).with_bits(problem.bits)


def has_quick_route(parts: Parts) -> bool:
    """Whether its coefficients take only a time like n."""
    potential = potential_of(parts, DOUBLE_BITS)
    if potential is not None and freud_route.head_count(potential) <= limits.MAX_N:
        return True
    return closed_form(Problem(parts, 1)) is not None


def _solve(problem: Problem) -> Solution:
    padded = problem
    if not problem.has_last_a:
        padded = replace(
            problem, parts=tuple(replace(part, source=part.source.without_last_a()) for part in problem.parts)
        )
    solution = closed_form(padded) or _from_rows(padded) or _from_nodes(padded)
    solution = replace(solution, problem=problem)
    if not is_symmetric(problem.parts):
        return solution
    matrix = solution.matrix
    with matrix.arithmetic.active():
        centred = replace(matrix, a=matrix.arithmetic.full(problem.n), frame=replace(matrix.frame, origin=Fraction(0)))
    return replace(solution, matrix=centred)


_cached_solve = cached(16)(_solve)


def _from_rows(problem: Problem) -> Solution | None:
    """For one source that gives its coefficients itself, or whose equations or moments have a closed form that pays."""
    part, n, bits = problem.parts[0], problem.n, problem.bits
    if len(problem.parts) > 1 or part.squares:
        return None
    found = part.source.rows(part.tree, n, bits) or _newton_rows(part, n, bits)
    if found is None and bits > DOUBLE_BITS and n <= MAX_GENERAL_N:
        found = _chebyshev_rows(part, n, bits)
    if found is None:
        return None
    (matrix, errors, cause, second), route = found
    estimate = Estimate(errors, largest(errors), None if second is None else placed(second, part, bits))
    return Solution(problem, route, placed(matrix, part, bits), InputError(cause=cause), estimate)


def _newton_rows(part: Part, n: int, bits: int) -> tuple[Rows, str] | None:
    potential = potential_of((part,), bits)
    if potential is None or not freud_route.is_quicker(potential, n, bits):
        return None
    rows = freud_route.freud_rows(potential, n, bits, lambda count: first_rows(part, count, bits))
    return None if rows is None else (rows, "newton")


def first_rows(part: Part, n: int, bits: int) -> Rows:
    """Those of a polynomial potential's source, without Freud's equations."""
    if n <= limits.PAGE_MAX_N and (found := _chebyshev_rows(part, n, max(bits, WIDE_BITS))) is not None:
        return found[0]
    problem = Problem((part.unplaced,), n, max(bits, DOUBLE_BITS))
    solution = closed_form(problem) or _from_nodes(problem)
    assert solution.estimate is not None
    errors = solution.estimate.by_index + float(solution.input_error.size)
    return Rows(solution.matrix, errors, solution.input_error.cause)


def _chebyshev_rows(part: Part, n: int, bits: int) -> tuple[Rows, str] | None:
    shape, arithmetic = freud_shape(part), Arithmetic(bits + GUARD_BITS)
    if shape is None or (monic := freud_coefficients(shape, n, arithmetic.bits)) is None:
        return None
    alpha, beta = monic
    with arithmetic.active():
        return Rows(JacobiMatrix(arithmetic.array(alpha), sqrt(beta), Frame(), arithmetic), np.zeros(n)), "chebyshev"


def placed(matrix: JacobiMatrix, part: Part, bits: int) -> JacobiMatrix:
    """A source's matrix, moved and scaled as the part says. The power of 2 in the scale goes to the frame."""
    frame, arithmetic = matrix.frame, matrix.arithmetic
    power = part.scale.numerator.bit_length() - part.scale.denominator.bit_length()
    moved = Frame(
        part.placed_exactly(frame.origin),
        frame.power + power,
        frame.log_mass + log_factor(part, max(bits, DOUBLE_BITS)),
    )
    if part.scale == 1:
        return replace(matrix, frame=moved)
    with arithmetic.active():
        rest = arithmetic.number(part.scale * frame.scale / moved.scale)
        return replace(matrix, a=matrix.a * rest, b=np.hstack([matrix.b[:1], matrix.b[1:] * abs(rest)]), frame=moved)


def _from_nodes(problem: Problem) -> Solution:
    if problem.n > MAX_GENERAL_N:
        message = f"Freud's equations could not be solved for this weight, so n can be at most {limits.MAX_N:,}."
        raise TtrvizError(message, "n")
    best: Solution | None = None
    for extra_bits in EXTRA_BITS:
        nodes = discretize_reduced(problem, problem.bits + extra_bits)
        found, runs_agree = try_routes(problem, nodes)
        if found is not None and (runs_agree or best is None or found.worst_error < best.worst_error):
            best = found
        is_right = runs_agree and nodes.error.size <= _input_tolerance(problem.bits)
        if is_right or not _more_bits_may_help(problem, nodes, extra_bits):
            break
    if best is None:
        cause = nodes.error.cause or "Its points lie too close together, or its masses too far apart."
        raise TtrvizError(f"{problem.n} coefficients of this measure cannot be computed. {cause}")
    return best


def _more_bits_may_help(problem: Problem, nodes: Discretization, extra_bits: int) -> bool:
    too_slow = problem.n * len(nodes.fine) > MAX_PRECISE_WORK
    tried_in_vain = extra_bits > 0 and nodes.error.size > _input_tolerance(problem.bits)
    return not (nodes.error.is_final or too_slow or tried_in_vain)


def _input_tolerance(bits: int) -> Number:
    return unit_roundoff(bits - INPUT_ERROR_BITS)
