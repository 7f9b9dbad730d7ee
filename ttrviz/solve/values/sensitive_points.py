"""The polynomials of a solution at the points where the quick forward recurrence is not right.

Such a point is at or near a mass, or in a narrow band far from the rest. The remedies, cheapest first, are the bits
that the solution already has; a longer solution, whose first rows are more accurate and whose later ones give the
decaying solution at a mass; and a new solution with more bits.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Arithmetic, Array, Number, floats, is_precise
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi import polynomials, sensitivity, spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.places import Places
from ttrviz.measures.part import Parts, sources_within
from ttrviz.measures.pointwise import nearest_masses
from ttrviz.solve import checked
from ttrviz.solve.automatic.reduction import discretize_reduced
from ttrviz.solve.automatic.routes import try_routes
from ttrviz.solve.solution import Problem, Solution

# A point is settled once the bound on its error is below this. The bound is mostly 100 times the error or more.
TOLERANCE = 1e-13
# The growth at an ordinary point is below this many times n. The coefficients' own error speaks for such a point.
ORDINARY_GROWTH = 64
# At a zero of p_n beside an end of the support it reaches this many times n^3, though no p_k is then far below the
# largest. Up to there, only the quick remedies are tried.
EDGE_GROWTH = 8
# A longer solution has these multiples of n + SPARE_ROWS rows. The slower the decay, the more it takes.
LENGTHS = (1.25, 2.5, 5, 10)
SPARE_ROWS = 24
# Only the first of them may have more rows than this, which take about a second.
MAX_ROWS = 2_200
# A new solution that would take more than a fraction of a second is not started for a bound that is already this small.
QUICK_WORK, SLOW_TOLERANCE = 5e4, 1e-11

# Takes the indexes of some points, a table of p_k / p_0 at them, and the arithmetic of that table, which is active.
Receiver = Callable[[Array, Array, Arithmetic], None]


def correct_sensitive(solution: Solution, places: Places, y: Array, derivative: int, receive: Receiver) -> Array:
    """Hand over better values wherever those from wide numbers are wrong. Returns the error that is left at each point.

    `y` are the places in the solution's frame. A later table for a point replaces an earlier one.
    """
    work = _Correction(solution, places, derivative, receive)
    has_more_bits = solution.matrix.arithmetic.precise and solution.matrix.arithmetic.bits > WIDE.bits
    is_named = solution.estimate is None
    if len(solution.matrix) <= max(derivative, 1) or (is_named and not has_more_bits):
        return work.errors
    if solution.problem.bits > DOUBLE_BITS and is_precise(places.offsets):
        # Digits that were given with x are there to be used, as at a zero of p_k.
        work.errors[:] = math.inf
    elif solution.method != "closed form":
        work.find_sensitive(y)
    if not work.errors.any():
        return work.errors
    if has_more_bits or np.isinf(work.errors).any():
        work.run_forwards(solution)
    if is_named:
        return np.zeros(len(places))
    work.use_longer_solutions()
    work.solve_again()
    return np.where(work.errors > TOLERANCE, np.minimum(work.errors, 1), 0)


def sensitivity_cause(parts: Parts) -> str:
    """A sentence for the user on why `correct_sensitive` left an error."""
    reasons = [source.why_no_more_digits for source in sources_within(parts)]
    if any(part.source.is_from_function for part in parts):
        reasons.insert(0, "the values of a Python function have no more than a double")
    limit = next(filter(None, reasons), "those would take too long. Ask for more bits, or a smaller n")
    return f"Where the polynomials decay, as near a mass, they need more digits of the coefficients, and {limit}."


class _Near(NamedTuple):
    """The indexes of the points that are near a mass, and what `NearMasses` holds, in the user's units."""

    indexes: Array
    masses: Places
    offsets: Array
    log_shares: Array
    gaps: Array


