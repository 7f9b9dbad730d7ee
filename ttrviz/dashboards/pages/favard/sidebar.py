"""The presets, the two formulas, and the sliders."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from markupsafe import Markup

from ttrviz.builders.remarks import parser_remark
from ttrviz.builders.sequence_presets import SEQUENCE_PRESETS
from ttrviz.builders.sequences import LETTERS, MIN_N, Letter, Sequences
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.favard.store import SequenceStore
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.glossary import SEQUENCE_SYNTAX
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row, scrolling, table, tag
from ttrviz.dashboards.widgets.sliders import Slider, slider_html
from ttrviz.dashboards.widgets.typeset import prose

NO_PRESET = "Your own"
THEOREM = "Any real $a_n$ and positive $b_n$ are the coefficients of some measure."


def sliders_of(store: SequenceStore) -> list[Slider]:
    def move_knob(name: str, value: float) -> None:
        store.restore(store.sequences.with_knob(name, value))

    def move_n(n: float) -> None:
        store.restore(replace(store.sequences, n=int(n)))

    knobs = (
        Slider(f"knob.{name}", name, value, lo, hi, step, partial(move_knob, name), "sequence_parameter", widens=True)
        for name, (value, lo, hi, step) in store.sequences.knobs.items()
    )
    return [*knobs, Slider("n", "N", store.sequences.n, MIN_N, limits.PAGE_MAX_N, 1, move_n, "N")]


def sidebar_html(
    form: Form, store: SequenceStore, refusal: TtrvizError | None, on_preset: Callable[[str], None]
) -> Content:
    formulas = [_formula(form, store, letter, refusal) for letter in LETTERS]
    opener = form.opener("syntax", "Syntax", "help")
    return (
        _presets(form, store.sequences, on_preset),
        tag("section", row(tag("h2", "Formulas in n"), opener), formulas, _syntax(form), data_key="formulas"),
        tag("section", (slider_html(form, slider) for slider in sliders_of(store)), data_key="sliders"),
    )


def preset_of(state: Sequences) -> str:
    """The preset whose caption is true of this state, or "" if there is none."""
    for name, preset in SEQUENCE_PRESETS.items():
        start = preset.start
        is_in_range = (knob.lo <= state.knobs[key].value <= knob.hi for key, knob in start.knobs.items())
        if (state.a, state.b) == (start.a, start.b) and all(is_in_range):
            return name
    return ""


def _presets(form: Form, state: Sequences, on_preset: Callable[[str], None]) -> Markup:
    """A preset is chosen only at its start, so after any edit it can be chosen again."""
    name = preset_of(state)
    chosen = name if name and state == SEQUENCE_PRESETS[name].start else ""
    options, otherwise = {each: each for each in SEQUENCE_PRESETS}, f"{name}, changed" if name else NO_PRESET
    presets = form.select("preset", options, chosen, on_preset, otherwise)
    caption = prose(SEQUENCE_PRESETS[name].look_for if name else THEOREM)
    hint = scrolling(caption, "What to look for", class_="preset-caption hint")
    return tag("section", field("preset", "Preset", presets), hint, data_key="presets")


def _formula(form: Form, store: SequenceStore, letter: Letter, refusal: TtrvizError | None) -> Markup:
    def typed(formula: str) -> None:
        store.restore(store.sequences.with_formula(letter, formula))

    key, message = f"formula.{letter}", str(refusal) if refusal is not None and refusal.field == letter else ""
    text = store.sequences.sequence(letter).formula
    control = form.text(key, text, typed, is_invalid=bool(message))
    return field(key, f"{letter}ₙ =", control, message, inline=True, remark=parser_remark(text))


def _syntax(form: Form) -> Markup:
    if not form.is_open("syntax"):
        return NOTHING
    rows = ((tag("code", each.typed), each.meaning) for each in SEQUENCE_SYNTAX)
    return tag("div", table(("Type", "For"), rows), class_="syntax")
