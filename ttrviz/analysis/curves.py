"""A comparison as series to draw: coefficients, errors, and the evidence of why a method fails."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ttrviz.analysis import errors, sampling
from ttrviz.analysis.asymptotics import Asymptote, Band, Obstacle, asymptote_or_obstacle
from ttrviz.analysis.comparison import Comparison, solution_of
from ttrviz.analysis.conditioning import hankel_condition
from ttrviz.analysis.stability import RUINED_ERROR
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array
from ttrviz.core.caches import cached_property
from ttrviz.solve.registry import METHODS

CoefficientView = Literal["b", "a", "ratio"]
ErrorView = Literal["each", "e_N", "f_N"]

# Values alternate if they bend this much less in steps of 2 than in steps of 1, by more than their rounding.
MAX_ALTERNATING_RATIO = 0.25
MIN_ALTERNATION = 1e-9
# A bend in steps of 2 takes this many values.
MIN_ALTERNATING_VALUES = 5
# A method that is this many times below the floor of a norm is not there by the luck of its roundings.
FAR_BELOW_FLOOR = 100
# A node is misplaced if it is off by this share of the way to its nearest true neighbour.
MISPLACED_SHARE = 0.1
# A Gram matrix keeps this many blank rows past a breakdown, so that the breakdown shows.
ROWS_PAST_BREAKDOWN = 2
# The condition number grows exponentially, so some steps past n = bits it has taken every digit.
SIZES_PAST_BITS = 10
# Each condition number costs two singular value decompositions, so their size and their count are limited.
MAX_HANKEL_SIZE = 260
MAX_CONDITION_NUMBERS = 40


@dataclass(frozen=True, eq=False)
class CoefficientCurves:
    """a_n, b_n or b_n over its asymptote, against n. A ratio to an unknown asymptote is shown as b_n.

    For a lone recurrence, `main` is its own curve and `lone_method` names it. For a comparison, `main` is the
    truth, and a method that has not run is NaN in `by_method`. `limit` is empty if an obstacle stands for the
    `asymptote`, and NaN where that has no value. `last_b` is the natural unit of a_n.

    For each method that has run, `is_wrong` marks the values shown that are ruined. `leaves` has the first place,
    as an index into `n`, at which it broke down or either of its coefficients is ruined, if there is one.
    """

    show: CoefficientView
    n: Array
    main: Array
    lone_method: str | None
    by_method: dict[str, Array]
    asymptote: Asymptote | Obstacle
    limit: Array
    last_b: float
    is_wrong: dict[str, Array]
    leaves: dict[str, int]

    @cached_property
    def main_alternates(self) -> bool:
        return self._alternates(self.main)

    @property
    def limit_alternates(self) -> bool:
        return self._alternates(self.limit)

    @property
    def gaps(self) -> list[Band]:
        """The stretches of n in which the asymptote has no value."""
        changes = np.flatnonzero(np.diff(np.r_[False, np.isnan(self.limit), False]))
        return [Band(*ends) for ends in (self.n[0] - 0.5 + changes).reshape(-1, 2)]

    @property
    def is_split_in_gaps(self) -> bool:
        """Whether the reason for every gap is that the zeros fill more than one interval."""
        if isinstance(self.asymptote, Obstacle) or not self.gaps:
            return False
        # a_n is a[n - 1], whose interval is that of the degree n - 1/2.
        degrees = self.n - 0.5 if self.show == "a" else self.n
        return bool(self.asymptote.is_split(degrees)[np.isnan(self.limit)].all())

    def _alternates(self, values: Array) -> bool:
        """Whether the even and the odd n each make a smoother curve than both together."""
        if len(values) < MIN_ALTERNATING_VALUES or not np.isfinite(values).all():
            return False
        # Second differences, so that a steady rise does not hide the alternation.
        one_step = abs(np.diff(values, 2)).mean()
        two_steps = abs(values[4:] - 2 * values[2:-2] + values[:-4]).mean()
        unit = 1 if self.show == "ratio" else self.last_b
        return bool(one_step > MIN_ALTERNATION * unit and two_steps < MAX_ALTERNATING_RATIO * one_step)


@dataclass(frozen=True, eq=False)
class ErrorCurves:
    """Each method's error against n, NaN if it has not run, and the index at which each that broke down did.

    `floor` is the error of the correctly rounded coefficients, or None where that is simply one rounding.
    The methods in `wrong_below_floor` have a far smaller norm than that where their coefficients are ruined.
    """

    show: ErrorView
    n: Array
    by_method: dict[str, Array]
    breakdowns: dict[str, int]
    floor: Array | None
    wrong_below_floor: list[str]
    bits: int


@dataclass(frozen=True, eq=False)
class GramDefect:
    """A - I for one method's polynomials. It is NaN past a breakdown."""

    method: str
    matrix: Array
    bits: int


@dataclass(frozen=True, eq=False)
class GaussNodes:
    """The nodes from as many coefficients as a method reached, and the true ones."""

    method: str
    found: Array
    true: Array

    @property
    def misplaced(self) -> int:
        gaps = np.r_[np.inf, np.diff(self.true), np.inf]
        is_in_place = abs(self.found - self.true) <= MISPLACED_SHARE * np.minimum(gaps[:-1], gaps[1:])
        return int((~is_in_place).sum())


