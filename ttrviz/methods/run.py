"""`recurrence`: checking the arguments, running a method, and saying what came of it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Number, finite, half_to_the
from ttrviz.core.errors import TooFewCoefficients, TtrvizError, quoted, warn_of_accuracy
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.recurrence import Recurrence
from ttrviz.measures.discretization import Parts, discretize
from ttrviz.measures.measure import Measure, parts_of
from ttrviz.measures.quadrature.refine import discretize_weight
from ttrviz.methods import auto
from ttrviz.methods.custom import run_custom
from ttrviz.methods.steps import Outcome
from ttrviz.methods.table import METHODS, method_key

MethodChoice = str | Callable[..., Any]

# `auto` warns when its estimate exceeds 1e-10 in doubles, and in proportion at more bits.
WARNING_ROUNDINGS = 1e-10 / DOUBLE.eps


def recurrence(
    mu: Measure,
    n: int,
    method: MethodChoice = "auto",
    bits: int = DOUBLE_BITS,
    *,
    basis: str | Measure | None = None,
    adaptive: bool | None = None,
    weights: str | None = None,
) -> Recurrence:
    """The first n recurrence coefficients of a measure.

    `auto` is right to `bits`, or warns. A named method (dp, hd, apc, mc, sp, lz, pc, pcl) runs as the
    paper defines it, and reports a breakdown in the result. `basis` is an option of mc; `adaptive` and
    `weights` ("accurate" or "eigenvectors") are options of pcl.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 4).a.round(12)
    array([1., 3., 5., 7.])
    """
    parts, n, bits = parts_of(mu), limits.checked_n(n), limits.checked_bits(bits)
    key = None if callable(method) else method_key(method)
    given = {"basis": basis, "adaptive": adaptive, "weights": weights}
    options = {name: value for name, value in given.items() if value is not None}
    for name in options:
        if key not in METHODS or name not in METHODS[key].options:
            owner = next(other for other, row in METHODS.items() if name in row.options)
            raise TtrvizError(f"{name} is an option of method='{owner}' only.", name)
    if weights not in (None, "accurate", "eigenvectors"):
        raise TtrvizError(f"weights must be 'accurate' or 'eigenvectors', not {quoted(weights)}.", "weights")
    if callable(method):
        return named_result(run_custom(method, mu, n, bits), n, getattr(method, "__name__", "custom"), bits)
    if key == "auto":
        return trusted(parts, n, bits)
    result = run_method(parts, n, str(key), bits, **options)
    if bits > DOUBLE_BITS and any(part.is_from_function for part in parts):
        warn_of_accuracy(f"The input is not right to {bits} bits. {discretize(parts, n, bits).caveat}")
    return result


def run_method(parts: Parts, n: int, key: str, bits: int, **options: Any) -> Recurrence:
    return named_result(METHODS[key].run(parts, n, bits, **options), n, key, bits)


def named_result(outcome: Outcome, n: int, name: str, bits: int) -> Recurrence:
    def result(matrix: JacobiMatrix, obstacle: str | None) -> Recurrence:
        return Recurrence(matrix, n, name, bits, reason=obstacle and f"At n = {len(matrix)}, {obstacle}.")

    found = result(outcome.matrix, outcome.obstacle)
    held = _held(found)
    return found if held == len(outcome.matrix) else result(outcome.matrix.first(held), "a coefficient overflowed")


def _held(result: Recurrence) -> int:
    """How many leading coefficients fit the numbers that they are returned in."""
    a, b = result.precise or (result.a, result.b)
    return int(np.argmin(np.r_[finite(a) & finite(b) & (b > (0 if result.precise else DOUBLE.tiny)), False]))


def trusted(parts: Parts, n: int, bits: int, beyond_double: bool = False, warn: bool = True) -> Recurrence:
    """The result of `auto`, with its estimate, and a warning if that is poor."""
    solution = auto.solve(parts, n, bits, beyond_double)
    rounding = max(float(half_to_the(bits - 1)), 5e-324)
    errors = solution.errors + rounding
    result = Recurrence(solution.matrix, n, solution.route, bits, errors, _longer=partial(_longest, parts, n))
    held = _held(result)
    if held == 0:
        raise TtrvizError("The total mass is beyond the range of a double. Use mu.normalized(), or more bits.")
    if held < n:
        raise TooFewCoefficients(f"From n = {held} on, the coefficients overflow a double. Use more bits.", held)
    if warn and solution.worst > warning_level(bits):
        cause = solution.caveat or "The problem is too ill-conditioned for the precision that could be afforded."
        warn_of_accuracy(f"The coefficients may be off by {gmpy2.mpfr(solution.worst):.1e}. {cause}")
    return result


def forget() -> None:
    """Drop every cached discretization and solution, so that the next call can be timed."""
    discretize_weight.cache_clear()
    auto._solve.cache_clear()


def warning_level(bits: int) -> Number:
    return WARNING_ROUNDINGS * half_to_the(max(bits, DOUBLE_BITS))


def _longest(parts: Parts, least: int, wanted: int) -> JacobiMatrix:
    """Up to `wanted` coefficients: as many as the measure has, and as can be trusted."""
    try:
        try:
            solution = auto.solve(parts, wanted, DOUBLE_BITS)
        except TooFewCoefficients as shortage:
            solution = auto.solve(parts, max(shortage.most, least), DOUBLE_BITS)
    except TtrvizError:
        solution = auto.solve(parts, least, DOUBLE_BITS)
    if solution.errors[least - 1] > warning_level(DOUBLE_BITS):
        return auto.solve(parts, least, DOUBLE_BITS).matrix
    good = (solution.errors <= warning_level(DOUBLE_BITS)) & (abs(solution.matrix.b) < 1e100)
    return solution.matrix.first(max(least, int(np.argmin(np.r_[good, False]))))
