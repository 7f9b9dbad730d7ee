"""The state of the page, and its forms as parameters and in a link."""

from collections.abc import Mapping
from dataclasses import replace

import param

from ttrviz.builders.sequence_presets import FIRST_PRESET, SEQUENCE_PRESETS
from ttrviz.builders.sequences import LETTERS, MIN_N, Sequence, Sequences
from ttrviz.builders.state import KnobState
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.dashboards.live.link import LinkState, check_knobs
from ttrviz.dashboards.pages.settings import Values
from ttrviz.dashboards.widgets.form import number_in

PARAMETERS = {
    "a": param.String(doc="The formula of a_n."),
    "b": param.String(doc="The formula of b_n."),
    "parameters": param.Dict({}, doc="The value of each name in the formulas, other than n."),
    "n": param.Integer(MIN_N, bounds=(MIN_N, limits.PAGE_MAX_N)),
}


class SequenceStore(param.Parameterized):
    sequences = param.ClassSelector(default=SEQUENCE_PRESETS[FIRST_PRESET].start, class_=Sequences, instantiate=False)
    changed = param.Event()

    def snapshot(self) -> Sequences:
        return self.sequences

    def restore(self, sequences: Sequences) -> None:
        self.sequences = sequences
        self.param.trigger("changed")


def settings_of(state: Sequences) -> Values:
    values = {name: knob.value for name, knob in state.knobs.items()}
    return {"a": state.a.formula, "b": state.b.formula, "parameters": values, "n": state.n}


def with_settings(state: Sequences, changes: Values) -> Sequences:
    """A new formula must give terms. Parameters that are not named keep their values."""
    letters, values = [letter for letter in LETTERS if letter in changes], changes.get("parameters", {})
    state = replace(state, n=changes.get("n", state.n))
    for letter in letters:
        state = state.with_formula(letter, changes[letter])
    if not isinstance(values, Mapping):
        raise TtrvizError(f"parameters must be a dict such as {{'t': 0.5}}, not {quoted(values)}.", "parameters")
    for name, value in values.items():
        if name not in state.knobs:
            known = ", ".join(state.knobs) or "none"
            raise TtrvizError(f"The formulas have no parameter {quoted(name)}. They have: {known}.", "parameters")
        state = state.with_knob(name, number_in(value))
    for letter in letters:
        state.terms(letter)
    return state


def link_state(state: Sequences) -> LinkState:
    moved = {letter: sorted(state.sequence(letter).moved.items()) for letter in LETTERS}
    return {"a": state.a.formula, "b": state.b.formula, "knobs": dict(state.knobs), "moved": moved, "n": state.n}


def sequences_in(fields: LinkState) -> Sequences:
    """The inverse of `link_state`. Only `a` and `b` are needed. Damaged fields may raise anything."""
    knobs = {name: KnobState(*map(float, numbers)) for name, numbers in fields.get("knobs", {}).items()}
    limits.at_most(len(knobs), limits.MAX_SLIDERS, "sliders")
    check_knobs(knobs)
    if not all(knob.lo <= knob.value <= knob.hi for knob in knobs.values()):
        raise ValueError("a slider's value is outside its range")
    if not all(isinstance(fields[letter], str) for letter in LETTERS):
        raise ValueError("a formula is no text")
    state = Sequences(Sequence(fields["a"]), Sequence(fields["b"]), knobs).with_needed_knobs()
    for letter in LETTERS:
        for n, value in fields.get("moved", {}).get(letter, ()):
            state = state.with_term(letter, n, float(value))
    return replace(state, n=limits.whole_number(fields.get("n", state.n), "N", MIN_N, limits.PAGE_MAX_N))
