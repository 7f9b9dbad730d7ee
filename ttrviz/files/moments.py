"""Moments as a file gives them, with the uncertainty of decimals that were evidently rounded."""

import re
from collections.abc import Sequence
from fractions import Fraction

from ttrviz.api.constructors import from_moments
from ttrviz.api.measure import Measure
from ttrviz.files.formats.spelling import significant_digits
from ttrviz.measures.part import Part
from ttrviz.sources.moments import Moments

# Decimals that stop at about the same length were rounded there, if it is this or more. Shorter ones, such as 0.125,
# are more often exact.
MIN_ROUNDED_DIGITS = 6
# A double that is printed in full has this many digits, and is right to about 16 of them whichever it shows.
PRINTED_DOUBLE_DIGITS = range(15, 18)
DOUBLE_DIGITS = 16


def measure_of_written_moments(written: Sequence[str | float]) -> Measure:
    """The measure of moments that are plain text or, from an npy file, numbers."""
    digits = _rounded_digits([str(moment) for moment in written if _is_decimal(moment)])
    if digits is None:
        return from_moments(written)
    # Half a unit in the last digit, relative to a number that begins with 1.
    relative = Fraction(1, 10 ** (digits - 1)) / 2
    values = exact_moments(written)
    uncertainties = tuple(
        abs(value) * relative if _is_decimal(moment) else Fraction(0) for value, moment in zip(values, written)
    )
    return Measure((Part(Moments(values, uncertainties)),))


def exact_moments(written: Sequence[str | float]) -> tuple[Fraction, ...]:
    """The values, after the checks that `tv.from_moments` makes."""
    source = from_moments(written).parts[0].source
    assert isinstance(source, Moments)
    return source.values


def _is_decimal(moment: str | float) -> bool:
    """Whether the moment is text with a point or an exponent. Whole numbers and fractions are exact."""
    return isinstance(moment, str) and re.search("[.eE]", moment) is not None


def _rounded_digits(decimals: list[str]) -> int | None:
    """How many significant digits the decimals were rounded to, or None if they look exact."""
    if len(decimals) < 2:
        return None
    *_, second_longest, longest = sorted(map(significant_digits, decimals))
    # The two may differ by a digit, where the last was a zero.
    if longest < MIN_ROUNDED_DIGITS or longest > second_longest + 1:
        return None
    return DOUBLE_DIGITS if longest in PRINTED_DOUBLE_DIGITS else longest
