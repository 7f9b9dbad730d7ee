"""`tv.editor` without a browser: its widgets are set as Panel sets them."""

import html
import math
from fractions import Fraction

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Slider
from bs4 import BeautifulSoup
from panel.io.state import set_curdoc

import ttrviz as tv
from ttrviz.builders import MassesBuilder, MeasureBuilder, PieceBuilder
from ttrviz.core import limits


def in_sight(item):
    if item.visible and isinstance(item, pn.layout.Panel):
        for each in item:
            yield from in_sight(each)
    elif item.visible:
        yield item


def widgets(view, label):
    return [each for each in in_sight(view) if isinstance(each, pn.widgets.Widget) and each.label == label]


def enter(view, label, value):
    widgets(view, label)[-1].value = value


def click(view, label, index=0):
    widgets(view, label)[index].clicks += 1


def messages(view):
    """The words of each, by the label of the last field above it."""
    found, label = {}, None
    for each in in_sight(view):
        if isinstance(each, pn.pane.HTML):
            found[label] = BeautifulSoup(each.object, "html.parser").get_text()
        elif not isinstance(each, pn.widgets.Button):
            label = each.label or label
    return found


def moments(builder):
    return list(builder.value.moments(2))


def test_a_measure_is_built_from_nothing_and_taken_apart():
    builder = MeasureBuilder()
    view = tv.editor(builder)
    assert "empty" in messages(view)[None]
    click(view, "Add an interval")
    for label, value in {"Weight w(x)": "x^p", "To": "2", "p": 2, "Scale": "3"}.items():
        enter(view, label, value)
    assert moments(builder) == pytest.approx([8, 12]) and messages(view) == {}
    click(view, "Add a mass")
    enter(view, "Position 1", "-4")
    enter(view, "Mass 1", "1/4")
    assert moments(builder) == pytest.approx([8.25, 11])
    click(view, "Remove")
    assert builder.value == tv.masses([-4], [0.25]) and not widgets(view, "p")


def test_the_widgets_follow_python_and_round_nothing_in_the_builder():
    piece = PieceBuilder()
    view = tv.editor(piece)
    piece.kind = "laguerre"
    piece.knobs["alpha"].value = Fraction(100, 3)
    (slider,) = widgets(view, "alpha")
    assert (widgets(view, "Measure")[0].value, slider.value, slider.end) == ("laguerre", 100 / 3, 100 / 3)
    assert piece.value == tv.laguerre(Fraction(100, 3)) and not widgets(view, "Weight w(x)")
    slider.value = 0.1 + 0.2
    assert piece.value == tv.laguerre(0.3) and widgets(view, "alpha") == [slider]


def test_two_editors_of_one_builder_agree_and_an_edit_fires_once():
    builder, seen = MeasureBuilder.of(tv.laguerre()), []
    first, second = tv.editor(builder), tv.editor(builder)
    builder.param.watch(seen.append, "value")
    enter(first, "Piece 1", "jacobi")
    enter(second, "beta", 2)
    assert [event.new for event in seen] == [tv.jacobi(), tv.jacobi(0, 2)]
    assert widgets(first, "beta")[0].value == 2


@pytest.mark.parametrize("edited", [0, 1])
def test_editors_in_two_cells_of_a_notebook_both_get_a_new_slider(edited):
    piece = PieceBuilder(kind="formula")
    views, documents = [tv.editor(piece), tv.editor(piece)], [Document(), Document()]
    for view, document in zip(views, documents):
        document.add_root(view.get_root(document))
    with set_curdoc(documents[edited]):
        enter(views[edited], "Weight w(x)", "exp(-t x^2)")
    assert [document.select_one({"type": Slider}).title for document in documents] == ["t", "t"]


def test_an_edit_in_one_cell_redraws_what_is_bound_in_another():
    masses = MassesBuilder()
    view = tv.editor(masses)
    bound = pn.panel(pn.bind(lambda mu: mu and pn.widgets.FloatSlider(value=mu.moments(1)[0]), masses.param.value))
    documents = Document(), Document()
    for each, document in zip((view, bound), documents):
        document.add_root(each.get_root(document))
    with set_curdoc(documents[0]):
        click(view, "Add a mass")
    assert documents[1].select_one({"type": Slider}).value == 0.5


