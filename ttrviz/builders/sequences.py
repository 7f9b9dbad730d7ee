"""Recurrence coefficients as formulas in n, of which single terms may be moved. An edit makes a new value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ttrviz.analysis.wording import subscript
from ttrviz.api.jacobi_measures import from_recurrence
from ttrviz.api.measure import Measure
from ttrviz.builders.state import KnobState, latest_knobs
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.sequence import sequence_names, sequence_terms

Letter = Literal["a", "b"]
LETTERS: tuple[Letter, Letter] = ("a", "b")

MIN_N = 2
# More points than this would be too close together to be dragged on a phone.
MOVABLE_TERMS = 20
# Within these, no square or product of terms overflows, and the nodes are found while a slider moves.
MIN_B, MAX_TERM = 1e-30, 1e30
# At 1 the commonest formula, 1 + t (-1)^n, would start with a b_n of 0.
NEW_KNOB = KnobState(0.5, -2.0, 2.0, 0.05)
_NO_SLIDERS = {
    "N": "N is the number of coefficients, and cannot be in a formula.",
    **dict.fromkeys(("a_n", "b_n"), "A formula cannot refer to the coefficients. Write it in n alone."),
}


@dataclass(frozen=True)
class Sequence:
    """`moved` has the terms that stand in place of the formula's, by their n."""

    formula: str
    moved: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Terms:
    """From n = 1 on: the terms, and what the formula alone gives."""

    values: Array
    of_formula: Array


@dataclass(frozen=True)
class Sequences:
    """a_1 .. a_n and b_1 .. b_{n-1}, for a measure of mass 1. A refusal's `field` is the letter at fault.

    >>> Sequences(Sequence("0"), Sequence("sqrt(n)"), n=3).with_term("b", 1, 2.0).terms("b").values ** 2
    array([4., 2.])
    """

    a: Sequence
    b: Sequence
    knobs: Mapping[str, KnobState] = field(default_factory=dict)
    n: int = 200
    # With those of names that have left the formulas, for when one is typed again.
    known_knobs: Mapping[str, KnobState] = field(default_factory=dict, compare=False, repr=False)

    def sequence(self, letter: Letter) -> Sequence:
        return self.a if letter == "a" else self.b

    def count(self, letter: Letter) -> int:
        return self.n if letter == "a" else self.n - 1

    def with_formula(self, letter: Letter, formula: str) -> "Sequences":
        return self._with(letter, replace(self.sequence(letter), formula=formula)).with_needed_knobs()

    def with_needed_knobs(self) -> "Sequences":
        """Give each parameter a knob. Those that stay keep theirs, as all do while a formula is half typed."""
        try:
            names = self._names()
        except TtrvizError:
            return self
        known = latest_knobs(self.known_knobs, self.knobs)
        return replace(self, knobs={name: known.get(name, NEW_KNOB) for name in names}, known_knobs=known)

    def with_knob(self, name: str, value: float) -> "Sequences":
        """Its range widens to hold the value."""
        _, lo, hi, step = self.knobs[name]
        return replace(self, knobs={**self.knobs, name: KnobState(value, min(lo, value), max(hi, value), step)})

    def with_term(self, letter: Letter, n: int, value: float) -> "Sequences":
        n, sequence = limits.whole_number(n, "n", 1, MOVABLE_TERMS), self.sequence(letter)
        if fault := _fault(letter, n, value):
            raise TtrvizError(fault, letter)
        return self._with(letter, replace(sequence, moved={**sequence.moved, n: value}))

    def without_moves(self, letter: Letter) -> "Sequences":
        return self._with(letter, Sequence(self.sequence(letter).formula))

    def terms(self, letter: Letter) -> Terms:
        self._names()
        sequence, parameters = self.sequence(letter), {name: knob.value for name, knob in self.knobs.items()}
        try:
            of_formula = sequence_terms(sequence.formula, parameters, self.count(letter))
        except TtrvizError as refusal:
            raise TtrvizError(str(refusal), letter) from None
        values = np.array([sequence.moved.get(n, value) for n, value in enumerate(of_formula, 1)])
        for n, value in enumerate(values, 1):
            if fault := _fault(letter, n, value):
                most = n - 1 if letter == "a" else n
                remedy = f"Change the formula, or lower N to {most}." if most >= MIN_N else "Change the formula."
                raise TtrvizError(f"{fault} {remedy}", letter)
        return Terms(values, of_formula)

    def measure(self) -> Measure:
        return measure_of(self.terms("a"), self.terms("b"))

    def _with(self, letter: Letter, sequence: Sequence) -> "Sequences":
        return replace(self, a=sequence) if letter == "a" else replace(self, b=sequence)

    def _names(self) -> list[str]:
        names: dict[str, None] = {}
        for letter in LETTERS:
            try:
                names |= dict.fromkeys(sequence_names(self.sequence(letter).formula))
                limits.at_most(len(names), limits.MAX_SLIDERS, "parameters in the formulas")
            except TtrvizError as refusal:
                raise TtrvizError(str(refusal), letter) from None
            if taken := [name for name in names if name in _NO_SLIDERS]:
                raise TtrvizError(_NO_SLIDERS[taken[0]], letter)
        return list(names)


def measure_of(a: Terms, b: Terms) -> Measure:
    return from_recurrence(a.values, np.r_[1.0, b.values])


def _fault(letter: Letter, n: int, value: float) -> str:
    """Why this cannot be a term, or "" if it can."""
    name = letter + subscript(n)
    if np.isnan(value):
        return f"{name} is undefined."
    if letter == "b" and value <= 0:
        return f"{name} is {value + 0:.3g}, and Favard's theorem needs every bₙ to be positive."
    if np.isinf(value):
        return f"{name} is infinite."
    if abs(value) > MAX_TERM:
        return f"{name} is past this page's limit of {MAX_TERM:g} in size."
    if letter == "b" and value < MIN_B:
        return f"{name} is below this page's limit of {MIN_B:g}."
    return ""
