"""The paper's measures of error (section 4), always of the numbers that a method returned.

Each takes the solution to judge and the true matrix, and gives NaN past a breakdown.
"""

from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import Array, arithmetic_of, floats
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, common_arithmetic, relative_errors
from ttrviz.solve.solution import Solution
from ttrviz.solve.values.operators import connection_rows

# Stands for the reference where a method's key is expected.
REFERENCE = "reference"
# Entries of C - I are clipped to this, since an infinite one would give NaN, which means a breakdown.
MAX_EXPANSION_COEFFICIENT = 1e200


def correctly_rounded(reference: Solution, bits: int) -> Solution:
    """The reference rounded to `bits`: the best that any method could return, and so the floor of f_N."""
    return replace(reference.with_bits(bits), method=REFERENCE, estimate=None)


def relative(found: Solution, truth: JacobiMatrix) -> Array:
    """At each index, the larger of b's error relative to itself and a's relative to its row of the matrix."""
    return _padded_with_nan(relative_errors(_as_returned(found), truth), found.problem.n)


def e_fixed(found: Solution, truth: JacobiMatrix) -> Array:
    """The fixed-N error for N = 1 .. n. It pairs a_N with b_{N-1}, as the paper's table does but its text does not."""
    matrix = _as_returned(found)
    arithmetic = common_arithmetic(matrix, truth)
    a, b = matrix.in_frame(Frame(), arithmetic)
    true_a, true_b = truth.first(len(matrix)).in_frame(Frame(), arithmetic)
    with arithmetic.active():
        return _padded_with_nan(np.hypot(floats(a - true_a), floats(b - true_b)), found.problem.n)


def e_N(found: Solution, truth: JacobiMatrix) -> Array:
    """The Euclidean norm of the error in the first N pairs, for N = 1 .. n."""
    with np.errstate(all="ignore"):
        return np.hypot.accumulate(e_fixed(found, truth))


def f_N(found: Solution, truth: JacobiMatrix) -> Array:
    """The Frobenius norm of the leading N by N block of A - I, for N = 1 .. n."""
    defect = gram_defect(found, truth)
    with np.errstate(all="ignore"):
        # Each N adds a diagonal entry, the row to its left, and the equal column above it.
        row_norms = np.hypot.reduce(np.tril(defect, -1), axis=1)
        return np.hypot.accumulate(np.hypot(np.sqrt(2) * row_norms, defect.diagonal()))


def gram_defect(found: Solution, truth: JacobiMatrix) -> Array:
    """A - I, where A holds the inner products of the polynomials that the solution's coefficients define.

    Row k of C expands that p_k in the true polynomials, so A = C C^T, and no quadrature is needed.
    With E = C - I, it follows that A - I = E + E^T + E E^T, in which no 1 cancels.
    """
    matrix, n = _as_returned(found), found.problem.n
    defect, count = np.full((n, n), np.nan), len(matrix)
    if count:
        E = _expansion_minus_identity(matrix, truth)
        with np.errstate(all="ignore"):
            defect[:count, :count] = E + E.T + E @ E.T
    return defect


def _expansion_minus_identity(matrix: JacobiMatrix, truth: JacobiMatrix) -> Array:
    """C - I, by the matrix's own recurrence. On a row of C, multiplying by x is applying the true matrix."""
    arithmetic, count = common_arithmetic(matrix, truth), len(matrix)
    E = np.empty((count, count))
    with arithmetic.active():
        for k, row in enumerate(connection_rows(matrix, truth.using(arithmetic))):
            E[k] = floats(row)
            E[k, k] = float(row[k] - 1)
    return np.nan_to_num(E, nan=MAX_EXPANSION_COEFFICIENT).clip(-MAX_EXPANSION_COEFFICIENT, MAX_EXPANSION_COEFFICIENT)


def _as_returned(found: Solution) -> JacobiMatrix:
    """The coefficients after their last rounding, as far as the method got."""
    a, b = found.rounded
    return JacobiMatrix(a, b, Frame(), arithmetic_of(found.problem.bits)).first(len(found.matrix))


def _padded_with_nan(values: Array, n: int) -> Array:
    return np.r_[floats(values), np.full(n - len(values), np.nan)]
