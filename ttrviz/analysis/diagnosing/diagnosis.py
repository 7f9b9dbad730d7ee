"""What happened in one run of one method, and which method to use. `causes.py` makes a diagnosis."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ttrviz.analysis.diagnosing.precision import OwnPrecision
from ttrviz.core.arithmetic import Array
from ttrviz.core.caches import cached_property
from ttrviz.core.display import printable
from ttrviz.core.shield import shielded_class
from ttrviz.solve.named.registry import METHODS, Approach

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
# An error that never gets this many times larger than in the first quarter of a run is flat.
FLAT_FACTOR = 10
# A level above this is that of a run with nothing left to lose.
MAX_FLAT_ERROR = 0.5
# Methods whose worst errors are within this factor count as equally good.
COMPARABLE_FACTOR = 30
# What a diagnosis shows of itself, in a table or when printed.
ATTRIBUTES = (
    "digits",
    "good_to",
    "digits_lost_per_step",
    "worst_error",
    "first_impossible",
    "cause",
    "seconds",
    "kind",
)
Kind = Literal["stable", "ill-conditioned", "unstable", "out of range", "wrong", "unknown"]


class Verdict(NamedTuple):
    """`remedy` looks for one and gives a sentence on it. A run that is good to the end needs none."""

    kind: Kind
    words: str
    remedy: Callable[[], str] | None = None


# A verdict, or the experiment that gives one.
Finding = Verdict | Callable[[], Verdict]


class Explanation:
    """`own_precision` is that of a user's method which did not compute in the bits that were asked for."""

    def __init__(self, finding: Finding, own_precision: OwnPrecision | None = None) -> None:
        self._finding, self.own_precision = finding, own_precision

    @cached_property
    def verdict(self) -> Verdict:
        return self._finding() if callable(self._finding) else self._finding

    @cached_property
    def text(self) -> str:
        _, words, remedy = self.verdict
        return words if remedy is None else f"{words} {remedy()}"

    @property
    def takes_experiment(self) -> bool:
        """It does for a method that is not stable here."""
        return callable(self._finding)

    @property
    def has_verdict(self) -> bool:
        return not self.takes_experiment or "verdict" in vars(self)

    @property
    def is_complete(self) -> bool:
        return self.has_verdict and (self.verdict.remedy is None or "text" in vars(self))

    @property
    def text_so_far(self) -> str:
        """As much as takes no time to read."""
        if self.is_complete:
            return self.text
        if self.has_verdict:
            return f"{self.verdict.words} No remedy is tried yet."
        return "The cause is not measured yet."


@shielded_class
@dataclass(frozen=True, repr=False)
class Diagnosis:
    """How far one method got, and why it got no further. Get one from `Comparison.diagnoses`.

    For a run that is not stable, `kind` and `cause` take an experiment, which is made when one of them is first read.

    Attributes
    ----------
    digits : int
        How many right digits count as good: 8, or half of what a short precision has.
    good_to : int or None
        The last index up to which every coefficient is good, or None if not even b_0 is.
    digits_lost_per_step : float
        The slope of log10(error) against n while the error grows. It is 0 if the error is ordinary or flat.
    worst_error : float
        The largest relative error before any breakdown.
    first_impossible : str or None
        The quantity at which the method broke down, if it did.
    kind : str
        "stable"; "ill-conditioned" if rounding its input alone costs at least half of the lost digits; "unstable" if
        its own arithmetic costs more; "out of range" if a double overflowed or underflowed; "wrong" if rounding
        cannot explain the error; or "unknown" where it could not be measured, as for an undeclared function.
    cause : str
        What was measured, in words, and for a run that is not good to the end a remedy that was tried.
    seconds : float
        The time of the run.

    Examples
    --------
    >>> import ttrviz as tv
    >>> diagnosis = tv.compare(tv.hermite(), 20, "sp").diagnoses["sp"]
    >>> diagnosis.digits, diagnosis.good_to, diagnosis.digits_lost_per_step
    (8, 19, 0.0)
    >>> tv.compare(tv.freud(4), 30, "hd").diagnoses["hd"].kind
    'ill-conditioned'
    """

    digits: int
    good_to: int | None
    digits_lost_per_step: float
    worst_error: float
    first_impossible: str | None
    seconds: float
    explanation: Explanation = field(compare=False)

    @property
    def kind(self) -> Kind:
        return self.explanation.verdict.kind

    @property
    def cause(self) -> str:
        return printable(self.explanation.text)

    def __repr__(self) -> str:
        return printable(f"Diagnosis({', '.join(f'{name}={getattr(self, name)!r}' for name in ATTRIBUTES)})")


def digits_asked(bits: int) -> int:
    """Eight digits, or half of what a short precision has.

    >>> digits_asked(53), digits_asked(24)
    (8, 4)
    """
    half = bits * math.log10(2) / 2
    # The half is rounded up only from .6.
    return min(GOOD_DIGITS, max(1, round(half - 0.1)))


def error_floor(bits: int, reference_errors: Array) -> float:
    """The smallest error that can be told apart: one rounding, unless the reference is less sure than that."""
    return max(2.0**-bits, MIN_ROUNDING, REFERENCE_ERROR_SHARE * float(reference_errors.max()))


def digits_lost_per_step(errors: Array, rounding: float) -> float:
    """The slope of log10 of the worst error so far, from where it leaves the noise to where it stops growing."""
    envelope = np.maximum.accumulate(np.maximum(errors[np.isfinite(errors)], rounding))
    if len(envelope) < 2 or _is_flat(envelope):
        return 0.0
    # A long level stretch of ordinary errors would flatten the fit, so it is left out if a tall climb follows.
    is_tall = envelope[-1] > ORDINARY_ROUNDINGS**2 * rounding
    # At few bits the noise would take up most of the digits, so it ends at half of them.
    noise = min((ORDINARY_ROUNDINGS if is_tall else NOISE_ROUNDINGS) * rounding, math.sqrt(rounding))
    last_in_noise = int(np.argmax(envelope > noise)) - 1
    first_saturated = int(np.argmax(envelope >= min(SATURATED_ERROR, envelope[-1])))
    # A line needs two points.
    last = max(first_saturated, 1)
    first = min(max(last_in_noise, 0), last - 1)
    steps = np.arange(first, last + 1)
    slope, _ = np.polyfit(steps, np.log10(envelope[steps]), 1)
    return max(float(slope), 0.0)


def _is_flat(envelope: Array) -> bool:
    """Whether the error keeps the level that it starts at."""
    return bool(envelope[-1] < min(FLAT_FACTOR * envelope[len(envelope) // 4], MAX_FLAT_ERROR))


def best_method(diagnoses: Mapping[str, Diagnosis], n: int, bits: int) -> str | None:
    """Of the most accurate methods that are good to the end, the preferred stable one. None if none is good.

    One that did not keep to the bits is out of the running.
    """
    worst_errors = {
        key: each.worst_error
        for key, each in diagnoses.items()
        if each.good_to == n - 1 and each.explanation.own_precision is None
    }
    if not worst_errors:
        return None
    # An error below one rounding is luck, and sets no standard for the others.
    least_error = max(min(worst_errors.values()), 2.0**-bits)
    comparable = [key for key, error in worst_errors.items() if error <= COMPARABLE_FACTOR * least_error]
    return min(comparable, key=lambda key: (diagnoses[key].explanation.takes_experiment, _preference(key)))


def _preference(key: str) -> int:
    """The registry's order of approaches. A method that is not in it comes last."""
    return METHODS[key].approach if key in METHODS else max(Approach) + 1
