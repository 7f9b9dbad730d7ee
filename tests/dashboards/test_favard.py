"""The page on Favard's theorem without a browser, against measures that are known in closed form."""

import json

import numpy as np
import pytest
from forms import Reader
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import ttrviz as tv
from ttrviz.builders.sequence_presets import SEQUENCE_PRESETS
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.favard.page import FILES, favard_page
from ttrviz.dashboards.pages.favard.store import link_state
from ttrviz.dashboards.saved_views import saved_view_of

SEMICIRCLE = "Chebyshev, second kind"
# Each preset's weight of mass 1, and the stretch on which it is compared.
WEIGHTS = {
    "Chebyshev, first kind": (lambda x: 1 / (np.pi * np.sqrt(1 - x**2)), -0.9, 0.9),
    SEMICIRCLE: (stats.semicircular.pdf, -0.9, 0.9),
    "Legendre": (lambda x: np.full_like(x, 0.5), -0.9, 0.9),
    "Hermite": (lambda x: np.exp(-(x**2)) / np.sqrt(np.pi), -3, 3),
    "Laguerre": (stats.gamma(3).pdf, 2, 15),
    "One large aₙ": (lambda x: stats.semicircular.pdf(x) / (5 - 4 * x), -0.9, 0.9),
    "A period of two": (lambda x: np.sqrt((1 - x**2) * (x**2 - 0.09)) / (2 * np.pi * 0.35**2 * x), 0.4, 0.9),
}


@pytest.fixture(scope="module")
def opened():
    """Sets a preset on one page for all the tests, since building its figures is the slow part."""
    page = Reader(favard_page())

    def with_preset(preset=SEMICIRCLE):
        page.choose("Preset", preset)
        return page

    return with_preset


def masses(page):
    layer = page.layer("measure", "point mass")
    return np.array([layer.x, layer.y])


def caption(page):
    return page.text("[data-key=measure] > .hint")


def test_it_opens_on_a_gap_and_a_mass():
    page = Reader(favard_page())
    assert caption(page).startswith("The estimate has settled on 2 bands")
    assert masses(page)[0].max() > 1
    assert_allclose(page.layer("degrees", "where the weight is").x, [-1, -0.2, 0.2, 1], rtol=0, atol=2e-3)


@pytest.mark.parametrize("preset", WEIGHTS)
def test_a_preset_has_its_weight(opened, preset):
    (weight, lo, hi), layer = WEIGHTS[preset], opened(preset).layer("measure", "estimated weight")
    inside = (lo < layer.x) & (layer.x < hi)
    assert inside.sum() > 100
    assert_allclose(layer.y[inside], weight(layer.x[inside]), rtol=1e-4, atol=0)


def test_charlier_has_poissons_masses_and_no_weight(opened):
    page = opened("Charlier")
    k = np.arange(30)
    assert_allclose(masses(page)[0, :30], k, rtol=0, atol=1e-12)
    assert_allclose(masses(page)[1, :30], stats.poisson(4).pmf(k), rtol=1e-12, atol=0)
    assert "band" not in caption(page)
    assert page.text("[data-key=measure] .legend") == "point mass"


def test_peaks_that_the_nodes_do_not_resolve_are_not_counted_as_bands(opened):
    page = opened()
    page.enter("aₙ =", "2.5 (n == 50)")
    assert caption(page).startswith("The estimate has not settled")


@pytest.mark.parametrize("d", [-0.9, -0.3, -0.05])
def test_a_period_of_two_has_a_mass_in_its_gap_if_the_smaller_b_is_first(opened, d):
    page = opened("A period of two")
    page.enter("d value", str(d))
    assert_allclose(masses(page), [[0], [1 - ((1 + d) / (1 - d)) ** 2]], rtol=0, atol=1e-6)
    assert "at x = 0." in caption(page)


def test_a_period_of_three_has_three_bands(opened):
    assert caption(opened("A period of three")).startswith("The estimate has settled on 3 bands")


def test_a_typed_formula_gets_sliders_which_outlast_a_slip(opened):
    page = opened()
    page.enter("aₙ =", "s (n == 1)")
    page.enter("s value", "-3")
    assert_allclose(masses(page), [[-3 - 1 / 12], [1 - 1 / 36]], rtol=1e-12, atol=0)
    assert caption(page) == "The estimate has settled on 1 band and a point mass of 0.972 at x = −3.083."
    page.enter("aₙ =", "s (n ==")
    page.enter("aₙ =", "s (n == 2)")
    assert_array_equal(page.layer("a", "term").y[:3], [0, -3, 0])


