"""Newton: Freud's equations solved all at once, with the asymptote beyond the far end.

An error can grow from one k to the next, or die away. Forwards, the growing one wins. Here both ends are held, so it
has no room to grow, and the asymptote's own error dies away as fast from the far end inwards.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, Number, floats, positive_root
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.methods.freud_equations import Equations

# From the asymptote it takes about ten. After those, each gains the digits of a double.
MAX_ITERATIONS, BITS_PER_ITERATION = 60, 30
# A step changes no b^2 by more than this share, so that all stay positive.
MAX_CHANGE = 0.7
# After a change below the first, only rounding keeps the next from being far smaller. The second is that of 11 bits.
NEAR, SETTLED = 1e-6, 0.02
# For a polynomial f, the imaginary part of f(z + ih) is h f'(z) to every digit.
IMAGINARY_STEP = 1e-100


class Iterate(NamedTuple):
    """Row k of the `table` is beta = b^2 and, unless Q is even, a. `change` is the last step's largest, relatively."""

    table: Array
    change: Number


def newton(equations: Equations, start: Array, arithmetic: Arithmetic) -> Iterator[tuple[Number, Number]]:
    """For mass 1. Cost: O(n). It is stable.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.freud(4), 61, "newton").b[60].round(9)
    np.float64(1.495357434)
    """
    *_, (table, _) = iterates(equations, start, np.arange(len(start)), 0, arithmetic)
    for k, row in enumerate(table):
        yield 0 if equations.is_even else row[1], positive_root(row[0]) if k else 1


def iterates(
    equations: Equations, start: Array, degrees: Array, held: int, arithmetic: Arithmetic, tolerance: Number = 0
) -> Iterator[Iterate]:
    """The rows have these `degrees`. The first `held` of them stay as they are, and so do the last few."""
    from scipy.linalg import solve_banded  # It is slow to import.

    # There is no equation for beta[0].
    first, stop = held or int(equations.is_even), len(start) - equations.reach
    k, table, width = np.arange(first, stop), start.copy(), start.shape[1] * (equations.reach + 1) - 1
    right_sides = arithmetic.array(degrees[k]) + equations.rho * (degrees[k] % 2)
    in_doubles = equations._replace(slope=[float(each) for each in equations.slope])
    change = before = np.inf
    for _ in range(MAX_ITERATIONS + arithmetic.bits // BITS_PER_ITERATION):
        checkpoint()
        if change > max(arithmetic.eps, 1e-64) ** 0.25:
            bands = _jacobian(in_doubles, floats(table), k, width)
        residual = _sides(equations, table, k)
        residual[:, 0] -= right_sides
        # A step needs only a few right digits, so doubles serve at any precision.
        size = abs(residual).max() or 1
        try:
            step = solve_banded((width, width), bands, floats(residual / size).ravel(), check_finite=False)
        except np.linalg.LinAlgError:
            raise Breakdown("the Jacobian is singular") from None
        step = step.reshape(len(k), -1)
        beta = floats(table[np.maximum(k, 1), :1])
        before, change = change, size * abs(step / beta ** (1 / np.arange(1, step.shape[1] + 1))).max()
        if not change < np.inf:
            break
        table[first:stop] -= arithmetic.array(step) * (size if change < MAX_CHANGE else size * MAX_CHANGE / change)
        yield Iterate(table, change)
        # It ends also once only rounding is left, which does not shrink.
        if change <= max(tolerance, 16 * arithmetic.eps) or before / 2 < change < max(arithmetic.eps**0.5, NEAR):
            return
    if not change < SETTLED:
        raise Breakdown("Newton's iteration did not settle")


def _sides(equations: Equations, table: Array, k: Array) -> Array:
    """In the layout of the table."""
    diagonal, below = equations.left_sides(table[:, -1], table[:, 0], k)
    sides = table[k]
    sides[:, 0] = below
    if not equations.is_even:
        sides[:, 1] = diagonal
    return sides


def _jacobian(equations: Equations, table: Array, k: Array, width: int) -> Array:
    """Its bands, for `solve_banded`. Unknowns that are far enough apart share no equation, and are moved together."""
    count, period = table[k].size, 2 * width + 1
    unknowns, moved = np.arange(count), np.repeat(table[..., None], period, axis=-1).astype(complex)
    moved.reshape(-1, period).imag[k[0] * table.shape[1] + unknowns, unknowns % period] = IMAGINARY_STEP
    slopes = _sides(equations, moved, k).imag.reshape(count, period) / IMAGINARY_STEP
    rows = np.clip(unknowns + np.arange(-width, width + 1)[:, None], 0, count - 1)
    return slopes[rows, unknowns % period]
