"""Every method that applies, against the reference."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ttrviz.analysis import errors as norms
from ttrviz.analysis.diagnosing import summary
from ttrviz.analysis.diagnosing.diagnosis import ATTRIBUTES, Diagnosis, best_method, digits_asked
from ttrviz.analysis.diagnosing.reruns import inherent_errors
from ttrviz.analysis.diagnosing.trials import run_trial
from ttrviz.analysis.inside import blame
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.wording import one_digit
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.api.own_methods import own_method
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Doubles
from ttrviz.core.display import html_table, printable, text_table
from ttrviz.core.errors import NotApplicable, TtrvizError, quoted
from ttrviz.core.shield import shielded_class
from ttrviz.methods.declaration import name_of
from ttrviz.solve.named.registry import AUTO, DEFAULT_KEYS, METHODS, Approach, Method, method_key
from ttrviz.solve.solution import Problem, Solution

if TYPE_CHECKING:
    import pandas as pd

# Several methods, one method, or None for the paper's eight.
MethodChoices = Iterable[MethodChoice] | MethodChoice | None


@shielded_class
@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Methods measured against a reference. Get one from `tv.compare`, and print it for a table.

    Attributes
    ----------
    measure : Measure
    n, bits : int
        How many coefficients each method was asked for, and the precision that it ran in.
    reference : Recurrence
        The true coefficients.
    methods : tuple of str
        The keys of the dictionaries below. A function goes by its own name.
    results : dict of Recurrence
        What each method that ran returned.
    errors : dict of ndarray
        Its relative error at each index. It is NaN past a breakdown.
    diagnoses : dict of Diagnosis
        How far it got, and why.
    skipped : dict of str
        Why each other method does not apply.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.jacobi(), 10, ["dp", "sp"])
    >>> list(comparison.results), list(comparison.skipped)
    (['sp'], ['dp'])
    """

    measure: Measure
    n: int
    bits: int
    reference: Recurrence
    methods: tuple[str, ...]
    results: dict[str, Recurrence] = field(default_factory=dict)
    errors: dict[str, Doubles] = field(default_factory=dict)
    diagnoses: dict[str, Diagnosis] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    _chosen: dict[str, Method | None] = field(default_factory=dict)

    def e_N(self, method: str) -> Doubles:
        """The paper's e_N: the Euclidean norm of the errors in the first N pairs (a, b).

        Parameters
        ----------
        method : str
            One of `methods`, or "reference" for the correctly rounded coefficients.

        Returns
        -------
        ndarray
            The absolute error for N = 1 .. n. It is NaN past a breakdown.

        Raises
        ------
        TtrvizError
            If the method is not in this comparison, or was skipped.

        Examples
        --------
        >>> import ttrviz as tv
        >>> bool(tv.compare(tv.hermite(), 10, "sp").e_N("sp")[-1] < 1e-13)
        True
        """
        return norms.e_N(solution_of(self, method), self.reference.solution.matrix)

    def e_fixed(self, method: str) -> Doubles:
        """The paper's fixed-N error: the Euclidean norm of the errors in a_N and b_{N-1} alone.

        Parameters
        ----------
        method : str
            One of `methods`, or "reference" for the correctly rounded coefficients.

        Returns
        -------
        ndarray
            The absolute error for N = 1 .. n. It is NaN past a breakdown.

        Raises
        ------
        TtrvizError
            If the method is not in this comparison, or was skipped.

        Examples
        --------
        >>> import ttrviz as tv
        >>> bool(tv.compare(tv.hermite(), 10, "sp").e_fixed("sp")[-1] < 1e-13)
        True
        """
        return norms.e_fixed(solution_of(self, method), self.reference.solution.matrix)

    def f_N(self, method: str) -> Doubles:
        """The paper's f_N: the Frobenius norm of A - I, for the Gram matrix A of the first N polynomials.

        Parameters
        ----------
        method : str
            One of `methods`, or "reference" for the correctly rounded coefficients: the floor of f_N.

        Returns
        -------
        ndarray
            The norm for N = 1 .. n. It is NaN past a breakdown.

        Raises
        ------
        TtrvizError
            If the method is not in this comparison, or was skipped.

        Examples
        --------
        >>> import ttrviz as tv
        >>> bool(tv.compare(tv.hermite(), 10, "sp").f_N("sp")[-1] < 1e-13)
        True
        """
        return norms.f_N(solution_of(self, method), self.reference.solution.matrix)

    def inherent(self, method: str) -> Doubles:
        """The error that is the problem's and not the algorithm's: the method's, in exact arithmetic on the same input.

        Parameters
        ----------
        method : str
            One of `methods`. Its rounded input is given to a right algorithm, with ever more bits.

        Returns
        -------
        ndarray
            The relative error at each index, as in `errors`. It is NaN past a breakdown. It takes two or more runs
            in gmpy2 numbers, each some hundred times slower than one in doubles.

        Raises
        ------
        TtrvizError
            If the method is not in this comparison, was skipped, or is "auto" or a function that is not declared.

        Examples
        --------
        >>> import ttrviz as tv
        >>> bool(tv.compare(tv.discrete_chebyshev(80), 80, "sp").inherent("sp").max() < 1e-13)
        True
        """
        found = measured_inherent(self, method, self.n)
        return np.r_[found, np.full(self.n - len(found), np.nan)]

    def blame(self, method: str) -> "pd.DataFrame":
        """The error that the rounding in each line of a method causes, while all other lines have many more bits.

        Parameters
        ----------
        method : str
            One of `methods`: ours, or one from `tv.method`.

        Returns
        -------
        pandas.DataFrame
            `line`, `source` and `error` for each line of the method and of its helpers, by the function's name. The
            error is the largest relative one of a coefficient, up to where the whole method is 1% off.

        Raises
        ------
        TtrvizError
            If the method is not in this comparison, was skipped, is "auto", or computes nothing in the bits.

        Examples
        --------
        >>> import ttrviz as tv
        >>> table = tv.compare(tv.freud(4), 20, "hd").blame("hd")
        >>> table["error"].idxmax()
        'eliminated'
        """
        import pandas as pd

        found = blame_of(self, method)
        if found.refusal:
            raise TtrvizError(f"{label_of(solution_of(self, method).method)} {found.refusal}", "method")
        columns = {"line": [each.number for each in found.lines], "source": [each.text for each in found.lines]}
        names = pd.Index([each.function for each in found.lines], name="function")
        return pd.DataFrame(columns | {"error": found.up_to(self.n)}, names)

    @property
    def advice(self) -> str:
        """One line on which method to use."""
        return printable(advice_of(self))

    def table(self) -> "pd.DataFrame":
        """The diagnoses as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each method that ran, and a column for each attribute of a diagnosis.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.compare(tv.hermite(), 10, ["sp", "lz"]).table()["good_to"].to_dict()
        {'sp': 9, 'lz': 9}
        """
        import pandas as pd

        rows = [{name: getattr(each, name) for name in ATTRIBUTES} for each in self.diagnoses.values()]
        return pd.DataFrame(rows, pd.Index(self.diagnoses, name="method"))

    def __repr__(self) -> str:
        return comparison_text(self)

    def _repr_html_(self) -> str:
        return f"{html_table('', _columns(self), len(self.methods))}<p><b>{escape(advice_of(self))}</b></p>"