@pytest.mark.parametrize(
    ("letter", "formula", "words"),
    [
        (
            "b",
            "5 - n",
            "b₅ is 0, and Favard's theorem needs every bₙ to be positive. Change the formula, or lower N to 5",
        ),
        ("b", "(-1)^n", "b₁ is -1"),
        ("b", "sin(pi n)", "b₁ is 0"),
        ("b", "2^n", "limit"),
        ("b", "2^-n", "limit"),
        ("b", "b_n + 1", "in n alone"),
        ("a", "1/(n - 3)", "a₃ is infinite"),
        ("a", "sqrt(3 - n)", "a₄ is undefined"),
        ("a", "x", "is n, not x"),
        ("a", "n/N", "number of coefficients"),
        ("a", "", "empty"),
        ("a", " + ".join(f"c{k}" for k in range(13)), "limit is 12"),
    ],
)
def test_a_bad_formula_has_its_message_beside_it_and_the_plots_stay(opened, letter, formula, words):
    page = opened()
    before = page.page.board.contents()
    page.enter(f"{letter}ₙ =", formula)
    assert words in page.text(f".field[data-key='formula.{letter}'] .bad")
    assert len(page.html.select("aside .bad")) == 1
    assert "stale" in page.banner
    assert page.page.board.contents() == before
    page.click("Undo")
    assert page.banner == ""


def test_the_advice_to_lower_n_works_and_a_short_estimate_says_so(opened):
    page = opened()
    page.enter("bₙ =", "5 - n")
    page.enter("N value", "5")
    assert page.banner == ""
    assert "not settled" in caption(page)
    page.enter("N value", "2")
    assert (page.banner, len(page.layer("b", "term").y)) == ("", 1)


def test_a_term_is_typed_refused_reset_and_undone(opened):
    page = opened()
    page.enter("n of bₙ", "1")
    page.enter("Value of bₙ", "1")
    # With b_1 = 1 the masses are at ±2/sqrt(3), and each is 1/3.
    assert_allclose(masses(page), [[-2 / 3**0.5, 2 / 3**0.5], [1 / 3, 1 / 3]], rtol=1e-12, atol=0)
    assert page.chosen("Preset") == "Your own"
    for name, typed, words in (
        ("Value of bₙ", "0", "Favard"),
        ("n of bₙ", "21", "1 to 20"),
        ("n of bₙ", "1.5", "whole"),
    ):
        page.enter(name, typed)
        assert words in page.text("[data-key=b] .bad")
    page.enter("n of bₙ", "3")
    page.enter("Value of bₙ", "1/4")
    assert_array_equal(page.layer("b", "moved").x, [1, 3])
    page.click("Put every bₙ back on its formula")
    assert page.chosen("Preset") == SEMICIRCLE
    page.click("Undo")
    assert_array_equal(page.layer("b", "term").y[:4], [1, 0.5, 0.25, 0.5])


def test_a_b_that_is_dragged_below_the_axis_stays_positive(opened):
    page = opened()
    page.page.act("term.b.drag", {"index": 4, "y": -2})
    assert 0 < page.layer("b", "term").y[4] < 0.02
    assert (page.banner, page.control("n of bₙ")["value"]) == ("", "5")


def test_a_link_restores_everything(opened):
    page, other = opened("Laguerre"), Reader(favard_page())
    for name, typed in (("alpha value", "20"), ("N value", "50"), ("Value of aₙ", "-1.5")):
        page.enter(name, typed)
    other.page.open_link(link.encode(link_state(page.store.snapshot())))
    assert other.store.snapshot() == page.store.snapshot()


def test_a_link_of_version_1_still_opens(opened):
    page = opened()
    fields = {"a": "0", "b": "c", "knobs": {"c": [0.5, 0, 1, 0.1]}, "moved": {"a": [[1, 1.0]], "b": []}, "n": 100}
    page.page.open_link(link.encode(fields))
    assert_allclose(masses(page), [[1.25], [0.75]], rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "damage",
    [{"a": 3}, {"n": 10**6}, {"moved": {"b": [[1, -1]]}}, {"moved": {"a": [[0, 1]]}}, {"knobs": {"t": [1, 2, 0, 1]}}],
)
def test_a_damaged_link_is_not_opened(opened, damage):
    page = opened()
    before = page.store.snapshot()
    page.page.open_link(link.encode({"a": "t", "b": "1"} | damage))
    assert "damaged" in page.page.notice
    assert page.store.snapshot() == before


def test_the_exported_files_hold_the_measure(tmp_path):
    state, files = SEQUENCE_PRESETS["Hermite"].start, {file.filename: file for file in FILES}
    (tmp_path / "measure.json").write_bytes(files["measure.json"].make(state, "paper")[0])
    assert_allclose(tv.load(tmp_path / "measure.json").moments(5), [1, 0, 0.5, 0, 0.75], rtol=1e-14, atol=1e-15)
    monic = json.loads(files["coefficients.json"].make(state, "monic")[0])
    assert_allclose(monic["beta"][1:], np.arange(1, 200) / 2, rtol=1e-15, atol=0)
    rule = np.genfromtxt(files["rule.csv"].make(state, "paper")[0].decode().splitlines(), delimiter=",", skip_header=1)
    assert_allclose(rule[:, 1], np.polynomial.hermite.hermgauss(200)[0], rtol=1e-12, atol=0)


def test_a_saved_slider_moves_the_mass_in_each_frame(opened):
    page = opened("One large aₙ")
    page.enter("N value", "60")
    view = saved_view_of(page.page.layout, "t")
    heavy = [frame for frame in view.frames if abs(float(frame.label)) > 0.7]
    assert len(heavy) > 20
    for frame in heavy:
        mass = frame.contents["measure"].layers[-1].y
        assert_allclose(mass, [1 - 1 / (4 * float(frame.label) ** 2)], rtol=1e-10, atol=0)
