"""Freud's equations both ways: orbits from a start that is slightly wrong, and the iterates of Newton's method."""

from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np

from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array, arithmetic_of, finite, floats, nearest_double, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.methods import newton, painleve
from ttrviz.solve.named.freud_input import irregular_count, newton_start, painleve_start
from ttrviz.solve.named.runners import equations_of, rounded_input
from ttrviz.solve.solution import Problem

# A digit buys under two steps, so no orbit lasts this long in the 154 digits that a page may ask for.
MAX_ORBIT_STEPS = 1_000


def orbit(mu: Measure, n: int, bits: int, disturbance: Fraction) -> Array:
    """b_1^2, b_2^2, ... from a b_1^2 that is off by a relative `disturbance`, up to the first that is not positive."""
    problem, arithmetic = Problem(mu.parts, n, bits), arithmetic_of(bits)
    start, found = painleve_start(mu.parts, bits), []
    equations, table = equations_of(problem, start), rounded_input(problem, start.table)
    with arithmetic.active():
        table[1:2, 0] *= arithmetic.number(1 + disturbance)
        a = [0] * len(table) if equations.is_even else list(table[:, 1])
        for _, b_squared in islice(painleve.orbit(equations, a, list(table[:, 0])), 1, n + 1):
            checkpoint()
            found.append(b_squared)
            if not (b_squared > 0 and finite(b_squared)):
                break
    return floats(found) * nearest_double((start.frame.scale * mu.parts[0].scale) ** 2)


def lifetimes(mu: Measure, bits: int, digits: list[int]) -> Array:
    """How many steps the orbit stays positive from a start that is off by 10^-k, for each k in `digits`."""
    return np.array([len(orbit(mu, MAX_ORBIT_STEPS, bits, Fraction(1, 10**k))) - 1 for k in digits])


def newton_errors(mu: Measure, n: int, bits: int) -> list[Array]:
    """The relative error of b_1 .. b_{n-1} at the start of Newton's method, and after each of its steps."""
    problem, arithmetic, start = Problem(mu.parts, n, bits), arithmetic_of(bits), newton_start(mu.parts, n, bits)
    truth = working_reference(Measure((mu.parts[0].unplaced,)), n, bits).solution.matrix
    wide, tables = truth.wide_arithmetic, [rounded_input(problem, start.table)]
    with arithmetic.active(), suppress(Breakdown):
        for each in newton.iterates(equations_of(problem, start), tables[0], np.arange(len(tables[0])), 0, arithmetic):
            tables.append(each.table.copy())
    _, b = truth.in_frame(start.frame, wide)
    with wide.active():
        return [abs(floats(sqrt(wide.array(table[1:n, 0])) / b[1:] - 1)) for table in tables]


def irregular_steps(mu: Measure) -> int:
    """How many of its first coefficients Newton's method is given by another."""
    return int(irregular_count(mu.parts))
