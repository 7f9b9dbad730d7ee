"""Whose fault a failure is. A diagnosis's figures are read off the errors, and its cause is found by experiment."""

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
from ttrviz.analysis.diagnosing.precision import STRAY_DOUBLE, OwnPrecision, own_precision
from ttrviz.analysis.diagnosing.reruns import inherent_errors, many_bits, rerun_errors, run_again, stand_in
from ttrviz.analysis.diagnosing.slips import slips_of
from ttrviz.analysis.errors import relative
from ttrviz.analysis.stability import most_settled_zero, nearest_node
from ttrviz.analysis.wording import one_digit, with_powers_of_ten
from ttrviz.core import limits
from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    Arithmetic,
    Array,
    leading_count,
)
from ttrviz.core.errors import counted
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.methods.declaration import reads_of
from ttrviz.solve.named.registry import Approach, Method
from ttrviz.solve.solution import Problem, Rerun, Solution
from ttrviz.solve.solver import solve

# An error within this many roundings is no instability, if it takes ten steps or more to grow by a digit.
MILD_ROUNDINGS = 1e4
MILD_DIGITS_PER_STEP = 0.1
# A zero with a smaller residual than this has converged far enough to be blamed for lost orthogonality.
SETTLED_RESIDUAL = 1e-2
# Two runs at the same bits may differ by this factor through the order of their sums. More is down to the range.
RANGE_FACTOR = 100

# An error that stays this near its size in exact arithmetic, on unrounded input, is none of rounding.
SAME_ERROR_FACTOR = 2
# In doubles, an error is none of rounding if it stays within this share when all roundings are made to fall otherwise.
SAME_ERROR_SHARE = 0.03
# For that the input is rounded more coarsely, so as to move the result by this many times the error, or at most this.
SHAKE_FACTOR, MAX_SHAKE = 30, 1e-3
# The first error that a stray double causes lies between these.
DOUBLES_ERRORS = (2.0**-62, 1e-12)

DECLARE_IT = "To have the cause measured, declare it with tv.method."

# What a method is given. That of MC is the modified moments and the basis.
_INPUTS = {
    Approach.PAINLEVE_EQUATION: "first value",
    Approach.ALL_EQUATIONS_AT_ONCE: "potential",
    Approach.MOMENTS: "moments",
    Approach.MODIFIED_MOMENTS: "input",
    Approach.THREE_TERM_RECURRENCE: "nodes",
    Approach.REORTHOGONALIZATION: "nodes",
    Approach.ROTATIONS: "nodes",
}


@dataclass(frozen=True, eq=False)
class _Run:
    """`doubts` are the reference's own errors. `remark` is a sentence that is added to any verdict."""

    problem: Problem
    method: Method | None  # None for `auto`.
    errors: Array
    truth: JacobiMatrix
    doubts: Array
    remark: str
    own_precision: OwnPrecision | None = None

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
        remedy = None
        if self.method is not None and self.is_examinable and not (self.errors <= self.tolerance).all():
            remedy = partial(remedies.remedy, self.problem, self.method, kind)
        return Verdict(kind, f"{words} {self.remark}".strip(), remedy)

    @property
    def is_examinable(self) -> bool:
        """A plain function does not say what it reads."""
        return self.method is not None and self.method.approach != Approach.UNDECLARED

    @property
    def input_rounding(self) -> Arithmetic:
        """A method that is held to doubles is held to their range too."""
        is_double = self.own_precision is not None and self.problem.bits == DOUBLE_BITS
        return DOUBLE if is_double else Arithmetic(self.problem.bits)


def diagnose(
    found: Solution, method: Method | None, errors: Array, reference: Solution, reason: str | None, seconds: float
) -> Diagnosis:
    """`errors` are those of `found` at each index, and `reason` is why it broke down, if it did."""
    assert reference.errors is not None
    remark = f"Its coefficients had not settled. {found.unsettled.cause}" if found.unsettled else ""
    run = _Run(found.problem, method, errors, reference.matrix, reference.errors, remark)
    is_own = method is not None and method.is_own
    if method is not None and is_own:
        run = _in_its_own_precision(run, method)
    doubt, worst = float(reference.errors.max()), float(np.nanmax(np.r_[0.0, errors]))
    rounding = error_floor(run.problem.bits, reference.errors)
    rate = digits_lost_per_step(errors, rounding)
    if is_ordinary := _is_ordinary(run, worst, rate, rounding):
        rate = 0.0
    finding: Finding
    if doubt > run.tolerance and worst <= ORDINARY_ROUNDINGS * doubt:
        rate, finding = 0.0, Verdict("unknown", f"No verdict: the reference itself may be off by {one_digit(doubt)}.")
    elif is_own and (slips := slips_of(found.matrix, reference.matrix)):
        finding = run.verdict("wrong", f"Wrong: {slips}.")
    elif is_ordinary and reason is None:
        finding = _of_stable_run(run, worst, rounding)
    elif method is not None and run.is_examinable:
        finding = partial(_by_experiment, run, method)
    else:
        finding = run.verdict("unknown", _symptom(run, rate) + (f" {DECLARE_IT}" if is_own else ""))
    good_to = run.good_count - 1 if run.good_count else None
    digits, first_impossible = digits_asked(found.problem.bits), reason and with_powers_of_ten(reason)
    own = run.own_precision
    is_as_asked = own is None or (own.is_double and found.problem.bits == DOUBLE_BITS)
    explanation = Explanation(finding, None if is_as_asked else own)
    return Diagnosis(digits, good_to, rate, worst, first_impossible, seconds, explanation)