def advice_of(comparison: Comparison) -> str:
    """The advice as it is typeset, whatever the console can show."""
    key = best_method(comparison.diagnoses, comparison.n, comparison.bits)
    assert comparison.reference.error is not None
    if (doubt := comparison.reference.error.max()) > 10.0 ** -digits_asked(comparison.bits):
        return f"The reference itself may be off by {one_digit(doubt)}, so no method can be recommended."
    if key is None:
        return summary.advice_when_all_fail(comparison.n, comparison.bits)
    return summary.advice_to_use(label_of(key), comparison.diagnoses[key])


def comparison_text(comparison: Comparison, encoding: str | None = None) -> str:
    return f"{text_table(_columns(comparison), encoding)}\n{printable(advice_of(comparison), encoding)}"


def _columns(comparison: Comparison) -> Mapping[str, list[str]]:
    rows = [summary_row(comparison, key) for key in comparison.methods]
    return summary.columns_of([label_of(key) for key in comparison.methods], rows, comparison.bits)


def compare(mu: MeasureLike, n: int, methods: MethodChoices = None, bits: int = DOUBLE_BITS) -> Comparison:
    """Run methods against the reference, and diagnose each.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 1 to 5,000.
    methods : str, function, or a list of them, optional
        Names, functions from `tv.method`, or functions (mu, n) -> (a, b). By default the paper's eight.
    bits : int
        The precision that the methods run in, from 11 to 4,096.

    Returns
    -------
    Comparison
        A method that does not apply to the measure is in its `skipped`. An exception in yours is its breakdown.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, a name is unknown, or a function gives no (a, b).

    Warns
    -----
    AccuracyWarning
        If the reference, or a method's input, is in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.compare(tv.freud(4), 40, ["hd", "sp"]).advice[:7]
    'Use SP:'
    """
    *_, whole = comparison_stages(as_measure(mu), n, methods, bits)
    return whole


