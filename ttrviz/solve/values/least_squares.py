"""Least squares in the polynomials that are orthogonal on the data (Forsythe, 1957), in wide numbers.

Each coefficient is one sum over the points. The same sums of the residual should vanish, so they give its error.
Here the weights are scaled to add up to 1, so that p_0 = 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, Array, floats
from ttrviz.core.checkpoints import checkpoint, slices
from ttrviz.core.jacobi import polynomials, spectrum
from ttrviz.core.places import Places
from ttrviz.core.wide import WideArray
from ttrviz.kernels.layout import LANES
from ttrviz.solve.solution import Solution
from ttrviz.solve.values.evaluation import Values
from ttrviz.solve.values.sensitive_points import correct_sensitive

# Points are taken in blocks of at most this many, which stay in the processor's cache,
MAX_BLOCK = 2**15
# and of at most this many values of polynomials, since a block may need a table of them.
MAX_BLOCK_ENTRIES = 2**21
# The error of a coefficient that the sums cannot show, relative to the data: some roundings of a wide number.
ROUNDING = 2.0**-101
# A correction below this share of the data is not worth another pass. A larger one comes of merged weights' rounding.
SMALL_CORRECTION = 1e-24
MAX_PASSES = 3


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """Fits to several columns of data. Each array has a row or an entry for each column.

    `coefficients` and the root mean squares of the data, `sizes`, and of the `residuals` are wide numbers. `errors`
    are the norms of the coefficients' errors, relative to the sizes.
    """

    solution: Solution
    coefficients: Array
    sizes: Array
    residuals: Array
    errors: Array

    def values(self, places: Places) -> Values:
        """A row for each column. An error is relative to the value, or to the size of the data if that is larger."""
        found, errors = np.empty((len(self.sizes), len(places))), np.zeros(len(places))
        with WIDE.active():
            for chosen, block in _blocks(self.solution, places):
                for column, size in enumerate(self.sizes):
                    if not size:
                        found[column, chosen] = floats(0 * block.y)
                        continue
                    sums, norms = block.series(self.coefficients[column] / size)
                    found[column, chosen] = floats(sums * size)
                    amplification = floats(norms / np.maximum(abs(sums), 1))
                    errors[chosen] = np.fmax(errors[chosen], amplification * self.errors[column] + block.errors)
        return Values(found, errors)


def least_squares(solution: Solution, places: Places, weights: Array | None, columns: Array) -> LeastSquares:
    """`solution` is that of the positive `weights` at the places. `columns` has a row of doubles for each fit."""
    count, n = len(columns), solution.problem.n
    # In these units, no product in the kernels overflows.
    powers = np.frexp(np.maximum(columns.max(axis=1), -columns.min(axis=1)))[1]
    data = _Data(solution, places, weights, np.ldexp(columns, -powers[:, None]))
    with WIDE.active():
        coefficients, sizes = data.sums(None)
        for _ in range(MAX_PASSES):
            corrections, residuals = data.sums(coefficients)
            coefficients = coefficients + corrections
            errors = np.nan_to_num(floats(_norms(corrections, axis=1) / sizes))
            # Values at sensitive points are no exact polynomials, so further passes would only hide their error.
            if data.has_sensitive_points or errors.max() < SMALL_CORRECTION:
                break
        errors += ROUNDING * np.sqrt(n) + data.error
        units = np.ldexp(WIDE.full(count, 1), powers)
        return LeastSquares(solution, coefficients * units[:, None], sizes * units, residuals * units, errors)


class _Data:
    """The points with their shares of the whole weight. `error` is that of the polynomials at them."""

    def __init__(self, solution: Solution, places: Places, weights: Array | None, columns: Array) -> None:
        self.solution, self.places, self.weights, self.columns = solution, places, weights, columns
        self.largest = 1.0 if weights is None else float(weights.max())
        self.has_sensitive_points, self.error = False, 0.0

    def sums(self, coefficients: Array | None) -> tuple[Array, Array]:
        """The means of r p_k and the root mean square of r, where r is the data less these series."""
        count = len(self.columns)
        sums, squares, mass = WIDE.full((count, self.solution.problem.n)), WIDE.full(count), WIDE.number(0)
        for chosen, block in _blocks(self.solution, self.places):
            shares = None if self.weights is None else WIDE.array(self.weights[chosen]) / self.largest
            mass = mass + (len(block.y) if shares is None else shares.sum())
            for column in range(count):
                rest = WIDE.array(self.columns[column, chosen])
                if coefficients is not None:
                    rest = rest - block.series(coefficients[column], with_norms=False)[0]
                terms = rest if shares is None else rest * shares
                sums[column] = sums[column] + block.projections(terms)
                squares[column] = squares[column] + (terms * rest).sum()
            self.has_sensitive_points |= bool(block.is_sensitive.any())
            self.error = max(self.error, float(block.errors.max()))
        return sums / mass, np.sqrt(squares / mass)


def _blocks(solution: Solution, places: Places) -> Iterator[tuple[slice, "_Block"]]:
    width = min(MAX_BLOCK, MAX_BLOCK_ENTRIES // solution.problem.n)
    for start in range(0, len(places), width):
        checkpoint("fitting", start, len(places))
        chosen = slice(start, start + width)
        yield chosen, _Block(solution, places.only(chosen))


class _Block:
    """The polynomials at some points: from the kernels, or from a table where those are wrong or overflow.

    Use it where WIDE is active.
    """

    def __init__(self, solution: Solution, places: Places) -> None:
        self.matrix = matrix = solution.matrix.using(WIDE)
        self.y = places.in_frame(matrix.frame, WIDE)
        self.is_sensitive = np.full(len(places), False)
        self._table: Array = None
        self.errors = correct_sensitive(solution, places, self.y, 0, self._receive)
        self._fits = spectrum.fits_kernels(matrix.a, matrix.b)
        self._recurrence = matrix.a.pairs(), matrix.b.pairs(), (1 / np.hstack([matrix.b[1:], matrix.b[:1]])).pairs()
        self._y = self.y.pairs()

    def _receive(self, chosen: Array, table: Array, arithmetic: Arithmetic) -> None:
        if self._table is None:
            self._table = WIDE.full((len(self.matrix), len(self.y)))
        self._table[:, chosen], self.is_sensitive[chosen] = WIDE.array(table), True

    def _table_at(self, chosen: Array) -> Array:
        table = polynomials.table(self.matrix.a, self.matrix.b, self.y[chosen], WIDE)
        if (is_sensitive := self.is_sensitive[chosen]).any():
            table[:, is_sensitive] = self._table[:, chosen[is_sensitive]]
        return table

    def projections(self, terms: Array) -> Array:
        """The sum of terms[j] p_k(y[j]) for each k."""
        n, tabled = len(self.matrix), np.flatnonzero(self.is_sensitive)
        y, weights, sums = self._y, terms.pairs(), np.zeros((2, n))
        if len(tabled):
            y, weights = np.delete(y, tabled, axis=1).copy(), np.delete(weights, tabled, axis=1).copy()
        for first, stop in slices(y.shape[1], n, "fitting", LANES):
            kernels.add_projections(*self._recurrence, y, weights, first, stop, sums)
        if not (self._fits and np.isfinite(sums).all()):
            tabled, sums = np.arange(len(terms)), np.zeros((2, n))
        found = WideArray.of_pairs(sums)
        return found + (self._table_at(tabled) * terms[tabled]).sum(axis=1) if len(tabled) else found

    def series(self, coefficients: Array, with_norms: bool = True) -> tuple[Array, Array]:
        """The sum of coefficients[k] p_k at each point, and the norm of the p_k there."""
        count, pairs = len(self.y), coefficients.pairs()
        sums, squares = np.empty((2, count)), np.empty(count)
        for first, stop in slices(count, len(self.matrix), "fitting", LANES):
            kernels.series_and_squares(*self._recurrence, self._y, pairs, first, stop, sums, squares)
        found, norms = WideArray.of_pairs(sums), WIDE.array(np.sqrt(squares)) if with_norms else None
        tabled = np.flatnonzero(self.is_sensitive | ~(squares < 1 / DOUBLE.tiny) | (not self._fits))
        if len(tabled):
            table = self._table_at(tabled)
            found[tabled] = (table * coefficients[:, None]).sum(axis=0)
            if norms is not None:
                norms[tabled] = _norms(table, axis=0)
        return found, norms


def _norms(values: Array, axis: int) -> Array:
    return np.sqrt((values * values).sum(axis=axis))
