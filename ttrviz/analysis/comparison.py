"""Every method that applies, against the reference."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, NamedTuple

from ttrviz.analysis import errors as norms
from ttrviz.analysis.diagnosis import Diagnosis, diagnose, digits_asked
from ttrviz.analysis.reference import working_reference
from ttrviz.api.coefficients import MethodChoice, recurrence
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import clock
from ttrviz.core.display import html_table, text_table
from ttrviz.core.errors import NotApplicable, TtrvizError, quoted
from ttrviz.discretize.parts import discretize
from ttrviz.solve.registry import METHODS, Approach, method_key

# Methods whose worst errors are within this factor count as equally good, and the cheapest is advised.
COMPARABLE = 30


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """`results`, `errors` and `diagnoses` are keyed by method. `skipped` says why a method did not apply."""

    measure: Measure
    n: int
    bits: int
    reference: Recurrence
    methods: tuple[str, ...]
    results: dict[str, Recurrence] = field(default_factory=dict)
    errors: dict[str, Array] = field(default_factory=dict)
    diagnoses: dict[str, Diagnosis] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    def e_N(self, method: str) -> Array:
        """The paper's e_N for N = 1 .. n."""
        return norms.e_N(self._result(method), self.reference)

    def e_fixed(self, method: str) -> Array:
        """The paper's fixed-N error for N = 1 .. n."""
        return norms.fixed(self._result(method), self.reference)

    def f_N(self, method: str) -> Array:
        """The paper's f_N for N = 1 .. n. f_N("reference") is its floor: that of correctly rounded coefficients."""
        return norms.f_N(self._result(method), self.reference)

    def _result(self, method: str) -> Recurrence:
        if method == "reference":
            return norms.correctly_rounded(self.reference, self.bits)
        key = method if method in self.methods else str(method).lower()
        if key not in self.results:
            raise TtrvizError(self.skipped.get(key, f"{quoted(method)} is not in this comparison."), "method")
        return self.results[key]

    @property
    def advice(self) -> str:
        """One line on which method to use."""
        digits = f"{digits_asked(self.bits)} digit{'s' * (digits_asked(self.bits) > 1)}"
        whole = {key: each.worst_error for key, each in self.diagnoses.items() if each.good_to == self.n - 1}
        if not whole:
            return f"No method shown keeps {digits} up to n = {self.n - 1}. Use auto, or more bits."
        bar = COMPARABLE * max(min(whole.values()), 2.0**-self.bits)
        key = min((key for key, worst in whole.items() if worst <= bar), key=_cost)
        return f"Use {label_of(key)}: the cheapest of the most accurate here, with errors up to {whole[key]:.0e}."

    def _columns(self) -> dict[str, list[str]]:
        names = (
            "method",
            f"{digits_asked(self.bits)} digits to n",
            "digits lost a step",
            "worst error",
            "time",
            "first impossible quantity",
            "cause",
        )
        rows = [(label_of(key), *summary_row(self, key)) for key in self.methods]
        return {name: [row[k] for row in rows] for k, name in enumerate(names)}

    def table(self) -> Any:
        """The diagnoses as a pandas DataFrame, one row to a method that ran."""
        import pandas as pd

        return pd.DataFrame([vars(each) for each in self.diagnoses.values()], pd.Index(self.diagnoses, name="method"))

    def __repr__(self) -> str:
        return f"{text_table(self._columns())}\n{self.advice}"

    def _repr_html_(self) -> str:
        return f"{html_table('', self._columns(), len(self.methods))}<p><b>{escape(self.advice)}</b></p>"


class SummaryRow(NamedTuple):
    """One method's diagnosis as text. For a method that has not run, `cause` says why."""

    good_to: str = ""
    digits_lost: str = ""
    worst_error: str = ""
    time: str = ""
    first_impossible: str = ""
    cause: str = ""


def summary_row(comparison: Comparison, key: str) -> SummaryRow:
    if key not in comparison.diagnoses:
        return SummaryRow(cause=comparison.skipped.get(key, "Running…"))
    diagnosis = comparison.diagnoses[key]
    if diagnosis.good_to is None:
        good_to = "none"
    else:
        good_to = f"all {comparison.n}" if diagnosis.good_to == comparison.n - 1 else str(diagnosis.good_to)
    return SummaryRow(
        good_to,
        f"{diagnosis.digits_lost_per_step:.2f}",
        f"{diagnosis.worst_error:.0e}",
        f"{1e3 * diagnosis.seconds:.1f} ms" if diagnosis.seconds < 1 else f"{diagnosis.seconds:.1f} s",
        diagnosis.first_impossible or "",
        diagnosis.cause,
    )


def label_of(key: str) -> str:
    return METHODS[key].label if key in METHODS else key


def _cost(key: str) -> int:
    return METHODS[key].approach if key in METHODS else max(Approach) + 1


def compare(
    mu: Measure, n: int, methods: Iterable[MethodChoice] | MethodChoice | None = None, bits: int = DOUBLE_BITS
) -> Comparison:
    """Run methods against the reference, and diagnose each. A method is a name, or a function (mu, n) -> (a, b).

    >>> import ttrviz as tv
    >>> tv.compare(tv.freud(4), 40, ["hd", "sp"]).advice[:7]
    'Use SP:'
    """
    *_, whole = comparison_stages(mu, n, methods, bits)
    return whole


def methods_by_key(methods: Iterable[MethodChoice] | MethodChoice | None) -> dict[str, MethodChoice]:
    """The chosen methods by key. A function goes by its own name, made unique."""
    chosen: dict[str, MethodChoice] = {}
    for method in METHODS if methods is None else methods if _is_list(methods) else [methods]:  # type: ignore[union-attr]
        if callable(method):
            name = getattr(method, "__name__", "custom").strip("<>")
            while name in chosen or name.lower() in (*METHODS, "auto", "reference"):
                name += "'"
            chosen[name] = method
        else:
            chosen[method_key(method)] = method_key(method)
    return chosen


def _is_list(methods: Any) -> bool:
    return isinstance(methods, Iterable) and not isinstance(methods, str)


def comparison_stages(mu: Measure, n: int, methods: Any, bits: int) -> Iterator[Comparison]:
    """The comparison as it grows: first the reference alone, then with one more method at a time."""
    n, bits, chosen = limits.checked_n(n), limits.checked_bits(bits), methods_by_key(methods)
    found = Comparison(mu, n, bits, working_reference(mu, n, bits), tuple(chosen))
    yield found
    for key, method in chosen.items():
        try:
            result, errors, diagnosis = (_trial if callable(method) else _cached_trial)(mu, n, key, method, bits)
        except NotApplicable as reason:
            found = replace(found, skipped=found.skipped | {key: str(reason)})
        else:
            found = replace(
                found,
                results=found.results | {key: result},
                errors=found.errors | {key: errors},
                diagnoses=found.diagnoses | {key: diagnosis},
            )
        yield found


def _trial(mu: Measure, n: int, key: str, method: MethodChoice, bits: int) -> tuple[Recurrence, Array, Diagnosis]:
    parts, reference = parts_of(mu), working_reference(mu, n, bits)
    if key in METHODS and METHODS[key].approach not in (Approach.PAINLEVE_EQUATION, Approach.MOMENTS):
        discretize(parts, n, bits)  # The nodes are shared, so their cost is no method's own.
    start = clock()
    result = Recurrence(replace(recurrence(mu, n, method, bits).solution, method=key))
    seconds = clock() - start
    errors = norms.relative(result, reference)
    errors.flags.writeable = False
    return result, errors, diagnose(mu, result, errors, reference, seconds)


_cached_trial = cached(64)(_trial)