class _Correction:
    """`errors` is the least relative error that each point has had so far. `latest` has the most bits."""

    def __init__(self, solution: Solution, places: Places, derivative: int, receive: Receiver) -> None:
        self.solution, self.places, self.derivative, self.receive = solution, places, derivative, receive
        self.n, self.problem, self.latest = len(solution.matrix), solution.problem, solution
        self.edge_growth = max(ORDINARY_GROWTH * self.n, EDGE_GROWTH * self.n**3)
        self.has_masses = any(part.source.is_discrete for part in self.problem.parts)
        self.errors, self.log_growth = np.zeros(len(places)), np.zeros(len(places))

    @property
    def pending(self) -> Array:
        return np.flatnonzero(self.errors > TOLERANCE)

    def find_sensitive(self, y: Array) -> None:
        error = float(_coefficient_error(self.solution, self.n) + WIDE.eps)
        ordinary = ORDINARY_GROWTH * self.n if self.has_masses else self.edge_growth
        with WIDE.active():
            found, log_growth = sensitivity.sensitive_points(self.solution.matrix, y, max(TOLERANCE / error, ordinary))
            self.log_growth[found], self.errors[found] = log_growth, np.minimum(error * np.exp(log_growth), 1)

    def run_forwards(self, solution: Solution) -> None:
        """With the first n rows of this solution, in its precision."""
        arithmetic, pending = solution.matrix.wide_arithmetic, self.pending
        matrix = solution.matrix.first(self.n).using(arithmetic)
        log_error = float(gmpy2.log(_coefficient_error(solution, self.n)))
        for block in spectrum.blocks(len(pending), self.n):
            chosen = pending[block]
            with arithmetic.active():
                y = self.places.only(chosen).in_frame(matrix.frame, arithmetic)
                table = polynomials.table(matrix.a, matrix.b, y, arithmetic)
                self.log_growth[chosen] = growth = sensitivity.log_growth(matrix.a, matrix.b, y, table)
                errors = np.where(growth > math.log(ORDINARY_GROWTH * self.n), np.exp(log_error + growth), 0)
                for order in range(1, self.derivative + 1):
                    table = polynomials.driven(matrix.a, matrix.b, y, table * order, arithmetic)
                self._offer(chosen, table, np.minimum(errors, 1), matrix, arithmetic)

    def use_longer_solutions(self) -> None:
        near = self._near_masses()
        self._accept_edge_growth(np.setdiff1d(self.pending, near.indexes))
        # Gauss rules that stand in for a source give no better first rows.
        if not len(self.pending) or all(part.source.is_indirect for part in self.problem.parts):
            return
        if self.n > limits.MAX_N:
            return
        for step, (longer, is_complete) in enumerate(_longer_solutions(self.problem)):
            self._run_from_masses(near, longer, is_complete)
            if step == 0 and _coefficient_error(longer, self.n) < _coefficient_error(self.solution, self.n) / 2:
                self.run_forwards(longer)
            self._accept_edge_growth(self.pending)
            if not (self.errors[near.indexes] > TOLERANCE).any():
                return

    def _accept_edge_growth(self, chosen: Array) -> None:
        self.errors[chosen[self.log_growth[chosen] <= math.log(self.edge_growth)]] = 0

    def _near_masses(self) -> _Near:
        chosen = self.pending
        if not len(chosen) or not self.has_masses:
            return _Near(chosen[:0], Places(np.zeros(0)), np.zeros(0), np.zeros(0), np.zeros(0))
        exact, matrix = self.places.only(chosen).exactly(), self.solution.matrix
        masses = nearest_masses(self.problem.parts, exact)
        offsets = WIDE.numbers([x - mass.place for x, mass in zip(exact, masses)])
        log_shares = np.array([mass.log_mass for mass in masses]) - float(matrix.frame.log_mass)
        with WIDE.active():
            distances = abs(floats(np.ldexp(offsets, -matrix.frame.power)))
            is_near = (distances <= sensitivity.reach(matrix, self.log_growth[chosen])) & (log_shares > -math.inf)
        places = Places(np.array([mass.place for mass in masses], object)[is_near])
        gaps = np.array([mass.gap for mass in masses])
        return _Near(chosen[is_near], places, offsets[is_near], log_shares[is_near], gaps[is_near])

    def _run_from_masses(self, near: _Near, longer: Solution, is_complete: bool) -> None:
        matrix, unsettled = longer.matrix.using(WIDE), np.flatnonzero(self.errors[near.indexes] > TOLERANCE)
        row_errors = _row_errors(longer)
        for block in spectrum.blocks(len(unsettled), len(matrix)):
            own = unsettled[block]
            with WIDE.active():
                at = near.masses.only(own).in_frame(matrix.frame, WIDE)
                offsets, gaps = (np.ldexp(column[own], -matrix.frame.power) for column in (near.offsets, near.gaps))
                points = sensitivity.NearMasses(at, offsets, near.log_shares[own], gaps)
                table, errors = sensitivity.near_masses(
                    matrix, row_errors, points, self.n, self.derivative, is_complete
                )
                self._offer(near.indexes[own], table, errors, matrix, WIDE)

    def solve_again(self) -> None:
        if self.problem.is_from_function:
            return
        with suppress(TtrvizError):
            for better in checked.escalate_precision(self.problem, self._budget()):
                if better.worst_error > self.latest.worst_error / 2 > 0:
                    # The input is the limit, as with moments that are floats.
                    return
                self.latest = better
                self.run_forwards(better)

    def _budget(self) -> Iterator[int]:
        """More bits, for as long as the points that are still wrong are worth the work."""
        for bits in checked.MORE_BITS:
            work, worst = checked.work_to_solve(self.problem, bits, len(self.pending)), self.errors.max(initial=0)
            if worst <= (TOLERANCE if work <= QUICK_WORK else SLOW_TOLERANCE) or work > checked.MAX_WORK:
                return
            if bits > self.latest.matrix.arithmetic.bits:
                yield bits

    def _offer(self, chosen: Array, table: Array, errors: Array, matrix: JacobiMatrix, arithmetic: Arithmetic) -> None:
        """Pass on the columns that are no worse than what there is."""
        better = np.flatnonzero(errors <= self.errors[chosen])
        if len(better):
            self.errors[chosen[better]] = errors[better]
            per_unit = arithmetic.number(matrix.frame.scale**-self.derivative)
            self.receive(chosen[better], table[:, better] * per_unit, arithmetic)


