"""The paper's measures of error (section 4), always of the numbers that a method returned."""

from dataclasses import replace

import numpy as np

from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array, arithmetic_of, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, relative_errors


def returned(result: Recurrence) -> JacobiMatrix:
    a, b = result.precise or (result.a, result.b)
    return JacobiMatrix(a, b, Frame(), arithmetic_of(result.bits)).first(len(result.solution.matrix))


def _padded(values: Array, n: int) -> Array:
    return np.r_[floats(values), np.full(n - len(values), np.nan)]


def relative(result: Recurrence, reference: Recurrence) -> Array:
    """At each index, the larger of b's error relative to itself and a's relative to its row. NaN past a breakdown."""
    return _padded(relative_errors(returned(result), reference.solution.matrix), result.n)


def fixed(result: Recurrence, reference: Recurrence) -> Array:
    """The fixed-N error for N = 1 .. n. It pairs a_N with b_{N-1}, as the paper's table does but its text does not."""
    found = returned(result)
    arithmetic = max(found.wide_arithmetic, reference.solution.matrix.wide_arithmetic, key=lambda each: each.bits)
    a, b = found.in_frame(Frame(), arithmetic)
    true_a, true_b = reference.solution.matrix.first(len(found)).in_frame(Frame(), arithmetic)
    with arithmetic.active():
        return _padded(np.hypot(floats(a - true_a), floats(b - true_b)), result.n)


def e_N(result: Recurrence, reference: Recurrence) -> Array:
    """The Euclidean norm of the error in the first N pairs, for N = 1 .. n."""
    with np.errstate(all="ignore"):
        return np.hypot.accumulate(fixed(result, reference))


def gram_defect(result: Recurrence, reference: Recurrence) -> Array:
    """A - I, where A holds the inner products of the polynomials that the result's coefficients define.

    Row k of C expands that p_k in the true polynomials, so A = C C^T, and no quadrature is needed.
    """
    found, truth = returned(result), reference.solution.matrix
    arithmetic = max(found.wide_arithmetic, truth.wide_arithmetic, key=lambda each: each.bits)
    count = len(found)
    a, b = found.in_frame(truth.frame, arithmetic)
    truth = truth.first(count).using(arithmetic)
    defect = np.full((result.n, result.n), np.nan)
    if not count:
        return defect
    with arithmetic.active():
        excess = np.empty((count, count))
        previous, row = arithmetic.full(count), arithmetic.full(count)
        row[0] = truth.b[0] / b[0]
        for k in range(count):
            checkpoint("Gram matrix", k, count)
            excess[k] = floats(row)
            excess[k, k] = float(row[k] - 1)
            if k + 1 < count:
                following = (truth.a - a[k]) * row - b[k] * previous
                following[1:] += truth.b[1:] * row[:-1]
                following[:-1] += truth.b[1:] * row[1:]
                previous, row = row, following / b[k + 1]
        excess = np.nan_to_num(excess, nan=1e200).clip(-1e200, 1e200)
        defect[:count, :count] = excess + excess.T + excess @ excess.T
    return defect


def f_N(result: Recurrence, reference: Recurrence) -> Array:
    """The Frobenius norm of A - I for N = 1 .. n."""
    defect = gram_defect(result, reference)
    with np.errstate(all="ignore"):
        borders = np.hypot.reduce(np.tril(defect, -1), axis=1)
        return np.hypot.accumulate(np.hypot(np.sqrt(2) * borders, defect.diagonal()))


def correctly_rounded(reference: Recurrence, bits: int) -> Recurrence:
    """The reference rounded to `bits`: the best that any method could return, and so the floor of f_N."""
    return Recurrence(replace(reference.solution.with_bits(bits), method="reference", estimate=None))
