"""The coefficients of a measure that gives them itself: as a list, or by Lanczos's method on its matrix."""

from dataclasses import replace

import numpy as np

from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, largest
from ttrviz.discretize.discretization import InputError
from ttrviz.discretize.operators import leading_rows
from ttrviz.discretize.parts import log_factor
from ttrviz.measures.operators import Coefficients, Spectrum
from ttrviz.measures.sources import Part
from ttrviz.solve.solution import Estimate, Problem, Solution


def from_operator(problem: Problem) -> Solution | None:
    """The solution for one such source that is at most moved and scaled, and None for any other measure."""
    part, bits = problem.parts[0], problem.bits
    source = part.source
    if len(problem.parts) > 1 or part.multipliers or part.squares or not isinstance(source, Coefficients | Spectrum):
        return None
    matrix, errors, cause, second = leading_rows(source, problem.n, bits)
    estimate = Estimate(errors, largest(errors), None if second is None else _placed(second, part, bits))
    route = "given" if isinstance(source, Coefficients) else "lanczos"
    return Solution(problem, route, _placed(matrix, part, bits), InputError(cause=cause), estimate)


def _placed(matrix: JacobiMatrix, part: Part, bits: int) -> JacobiMatrix:
    """The power of 2 in the part's scale goes to the frame, so that the entries stay near 1."""
    frame, arithmetic = matrix.frame, matrix.arithmetic
    power = part.scale.numerator.bit_length() - part.scale.denominator.bit_length()
    placed = Frame(part.shift + part.scale * frame.origin, frame.power + power, frame.log_mass + log_factor(part, bits))
    with arithmetic.active():
        rest = arithmetic.number(part.scale * frame.scale / placed.scale)
        return replace(matrix, a=matrix.a * rest, b=np.hstack([matrix.b[:1], matrix.b[1:] * abs(rest)]), frame=placed)