def _in_its_own_precision(run: _Run, method: Method) -> _Run:
    """A method that keeps to doubles is judged as one, however many more bits it was offered."""
    own = own_precision(method, run.problem) or _stray_double(run, method)
    if own is None or (own.is_double and run.problem.bits == DOUBLE_BITS and not run.is_examinable):
        return run
    bits = min(run.problem.bits, DOUBLE_BITS) if own.is_double else run.problem.bits
    return replace(run, problem=replace(run.problem, bits=bits), remark=f"It {own.words}", own_precision=own)


def _stray_double(run: _Run, method: Method) -> OwnPrecision | None:
    """A constant or an input that is a double leaves its rounding in the result, which more bits do not lessen."""
    noise = MILD_ROUNDINGS * error_floor(run.problem.bits, run.doubts)
    k, (least, most) = leading_count(run.errors <= max(noise, DOUBLES_ERRORS[0])), DOUBLES_ERRORS
    is_like_a_double = run.problem.bits > DOUBLE_BITS and k < run.problem.n and least < run.errors[k] < most
    return STRAY_DOUBLE if is_like_a_double and _stays_in_exact_arithmetic(run, method, k) else None


def _stays_in_exact_arithmetic(run: _Run, method: Method, k: int) -> bool:
    """Whether the error at k is as large with many more bits, and on input that is not rounded."""
    arithmetic = Arithmetic(max(many_bits(run.problem.bits).bits, limits.PAGE_MAX_BITS))
    # Thinned nodes have the measure's coefficients only to the digits of a double.
    rerun = Rerun(arithmetic, k + 1, is_thinned=run.problem.bits <= DOUBLE_BITS)
    exact = rerun_errors(run.problem, method, run.truth, rerun)
    return SAME_ERROR_FACTOR * _worst(exact) > _worst(run.errors[: k + 1])


def _is_ordinary(run: _Run, worst: float, rate: float, rounding: float) -> bool:
    is_small = worst <= (ORDINARY_ROUNDINGS + run.problem.n) * rounding
    if worst <= run.tolerance:
        return is_small or (worst <= MILD_ROUNDINGS * rounding and rate < MILD_DIGITS_PER_STEP)
    # At few bits, a few roundings cost the digits that are asked. That is ordinary if the error does not grow.
    return is_small and (rate == 0 or worst <= NOISE_ROUNDINGS * rounding)


def _of_stable_run(run: _Run, worst: float, rounding: float) -> Verdict:
    # Small errors show that a method is stable in these bits only if it is known to have worked in them.
    own = run.own_precision
    is_in_the_bits = own is None or (own.is_double and run.problem.bits == DOUBLE_BITS)
    is_stable = run.method is None or (run.is_examinable and is_in_the_bits)
    kind: Kind = "stable" if is_stable else "unknown"
    praise, doubt = "Stable" if is_stable else "Accurate", float(run.doubts.max())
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


def _by_experiment(run: _Run, method: Method) -> Verdict:
    kind, words = _kind_and_words(run, method)
    if run.good_count == run.problem.n:
        words += f" It keeps {counted(int(-math.log10(run.errors.max())), 'digit')}."
    return run.verdict(kind, words)


