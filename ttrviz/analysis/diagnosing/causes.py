"""Whose fault a failure is. A diagnosis's figures are read off the errors, and its cause is found by experiment.

The inherent error is what remains when a method runs on its own rounded input in exact arithmetic.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ttrviz.analysis.diagnosing import remedies
from ttrviz.analysis.diagnosing.diagnosis import (
    MIN_ROUNDING,
    NOISE_ROUNDINGS,
    ORDINARY_ROUNDINGS,
    Diagnosis,
    Explanation,
    Finding,
    Kind,
    Verdict,
    digits_asked,
    digits_lost_per_step,
    error_floor,
)
from ttrviz.analysis.diagnosing.effort import affordable_steps
from ttrviz.analysis.stability import most_settled_zero, nearest_node
from ttrviz.analysis.wording import one_digit, with_powers_of_ten
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, floats, leading_count, make_read_only, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.errors import counted
from ttrviz.core.jacobi.matrix import JacobiMatrix, relative_errors
from ttrviz.solve.named.registry import AUTO, METHODS, Approach
from ttrviz.solve.solution import Problem, Rerun, Solution

# An error within this many roundings is no instability, if it takes ten steps or more to grow by a digit.
MILD_ROUNDINGS = 1e4
MILD_DIGITS_PER_STEP = 0.1
# A zero with a smaller residual than this has converged far enough to be blamed for lost orthogonality.
SETTLED_RESIDUAL = 1e-2
# Two runs at the same bits may differ by this factor through the order of their sums. More is down to the range.
RANGE_FACTOR = 100

# What a method is given. That of MC is the modified moments and the basis.
_INPUTS = {
    Approach.PAINLEVE_EQUATION: "first value",
    Approach.MOMENTS: "moments",
    Approach.MODIFIED_MOMENTS: "input",
    Approach.THREE_TERM_RECURRENCE: "nodes",
    Approach.REORTHOGONALIZATION: "nodes",
}
# A run is checked by one with this many more bits, whose own rounding is then negligible beside the first's.
CHECK_BITS = 64
# The arithmetic counts as exact where the two runs' errors differ by less than this share.
AGREEMENT = 1e-3
# The bits are doubled at most this often, which from a double's leads past 10,000.
MAX_DOUBLINGS = 6


# The Stability tab asks again whenever a ghost is pinned or the tab is reopened.


@dataclass(frozen=True, eq=False)
class _Run:
    """`doubts` are the reference's own errors. `remark` is a sentence that is added to any verdict."""

    problem: Problem
    key: str
    errors: Array
    truth: JacobiMatrix
    doubts: Array
    remark: str

    @property
    def tolerance(self) -> float:
        return 10.0 ** -digits_asked(self.problem.bits)

    @property
    def good_count(self) -> int:
        """A method is known to be good only as far as the reference is."""
        return leading_count(np.maximum(self.errors, self.doubts) <= self.tolerance)

    @property
    def index(self) -> int:
        """Where it is judged: at the first coefficient that is not good and clear of all noise, or at the worst."""
        noise = ORDINARY_ROUNDINGS * np.maximum(self.doubts, 2.0**-self.problem.bits)
        count = leading_count(self.errors <= np.maximum(self.tolerance, noise))
        return count if count < self.problem.n else int(np.argmax(self.errors))

    @property
    def rounding(self) -> float:
        """The least error that can be told from none, up to `index`."""
        return error_floor(self.problem.bits, self.doubts[: self.index + 1])

    def verdict(self, kind: Kind, words: str) -> Verdict:
        needs_remedy = self.key in METHODS and not (self.errors <= self.tolerance).all()
        remedy = partial(remedies.remedy, self.problem, self.key, kind) if needs_remedy else None
        return Verdict(kind, f"{words} {self.remark}".strip(), remedy)


