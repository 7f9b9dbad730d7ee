"""The Freud lab's measurements: the rate of approach to the asymptote, and orbits of the Painlevé equations."""

import math
from fractions import Fraction
from itertools import islice

import numpy as np

from ttrviz.api.measure import Measure, parts_of
from ttrviz.core.arithmetic import Array, arithmetic_of, finite, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.methods.painleve import quartic_orbit, sextic_orbit, sextic_start
from ttrviz.solve.runners import painleve_gammas, painleve_weight

# Distances from 1 that are this small are rounding, as for Hermite, whose ratio is exactly 1.
ROUNDING = 1e-13
LONGEST_ORBIT = 1_000


def fitted_power(n: Array, distance: Array) -> tuple[float, float] | None:
    """(C, p) of distance = C n^-p, fitted to the upper half of the n. None if only rounding is there."""
    kept = (n >= n.max() / 2) & (distance > ROUNDING)
    if kept.sum() < 3:
        return None
    slope, intercept = np.polyfit(np.log(n[kept]), np.log(distance[kept]), 1)
    return math.exp(intercept), float(-slope)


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


def lifetimes(mu: Measure, bits: int, digits: list[int]) -> Array:
    """How many steps the orbit stays positive from a start that is off by 10^-k, for each k."""
    return np.array([len(orbit(mu, LONGEST_ORBIT, bits, Fraction(1, 10**k))) - 1 for k in digits])
