"""A builder's measure as a parameter, and the builders in `pn.Param`."""

import copy
import math

import panel as pn
import param
import pytest

import ttrviz as tv
from ttrviz.builders import Knob, MassesBuilder, MeasureBuilder, PieceBuilder
from ttrviz.builders import builder as builder_module
from ttrviz.builders.measure import measure_state, restore_builder
from ttrviz.dashboards.pages.explorer.store import Store


def watched(builder, name="value"):
    seen = []
    builder.param.watch(lambda event: seen.append(event.new), name)
    return seen


def mass(mu):
    return mu.moments(1)[0]


@pytest.mark.parametrize("of_whole", [True, False])
def test_bind_depends_and_rx_follow_a_knob(of_whole):
    whole = MeasureBuilder.of(tv.laguerre(1))
    builder, masses = whole if of_whole else whole.pieces[0], []
    bound, reactive = pn.bind(mass, builder.param.value), builder.param.value.rx.pipe(mass)
    param.depends(builder.param.value, watch=True)(lambda mu: masses.append(mass(mu)))
    assert reactive.rx.value == pytest.approx(1)
    whole.pieces[0].knobs["alpha"].value = 4
    assert [bound(), reactive.rx.value, *masses] == pytest.approx([math.factorial(4)] * 3)


def test_it_fires_once_for_each_edit_that_changes_the_measure():
    builder = MeasureBuilder.of(tv.laguerre(1))
    seen, piece = watched(builder), builder.pieces[0]
    piece.knobs["alpha"].hi = 30
    piece.scale = "2/2"
    assert seen == []
    piece.knobs["alpha"].value = 40
    piece.param.update(kind="formula", formula="t x", lo="0", hi="2")
    builder.masses.add(5, 3)
    assert [mass(mu) for mu in seen] == pytest.approx([math.factorial(40), 2, 5])


@pytest.mark.parametrize("is_watched", [True, False])
@pytest.mark.parametrize(("field", "text"), [("formula", "x^"), ("formula", "x - 1"), ("hi", "inf"), ("scale", "-1")])
def test_a_refused_edit_leaves_the_last_good_measure(is_watched, field, text):
    piece = PieceBuilder(kind="formula", formula="1", lo=0, hi=2)
    builder = MeasureBuilder(pieces=[piece])
    seen = watched(builder) if is_watched else []
    piece.formula = "x^2"
    good = getattr(piece, field)
    setattr(piece, field, text)
    for each in (builder, piece):
        assert mass(each.value) == pytest.approx(8 / 3)
        assert isinstance(each.refusal, tv.TtrvizError)
    setattr(piece, field, good)
    assert builder.refusal is None and len(seen) == is_watched


def test_a_refusal_can_be_watched_alone():
    piece = PieceBuilder(kind="laguerre")
    seen = watched(piece, "refusal")
    piece.scale = "0"
    piece.scale = "2"
    assert [refusal and refusal.field for refusal in seen] == ["scale", None]


def test_there_is_no_value_before_the_first_good_one():
    assert MeasureBuilder().value is None
    assert PieceBuilder({"t": -1}, kind="formula", formula="exp(-t x^2)").value is None
    assert MeasureBuilder.of(tv.hermite() + tv.weight("x", -1, 1)).value is None


def test_no_masses_are_no_measure_and_no_fault():
    masses = MassesBuilder()
    seen = watched(masses)
    masses.add(2, "1/4")
    masses.edit(0, 2, "-1")
    assert masses.refusal.field == "mass"
    masses.remove(0)
    assert seen == [tv.masses([2], [0.25]), None] and masses.refusal is None


@pytest.mark.parametrize("kind", [PieceBuilder, MassesBuilder, MeasureBuilder])
def test_it_is_read_only(kind):
    with pytest.raises(TypeError):
        kind().value = tv.hermite()
    with pytest.raises(TypeError):
        kind(value=tv.hermite())


def test_a_restored_state_is_one_edit():
    builder, wanted = MeasureBuilder.of(tv.freud(4)), tv.jacobi(1, 2) + tv.masses([3])
    seen = watched(builder)
    restore_builder(builder, measure_state(MeasureBuilder.of(wanted)))
    builder.pieces[0].scale = "2"
    assert seen == [wanted, 2 * tv.jacobi(1, 2) + tv.masses([3])]


def test_a_builder_prints_its_present_value():
    assert "value=<Measure: 2 point masses>" in repr(MassesBuilder(rows=[(0, 1), (1, 1)]))


def test_a_copy_has_its_own_value():
    masses = MassesBuilder(rows=[(0, 1)])
    other = copy.deepcopy(masses)
    other.add(1, 2)
    assert (mass(masses.value), mass(other.value)) == (1, 3)


def test_the_explorers_edits_check_nothing_until_the_value_is_read(monkeypatch):
    checked, check = [], builder_module.checked_measure
    monkeypatch.setattr(builder_module, "checked_measure", lambda state, n: checked.append(state) or check(state, n))
    store = Store()
    for alpha in (3, 5, 6):
        store.builder.pieces[0].knobs["alpha"].value = alpha
    store.restore(store.snapshot())
    assert checked == []
    assert store.builder.value == store.builder.value == tv.freud(6)
    assert len(checked) == 1


def test_a_knob_is_a_slider_whose_ends_follow_its_range():
    knob, other = Knob(value=2, lo=0, hi=5), Knob()
    (slider,) = pn.Param(knob).layout.select(pn.widgets.FloatSlider)
    knob.value = 8
    assert (slider.start, slider.value, slider.end) == (0, 8, 8)
    knob.set_range(10, 110)
    assert (slider.start, slider.value, slider.end, slider.step) == (10, 10, 110, 1)
    slider.value = 50
    assert knob.value == 50 and other.param.value.bounds == (-5, 5)


def test_a_piece_shows_only_what_can_be_typed_or_chosen():
    piece = PieceBuilder(kind="laguerre")
    widgets = pn.Param(piece, show_name=False).layout.select(pn.widgets.Widget)
    assert {type(widget) for widget in widgets} == {pn.widgets.Select, pn.widgets.TextInput}
    next(widget for widget in widgets if widget.label == "Scale").value = "3"
    assert mass(piece.value) == pytest.approx(3)
