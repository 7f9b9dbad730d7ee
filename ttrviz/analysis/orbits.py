"""Orbits of the discrete Painlevé equations from a start that is slightly wrong, and how long they stay positive."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array, arithmetic_of, finite, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.methods.painleve import quartic_orbit, sextic_orbit, sextic_start
from ttrviz.solve.runners import painleve_gammas, painleve_weight

# A digit buys under two steps, so no orbit lasts this long in the 154 digits that a page may ask for.
MAX_ORBIT_STEPS = 1_000
# Each point of the lifetime curve costs a whole orbit.
MAX_LIFETIME_POINTS = 40
# The curve goes a quarter past the digits that the arithmetic holds, and at least this far, to show it level off.
MIN_EXTRA_DIGITS = 4


@dataclass(frozen=True, eq=False)
class DisturbedOrbits:
    """b_1^2, b_2^2, ...: the true ones, and those from a start that is too high or too low by a relative 10^-k."""

    k: int
    true: Array
    too_high: Array
    too_low: Array


@dataclass(frozen=True, eq=False)
class LifetimeCurve:
    """The `steps` that an orbit stays positive for each number of right `digits` in its start, and for k of them."""

    digits: list[int]
    steps: Array
    k: int
    steps_at_k: int
    digits_held: int
    steps_per_digit: float


def orbit(mu: Measure, n: int, bits: int, disturbance: Fraction) -> Array:
    """b_1^2, b_2^2, ... from a start that is off by a relative `disturbance`, up to the first that is not positive."""
    shape, arithmetic = painleve_weight(parts_of(mu)), arithmetic_of(bits)
    gammas, found = painleve_gammas(shape, arithmetic), []
    with arithmetic.active():
        rho, factor = arithmetic.number(shape.rho), arithmetic.number(1 + disturbance)
        if shape.alpha == 4:
            steps = quartic_orbit(rho, 2 * gammas[1] / gammas[0] * factor)
        else:
            y_1, y_2, y_3 = sextic_start(gammas)
            steps = sextic_orbit(rho, y_1 * factor, y_2, y_3)
        for b_squared in islice(steps, n):
            found.append(b_squared)
            if not (b_squared > 0 and finite(b_squared)):
                break
    checkpoint()
    return floats(found)


def disturbed_orbits(mu: Measure, reference: Recurrence, bits: int, k: int) -> DisturbedOrbits:
    steps, disturbance = reference.n - 1, Fraction(1, 10**k)
    too_high, too_low = orbit(mu, steps, bits, disturbance), orbit(mu, steps, bits, -disturbance)
    return DisturbedOrbits(k, reference.b[1:] ** 2, too_high, too_low)


def lifetimes(mu: Measure, bits: int, digits: list[int]) -> Array:
    """How many steps the orbit stays positive from a start that is off by 10^-k, for each k in `digits`."""
    return np.array([len(orbit(mu, MAX_ORBIT_STEPS, bits, Fraction(1, 10**k))) - 1 for k in digits])


def lifetime_curve(mu: Measure, bits: int, k: int) -> LifetimeCurve:
    held = round(bits * math.log10(2))
    digits = sampling.spaced_integers(1, held + max(MIN_EXTRA_DIGITS, held // 4), MAX_LIFETIME_POINTS)
    steps = lifetimes(mu, bits, digits)
    # Past the digits that the arithmetic holds, rounding is the disturbance and the curve is flat.
    rising = np.array(digits) < held
    slope = np.polyfit(np.array(digits)[rising], steps[rising], 1)[0]
    return LifetimeCurve(digits, steps, k, int(lifetimes(mu, bits, [k])[0]), held, float(slope))
