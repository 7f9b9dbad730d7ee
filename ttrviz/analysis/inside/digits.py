"""A method's coefficients in decimal, and how many of the digits of each are right."""

import math
from typing import NamedTuple

import gmpy2

from ttrviz.analysis.wording import with_powers_of_ten
from ttrviz.core.arithmetic import Arithmetic, Number, finite, wider_than
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.solve.solution import Solution


class Decimal(NamedTuple):
    """The number d.ddd... times 10^exponent. The first `right` of its `digits` are right."""

    is_negative: bool
    digits: str
    exponent: int
    right: int


class Row(NamedTuple):
    """What step k gives: a_{k+1} and b_k."""

    k: int
    a: Decimal
    b: Decimal


def coefficient_rows(found: Solution, reference: Solution, steps: range) -> list[Row]:
    """An a may be 0, so it is written with no smaller a unit than the b beside it."""
    bits = found.problem.bits
    arithmetic, count = Arithmetic(wider_than(bits).bits), round(bits * math.log10(2))
    true_a, true_b = reference.matrix.in_frame(Frame(), arithmetic)
    with arithmetic.active():
        a, b = map(arithmetic.array, found.rounded)
        # b_0 is the root of a mass, and no length.
        lengths = [true_b[1] if len(true_b) > 1 else 0, *true_b[1:]]
        return [Row(k, decimal(a[k], true_a[k], count, lengths[k]), decimal(b[k], true_b[k], count)) for k in steps]


def significant(value: Number, digits: int = 6) -> str:
    """A number of any kind, as it stands in a sentence.

    >>> significant(-2.5e-13), significant(gmpy2.mpfr("1.2345e400"), 2), significant(gmpy2.mpfr(80))
    ('−2.5×10⁻¹³', '1.2×10⁴⁰⁰', '80')
    """
    if not finite(value):
        return "out of range"
    return with_powers_of_ten(f"{value:.{digits}g}".removesuffix(".0")).replace("-", "−")


def decimal(value: Number, exact: Number, count: int, least_size: Number = 0) -> Decimal:
    """`count` digits of a gmpy2 number. A digit is right if the error is under half a unit in its place.

    >>> decimal(gmpy2.mpfr("31.4259"), gmpy2.mpfr("31.4159"), 5)
    Decimal(is_negative=False, digits='31426', exponent=1, right=3)
    """
    size = max(abs(value), least_size)
    # Rounding may carry into a new leading digit, so the exponent is that of the rounded number.
    exponent = int(f"{size:.{count - 1}e}".partition("e")[2]) if size else 0
    unit = gmpy2.exp10(exponent)
    digits = f"{abs(value) / unit:.{count - 1}f}".replace(".", "")
    error = abs(value - exact) / unit
    right = math.ceil(-float(gmpy2.log10(2 * error))) if error else count
    return Decimal(value < 0, digits, exponent, min(max(right, 0), count))
