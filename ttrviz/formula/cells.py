"""What the samples of a smooth curve say about the cells between them."""

import numpy as np

from ttrviz.core.arithmetic import Array


class Cells:
    """The cells between neighbouring values of u. Several runs of ascending u may follow one another.

    `is_real` is false for the step from one run to the next. The curves are doubles or wide numbers.
    """

    def __init__(self, u: Array, run: Array) -> None:
        self.is_real = run[1:] == run[:-1]
        self.widths = np.where(self.is_real, np.diff(u), np.nan)

    def bend(self, curve: Array) -> Array:
        """How far the curve leaves, within a cell, the line that it follows in either neighbour."""
        at_start, at_end = map(abs, self._turns(curve)[0])
        return np.maximum(at_start, at_end)

    def overshoot(self, curve: Array) -> tuple[Array, Array]:
        """How far the curve may go below both ends of a cell, and above them. That needs an extremum nearby."""
        (at_start, at_end), (reverses_at_start, reverses_at_end) = self._turns(curve)
        # A parabola overshoots by at most an eighth of its turn, so half leaves a margin.
        at_start, at_end = np.where(reverses_at_start, at_start / 2, 0), np.where(reverses_at_end, at_end / 2, 0)
        return np.maximum(np.maximum(at_start, at_end), 0), np.maximum(np.maximum(-at_start, -at_end), 0)

    def _turns(self, curve: Array) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """At each end of a cell: the change of slope times the cell's width, and whether the slope changes sign."""
        slopes = np.diff(curve) / self.widths
        changes = np.diff(slopes)
        changes = np.hstack([0, np.where(np.isfinite(changes), changes, 0), 0])
        signs = np.sign(slopes)
        reverses = np.hstack([False, signs[1:] * signs[:-1] <= 0, False])
        return (changes[:-1] * self.widths, changes[1:] * self.widths), (reverses[:-1], reverses[1:])