def _coefficient_error(solution: Solution, n: int) -> Number:
    """That of the first n rows. A named method's coefficients are taken as they are."""
    rounding = gmpy2.mpfr(solution.matrix.arithmetic.eps)
    if solution.estimate is None:
        return rounding
    if n < len(solution.matrix):
        return gmpy2.mpfr(float(_row_errors(solution)[:n].max()))
    return solution.estimate.worst + solution.shared_error + rounding


def _row_errors(solution: Solution) -> Array:
    """Those of the rows once they are wide numbers."""
    return np.maximum(floats(checked.row_errors(solution)), WIDE.eps)


def _longer_solutions(problem: Problem) -> Iterator[tuple[Solution, bool]]:
    """Solutions with more and more coefficients, and whether each has one for every mass of the measure."""
    is_finite = all(part.source.is_discrete and np.isfinite(part.span).all() for part in problem.parts)
    first, *others = (round(multiple * (problem.n + SPARE_ROWS)) for multiple in LENGTHS)
    try:
        try:
            for length in [first, *(each for each in others if each <= MAX_ROWS)]:
                yield _in_wide_numbers(Problem(problem.parts, length)), False
        except TooFewCoefficients as shortage:
            yield _in_wide_numbers(Problem(problem.parts, max(shortage.most, problem.n))), is_finite
    except TtrvizError:
        # The measure is not known well enough, or spans too wide a range, for so many coefficients.
        return


@cached(8)
def _in_wide_numbers(problem: Problem) -> Solution:
    """`auto`'s first attempt alone. Its later ones, with more bits, could take minutes on so many rows."""
    solution, _ = try_routes(problem, discretize_reduced(problem, DOUBLE_BITS))
    if solution is None:
        raise TtrvizError(f"{problem.n} coefficients of this measure cannot be computed in wide numbers.")
    return solution
