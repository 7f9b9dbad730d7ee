"""What the builders hold at one moment, as frozen values that another thread may read while they are edited.

Each term of a measure can make its `measure()`, and the `python()` expression that makes the same one.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ttrviz.api.constructors import masses, weight
from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import RealLike, exact_number, exact_text
from ttrviz.core.quiet import quietly
from ttrviz.core.shield import shielded
from ttrviz.formula.formula import free_names

# The kind of a piece that is typed. Every other kind is the key of a family.
FORMULA = "formula"
# Typing a name makes a knob for each of its beginnings, so this outlasts the retyping of a long formula.
MAX_REMEMBERED_KNOBS = 200

AnyKnob = TypeVar("AnyKnob")


class KnobState(NamedTuple):
    value: float
    lo: float
    hi: float
    step: float


class _Call(NamedTuple):
    """A call of the public function `tv.<name>`."""

    name: str
    function: Callable[..., Measure]
    arguments: tuple[str, ...]
    keywords: Mapping[str, object]


@dataclass(frozen=True)
class PieceState:
    """The fields of a PieceBuilder."""

    kind: str
    formula: str
    lo: str
    hi: str
    scale: str
    left_exponent: str
    right_exponent: str
    knobs: Mapping[str, KnobState]

    def measure(self) -> Measure:
        """With no warning, since an editor or a page shows any remark on the formula beside its field."""
        with quietly():
            return self.measure_aloud()

    @shielded
    def measure_aloud(self) -> Measure:
        call = self._call()
        return call.function(*call.arguments, **call.keywords) * self.scale

    def python(self) -> str:
        # Every text goes through repr, so that whatever was typed stays a string in the snippet.
        call, scale = self._call(), self.scale.strip()
        keywords = [f"{name}={value!r}" for name, value in call.keywords.items()]
        expression = f"tv.{call.name}({', '.join([*map(repr, call.arguments), *keywords])})"
        return expression if scale == "1" else f"{expression} * {scale!r}"

    def _call(self) -> _Call:
        values = {name: _plain(knob.value, name) for name, knob in self.knobs.items()}
        if self.kind != FORMULA:
            return _Call(self.kind, FAMILIES[self.kind].make, (), values)
        keywords: dict[str, object] = {}
        exponents = [self.left_exponent.strip() or None, self.right_exponent.strip() or None]
        if any(exponents):
            keywords["exponents"] = exponents
        if names := parameter_names(self.formula, values):
            keywords["parameters"] = {name: values[name] for name in names}
        return _Call("weight", weight, (self.formula, self.lo, self.hi), keywords)


@dataclass(frozen=True)
class MassesState:
    """The rows of a MassesBuilder: (position, mass), as numbers or as they were typed."""

    rows: Sequence[tuple[RealLike, RealLike]]

    def columns(self) -> tuple[list[float], list[float]]:
        """The positions and the masses, as doubles."""
        return _doubles([at for at, _ in self.rows], "position"), _doubles([mass for _, mass in self.rows], "mass")

    @shielded
    def measure(self) -> Measure:
        return masses(*self.columns())

    def python(self) -> str:
        at, mass = self.columns()
        return f"tv.masses(at={at!r}, mass={mass!r})"


@dataclass(frozen=True)
class DataState:
    """A measure that has no sliders. A snippet knows it by the name `data`."""

    data: Measure

    def measure(self) -> Measure:
        return self.data

    def python(self) -> str:
        return "data"


Term = PieceState | MassesState | DataState


@dataclass(frozen=True)
class MeasureState:
    """The fields of a MeasureBuilder."""

    pieces: tuple[PieceState, ...]
    masses: MassesState
    data: Measure | None

    @property
    def terms(self) -> list[Term]:
        """The terms of the sum: the pieces in order, then the masses and the data if there are any."""
        terms: list[Term] = list(self.pieces)
        if self.masses.rows:
            terms.append(self.masses)
        if self.data is not None:
            terms.append(DataState(self.data))
        return terms

    def holds(self, other: "MeasureState") -> bool:
        """Whether the other's data, pieces and masses are all among these."""
        has_masses = set(other.masses.rows) <= set(self.masses.rows)
        return other.data in (None, self.data) and has_masses and all(each in self.pieces for each in other.pieces)

    def measure(self) -> Measure:
        return total([term.measure() for term in self.terms])

    def measure_aloud(self) -> Measure:
        """For a caller in Python, to whom a remark on a formula comes as a warning."""
        return total([term.measure_aloud() if isinstance(term, PieceState) else term.measure() for term in self.terms])

    @shielded
    def python(self) -> str:
        terms = [term.python() for term in self.terms]
        return terms[0] if len(terms) == 1 else "(\n    " + "\n    + ".join(terms) + "\n)"


def total(measures: Sequence[Measure]) -> Measure:
    if not measures:
        raise TtrvizError("The measure is empty. Add an interval or a mass.")
    return sum(measures[1:], measures[0])


def parameter_names(formula: str, given: Collection[str]) -> list[str]:
    """The names in a formula that get a slider. Those `given` have one already, and so are no functions."""
    names = free_names(formula, given)
    limits.at_most(len(names), limits.MAX_SLIDERS, "parameters in the formula", "formula")
    return names


def latest_knobs(known: Mapping[str, AnyKnob], present: Mapping[str, AnyKnob]) -> dict[str, AnyKnob]:
    """The knobs to remember, the most recently used last."""
    former = [(name, knob) for name, knob in known.items() if name not in present]
    return dict([*former, *present.items()][-MAX_REMEMBERED_KNOBS:])


def _plain(value: RealLike, name: str) -> RealLike:
    """A snippet imports no other library, so such a library's number goes by its exact text."""
    if isinstance(value, float):
        return float(value)  # NumPy's own repr has its name, and as many digits as its print options say.
    return value if isinstance(value, int) else exact_text(exact_number(value, name))


def _doubles(cells: Sequence[RealLike], column: str) -> list[float]:
    try:
        return [nearest_double(exact_number(cell, f"The {column} in row {row}")) for row, cell in enumerate(cells, 1)]
    except TtrvizError as cause:
        raise TtrvizError(str(cause), "mass") from None
