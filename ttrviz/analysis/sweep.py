"""The right digits of each method, over a range of measures or of precisions."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ttrviz.analysis import errors
from ttrviz.analysis.comparison import MethodChoices, label_of, methods_by_key
from ttrviz.analysis.reference import available_n, working_reference
from ttrviz.api.measure import Measure, MeasureLike, as_measure, is_measure_like
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, Doubles, make_read_only
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.display import printable
from ttrviz.core.errors import NotApplicable, TtrvizError, counted
from ttrviz.core.numbers import finite_vector
from ttrviz.core.shield import shielded_class, users_precision
from ttrviz.solve.named.registry import AUTO, Method
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

# Errors are held in doubles, so no more digits than this can be counted however many bits there are.
MIN_ERROR = 1e-300

# Each method's right digits at each index, for one value.
Row = Mapping[str, Doubles]


@shielded_class
@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The right digits of methods against n and one parameter. Get one from `tv.sweep`.

    Attributes
    ----------
    parameter : str
        The name of what was varied.
    values : ndarray
        Its values, in the order in which they were given.
    n : int
    digits : dict of ndarray
        For each method, an array of shape (len(values), n): -log10 of the relative error at each index, from 0
        up to what the bits and the reference hold. It is 0 past a breakdown, and NaN where the method does not
        apply or the measure has no such coefficient.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.sweep(tv.freud, [2, 4], 10, "mc")
    <Sweep: MC at 2 values of alpha, n = 10>
    """

    parameter: str
    values: Doubles
    n: int
    digits: dict[str, Doubles]

    def __repr__(self) -> str:
        methods, count = ", ".join(map(label_of, self.digits)), counted(len(self.values), "value")
        return printable(f"<Sweep: {methods} at {count} of {self.parameter}, n = {self.n}>")


def sweep(
    make_measure: Callable[[Any], MeasureLike] | MeasureLike,
    values: Iterable[float],
    n: int,
    methods: MethodChoices = None,
    bits: int = DOUBLE_BITS,
) -> Sweep:
    """Count each method's right digits, for each value of a parameter. `tv.plots.failure_map` draws the result.

    Parameters
    ----------
    make_measure : function or Measure
        Takes a value and returns a measure. Given a measure itself, the values are numbers of bits.
        A SciPy distribution serves as a measure in either case.
    values : list of numbers
        Up to 10,000.
    n : int
        How many coefficients, from 1 to 5,000.
    methods : str, function, or a list of them, optional
        As in `tv.compare`. By default the paper's eight.
    bits : int
        The precision that the methods run in, unless that is what is varied.

    Returns
    -------
    Sweep

    Raises
    ------
    TtrvizError
        If an argument is out of range, or the measure of some value is refused. The message names that value.

    Warns
    -----
    AccuracyWarning
        If a reference is in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.sweep(tv.freud, [2, 4], 30, ["mc"]).digits["mc"][:, -1] > 13
    array([ True, False])
    >>> tv.sweep(tv.freud(4), [53, 113], 30, ["hd"]).digits["hd"][:, -1] > 13
    array([False,  True])
    """
    n, bits, chosen = limits.checked_n(n), limits.checked_bits(bits), methods_by_key(methods)
    given = _checked_values(values)
    if _is_one_measure(make_measure):
        mu, precisions = as_measure(make_measure), [limits.checked_bits(each) for each in given]
        return sweep_of("bits", given, [right_digits(mu, n, each, chosen) for each in precisions], n)
    parameter, rows = _for_each_value(make_measure, given, lambda mu: right_digits(mu, n, bits, chosen))
    return sweep_of(parameter, given, rows, n)


def coefficient_flow(
    make_measure: Callable[[Any], MeasureLike], values: Iterable[float], n: int
) -> tuple[str, Array, Array]:
    """The name of the parameter, its values in order, and a row of n b's for each."""
    given = sorted(_checked_values(values))
    parameter, rows = _for_each_value(make_measure, given, lambda mu: working_reference(mu, n).b)
    return parameter, np.array(given, float), np.array(rows)


def _for_each_value(make_measure: Any, values: list[float], work: Callable[[Measure], Any]) -> tuple[str, list[Any]]:
    if not callable(make_measure):
        raise TtrvizError("Give a function from a value to a measure, such as tv.freud.", "make_measure")
    parameter, rows = _first_parameter(make_measure), []
    for done, value in enumerate(values):
        checkpoint("sweep", done, len(values))
        try:
            with users_precision():
                made = make_measure(value)
            rows.append(work(as_measure(made)))
        except TtrvizError as refusal:
            raise TtrvizError(f"At {parameter} = {value}: {refusal}", refusal.field) from None
    return parameter, rows


def _is_one_measure(given: object) -> bool:
    """A family that still lacks its shape, such as stats.gamma, is a function from a value to a measure."""
    return is_measure_like(given) and not getattr(given, "shapes", None)


def sweep_of(parameter: str, values: Sequence[float], rows: Sequence[Row], n: int) -> Sweep:
    digits = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    found = Sweep(parameter, np.array(values, float), n, digits)
    for array in (found.values, *digits.values()):
        make_read_only(array)
    return found


def right_digits(mu: Measure, n: int, bits: int, methods: Mapping[str, Method | None]) -> Row:
    count = available_n(mu, n)
    reference = working_reference(mu, count, bits).solution
    row = blank_row(methods, n)
    for key, method in methods.items():
        # A user's function may change between calls, so its runs are not cached.
        digits = _digits_of if method is not None and method.is_own else _cached_digits_of
        row[key][:count] = digits(Problem(mu.parts, count, bits), reference.problem, method or AUTO)
    return row


def blank_row(methods: Iterable[str], n: int) -> dict[str, Doubles]:
    return {key: np.full(n, np.nan) for key in methods}


def _digits_of(problem: Problem, reference: Problem, method: Method | str) -> Doubles:
    try:
        return _digits(solve(problem, method), solve(reference))
    except NotApplicable:
        return np.full(problem.n, np.nan)


# A few maps of the eight methods. A page asks for its whole map again at each move of the slider.
_cached_digits_of = cached(2048)(_digits_of)


def _digits(found: Solution, reference: Solution) -> Doubles:
    assert reference.errors is not None
    least_error = np.maximum(reference.errors, max(2.0**-found.problem.bits, MIN_ERROR))
    relative = np.nan_to_num(errors.relative(found, reference.matrix), nan=1.0)
    return abs(np.log10(np.clip(np.maximum(relative, least_error), None, 1.0)))


def _checked_values(values: Iterable[float]) -> list[float]:
    """They are passed on as they were given, so that a whole number stays one."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TtrvizError("values must be a list of numbers.", "values")
    given = list(islice(values, limits.MAX_SWEEP_VALUES + 1))
    limits.at_most(len(given), limits.MAX_SWEEP_VALUES, "values or more", "values")
    if not given:
        raise TtrvizError("Give at least one value.", "values")
    finite_vector(given, "values")
    return given


def _first_parameter(function: Callable[..., object]) -> str:
    if is_measure_like(function):
        return str(getattr(function, "shapes", "")).partition(",")[0]
    try:
        return next(iter(inspect.signature(function).parameters), "value")
    except (TypeError, ValueError):
        return "value"


def nearest_rows(values: Doubles, lo: float, hi: float, count: int) -> Array:
    """For each of `count` even strips from lo to hi, the index of the value that is nearest to its middle."""
    middles = lo + (np.arange(count) + 0.5) * (hi - lo) / count
    return abs(middles[:, None] - values).argmin(axis=1)
