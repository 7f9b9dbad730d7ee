import subprocess
import sys

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.api.families import FAMILIES, Family, Slider
from ttrviz.builders import MeasureBuilder, PieceBuilder
from ttrviz.builders.presets import PRESETS


@pytest.mark.parametrize("key", FAMILIES)
def test_a_familys_sliders_start_at_its_defaults_and_stay_valid(key):
    piece = PieceBuilder(kind=key)
    assert piece.measure() == FAMILIES[key].make()
    for end in ("lo", "hi"):
        for knob in piece.knobs.values():
            knob.value = getattr(knob, end)
        assert tv.recurrence(piece.measure(), 2).error.max() < 1e-13


def test_sliders_follow_the_free_names_and_survive_a_typo():
    piece = PieceBuilder(kind="formula", formula="exp(-t x^2)")
    piece.knobs["t"].value = 9
    piece.formula = "exp(-t x^2"
    piece.formula = "s exp(-t x^2)"
    assert {name: (knob.value, knob.hi) for name, knob in piece.knobs.items()} == {"s": (1, 5), "t": (9, 9)}


def test_every_edit_is_announced_and_a_removed_piece_is_not():
    piece, seen = PieceBuilder(), []
    builder = MeasureBuilder(pieces=[piece])
    builder.param.watch(seen.append, "changed")
    piece.knobs["alpha"].value = 3
    builder.masses.add(1)
    builder.remove(piece)
    piece.knobs["alpha"].value = 5
    assert len(seen) == 3


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_editable_and_its_snippet_rebuilds_it(name):
    mu = PRESETS[name].measure()
    builder = MeasureBuilder.of(mu)
    assert builder.data is None
    assert builder.measure() == mu == eval(builder.python(), {"tv": tv})


def test_what_has_no_sliders_is_kept_as_data():
    mu = tv.hermite() + tv.weight(np.cos, 0, 1)
    builder = MeasureBuilder.of(mu)
    assert [piece.kind for piece in builder.pieces] == ["hermite"]
    assert builder.measure() == mu


def test_a_family_of_point_masses_is_recognized_whatever_its_count_is_called(monkeypatch):
    def squares(count=3):
        return tv.masses(np.arange(count) ** 2)

    monkeypatch.setitem(FAMILIES, "squares", Family("Squares", squares, (Slider("count", 3, 1, 9, 1),)))
    builder = MeasureBuilder.of(2 * tv.masses([0, 1, 4, 9]))
    assert builder.python() == "tv.squares(count=4) * '2'"
    assert MeasureBuilder.of(tv.masses([0, 1, 5])).masses.rows == [(0, 1), (1, 1), (5, 1)]


def test_builders_need_no_panel():
    script = "import sys, ttrviz.builders; print('panel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


@pytest.mark.parametrize("t", [-20, -5, 1, 8])
def test_a_given_formulas_slider_can_move_both_ways(t):
    (piece,) = MeasureBuilder.of(tv.weight("exp(-x^4 + t*x^2)", parameters={"t": t})).pieces
    knob = piece.knobs["t"]
    assert knob.lo < knob.value == t < knob.hi