def comparison_stages(
    mu: Measure, n: int, methods: MethodChoices | Iterable[Method], bits: int
) -> Iterator[Comparison]:
    """The comparison as it grows: first the reference alone, then with one more method at a time."""
    n, bits, chosen = limits.checked_n(n), limits.checked_bits(bits), methods_by_key(methods)
    reference = working_reference(mu, n, bits)
    so_far = Comparison(mu, n, bits, reference, tuple(chosen), _chosen=chosen)
    yield so_far
    for key, method in chosen.items():
        try:
            trial = run_trial(method, Problem(mu.parts, n, bits))
        except NotApplicable as reason:
            so_far = replace(so_far, skipped=so_far.skipped | {key: str(reason)})
        else:
            so_far = replace(
                so_far,
                results=so_far.results | {key: trial.result},
                errors=so_far.errors | {key: trial.errors},
                diagnoses=so_far.diagnoses | {key: trial.diagnosis},
            )
        yield so_far


def methods_by_key(methods: MethodChoices | Iterable[Method]) -> dict[str, Method | None]:
    """None stands for `auto`. A function goes by its own name, with primes added until that is unique."""
    given = as_method_list(methods)
    taken = {*DEFAULT_KEYS, AUTO, norms.REFERENCE, *(method_key(each) for each in given if isinstance(each, str))}
    chosen: dict[str, Method | None] = {}
    for method in given:
        if isinstance(method, Method):
            chosen[method.key] = method
        elif callable(method):
            name = name_of(method).strip("<>")
            while name in chosen or name.lower() in taken:
                name += "'"
            chosen[name] = own_method(method, name)
        else:
            chosen[method_key(method)] = METHODS.get(method_key(method))
    return chosen


def as_method_list(methods: MethodChoices | Iterable[Method]) -> list[MethodChoice | Method]:
    if methods is None:
        return list(DEFAULT_KEYS)
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        return [methods]
    return list(methods)


def label_of(key: str) -> str:
    return METHODS[key].label if key in METHODS else key


def checked_comparison(comparison: object) -> Comparison:
    if not isinstance(comparison, Comparison):
        given = type(comparison).__name__
        raise TtrvizError(f"This plot needs the result of tv.compare(mu, n), not a {given}.", "comparison")
    return comparison


def solution_of(comparison: Comparison, method: str) -> Solution:
    """The solution of the method that a user named, or for "reference" the correctly rounded one."""
    if method == norms.REFERENCE:
        return norms.correctly_rounded(comparison.reference.solution, comparison.bits)
    key = method if method in comparison.methods else str(method).lower()
    if key not in comparison.results:
        raise TtrvizError(comparison.skipped.get(key, f"{quoted(method)} is not in this comparison."), "method")
    return comparison.results[key].solution


def method_of(comparison: Comparison, method: str) -> Method | None:
    """The one that a user named. It is None for `auto` and for the reference, which are no one algorithm."""
    return comparison._chosen.get(solution_of(comparison, method).method)  # noqa: SLF001


def reads_moments(comparison: Comparison, key: str) -> bool:
    method = comparison._chosen[key]  # noqa: SLF001
    return method is not None and method.approach.reads_moments


def measured_inherent(comparison: Comparison, method: str, steps: int) -> Doubles:
    """The inherent errors of the first `steps` coefficients, or of as many as could be verified."""
    found, chosen = solution_of(comparison, method), method_of(comparison, method)
    if chosen is None or chosen.approach == Approach.UNDECLARED:
        cause = "is not one of the paper's methods, nor declared with tv.method, so it cannot be run again."
        raise TtrvizError(f"{quoted(method)} {cause}", "method")
    own = comparison.diagnoses[found.method].explanation.own_precision
    rounding = Arithmetic(min(comparison.bits, DOUBLE_BITS) if own and own.is_double else comparison.bits)
    return inherent_errors(found.problem, chosen, comparison.reference.solution.matrix, steps, rounding)


def blame_of(comparison: Comparison, method: str) -> blame.Blame:
    found, chosen = solution_of(comparison, method), method_of(comparison, method)
    if chosen is None:
        raise TtrvizError(f"{quoted(method)} is no one algorithm, so it has no lines.", "method")
    return blame.blame(chosen, found, comparison.reference.solution.matrix)


def summary_row(comparison: Comparison, key: str, may_experiment: bool = True) -> summary.SummaryRow:
    if key not in comparison.diagnoses:
        return summary.SummaryRow(cause=comparison.skipped.get(key, "Running…"))
    return summary.row_of(comparison.diagnoses[key], comparison.n, may_experiment)