def _kind_and_words(run: _Run, method: Method) -> tuple[Kind, str]:
    k = run.index
    if affordable_steps(run.problem, stand_in(method), is_rerun=True) <= k:
        return "unknown", f"The cause was not measured: exact arithmetic would take too long to reach n = {k}."
    inherent = inherent_errors(run.problem, method, run.truth, k + 1, run.input_rounding)
    if len(inherent) <= k or _has_other_input(run, inherent):
        return "unknown", "The cause is unknown: the run could not be repeated in exact arithmetic."
    error, unavoidable = _worst(run.errors[: k + 1]), max(_worst(inherent), run.rounding)
    if method.is_own and _is_wrong(run, method, error, unavoidable):
        symptom = "stops" if np.isnan(run.errors[k]) else f"is off by {one_digit(run.errors[k])}"
        return "wrong", f"Wrong: it {symptom} at n = {k}, and rounding does not explain that."
    costs = f"rounding its {_INPUTS[method.approach]} costs"
    # The input is at fault if it alone costs at least half of the digits that are lost.
    is_inherent = unavoidable / run.rounding >= error / unavoidable
    if (run.own_precision or not is_inherent) and _leaves_the_range(run, method):
        return "out of range", f"Out of range: at n = {k}, a double overflows or underflows."
    if is_inherent:
        cost = "every digit" if unavoidable == 1 else counted(round(_digits_lost(unavoidable, run)), "digit")
        return "ill-conditioned", f"Ill-conditioned: {costs} {cost} by n = {k}."
    if (x := _settled_zero(run, method)) is not None:
        return "unstable", with_powers_of_ten(f"Unstable: it loses orthogonality as a zero settles on x = {x:.4g}.")
    bound, lost = int(_digits_lost(unavoidable, run)) + 1, counted(round(_digits_lost(error, run)), "digit")
    return "unstable", f"Unstable: it loses {lost} by n = {k}, and {costs} under {bound}."


def _is_wrong(run: _Run, method: Method, error: float, unavoidable: float) -> bool:
    k = run.index
    if run.own_precision is None:
        return _stays_in_exact_arithmetic(run, method, k)
    # Its doubles cannot be switched off. But their roundings fall otherwise on other input, and a slip stays.
    if unavoidable / run.rounding >= error / unavoidable or not _stays_in_exact_arithmetic(run, method, k):
        return False
    shake = min(SHAKE_FACTOR * error, MAX_SHAKE)
    coarser = Arithmetic(max(run.problem.bits - round(math.log2(max(shake / unavoidable, 2))), limits.MIN_BITS))
    rerun = Rerun(many_bits(run.problem.bits), k + 1, coarser)
    shaken = rerun_errors(run.problem, method, run_again(run.problem, stand_in(method), rerun), rerun)
    return abs(_worst(shaken) / error - 1) < SAME_ERROR_SHARE


def _has_other_input(run: _Run, inherent: Array) -> bool:
    """A weight that is a user's function may have changed since the run. Its mass or its mean then shows it."""
    return bool(inherent[0] > ORDINARY_ROUNDINGS * np.maximum(run.errors[0], run.rounding))


def _worst(errors: Array) -> float:
    """A breakdown counts as the loss of every digit, and nothing as more."""
    return float(np.nan_to_num(errors, nan=1).clip(max=1).max())


def _digits_lost(error: float, run: _Run) -> float:
    return max(math.log10(error) + run.problem.bits * math.log10(2), 0)


def _leaves_the_range(run: _Run, method: Method) -> bool:
    """Whether 53 bits do much better once their exponent has no bounds."""
    # Vectors are scaled before a method reads them, so there the range can only end a run, and not spoil it.
    is_unscaled = method.approach.reads_moments or reads_of(method.algorithm) == "nodes"
    may_be_range = is_unscaled or np.isnan(run.errors[run.index])
    if run.problem.bits != DOUBLE_BITS or not may_be_range:
        return False
    steps, unbounded = run.index + 1, Arithmetic(DOUBLE_BITS)
    if run.own_precision is None:
        bounded_errors = run.errors[:steps]
        errors = rerun_errors(run.problem, method, run.truth, Rerun(unbounded, steps, unbounded))
    else:
        # Such a method cannot leave doubles, so only its input is tried.
        bounded_errors, errors = (
            inherent_errors(run.problem, method, run.truth, steps, each) for each in (DOUBLE, unbounded)
        )
    return RANGE_FACTOR * max(_worst(errors), run.rounding) < _worst(bounded_errors)


def _settled_zero(run: _Run, method: Method) -> float | None:
    """A zero is blamed if it has settled, and restoring the orthogonality that it spoils is a cure."""
    if method.approach != Approach.THREE_TERM_RECURRENCE or run.index < 2:
        return None
    zero, so_far = most_settled_zero(run.truth, run.index), replace(run.problem, n=run.index + 1)
    is_to_blame = zero.residual < SETTLED_RESIDUAL and remedies.holds(so_far, remedies.REORTHOGONALIZED)
    if is_to_blame and method.is_own:
        # It may have a fault of its own, which strikes before the zero harms SP.
        is_to_blame = MILD_ROUNDINGS * _worst(relative(solve(so_far, "sp"), run.truth)) > _worst(run.errors[: so_far.n])
    return nearest_node(run.truth, zero.x) if is_to_blame else None
