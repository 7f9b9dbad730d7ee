"""A source that gives its Jacobi matrix. Its n-point Gauss rule has the same first 2n moments, and stands in for it."""

from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import exact_log, sqrt, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, counted
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.discretization import Discretization, InputError, Rows
from ttrviz.measures.operators import Coefficients, Spectrum

SAVED_CAUSE = "The saved coefficients have no more digits."


def leading_rows(source: Coefficients | Spectrum, n: int, bits: int) -> Rows:
    """n rows in the arithmetic that is wider than `bits`, or a refusal that says how many there are."""
    rows = _rows(source, n, bits)
    if (count := len(rows.matrix)) < n:
        cause = (
            f"The Krylov space is exhausted: to within rounding, v has a share in only {counted(count, 'eigenvalue')}"
        )
        raise TooFewCoefficients(f"{cause}. So n can be at most {count:,}, not {n:,}.", count, f"{cause}.")
    return rows


def _rows(source: Coefficients | Spectrum, n: int, bits: int) -> Rows:
    """Fewer than n rows are the whole measure."""
    if isinstance(source, Coefficients):
        return _given_rows(source, n, bits)
    from ttrviz.discretize.krylov import krylov_rows  # Loading it here keeps `import ttrviz` quick.

    matrix, errors, cause, second = krylov_rows(source, n, bits)
    wide = wider_than(bits)
    return Rows(matrix.using(wide), errors, cause, None if second is None else second.using(wide))


def _given_rows(source: Coefficients, n: int, bits: int) -> Rows:
    if (count := len(source.alpha)) < n:
        cause = f"This measure is known through only {counted(count, 'coefficient')}"
        raise TooFewCoefficients(f"{cause}, so n can be at most {count:,}, not {n:,}.", count, f"{cause}.")
    variance = source.beta[1] if count > 1 else Fraction(1)
    power = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
    frame, wide = Frame(source.alpha[0], power, exact_log(source.beta[0], bits)), wider_than(bits)
    with wide.active():
        a = wide.numbers([(alpha - frame.origin) / frame.scale for alpha in source.alpha[:n]])
        b = sqrt(wide.numbers([Fraction(1), *(beta / frame.scale**2 for beta in source.beta[1:n])]))
    matrix = JacobiMatrix(a, b, frame, wide)
    return Rows(matrix, np.array(source.errors[:n]), SAVED_CAUSE) if source.errors else Rows(matrix, np.zeros(n))


@cached(8)
def discretize_operator(source: Coefficients | Spectrum, n: int, bits: int) -> Discretization:
    """It has fewer than n nodes only if those are the whole measure."""
    # One node has no width against which to measure the difference of Lanczos's two runs.
    matrix, errors, cause, second = _rows(source, max(n, 2) if isinstance(source, Spectrum) else n, bits)
    fine = Nodes.of_matrix(matrix)
    coarse = fine if second is None else Nodes.of_matrix(second)
    # With more bits, Lanczos's method may do better. Saved digits stay what they are.
    is_final = isinstance(source, Coefficients) and cause is not None
    return Discretization(fine, coarse, InputError(float(errors.max()), cause, is_final))
