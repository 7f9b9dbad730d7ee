"""`auto`: the cheapest way to coefficients on which two independent runs agree to the last digits.

A classical weight has a closed form, and a matrix or a list of coefficients gives them itself. Moments that are
given, or cheap at many bits, go through Chebyshev's algorithm. Any other measure is discretized, and the routes of
routes.py are tried on its nodes. If none agrees, all of that is repeated with more bits.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS, Arithmetic, Number, sqrt, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, largest
from ttrviz.discretize import given_moments
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.moments import freud_coefficients
from ttrviz.discretize.parts import log_factor
from ttrviz.measures.shapes import freud_shape, is_symmetric
from ttrviz.measures.sources import Moments, Part
from ttrviz.solve.closed_form import closed_form
from ttrviz.solve.given import from_operator
from ttrviz.solve.reduction import discretize_reduced
from ttrviz.solve.routes import try_routes
from ttrviz.solve.solution import Estimate, Problem, Solution

# The bits that each new discretization has beyond those asked for. The last separates any two doubles.
EXTRA_BITS = (0, 64, 192, 512, 1_280, 3_072)
# Nodes whose own error is within this many last bits need no more: 3e-14 at 53 bits.
INPUT_ERROR_BITS = 8
# n M, on M nodes, beyond which a run with more bits would take minutes.
MAX_PRECISE_WORK = 2e7


def auto(problem: Problem) -> Solution:
    """n coefficients that are right to the problem's bits, and never to fewer than 53, with some digits to spare."""
    return _solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS))).with_bits(problem.bits)


@cached(16)
def _solve(problem: Problem) -> Solution:
    padded = problem if problem.has_last_a else replace(problem, parts=tuple(map(_with_spare_moment, problem.parts)))
    solution = closed_form(padded) or from_operator(padded) or _from_moments(padded) or _from_nodes(padded)
    solution = replace(solution, problem=problem)
    if not is_symmetric(problem.parts):
        return solution
    matrix = solution.matrix
    with matrix.arithmetic.active():
        centred = replace(matrix, a=matrix.arithmetic.full(problem.n), frame=replace(matrix.frame, origin=Fraction(0)))
    return replace(solution, matrix=centred)


def _with_spare_moment(part: Part) -> Part:
    source = part.source
    return replace(part, source=given_moments.with_spare_moment(source)) if isinstance(source, Moments) else part


def _from_moments(problem: Problem) -> Solution | None:
    """Chebyshev's algorithm with many bits, where the moments are given, or have a closed form that pays."""
    if len(problem.parts) > 1 or problem.parts[0].squares:
        return None
    (part,), n, bits = problem.parts, problem.n, problem.bits + GUARD_BITS
    if isinstance(part.source, Moments):
        matrix, errors, cause, second = given_moments.coefficients(part.source, part.tree, n, bits)
    elif problem.bits > DOUBLE_BITS and (freud := _freud_matrix(part, n, bits)) is not None:
        matrix, errors, cause, second = freud, np.zeros(n), None, None
    else:
        return None
    estimate = Estimate(errors, largest(errors), None if second is None else _placed(second, part, bits))
    return Solution(problem, "chebyshev", _placed(matrix, part, bits), InputError(cause=cause), estimate)


def _freud_matrix(part: Part, n: int, bits: int) -> JacobiMatrix | None:
    shape = freud_shape(part)
    monic = freud_coefficients(shape, n, bits) if shape else None
    if monic is None:
        return None
    alpha, beta = monic
    arithmetic = Arithmetic(bits)
    with arithmetic.active():
        return JacobiMatrix(arithmetic.array(alpha), sqrt(beta), Frame(), arithmetic)


def _placed(matrix: JacobiMatrix, part: Part, bits: int) -> JacobiMatrix:
    """The matrix of a part's source, moved and scaled as the part says."""
    arithmetic = Arithmetic(bits)
    with arithmetic.active():
        scale = arithmetic.number(part.scale)
        a, b = matrix.a * scale, np.hstack([matrix.b[:1], matrix.b[1:] * abs(scale)])
    frame = Frame(part.shift + part.scale * matrix.frame.origin, 0, matrix.frame.log_mass + log_factor(part, bits))
    return JacobiMatrix(a, b, frame, arithmetic)


def _from_nodes(problem: Problem) -> Solution:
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
