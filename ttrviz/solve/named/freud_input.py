"""The input of DP and of Newton's method: the equations of a polynomial potential, and a start."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Array, floats, fraction, log, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import Breakdown, NotApplicable
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.numbers import brief_text
from ttrviz.measures.part import Parts
from ttrviz.measures.polynomial_potential import PolynomialPotential, potential_of
from ttrviz.measures.shapes import freud_shape
from ttrviz.methods.newton import iterates
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.automatic.auto import first_rows
from ttrviz.solve.automatic.freud_route import head_count, table_of, with_far_end

# After a longer irregular start than this, the asymptote is not even tried.
MAX_IRREGULAR_STEPS = 20
# Newton's method has found the right solution if its first coefficients are this near the true ones.
SAME_SOLUTION = 1e-8


class Start(NamedTuple):
    """The first coefficients of the source for mass 1, with digits to spare, in the layout of Newton's method."""

    potential: PolynomialPotential
    table: Array
    frame: Frame
    error: InputError


def checked_potential(label: str, parts: Parts, bits: int = DOUBLE_BITS) -> PolynomialPotential:
    if (potential := potential_of(parts, bits)) is None:
        shape = freud_shape(parts[0]) if len(parts) == 1 else None
        if shape is not None and shape.alpha % 2 and not shape.half:
            raise NotApplicable(
                f"{label} applies only to polynomial potentials, and not to alpha = {brief_text(shape.alpha)}."
            )
        raise NotApplicable(f"{label} applies only to Freud weights of even alpha, and to other polynomial potentials.")
    return potential


@cached(8)
def exact_start(parts: Parts, count: int, bits: int) -> Start:
    potential, wide = checked_potential("It", parts, bits), wider_than(bits)
    rows = first_rows(parts[0], count, bits)
    a, b = rows.matrix.in_frame(replace(potential.frame, log_mass=rows.matrix.frame.log_mass), wide)
    with wide.active():
        frame = replace(potential.frame, log_mass=rows.matrix.frame.log_mass + 2 * fraction(log(b[0])))
        return Start(
            potential, table_of(potential, a, b, wide), frame, InputError(float(rows.errors.max()), rows.cause)
        )


def painleve_start(parts: Parts, bits: int) -> Start:
    return exact_start(parts, len(checked_potential("DP", parts, bits).slope) // 2, bits)


def newton_start(parts: Parts, n: int, bits: int) -> Start:
    """The asymptote, after any irregular start. That is no guide while the zeros fill several intervals."""
    potential = checked_potential("Newton", parts, bits)
    count = irregular_count(parts)
    if count > limits.MAX_N:
        raise NotApplicable(f"Newton has no start here: the coefficients are irregular beyond n = {limits.MAX_N:,}.")
    head, wide = exact_start(parts, max(int(count), 1), bits), wider_than(bits)
    with wide.active():
        table = wide.array(potential.smooth_table(with_far_end(potential, np.arange(max(n, int(count))), bits)))
        table[: int(count)] = head.table[: int(count)]
    return head._replace(table=table)


@cached(8)
def irregular_count(parts: Parts) -> float:
    """How many coefficients must be given, since Newton's method does not find them from the asymptote."""
    potential = checked_potential("Newton", parts)
    if potential.regular_from <= MAX_IRREGULAR_STEPS:
        true = floats(painleve_start(parts, DOUBLE_BITS).table)
        degrees = with_far_end(potential, np.arange(2 * MAX_IRREGULAR_STEPS), DOUBLE_BITS)
        with DOUBLE.active(), suppress(Breakdown):
            *_, (table, _) = iterates(potential.equations(DOUBLE), potential.smooth_table(degrees), degrees, 0, DOUBLE)
            if abs(table[: len(true)] - true).max() <= SAME_SOLUTION * abs(true).max():
                return 0
    return head_count(potential)
