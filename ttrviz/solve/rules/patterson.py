"""Nested rules, each the optimal extension of the one before, with as many bits as they need.

Each step magnifies the error of the coefficients: by about 1e9 up to Legendre's 63 nodes, and 1e47 up to its 255.
So the measure is solved with more and more bits, until runs from perturbed coefficients agree on every rule.
"""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    GUARD_BITS,
    LN2,
    Arithmetic,
    Number,
    floats,
    fraction,
    log,
    unit_roundoff,
)
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.solve.checked import escalate_precision, row_errors
from ttrviz.solve.rules.checked_rules import RuleSolution, highest_degree, up_to_degree
from ttrviz.solve.rules.extension import NoExtension, Obstacle, Run, Runs
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

# The first bits that are added to the coefficients. Each further attempt doubles them.
FIRST_EXTRA_BITS = 64
# A system that is still singular with this many more bits, and so many for each node, is taken to be so.
# Legendre's rules lose 0.7 bits a node.
MAX_LOST_BITS, MAX_LOST_BITS_PER_NODE = 256, 4
# A rule that is seen to exist may take this many times as many, for a weight that is vanishingly small.
PATIENCE = 4
# What powers of x cost the arithmetic, but not the coefficients.
WORKING_BITS, WORKING_BITS_PER_NODE = 512, 6
# Coefficients that miss their bits by more than this are as good as the measure is known.
MISSED_BITS = 16
# Coefficients that can be improved are perturbed by this many times their error, so that one check cannot be lucky.
SAFETY = 2**16
# The others are perturbed by just their error, this many times.
CHECKS_OF_ROUGH_INPUT = 4
# The runs must agree to this many bits beyond those of the result.
SPARE_BITS = 4
# One degree more comes from symmetry, and a second shows that it ends there.
DEGREES_AHEAD = 2


@dataclass(frozen=True, eq=False)
class NestedRule:
    found: RuleSolution
    degree: int


@dataclass(frozen=True, eq=False)
class _Attempt:
    """Coefficients that were solved with `extra_bits` beyond those of the result."""

    solution: Solution
    extra_bits: int
    max_extra_bits: int

    @property
    def error(self) -> Number:
        assert self.solution.estimate is not None
        return self.solution.shared_error + self.solution.estimate.worst + self.solution.matrix.arithmetic.eps

    @property
    def bits(self) -> int:
        return max(self.solution.problem.bits, DOUBLE_BITS) + self.extra_bits

    @property
    def is_rough(self) -> bool:
        """Whether the measure is known to fewer bits than were asked of it."""
        return self.error > unit_roundoff(self.bits - MISSED_BITS)

    @property
    def settles_existence(self) -> bool:
        return self.is_rough or self.extra_bits >= self.max_extra_bits

    @property
    def is_last(self) -> bool:
        return self.is_rough or self.extra_bits >= PATIENCE * self.max_extra_bits


def solve_nested(problem: Problem, sizes: Sequence[int]) -> list[NestedRule]:
    """The Gauss rule of the first of the ascending sizes, and its successive extensions to the others."""
    _refuse_short_steps(sizes)
    needed, gaussian = _degrees(sizes)[-1], 2 * sizes[-1] - 1
    try:
        least = solve(up_to_degree(problem, needed))
    except TooFewCoefficients as shortage:
        raise _shortage_of_rules(problem, sizes, shortage) from None
    wanted = min(needed + DEGREES_AHEAD, gaussian)
    rules = _rules_and_degrees(least, sizes, wanted)
    if wanted <= rules[-1].degree < gaussian:
        # As for Chebyshev's weights, the degree is higher than theory promises, and only more moments show its end.
        return _rules_and_degrees(least, sizes, gaussian)
    return rules


def _degrees(sizes: Sequence[int]) -> list[int]:
    """Those that the rules are sure to have."""
    return [2 * size - before - 1 for before, size in itertools.pairwise([0, *sizes])]


def _step_words(sizes: Sequence[int], step: int) -> str:
    return f"Step {step}, from {sizes[step - 1]} to {sizes[step]} nodes," if step else "The first rule"


def _refuse_short_steps(sizes: Sequence[int]) -> None:
    """A polynomial that is orthogonal to the degrees below m stays so only under a factor of higher degree than m."""
    added = np.diff([0, *sizes])
    for step in range(1, len(sizes)):
        if added[step] <= added[step - 1]:
            least = sizes[step - 1] + added[step - 1] + 1
            raise TtrvizError(
                f"{_step_words(sizes, step)} has no Patterson extension: {Obstacle.SINGULAR.value}. A step must add "
                f"more nodes than the one before, so this size must be at least {least}.",
                "sizes",
            )


def _shortage_of_rules(problem: Problem, sizes: Sequence[int], shortage: TooFewCoefficients) -> TooFewCoefficients:
    degrees, highest = _degrees(sizes), highest_degree(problem, shortage)
    step = min(sum(degree <= highest for degree in degrees), len(sizes) - 1)
    most = sizes[step - 1] if step else shortage.most
    remedy = f"End the sizes at {most}." if step else f"The first size can be at most {most}."
    message = f"{_step_words(sizes, step)} needs the moments up to degree {degrees[step]:,}. {shortage.cause}"
    return TooFewCoefficients(f"{message} {remedy if most else 'So none exists.'}", most, shortage.cause)


def _rules_and_degrees(least: Solution, sizes: Sequence[int], wanted: int) -> list[NestedRule]:
    """`least` has the coefficients that the rules depend on. Those up to degree `wanted` only show their degrees."""
    spare = _with_spare_moments(least, wanted)
    if not (spare.input_error.cause and spare.worst_error > 2 * least.worst_error):
        return _settled_rules(spare, sizes)
    # The spare moments are known less well, and must cast no doubt on the rules.
    rules = _settled_rules(least, sizes)
    with suppress(TtrvizError):
        others = _settled_rules(spare, sizes)
        return [replace(rule, degree=max(rule.degree, other.degree)) for rule, other in zip(rules, others)]
    return rules


