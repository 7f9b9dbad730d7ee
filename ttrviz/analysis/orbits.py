"""Orbits of the discrete Painlevé equations from a start that is slightly wrong, and how long they stay positive."""

from fractions import Fraction
from itertools import islice

import numpy as np

from ttrviz.api.measure import Measure, parts_of
from ttrviz.core.arithmetic import Array, arithmetic_of, finite, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.methods.painleve import quartic_orbit, sextic_orbit, sextic_start
from ttrviz.solve.named.runners import painleve_gammas, painleve_weight

# A digit buys under two steps, so no orbit lasts this long in the 154 digits that a page may ask for.
MAX_ORBIT_STEPS = 1_000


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
    """How many steps the orbit stays positive from a start that is off by 10^-k, for each k in `digits`."""
    return np.array([len(orbit(mu, MAX_ORBIT_STEPS, bits, Fraction(1, 10**k))) - 1 for k in digits])
