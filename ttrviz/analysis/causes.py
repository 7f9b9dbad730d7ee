"""Whose fault a failure is. The figures of a diagnosis are read off the errors, and its cause is found by experiment."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ttrviz.analysis import remedies
from ttrviz.analysis.diagnosis import (
    MIN_ROUNDING,
    NOISE_ROUNDINGS,
    Diagnosis,
    Verdict,
    digits_asked,
    digits_lost_per_step,
    error_floor,
)
from ttrviz.analysis.inherent import inherent_errors, rerun_errors
from ttrviz.analysis.stability import most_settled_zero
from ttrviz.analysis.wording import one_digit, with_powers_of_ten
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, leading_count
from ttrviz.core.errors import counted
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.solve.registry import METHODS, Approach
from ttrviz.solve.solution import Problem, Rerun, Solution

# An error within this many roundings, and one more for each step, is ordinary accumulation and no instability.
ORDINARY_ROUNDINGS = 300
# Input whose rounding costs less than four digits does not make a problem ill-conditioned.
MILD_ROUNDINGS = 1e4
# A zero with a smaller residual than this has converged far enough to be blamed for lost orthogonality.
SETTLED_RESIDUAL = 1e-2
# Two runs at the same bits may differ by this factor through the order of their sums. More is down to the range.
RANGE_FACTOR = 100

_INPUTS = {
    Approach.PAINLEVE_EQUATION: "start",
    Approach.MOMENTS: "moments",
    Approach.MODIFIED_MOMENTS: "moments",
    Approach.THREE_TERM_RECURRENCE: "nodes",
    Approach.REORTHOGONALIZATION: "nodes",
}


@dataclass(frozen=True, eq=False)
class Failure:
    """A run with more than ordinary errors. `rounding` is the least error that can be told from none."""

    problem: Problem
    key: str
    errors: Array
    truth: JacobiMatrix
    good_count: int
    rounding: float

    @property
    def is_good(self) -> bool:
        return self.good_count == self.problem.n

    @property
    def index(self) -> int:
        """Where it is judged: at the first coefficient that is not good, or at the worst if all are."""
        return int(np.argmax(self.errors)) if self.is_good else self.good_count


def diagnose(found: Solution, errors: Array, reference: Solution, reason: str | None, seconds: float) -> Diagnosis:
    """`errors` are those of `found` at each index, and `reason` is why it broke down, if it did."""
    n, bits = found.problem.n, found.problem.bits
    digits = digits_asked(bits)
    assert reference.errors is not None
    # A method is known to be good only as far as the reference is.
    good_count = leading_count(np.maximum(errors, reference.errors) <= 10.0**-digits)
    doubt, worst = float(reference.errors.max()), float(np.nanmax(np.r_[0.0, errors]))
    rounding = error_floor(bits, reference)
    failure = Failure(found.problem, found.method, errors, reference.matrix, good_count, rounding)
    is_small = worst <= (ORDINARY_ROUNDINGS + n) * rounding
    # At few bits a few roundings cost the digits that are asked. That is ordinary as long as the error does not grow.
    is_harmless = worst <= max(10.0**-digits, NOISE_ROUNDINGS * rounding)
    rate = 0.0 if is_small and is_harmless else digits_lost_per_step(errors, rounding)
    if doubt > 10.0**-digits and worst <= ORDINARY_ROUNDINGS * doubt:
        rate, verdict = 0.0, Verdict("unknown", f"No verdict: the reference itself may be off by {one_digit(doubt)}.")
    elif reason is None and is_small and rate == 0:
        verdict = _ordinary(failure, worst, doubt)
    else:
        verdict = None if found.method in METHODS else _of_own_method(failure, rate)
    if verdict is None:
        finding: Verdict | partial[Verdict] = partial(_by_experiment, failure)
    elif verdict.kind == "stable" and not failure.is_good and found.method in METHODS:
        finding = partial(_with_more_bits, verdict, failure)
    else:
        finding = verdict
    good_to = good_count - 1 if good_count else None
    return Diagnosis(digits, good_to, rate, worst, reason and with_powers_of_ten(reason), seconds, finding)


def _ordinary(run: Failure, worst: float, doubt: float) -> Verdict:
    if doubt > ORDINARY_ROUNDINGS * max(2.0**-run.problem.bits, MIN_ROUNDING):
        return Verdict("stable", f"Stable as far as can be told: the reference is sure only to {one_digit(doubt)}.")
    roundings = max(1, math.ceil(worst / run.rounding))
    return Verdict("stable", f"Stable: the error stays within {counted(roundings, 'rounding')}.")


def _with_more_bits(verdict: Verdict, run: Failure) -> Verdict:
    return replace(verdict, cause=f"{verdict.cause} {remedies.more_bits(run.problem, run.key, run.good_count)}")


def _of_own_method(run: Failure, rate: float) -> Verdict:
    if rate:
        growth = f"{10**rate:.3g}" if rate < 2 else f"1e{rate:.0f}"
        seen = with_powers_of_ten(f"Its error grows {growth}× a step.")
    elif np.isnan(run.errors[run.index]):
        seen = f"It stops at n = {run.index}."
    else:
        seen = f"It is off by {one_digit(run.errors[run.index])} at n = {run.index}."
    return Verdict("unknown", f"Unknown: only a built-in method can be run again. {seen}")


def _by_experiment(run: Failure) -> Verdict:
    k = run.index
    inherent = inherent_errors(run.problem, run.key, k + 1)
    if len(inherent) <= k:
        return Verdict("unknown", f"Unknown: it could not be run in exact arithmetic as far as n = {k}.")
    error, unavoidable = _worst(run.errors[: k + 1]), _worst(inherent)
    source = f"rounding its {_INPUTS[METHODS[run.key].approach]}"
    # The input is at fault if it alone costs at least half of the digits that are lost.
    if unavoidable**2 >= error * run.rounding:
        if run.is_good and error <= MILD_ROUNDINGS * run.rounding:
            return Verdict("stable", f"Stable: off by {one_digit(error)}, and {source} costs {one_digit(unavoidable)}.")
        effect = f"stops it at n = {k}" if np.isnan(inherent[k]) else f"costs {one_digit(unavoidable)} by n = {k}"
        return Verdict("ill-conditioned", f"Ill-conditioned: {source} {effect}. {_remedy(run)}")
    if _leaves_the_range(run, error):
        return Verdict("out of range", f"Out of range of a double at n = {k}. {_remedy(run, is_out_of_range=True)}")
    why = _settled_zero(run) or f"{source} costs only {one_digit(max(unavoidable, run.rounding))} by n = {k}"
    return Verdict("unstable", f"Unstable: {why}. {_remedy(run)}")


def _worst(errors: Array) -> float:
    """A breakdown counts as the loss of every digit, and nothing as more."""
    return float(np.nan_to_num(errors, nan=1).clip(max=1).max())


def _leaves_the_range(run: Failure, error: float) -> bool:
    """Whether 53 bits do much better once their exponent has no bounds."""
    # Nodes are scaled before a method reads them, so there the range can only end a run, and not spoil it.
    reads_moments = _INPUTS[METHODS[run.key].approach] == "moments"
    if run.problem.bits != DOUBLE_BITS or not (reads_moments or np.isnan(run.errors[run.index])):
        return False
    unbounded = rerun_errors(run.problem, run.key, Rerun(DOUBLE_BITS, run.index + 1))
    return RANGE_FACTOR * max(_worst(unbounded), run.rounding) < error


def _settled_zero(run: Failure) -> str | None:
    """A zero is blamed if it has settled, and restoring the orthogonality that it spoils is a cure."""
    if METHODS[run.key].approach != Approach.THREE_TERM_RECURRENCE or run.index < 2:
        return None
    zero = most_settled_zero(run.truth, run.index)
    if zero.residual < SETTLED_RESIDUAL and remedies.reorthogonalizing_helps(replace(run.problem, n=run.index + 1)):
        return with_powers_of_ten(f"a zero has settled on x = {zero.x:.4g}")
    return None


def _remedy(run: Failure, is_out_of_range: bool = False) -> str:
    if run.is_good:
        return f"It keeps {counted(int(-math.log10(run.errors[run.index])), 'digit')}."
    return remedies.remedy(run.problem, run.key, run.good_count, is_out_of_range)
