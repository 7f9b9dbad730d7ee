"""What happened in one run of one method, and which method to use.

The numbers are measured. The cause is the usual one for the method's approach, with measured figures in it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.conditioning import hankel_condition
from ttrviz.analysis.stability import most_settled_zero
from ttrviz.analysis.wording import subscript, with_powers_of_ten
from ttrviz.core.arithmetic import Array, leading_count
from ttrviz.core.errors import counted
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.solve.modified_moments import default_basis
from ttrviz.solve.registry import METHODS, Approach
from ttrviz.solve.solution import Solution

# A coefficient is good if it has half the digits of a double.
GOOD_DIGITS = 8
# An error within this many roundings, and one more for each step, is ordinary accumulation and no instability.
ORDINARY_ROUNDINGS = 300
# Errors are held in doubles, so their floor stays within the range of a double however many bits there are.
MIN_ROUNDING = 1e-300
# The reference's estimate is never below two roundings. This share of it raises the floor only if it is well above.
REFERENCE_ERROR_SHARE = 1 / 4
# Growth is fitted from this many roundings up: below that, an error is noise.
NOISE_ROUNDINGS = 30
# Growth is fitted up to this error: beyond it no digit is left to lose.
SATURATED_ERROR = 0.1
# A zero with a smaller residual than this has converged far enough to be blamed for lost orthogonality.
SETTLED_RESIDUAL = 1e-2
# Methods whose worst errors are within this factor count as equally good, and the cheapest is advised.
COMPARABLE_FACTOR = 30


@dataclass(frozen=True)
class Diagnosis:
    """How far one method got, and why it got no further. Get one from `Comparison.diagnoses`.

    Attributes
    ----------
    digits : int
        How many right digits count as good: 8, or half of what a short precision has.
    good_to : int or None
        The last index up to which every coefficient is good, or None if not even b_0 is.
    digits_lost_per_step : float
        The slope of log10(error) against n while the error grows. It is 0 for a stable run.
    worst_error : float
        The largest relative error before any breakdown.
    first_impossible : str or None
        The quantity at which the method broke down, if it did.
    cause : str
        A sentence on why the method behaved as it did.
    seconds : float
        The time of the run.

    Examples
    --------
    >>> import ttrviz as tv
    >>> diagnosis = tv.compare(tv.hermite(), 20, "sp").diagnoses["sp"]
    >>> diagnosis.digits, diagnosis.good_to, diagnosis.digits_lost_per_step
    (8, 19, 0.0)
    """

    digits: int
    good_to: int | None
    digits_lost_per_step: float
    worst_error: float
    first_impossible: str | None
    cause: str
    seconds: float


def digits_asked(bits: int) -> int:
    """Eight digits, or half of what a short precision has.

    >>> digits_asked(53), digits_asked(24)
    (8, 4)
    """
    half = bits * math.log10(2) / 2
    # The half is rounded up only from .6.
    return min(GOOD_DIGITS, max(1, round(half - 0.1)))


def diagnose(found: Solution, errors: Array, reference: Solution, reason: str | None, seconds: float) -> Diagnosis:
    """`errors` are those of `found` at each index, and `reason` is why it broke down, if it did."""
    n, bits = found.problem.n, found.problem.bits
    digits = digits_asked(bits)
    assert reference.errors is not None
    # A method is known to be good only as far as the reference is.
    good_count = leading_count(np.maximum(errors, reference.errors) <= 10.0**-digits)
    doubt = float(reference.errors.max())
    worst = float(np.nanmax(np.r_[0.0, errors]))
    rounding = _error_floor(bits, reference)
    largest_ordinary_error = min((ORDINARY_ROUNDINGS + n) * rounding, 10.0**-digits)
    if doubt > 10.0**-digits and worst <= ORDINARY_ROUNDINGS * doubt:
        rate, cause = 0.0, f"No verdict: the reference itself may be off by {doubt:.0e}."
    elif worst > largest_ordinary_error:
        rate = digits_lost_per_step(errors, rounding)
        cause = _cause_of_growth(found, reference.matrix, min(good_count, n - 1), rate)
    elif reason is None and doubt > ORDINARY_ROUNDINGS * max(2.0**-bits, MIN_ROUNDING):
        rate, cause = 0.0, f"Stable as far as can be told: the reference is sure only to {doubt:.0e}."
    elif reason is None:
        roundings = max(1, math.ceil(worst / rounding))
        rate, cause = 0.0, f"Stable: the error stays within {counted(roundings, 'rounding')}."
    else:
        rate, cause = 0.0, "It was accurate until it stopped."
    good_to = good_count - 1 if good_count else None
    first_impossible = reason and with_powers_of_ten(reason)
    return Diagnosis(digits, good_to, rate, worst, first_impossible, with_powers_of_ten(cause), seconds)


def _error_floor(bits: int, reference: Solution) -> float:
    """The smallest error that can be told apart: one rounding, unless the reference is less sure than that."""
    assert reference.errors is not None
    return max(2.0**-bits, MIN_ROUNDING, REFERENCE_ERROR_SHARE * float(reference.errors.max()))


def digits_lost_per_step(errors: Array, rounding: float) -> float:
    """The slope of log10 of the worst error so far, from where it leaves the noise to where it stops growing."""
    envelope = np.maximum.accumulate(np.maximum(errors[np.isfinite(errors)], rounding))
    if len(envelope) < 2:
        return 0.0
    # At few bits the noise would take up most of the digits, so it ends at half of them.
    noise = min(NOISE_ROUNDINGS * rounding, math.sqrt(rounding))
    last_in_noise = int(np.argmax(envelope > noise)) - 1
    first_saturated = int(np.argmax(envelope >= min(SATURATED_ERROR, envelope[-1])))
    # A line needs two points.
    last = max(first_saturated, 1)
    first = min(max(last_in_noise, 0), last - 1)
    steps = np.arange(first, last + 1)
    slope, _ = np.polyfit(steps, np.log10(envelope[steps]), 1)
    return max(float(slope), 0.0)


def _cause_of_growth(found: Solution, truth: JacobiMatrix, k: int, rate: float) -> str:
    """k is the first index that is not good, or the last if all are."""
    growth = f"{10**rate:.2g}" if rate < 2 else f"1e{rate:.0f}"
    if found.method not in METHODS:
        return f"Its error grows {growth}× a step."
    approach = METHODS[found.method].approach
    if approach == Approach.PAINLEVE_EQUATION:
        return f"Each step multiplies the rounding of its start by {growth}."
    if approach == Approach.MOMENTS:
        (condition,) = hankel_condition(truth, [k + 1])
        return f"Rounded moments: the Hankel matrix has condition {condition:.0e} at n = {k}."
    if approach == Approach.MODIFIED_MOMENTS:
        basis = default_basis(found.problem.parts).title()
        return f"The {basis} basis is too far from this measure: errors grow {growth}× a step."
    if approach == Approach.THREE_TERM_RECURRENCE and k > 1:
        zero = most_settled_zero(truth, k)
        if zero.residual < SETTLED_RESIDUAL:
            return f"A zero of p{subscript(k)} has settled on x = {zero.x:.4g}, and orthogonality is lost there."
    return f"{found.problem.bits} bits are too few to hold the nodes apart, or to add them up."


def best_method(diagnoses: Mapping[str, Diagnosis], n: int, bits: int) -> str | None:
    """The cheapest of the most accurate methods that are good to the end, or None if none is."""
    worst_errors = {key: each.worst_error for key, each in diagnoses.items() if each.good_to == n - 1}
    if not worst_errors:
        return None
    # An error below one rounding is luck, and sets no standard for the others.
    least_error = max(min(worst_errors.values()), 2.0**-bits)
    comparable = [key for key, error in worst_errors.items() if error <= COMPARABLE_FACTOR * least_error]
    return min(comparable, key=_preference)


def _preference(key: str) -> int:
    """The registry's order of approaches. A method that is not in it comes last."""
    return METHODS[key].approach if key in METHODS else max(Approach) + 1