@dataclass(frozen=True, eq=False)
class Conditioning:
    """The condition number of the Hankel matrix behind b_k for k in `indices`, and the moment methods' errors."""

    indices: Array
    conditions: Array
    n: Array
    by_method: dict[str, Array]
    bits: int


def coefficient_curves(found: Comparison | Recurrence, show: CoefficientView) -> CoefficientCurves:
    """Only a comparison knows its measure, and so its asymptote."""
    reference = found.reference if isinstance(found, Comparison) else found
    known = asymptote_or_obstacle(found.measure) if isinstance(found, Comparison) else Obstacle.UNKNOWN
    # b_0 is the root of the mass, on another scale altogether, so it is shown only if it is all there is.
    first = 1 if show != "a" and reference.n > 1 else 0
    k = np.arange(first, reference.n)
    limit = np.zeros(0) if isinstance(known, Obstacle) else known.a(k) if show == "a" else known.b(k)
    if show == "ratio" and np.isnan(limit).all():
        show = "b"

    def values(result: Recurrence | None) -> Array:
        if result is None:
            return np.full(len(k), np.nan)
        if show == "ratio":
            with np.errstate(all="ignore"):
                return result.b[k] / limit
        return result.a[k] if show == "a" else result.b[k]

    if isinstance(found, Comparison):
        lone_method, by_method = None, {key: values(found.results.get(key)) for key in found.methods}
        has_failed = {key: ~(each[k] <= RUINED_ERROR) for key, each in found.errors.items()}
    else:
        lone_method, by_method, has_failed = found.method, {}, {}
    main = values(reference)
    # An a_n may well be 0, so it is measured against the b_n beside it.
    unit = reference.b[np.minimum(k + 1, reference.n - 1)] if show == "a" else main
    with np.errstate(all="ignore"):
        is_wrong = {key: has_failed[key] & (abs(by_method[key] - main) > RUINED_ERROR * unit) for key in has_failed}
    return CoefficientCurves(
        show=show,
        n=k + 1 if show == "a" else k,
        main=main,
        lone_method=lone_method,
        by_method=by_method,
        asymptote=known,
        limit=np.where(np.isnan(limit), np.nan, 1.0) if show == "ratio" else limit,
        last_b=reference.b[-1],
        is_wrong=is_wrong,
        leaves={key: int(failed.argmax()) for key, failed in has_failed.items() if failed.any()},
    )


def error_curves(comparison: Comparison, show: ErrorView) -> ErrorCurves:
    if show == "each":
        n, measured, floor = np.arange(comparison.n), comparison.errors, None
    else:
        norm = comparison.e_N if show == "e_N" else comparison.f_N
        n, measured = np.arange(1, comparison.n + 1), {key: norm(key) for key in comparison.results}
        floor = norm(errors.REFERENCE)
    by_method = {key: measured.get(key, np.full(len(n), np.nan)) for key in comparison.methods}
    breakdowns = {key: result.breakdown for key, result in comparison.results.items() if result.breakdown is not None}
    below = [key for key in measured if _is_wrong_below(floor, measured[key], comparison.errors[key])]
    return ErrorCurves(show, n, by_method, breakdowns, floor, below, comparison.bits)


def _is_wrong_below(floor: Array | None, norms: Array, relative_errors: Array) -> bool:
    if floor is None:
        return False
    is_ruined = np.logical_or.accumulate(relative_errors > RUINED_ERROR)
    return bool((is_ruined & (norms < floor / FAR_BELOW_FLOOR)).any())


def gram_defect(comparison: Comparison, method: str) -> GramDefect:
    solution = solution_of(comparison, method)
    size = len(solution.matrix) + ROWS_PAST_BREAKDOWN
    defect = errors.gram_defect(solution, comparison.reference.solution.matrix)
    return GramDefect(solution.method, defect[:size, :size], comparison.bits)


def gauss_nodes(comparison: Comparison, method: str) -> GaussNodes:
    """A method that broke down at once gets one node, which is NaN."""
    solution = solution_of(comparison, method)
    reached = len(solution.matrix)
    found = sampling.matrix_zeros(solution.matrix, reached) if reached else np.full(1, np.nan)
    return GaussNodes(solution.method, found, sampling.zeros(comparison.reference, len(found)))


def conditioning(comparison: Comparison) -> Conditioning:
    largest = min(comparison.n, comparison.bits + SIZES_PAST_BITS, MAX_HANKEL_SIZE)
    sizes = sampling.spaced_integers(1, largest, MAX_CONDITION_NUMBERS)
    conditions = hankel_condition(comparison.reference.solution.matrix, sizes)
    curves = error_curves(comparison, "each")
    by_method = {key: curve for key, curve in curves.by_method.items() if _reads_moments(key)}
    return Conditioning(np.array(sizes) - 1, conditions, curves.n, by_method, comparison.bits)


def _reads_moments(key: str) -> bool:
    return key in METHODS and METHODS[key].approach.reads_moments