def diagnose(found: Solution, errors: Array, reference: Solution, reason: str | None, seconds: float) -> Diagnosis:
    """`errors` are those of `found` at each index, and `reason` is why it broke down, if it did."""
    assert reference.errors is not None
    remark = f"Its coefficients had not settled. {found.unsettled.cause}" if found.unsettled else ""
    run = _Run(found.problem, found.method, errors, reference.matrix, reference.errors, remark)
    doubt, worst = float(reference.errors.max()), float(np.nanmax(np.r_[0.0, errors]))
    rounding = error_floor(found.problem.bits, reference.errors)
    rate = digits_lost_per_step(errors, rounding)
    if is_ordinary := _is_ordinary(run, worst, rate, rounding):
        rate = 0.0
    finding: Finding
    if doubt > run.tolerance and worst <= ORDINARY_ROUNDINGS * doubt:
        rate, finding = 0.0, Verdict("unknown", f"No verdict: the reference itself may be off by {one_digit(doubt)}.")
    elif is_ordinary and reason is None:
        finding = _of_stable_run(run, worst, rounding)
    elif run.key in METHODS:
        finding = partial(_by_experiment, run)
    else:
        finding = run.verdict("unknown", f"{_symptom(run, rate)} Only a built-in method can be examined.")
    good_to = run.good_count - 1 if run.good_count else None
    digits, first_impossible = digits_asked(found.problem.bits), reason and with_powers_of_ten(reason)
    return Diagnosis(digits, good_to, rate, worst, first_impossible, seconds, Explanation(finding))


def _is_ordinary(run: _Run, worst: float, rate: float, rounding: float) -> bool:
    is_small = worst <= (ORDINARY_ROUNDINGS + run.problem.n) * rounding
    if worst <= run.tolerance:
        return is_small or (worst <= MILD_ROUNDINGS * rounding and rate < MILD_DIGITS_PER_STEP)
    # At few bits, a few roundings cost the digits that are asked. That is ordinary if the error does not grow.
    return is_small and (rate == 0 or worst <= NOISE_ROUNDINGS * rounding)


def _of_stable_run(run: _Run, worst: float, rounding: float) -> Verdict:
    # A user's function may work in any precision, so small errors do not show that it is stable in this one.
    is_built_in = run.key in (*METHODS, AUTO)
    kind: Kind = "stable" if is_built_in else "unknown"
    praise, doubt = "Stable" if is_built_in else "Accurate", float(run.doubts.max())
    if doubt > ORDINARY_ROUNDINGS * max(2.0**-run.problem.bits, MIN_ROUNDING):
        return run.verdict(kind, f"{praise} as far as can be told: the reference is sure only to {one_digit(doubt)}.")
    roundings = max(1, math.ceil(worst / rounding))
    return run.verdict(kind, f"{praise}: the error stays within {counted(roundings, 'rounding')}.")


def _symptom(run: _Run, rate: float) -> str:
    if rate:
        growth = f"{10**rate:.3g}" if rate < 2 else f"1e{rate:.0f}"
        return with_powers_of_ten(f"Its error grows {growth}× a step.")
    if np.isnan(run.errors[run.index]):
        return f"It stops at n = {run.index}."
    return f"It is off by {one_digit(run.errors[run.index])} at n = {run.index}."


def _by_experiment(run: _Run) -> Verdict:
    kind, words = _kind_and_words(run)
    if run.good_count == run.problem.n:
        words += f" It keeps {counted(int(-math.log10(run.errors.max())), 'digit')}."
    return run.verdict(kind, words)


def _kind_and_words(run: _Run) -> tuple[Kind, str]:
    k = run.index
    if affordable_steps(run.problem, run.key, is_rerun=True) <= k:
        return "unknown", f"The cause was not measured: exact arithmetic would take too long to reach n = {k}."
    inherent = inherent_errors(run.problem, run.key, run.truth, k + 1)
    if len(inherent) <= k or _has_other_input(run, inherent):
        return "unknown", "The cause is unknown: the run could not be repeated in exact arithmetic."
    error, unavoidable = _worst(run.errors[: k + 1]), max(_worst(inherent), run.rounding)
    costs = f"rounding its {_INPUTS[METHODS[run.key].approach]} costs"
    # The input is at fault if it alone costs at least half of the digits that are lost.
    if unavoidable / run.rounding >= error / unavoidable:
        cost = "every digit" if unavoidable == 1 else counted(round(_digits_lost(unavoidable, run)), "digit")
        return "ill-conditioned", f"Ill-conditioned: {costs} {cost} by n = {k}."
    if _leaves_the_range(run):
        return "out of range", f"Out of range: at n = {k}, a double overflows or underflows."
    if (x := _settled_zero(run)) is not None:
        return "unstable", with_powers_of_ten(f"Unstable: it loses orthogonality as a zero settles on x = {x:.4g}.")
    bound, lost = int(_digits_lost(unavoidable, run)) + 1, counted(round(_digits_lost(error, run)), "digit")
    return "unstable", f"Unstable: it loses {lost} by n = {k}, and {costs} under {bound}."


