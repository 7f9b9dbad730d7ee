"""The route for a polynomial potential: Newton's method on Freud's equations, in time and memory like n.

The first coefficients come from another route. They give the mass, carry it past any irregular start, and check it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Arithmetic, Array, floats, sqrt, unit_roundoff, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.core.jacobi.matrix import JacobiMatrix, relative_errors
from ttrviz.measures.polynomial_potential import PolynomialPotential
from ttrviz.methods.newton import iterates
from ttrviz.quadrature.discretization import Rows

# Both routes give this many coefficients. They must agree to within this many times the other's error, or roundings.
OVERLAP, MAX_MISMATCH = 4, 16
# Newton's method takes over this many steps after the coefficients have become regular, and this share later.
SETTLING_STEPS, SETTLING_SHARE = 8, 0.1
# Rows that are solved together. They fit the processor's cache.
CHUNK = 2**14
# The far end's error, and that of the last step, lie this many bits below the last one that is asked for.
FORGOTTEN_BITS = 30
# Regular equations magnify an error by far less than this.
MAX_CONDITION = 1_000
# The rounding of a solution, in units of its arithmetic's.
ROUNDINGS = 8

# Gives the first so many coefficients by another route.
Head = Callable[[int], Rows]


def head_count(potential: PolynomialPotential) -> float:
    """How many coefficients another route must give. It may be infinite."""
    if potential.is_one_power:
        # Its equations have only one positive solution, so the mass is needed, and b_1 is a check.
        return 2
    return np.ceil((1 + SETTLING_SHARE) * potential.regular_from) + SETTLING_STEPS + len(potential.slope) + OVERLAP


def is_quicker(potential: PolynomialPotential, n: int, bits: int) -> bool:
    """The head costs about as much as a few dozen coefficients, and more bits take more rows and more iterations."""
    count = head_count(potential)
    if n > limits.MAX_N:
        return count <= limits.MAX_N
    least = 0 if potential.is_one_power else 2 * count
    return n > max(count, least, 0 if bits == DOUBLE_BITS else bits / 4)


def freud_rows(potential: PolynomialPotential, n: int, bits: int, head_of: Head) -> Rows | None:
    """None if Newton's method does not settle, or settles on another solution than that of the head."""
    head, arithmetic = head_of(int(head_count(potential))), wider_than(bits)
    frame, held = replace(potential.frame, log_mass=head.matrix.frame.log_mass), max(len(head.matrix) - OVERLAP, 1)
    head_error, errors = float(head.errors.max()), np.zeros(n)
    errors[:held] = head.errors[:held]
    with arithmetic.active():
        a, b = arithmetic.full(n), arithmetic.full(n)
        a[:held], b[:held] = head.matrix.first(held).in_frame(frame, arithmetic)
        table = table_of(potential, a[:held], b[:held], arithmetic)
        for first in range(held, n, CHUNK):
            checkpoint("Freud's equations", first, n)
            stop, known = min(first + CHUNK, n), table[-len(potential.slope) :]
            try:
                table, error = solved(potential, known, np.arange(first - len(known), stop), bits)
            except Breakdown:
                return None
            b[first:stop], errors[first:stop] = sqrt(table[len(known) :, 0]), error + head_error
            if not potential.is_even:
                a[first:stop] = table[len(known) :, 1]
    matrix = JacobiMatrix(a, b, frame, arithmetic)
    mismatch = relative_errors(matrix.first(len(head.matrix)), head.matrix)[held:].max()
    if not mismatch <= MAX_MISMATCH * (head_error + unit_roundoff(bits)):
        return None
    errors[held:] = np.maximum(errors[held:], float(mismatch))
    return Rows(matrix, errors, head.cause)


def table_of(potential: PolynomialPotential, a: Array, b: Array, arithmetic: Arithmetic) -> Array:
    """Coefficients from the first on, in the layout of Newton's method."""
    table = arithmetic.full((len(a), 1 if potential.is_even else 2))
    table[1:, 0] = b[1:] * b[1:]
    if not potential.is_even:
        table[:, 1] = a
    return table


def with_far_end(potential: PolynomialPotential, degrees: Array, bits: int) -> Array:
    """The degrees, and as many more as it takes for the asymptote's error to die away."""
    last = int(degrees[-1])
    return np.r_[degrees, last + 1 + np.arange(potential.steps_to_forget(last, bits))]


def solved(potential: PolynomialPotential, known: Array, degrees: Array, bits: int) -> tuple[Array, float]:
    """The table at the degrees, of which the first are `known`, and its error. The wider arithmetic is active."""
    arithmetic, longer = wider_than(bits), with_far_end(potential, degrees, bits + FORGOTTEN_BITS)
    rough = potential.smooth_table(longer)
    rough[: len(known)] = floats(known)
    with DOUBLE.active():
        *_, (rough, noise) = iterates(potential.equations(DOUBLE), rough, longer, len(known), DOUBLE)
    start = arithmetic.array(rough)
    start[: len(known)] = known
    # From there on, each step leaves no more than this share of itself, since its Jacobian is right to that.
    share = min(MAX_CONDITION * max(noise, DOUBLE.eps), 1)
    tolerance = arithmetic.number(unit_roundoff(bits + FORGOTTEN_BITS) / share)
    *_, (table, change) = iterates(potential.equations(arithmetic), start, longer, len(known), arithmetic, tolerance)
    left = change * share if change <= tolerance else change
    return table[: len(degrees)], float(left + ROUNDINGS * arithmetic.eps) + 2.0 ** -(bits + FORGOTTEN_BITS)


def squares_at(potential: PolynomialPotential, degrees: Array) -> Array:
    """b^2 at each regular degree and at the next, in two columns. A stretch of equations about each is enough."""
    reach = potential.steps_to_forget(int(degrees.min()), DOUBLE_BITS)
    stretches = degrees[:, None] + np.arange(-reach, reach + 2)
    with WIDE.active():
        known = WIDE.array(potential.smooth_table(stretches[0, : len(potential.slope)]))
        table, _ = solved(potential, known, stretches.ravel(), DOUBLE_BITS)
    return floats(table[:, 0]).reshape(stretches.shape)[:, reach : reach + 2]