def _settled_rules(solution: Solution, sizes: Sequence[int]) -> list[NestedRule]:
    bits, most = max(solution.problem.bits, DOUBLE_BITS), _max_extra_bits(solution.matrix, sizes[-1])
    # The budget doubles, with a stop at the bits that settle whether a rule exists.
    extras = [0, FIRST_EXTRA_BITS]
    while extras[-1] < PATIENCE * most:
        extras.append(min(2 * extras[-1], most) if extras[-1] < most else 2 * extras[-1])
    solutions = itertools.chain([solution], escalate_precision(solution.problem, (bits + each for each in extras[1:])))
    # The last attempt either gives rules or refuses.
    return next(filter(None, (_rules(_Attempt(each, extra, most), sizes) for each, extra in zip(solutions, extras))))


def _with_spare_moments(least: Solution, wanted: int) -> Solution:
    """With as many of the moments up to degree `wanted` as can be had."""
    problem = least.problem
    with suppress(TtrvizError):
        try:
            return solve(up_to_degree(problem, wanted))
        except TooFewCoefficients as shortage:
            if problem.degree < (highest := highest_degree(problem, shortage)) < wanted:
                return solve(up_to_degree(problem, highest))
    return least


def _max_extra_bits(matrix: JacobiMatrix, size: int) -> int:
    """A measure on many scales, whose b differ widely, may lose that many bits besides."""
    with matrix.arithmetic.active():
        log_b = floats(log(matrix.b[1:])) / LN2
    grading = int(2 * abs(np.diff(log_b)).sum())
    return MAX_LOST_BITS + MAX_LOST_BITS_PER_NODE * size + min(grading, limits.MAX_BITS)


def _rules(attempt: _Attempt, sizes: Sequence[int]) -> list[NestedRule] | None:
    """None as soon as it shows that the next attempt is needed."""
    tolerance = unit_roundoff(max(attempt.solution.problem.bits, DOUBLE_BITS) + SPARE_BITS)
    runs, rules = Runs([Run.without_nodes(matrix) for matrix in _matrices(attempt, sizes[-1])]), []
    for step, size in enumerate(sizes):
        try:
            runs = runs.extended(size)
        except NoExtension as failure:
            if failure.is_certain or attempt.settles_existence:
                raise TtrvizError(_refusal(failure, attempt, sizes, step), "sizes") from None
            return None
        (nodes, signs, error), (degree, is_sure) = runs.rule(), runs.degree(attempt.solution.problem.degree)
        if not (attempt.is_last or (error <= tolerance and (is_sure or attempt.settles_existence))):
            return None
        found = RuleSolution(nodes, error + attempt.solution.shared_error, attempt.solution, signs)
        rules.append(NestedRule(found, degree))
    return rules


def _refusal(failure: NoExtension, attempt: _Attempt, sizes: Sequence[int], step: int) -> str:
    where, obstacle = _step_words(sizes, step), failure.obstacle.value
    remedy = f"Try another size, or end the sizes at {sizes[step - 1]}." if step else "Try a smaller size."
    if failure.is_certain:
        return f"{where} has no Patterson extension: {obstacle}. {remedy}"
    if not attempt.is_rough:
        return f"{where} has no Patterson extension: {obstacle}, to {attempt.bits} bits. {remedy}"
    return (
        f"{where} cannot be found: {obstacle}, as far as coefficients with an error of "
        f"{gmpy2.mpfr(attempt.error):.0e} can tell. {attempt.solution.input_error.cause or ''} {remedy}"
    ).replace("  ", " ")


def _matrices(attempt: _Attempt, size: int) -> list[JacobiMatrix]:
    """The coefficients, and copies that differ in each of them and in every rounding."""
    extra_bits = max(attempt.extra_bits, attempt.max_extra_bits if attempt.is_rough else 0)
    bits = attempt.bits + extra_bits + WORKING_BITS + WORKING_BITS_PER_NODE * size
    matrix = _standardized(attempt.solution.matrix, Arithmetic(bits))
    coarser, generator = matrix.using(Arithmetic(bits - GUARD_BITS)), np.random.default_rng(0)
    errors = row_errors(attempt.solution) if attempt.is_rough else np.full(len(matrix), SAFETY * attempt.error)
    matrices, shape = [matrix], (2, len(matrix))
    for _ in range(CHECKS_OF_ROUGH_INPUT if attempt.is_rough else 1):
        # Each entry moves by its own share of its error, so that no identity among them survives but symmetry.
        shares = generator.choice([-1, 1], shape) * generator.uniform(0.5, 1, shape)
        shares[0] *= any(matrix.a)
        matrices.append(coarser.perturbed(errors, shares))
    return matrices


def _standardized(matrix: JacobiMatrix, arithmetic: Arithmetic) -> JacobiMatrix:
    """In units in which the mean is 0 and the deviation about 1, where powers of x cancel least."""
    matrix, frame = matrix.using(arithmetic), matrix.frame
    power = gmpy2.get_exp(matrix.b[1]) if len(matrix) > 1 else 0
    units = Frame(frame.origin + frame.scale * fraction(matrix.a[0]), frame.power + power, frame.log_mass)
    with arithmetic.active():
        scale = arithmetic.number(Fraction(2) ** -power)
        a, b = (matrix.a - matrix.a[0]) * scale, np.hstack([matrix.b[:1], matrix.b[1:] * scale])
    return JacobiMatrix(a, b, units, arithmetic)
