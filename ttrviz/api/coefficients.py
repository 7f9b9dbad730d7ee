"""`recurrence` and `reference`: the coefficients of a measure."""

import math
from dataclasses import replace
from numbers import Real

from ttrviz.api.measure import MeasureLike, is_measure_like, parts_of
from ttrviz.api.own_methods import RAISED, OwnFunction, own_method
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.measures.part import Parts
from ttrviz.solve.automatic.auto import has_quick_route
from ttrviz.solve.named.registry import AUTO, Approach, check_options, method_key
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve, solve_and_confirm

MethodChoice = str | OwnFunction

# A reference has this many bits beyond its decimal digits, so that the last of them is right.
REFERENCE_GUARD_BITS = 8
# However few digits are asked for, a reference is better than a double.
MIN_REFERENCE_BITS = 64
QUICK_WEIGHTS = (
    "A million is for Jacobi's and Laguerre's weights, and for exp(-Q) with a polynomial Q "
    "whose zeros fill one interval before that limit."
)


def problem_of(mu: MeasureLike, n: int, bits: int = DOUBLE_BITS) -> Problem:
    """A user's arguments, checked."""
    return Problem(parts_of(mu), limits.checked_n(n), limits.checked_bits(bits))


def long_problem_of(mu: MeasureLike, n: int, bits: int) -> Problem:
    """The same for a result of size n, which for some weights may be far longer."""
    parts, bits = parts_of(mu), limits.checked_bits(bits)
    if not (isinstance(n, Real) and n > limits.MAX_N):
        return Problem(parts, limits.checked_n(n), bits)
    if not has_quick_route(parts):
        raise TtrvizError(f"n is past its limit: it can be at most {limits.MAX_N:,}. {QUICK_WEIGHTS}", "n")
    most = limits.MAX_QUICK_N if bits == DOUBLE_BITS else limits.MAX_QUICK_BITS // max(bits, 2 * DOUBLE_BITS)
    return Problem(parts, limits.whole_number(n, "n", 1, most), bits)


def recurrence(
    mu: MeasureLike,
    n: int,
    method: MethodChoice = "auto",
    bits: int = DOUBLE_BITS,
    *,
    basis: str | MeasureLike | None = None,
    adaptive: bool | None = None,
    weights: str | None = None,
    **options: object,
) -> Recurrence:
    """The first n recurrence coefficients of a measure.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 1 to 5,000. With "auto", up to a million for Jacobi's and Laguerre's weights, and
        for exp(-Q) with a polynomial Q.
    method : str or function
        "auto" is right to `bits`, or warns. A named method ("dp", "hd", "apc", "mc", "sp", "lz", "pc",
        "pcl", "rkpw", "newton") runs as it is defined, and reports a breakdown in the result. So does one from
        `tv.method`, or a function that takes (mu, n) and returns (a, b).
    bits : int
        The precision, from 11 to 4,096. At 53 the arithmetic is that of doubles.
    basis : str or Measure, optional
        For "mc": "legendre", "chebyshev", "laguerre", "hermite", or the measure of the basis.
    adaptive : bool, optional
        For "pcl": False keeps each weight's Gauss rule at n points.
    weights : str, optional
        For "pcl": "accurate", or "eigenvectors" for Gauss weights that are noise where they are tiny.
    **options
        Any other option that the method has.

    Returns
    -------
    Recurrence
        With the arrays `a` and `b` and, from "auto", the estimate `error`.

    Raises
    ------
    TtrvizError
        If the measure is not one, has fewer than n coefficients, or does not suit the method.

    Warns
    -----
    AccuracyWarning
        If "auto" may be off by more than 1e-10 at 53 bits, or a named method's input may be.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 4).a.round(12)
    array([1., 3., 5., 7.])
    """
    is_auto = not callable(method) and method_key(method) == AUTO
    problem = (long_problem_of if is_auto else problem_of)(mu, n, bits)
    given = {"basis": _basis_option(basis), "adaptive": adaptive, "weights": weights, **options}
    chosen = {name: value for name, value in given.items() if value is not None}
    if callable(method):
        check_options(None, chosen)
        return Recurrence(_by_own_method(problem, method))
    key = method_key(method)
    check_options(key, chosen)
    return Recurrence(solve(problem, key, **chosen))


def _by_own_method(problem: Problem, function: OwnFunction) -> Solution:
    """A plain function that raises at every n is refused, since no result of it has anything to show."""
    method = own_method(function)
    found = solve(problem, method)
    cause = found.matrix.breakdown_cause or ""
    if method.approach == Approach.UNDECLARED and not len(found.matrix) and cause.startswith(RAISED):
        raise TtrvizError(f"The method {method.label} {cause.removeprefix('it ')}", "method")
    return found


def _basis_option(basis: str | MeasureLike | None) -> str | Parts | None:
    if is_measure_like(basis):
        return parts_of(basis)
    return None if basis is None else str(basis)


def reference(mu: MeasureLike, n: int, digits: int = 30) -> Recurrence:
    """Coefficients to any number of digits, checked by a second run with more bits: the paper's VPA.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 1 to 5,000.
    digits : int
        Decimal digits, up to 1,200.

    Returns
    -------
    Recurrence
        Its `precise` holds (a, b) with all those digits.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Warns
    -----
    AccuracyWarning
        If the measure is not known to that many digits, as a NumPy function is not.

    Examples
    --------
    >>> import ttrviz as tv
    >>> f"{tv.reference(tv.hermite(), 2).precise[1][1]:.30f}"
    '0.707106781186547524400844362105'
    """
    problem = problem_of(mu, n)
    digits = limits.whole_number(digits, "digits", 1, limits.MAX_DIGITS)
    bits = max(math.ceil(digits * math.log2(10)) + REFERENCE_GUARD_BITS, MIN_REFERENCE_BITS)
    return Recurrence(solve_and_confirm(replace(problem, bits=bits)))
