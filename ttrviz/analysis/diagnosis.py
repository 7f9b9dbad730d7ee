"""What happened in one run of one method, in numbers and in words. All of it is measured."""

import math
from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.stability import hankel_condition, most_settled
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array
from ttrviz.solve.modified_moments import default_basis
from ttrviz.solve.registry import METHODS, Approach

GOOD_DIGITS = 8
# An error within this many roundings, and n more for each, is ordinary accumulation and no instability.
ORDINARY_ROUNDINGS = 300
# Eigenvectors are found only to about 1e-16, so a smaller residual just means fully converged.
SETTLED_RESIDUAL = 1e-2


@dataclass(frozen=True)
class Diagnosis:
    """`good_to` is the last n up to which every coefficient has `digits` good digits, or None if not even b_0 has."""

    digits: int
    good_to: int | None
    digits_lost_per_step: float
    worst_error: float
    first_impossible: str | None
    cause: str
    seconds: float


def digits_asked(bits: int) -> int:
    """Eight digits, or half of what a short precision has."""
    return min(GOOD_DIGITS, max(1, round(bits * math.log10(2) / 2 - 0.1)))


def diagnose(mu: Measure, result: Recurrence, errors: Array, reference: Recurrence, seconds: float) -> Diagnosis:
    digits = digits_asked(result.bits)
    first_bad = int(np.argmin(np.r_[errors <= 10.0**-digits, False]))
    rounding = max(2.0**-result.bits, 1e-300, float(np.max(reference.error)) / 4)  # type: ignore[arg-type]
    worst = float(np.nanmax(np.r_[0.0, errors]))
    ordinary = min((ORDINARY_ROUNDINGS + result.n) * rounding, 10.0**-digits)
    rate = 0.0 if worst <= ordinary else _rate(errors, rounding)
    if worst <= ordinary and result.breakdown is None:
        cause = f"Stable: the error stays within {max(1, math.ceil(worst / rounding))} roundings."
    elif worst <= ordinary:
        cause = "It was accurate until it stopped."
    else:
        cause = _cause(mu, result, reference, min(first_bad, result.n - 1), rate)
    return Diagnosis(digits, first_bad - 1 if first_bad else None, rate, worst, result.reason, cause, seconds)


def _rate(errors: Array, rounding: float) -> float:
    """The slope of log10(error) from where it leaves the floor to where nothing is left."""
    envelope = np.maximum.accumulate(np.maximum(errors[np.isfinite(errors)], rounding))
    if len(envelope) < 2:
        return 0.0
    stop = max(int(np.argmax(envelope >= min(0.1, envelope[-1]))), 1)
    start = min(max(int(np.argmax(envelope > min(30 * rounding, math.sqrt(rounding)))) - 1, 0), stop - 1)
    return max(float(np.polyfit(np.arange(start, stop + 1), np.log10(envelope[start : stop + 1]), 1)[0]), 0.0)


def _cause(mu: Measure, result: Recurrence, reference: Recurrence, k: int, rate: float) -> str:
    approach = METHODS[result.method].approach if result.method in METHODS else None
    growth = f"{10**rate:.2g}" if rate < 2 else f"1e{rate:.0f}"
    if approach == Approach.PAINLEVE_EQUATION:
        return f"Each step multiplies the rounding of its start by {growth}."
    if approach == Approach.MOMENTS:
        condition = hankel_condition(reference, [k + 1])[0]
        return f"Rounded moments: the Hankel matrix has condition {condition:.0e} at n = {k}."
    if approach == Approach.MODIFIED_MOMENTS:
        basis = default_basis(parts_of(mu)).title()
        return f"The {basis} basis is too far from this measure: errors grow {growth}× a step."
    if approach == Approach.THREE_TERM_RECURRENCE and k > 1:
        place, residual = most_settled(reference, k)
        if residual < SETTLED_RESIDUAL:
            return f"A zero of p_{k} has settled on x = {place:.4g}, and orthogonality is lost there."
    if approach is not None:
        return f"{result.bits} bits are too few to hold the nodes apart, or to add them up."
    return f"Its error grows {growth}× a step."