@pytest.mark.parametrize(("typed", "alpha"), [(20, 20), (None, 0), (math.inf, 0)])
def test_a_typed_number_widens_its_slider_and_what_is_none_is_taken_back(typed, alpha):
    piece = PieceBuilder(kind="laguerre")
    view = tv.editor(piece)
    (box,), (slider,) = view.select(pn.widgets.FloatInput), widgets(view, "alpha")
    box.value = typed
    assert box.value == slider.value == alpha <= slider.end < math.inf
    assert moments(piece)[0] == pytest.approx(math.factorial(alpha))


@pytest.mark.parametrize(
    ("label", "text", "under", "word"),
    [
        ("Weight w(x)", "x^", "Weight w(x)", "formula"),
        ("Weight w(x)", "x - 1", "Weight w(x)", "negative"),
        ("From", "here", "To", "'here'"),
        ("To", "-1", "To", "-1"),
        ("Scale", "0", "Right exponent", "positive"),
        ("Left exponent", "-2", "Right exponent", "above -1"),
        ("Mass 1", "-1", "Mass 1", "negative"),
        ("Position 1", "", "Mass 1", "row 1"),
    ],
)
def test_a_refusal_stands_under_its_row_until_it_is_mended(label, text, under, word):
    builder = MeasureBuilder.of(tv.weight("x", 0, 2) + tv.masses([3]))
    view = tv.editor(builder)
    good = widgets(view, label)[0].value
    enter(view, label, text)
    assert list(messages(view)) == [under] and word in messages(view)[under]
    assert widgets(view, label)[0].value == text and moments(builder) == pytest.approx([3, 8 / 3 + 3])
    enter(view, label, good)
    assert messages(view) == {}


def test_each_faulty_piece_has_its_own_message():
    pieces = [PieceBuilder({"alpha": -2}, kind="laguerre"), PieceBuilder(kind="hermite"), PieceBuilder(scale="?")]
    assert list(messages(tv.editor(MeasureBuilder(pieces=pieces)))) == ["alpha", "Scale"]


def test_a_likely_slip_is_remarked_on():
    view = tv.editor(PieceBuilder(kind="formula", formula="cosx", lo=0, hi=1))
    assert "Did you mean cos(x)?" in messages(view)["Weight w(x)"]


def test_typed_text_stays_text():
    view, text = tv.editor(PieceBuilder(kind="formula")), "<img src=x> **a** $$b$$"
    enter(view, "From", text)
    (pane,) = (each for each in in_sight(view) if isinstance(each, pn.pane.HTML))
    assert text in messages(view)["To"]
    assert "<img" not in html.unescape(pane.get_root().text) and pane.disable_math


def test_many_masses_are_edited_a_page_at_a_time():
    masses = MassesBuilder(rows=[(k, 1) for k in range(1000)])
    view = tv.editor(masses)
    assert len(view.select(pn.widgets.TextInput)) == 10
    enter(view, "Masses shown", 500)
    enter(view, "Mass 502", "3")
    assert moments(masses) == pytest.approx([1002, 999 * 500 + 2 * 501])
    click(view, "Add a mass")
    assert len(widgets(view, "Mass 1001")) == 1
    click(view, "Remove")
    assert len(masses.rows) == 1000 and len(widgets(view, "Mass 1000")) == 1


def test_data_is_named_and_can_be_removed():
    builder = MeasureBuilder(pieces=[PieceBuilder(kind="hermite")], data=tv.tabulated([0, 1], [1, 1]))
    view = tv.editor(builder)
    assert messages(view)["Scale"].startswith("Data: ")
    click(view, "Remove", 1)
    assert builder.value == tv.hermite() and messages(view) == {}


def test_a_limit_is_a_message(monkeypatch):
    view = tv.editor(MeasureBuilder.of(tv.hermite()))
    monkeypatch.setattr(limits, "MAX_PIECES", 1)
    click(view, "Add an interval")
    assert "the limit is 1" in messages(view)["Scale"]


def test_a_watchers_refusal_is_a_message_and_the_editor_goes_on():
    builder, rules = MeasureBuilder.of(tv.jacobi() + tv.masses([-1])), []
    view = tv.editor(builder)
    builder.param.watch(lambda event: rules.append(tv.gauss(event.new, 2)), "value")
    click(view, "Remove")
    assert "at most 1" in messages(view)["Mass 1"] and not widgets(view, "alpha")
    click(view, "Add a mass")
    assert rules[-1].nodes == pytest.approx([-1, 2]) and messages(view) == {}


def test_a_measure_is_refused_with_the_remedy():
    with pytest.raises(tv.TtrvizError, match=r"MeasureBuilder\.of"):
        tv.editor(tv.hermite())
