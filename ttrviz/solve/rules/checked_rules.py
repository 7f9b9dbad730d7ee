"""Quadrature rules from coefficients, with as many bits as each needs, and with an estimate of its error.

The estimate is the difference from the rule of the second run, or of coefficients perturbed by their error.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, Number, floats, log, unit_roundoff
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi import spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix, largest
from ttrviz.core.nodes import Nodes
from ttrviz.solve.checked import escalate_precision
from ttrviz.solve.rules.rule_matrices import Gauss
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

# Nodes this close, beside their size, leave the weights with too few digits unless the coefficients have more.
# The n^2 that any rule has at an end does no harm.
MAX_CROWDING = 1e4
# The bits that are added for such nodes, or for a prescribed node at a mass. The last separates any two doubles.
EXTRA_BITS = (128, 512, 2_200)
# Ingredients may differ by this many roundings of the result, or times n^2 by this many errors of the coefficients.
MAX_AMPLIFICATION = 16
# The error of a Gauss weight is below this many times the coefficients' error, times n and the crowding.
WEIGHT_SENSITIVITY = 4
# A smaller rule takes a few hundredths of a second, which is not worth compiling another kernel for.
MIN_MARCHED_NODES = 1_001
# A march is right to every digit of its coefficients, which may be this far off, unless it has lost its way.
MAX_MARCHED_ERROR = 1e-14


@dataclass(frozen=True, eq=False)
class RuleSolution:
    """Nodes in the user's units, their estimated error, and the coefficients that they come from.

    If some weights may be negative, `nodes` has log |w|, and `signs` has 1 or -1 for each.
    """

    nodes: Nodes
    error: Number
    solution: Solution
    signs: Array | None = None


def solve_rule(problem: Problem, kind: Gauss) -> RuleSolution:
    """The rule of a kind for the problem's measure and bits. It uses only the moments that the rule needs."""
    if type(kind) is Gauss and (marched := _marched_rule(problem)) is not None:
        return marched
    try:
        solution = solve(up_to_degree(problem, kind.highest_moment))
    except TooFewCoefficients as shortage:
        raise shortage if type(kind) is Gauss else _shortage_of_rule(problem, kind, shortage) from None
    return rule_of_solution(solution, kind)


def _marched_rule(problem: Problem) -> RuleSolution | None:
    """Up to the limit of other rules, it is taken only if it is as good as those. Past that, there is no other."""
    if problem.n < MIN_MARCHED_NODES or problem.bits != DOUBLE_BITS:
        found = None
    else:
        from ttrviz.solve.rules.large_rules import large_rule  # Few calls need it.

        found = large_rule(problem)
    if problem.n <= limits.MAX_N:
        return RuleSolution(*found) if found is not None and found.error <= MAX_MARCHED_ERROR else None
    if found is None:
        cause = (
            "its zeros could not be followed" if problem.bits == DOUBLE_BITS else "larger rules are only for 53 bits"
        )
        raise TtrvizError(f"n can be at most {limits.MAX_N:,} for this rule: {cause}.", "n")
    return RuleSolution(*found)


def gauss_of_solution(solution: Solution, n: int) -> RuleSolution:
    return _marched_rule(replace(solution.problem, n=n)) or rule_of_solution(solution, Gauss(n))