def _has_other_input(run: _Run, inherent: Array) -> bool:
    """A weight that is a user's function may have changed since the run. Its mass or its mean then shows it."""
    return bool(inherent[0] > ORDINARY_ROUNDINGS * np.maximum(run.errors[0], run.rounding))


def _worst(errors: Array) -> float:
    """A breakdown counts as the loss of every digit, and nothing as more."""
    return float(np.nan_to_num(errors, nan=1).clip(max=1).max())


def _digits_lost(error: float, run: _Run) -> float:
    return max(math.log10(error) + run.problem.bits * math.log10(2), 0)


def _leaves_the_range(run: _Run) -> bool:
    """Whether 53 bits do much better once their exponent has no bounds."""
    # Nodes are scaled before a method reads them, so there the range can only end a run, and not spoil it.
    may_be_range = METHODS[run.key].approach.reads_moments or np.isnan(run.errors[run.index])
    if run.problem.bits != DOUBLE_BITS or not may_be_range:
        return False
    unbounded = rerun_errors(run.problem, run.key, run.truth, Rerun(DOUBLE_BITS, run.index + 1))
    return RANGE_FACTOR * max(_worst(unbounded), run.rounding) < _worst(run.errors[: run.index + 1])


def _settled_zero(run: _Run) -> float | None:
    """A zero is blamed if it has settled, and restoring the orthogonality that it spoils is a cure."""
    if METHODS[run.key].approach != Approach.THREE_TERM_RECURRENCE or run.index < 2:
        return None
    zero, so_far = most_settled_zero(run.truth, run.index), replace(run.problem, n=run.index + 1)
    is_to_blame = zero.residual < SETTLED_RESIDUAL and remedies.holds(so_far, remedies.REORTHOGONALIZED)
    return nearest_node(run.truth, zero.x) if is_to_blame else None


@cached(64)
def inherent_errors(problem: Problem, key: str, truth: JacobiMatrix, steps: int) -> Array:
    """The errors of the first `steps` coefficients, which are NaN past a breakdown.

    There are fewer if the arithmetic could not be shown to be exact, and none if the method cannot be run again.
    """
    bits, rounding = 2 * problem.bits + CHECK_BITS, max(2.0**-problem.bits, MIN_ROUNDING)
    for _ in range(MAX_DOUBLINGS + 1):
        errors, check = (rerun_errors(problem, key, truth, Rerun(each, steps)) for each in (bits, bits + CHECK_BITS))
        verified = check[: leading_count(np.isclose(errors, check, AGREEMENT, AGREEMENT * rounding, equal_nan=True))]
        if len(verified) == len(check):
            break
        bits *= 2
    make_read_only(verified)
    return verified


def rerun_errors(problem: Problem, key: str, truth: JacobiMatrix, rerun: Rerun) -> Array:
    """NaN past a breakdown. There are none if the method's runner does not heed a `Rerun`."""
    if not rerun.steps:
        return np.zeros(0)
    matrix = METHODS[key].run(replace(problem, rerun=rerun)).matrix
    if matrix.arithmetic != Arithmetic(rerun.bits):
        return np.zeros(0)
    errors, count = np.full(rerun.steps, np.nan), _count_before_collapse(matrix, truth)
    if count:
        errors[:count] = floats(relative_errors(matrix.first(count), truth))
    return errors


def _count_before_collapse(matrix: JacobiMatrix, truth: JacobiMatrix) -> int:
    """Where rounding has merged nodes, a b is exactly 0. It comes out as noise, which shrinks with the bits."""
    arithmetic = matrix.wide_arithmetic
    _, b = matrix.in_frame(truth.frame, arithmetic)
    with arithmetic.active():
        return leading_count(b > arithmetic.array(truth.b[: len(b)]) * unit_roundoff(matrix.arithmetic.bits // 4))