def up_to_degree(problem: Problem, degree: int) -> Problem:
    """The problem whose coefficients hold the moments up to this degree, and no more."""
    return replace(problem, n=degree // 2 + 1, has_last_a=degree % 2 == 1)


def highest_degree(problem: Problem, shortage: TooFewCoefficients) -> int:
    """The degree of the last moment that can be had of a measure whose coefficients ran out."""
    # `most` may count a last coefficient that has a b and no a, or leave one out.
    for degree in range(2 * shortage.most, max(2 * shortage.most - 2, -1), -1):
        with suppress(TtrvizError):
            solve(up_to_degree(problem, degree))
            return degree
    return 2 * shortage.most - 2


def _shortage_of_rule(problem: Problem, kind: Gauss, shortage: TooFewCoefficients) -> TooFewCoefficients:
    """The refusal in terms of the rule's own n."""
    degree = highest_degree(problem, shortage)
    sizes = (replace(kind, n=n) for n in range(kind.n - 1, 0, -1))
    most = next((smaller.n for smaller in sizes if 0 <= smaller.highest_moment <= degree), 0)
    limit = f"n can be at most {most:,}" if most else "none exists"
    message = f"The {kind.name} rule with n = {kind.n:,} needs the moments up to degree {kind.highest_moment:,}."
    return TooFewCoefficients(f"{message} {shortage.cause} So {limit}.", most, shortage.cause)


def rule_of_solution(solution: Solution, kind: Gauss) -> RuleSolution:
    """From the first coefficients of a solution by `auto`, which is solved again with more bits if that needs them."""
    problem, count = solution.problem, kind.highest_moment // 2 + 1
    bits = max(problem.bits, DOUBLE_BITS)
    tolerance = MAX_AMPLIFICATION * max(unit_roundoff(bits), count**2 * solution.worst_error)
    needed = replace(problem, n=count, has_last_a=problem.has_last_a or count < problem.n)
    attempts = chain([solution], escalate_precision(needed, (bits + extra for extra in EXTRA_BITS)))
    for solution in attempts:
        # A whole matrix is not copied, since it keeps its eigenvalues.
        matrix = solution.matrix.first(count) if count < len(solution.matrix) else solution.matrix
        if not _is_crowded(matrix, bits) and _disagreement(kind, matrix, solution) <= tolerance:
            break
    nodes = rule_nodes(_narrowed(kind.matrix(matrix), solution))
    return RuleSolution(nodes, _error(kind, nodes, matrix, solution) + solution.input_error.size, solution)


def _second_run(solution: Solution, count: int) -> JacobiMatrix:
    """Coefficients that differ from the first by about their error."""
    matrix, estimate = solution.matrix, solution.estimate
    assert estimate is not None
    if estimate.second is not None:
        return estimate.second.first(count)
    errors = estimate.by_index[:count] + matrix.arithmetic.eps
    return matrix.first(count).using(matrix.wide_arithmetic).perturbed(errors)


def _is_crowded(matrix: JacobiMatrix, bits: int) -> bool:
    spare_bits = matrix.arithmetic.bits - bits if matrix.arithmetic.precise else 0
    return not np.log2(_crowding(matrix) / max(MAX_CROWDING, len(matrix) ** 2)) <= spare_bits


def _disagreement(kind: Gauss, matrix: JacobiMatrix, solution: Solution) -> Number:
    ours = kind.ingredients(matrix)
    if not len(ours):
        return 0
    theirs = kind.ingredients(_second_run(solution, len(matrix)))
    if len(ours) != len(theirs):
        return math.inf
    with matrix.wide_arithmetic.active():
        return largest(np.array([_difference(x, y) for x, y in zip(ours, theirs)], object))


def _difference(x: Number, y: Number) -> Number:
    are_zero, are_infinite = max(abs(x), abs(y)) < DOUBLE.eps, min(abs(x), abs(y)) > 1 / DOUBLE.eps
    return gmpy2.mpfr(0) if are_zero or are_infinite else abs(y / x - 1)


def _error(kind: Gauss, nodes: Nodes, matrix: JacobiMatrix, solution: Solution) -> Number:
    assert solution.estimate is not None
    if type(kind) is Gauss:
        # A bound that is below the last bit saves finding a second rule.
        amplification = WEIGHT_SENSITIVITY * (len(matrix) + _crowding(matrix))
        bound = amplification * (solution.estimate.worst + matrix.arithmetic.eps)
        if bound <= unit_roundoff(max(solution.problem.bits, DOUBLE_BITS)):
            return bound
    try:
        other = rule_nodes(_narrowed(kind.matrix(_second_run(solution, len(matrix))), solution))
    except TtrvizError:
        return 1
    return rule_distance(nodes, other)


def rule_distance(nodes: Nodes, other: Nodes) -> Number:
    """The largest difference, up to 1: of a weight relative to itself, and of a node to itself or to its gap."""
    other = other.using(nodes.arithmetic)
    with nodes.arithmetic.active():
        errors = abs(other.log_weights - nodes.log_weights)
        if len(nodes) > 1:
            gaps = np.diff(nodes.x)
            scale = np.maximum(abs(nodes.x), np.minimum(np.hstack([gaps[:1], gaps]), np.hstack([gaps, gaps[-1:]])))
            errors = np.maximum(errors, abs(other.x - nodes.x) / scale)
        return min(largest(errors), 1)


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


def _narrowed(matrix: JacobiMatrix, solution: Solution) -> JacobiMatrix:
    """The matrix back in the quick arithmetic, if that was enough for the solution that it came from."""
    was_enough = solution.problem.bits == DOUBLE_BITS and solution.matrix.arithmetic == WIDE
    return matrix.using(WIDE) if was_enough else matrix
