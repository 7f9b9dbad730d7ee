from urllib.parse import parse_qs, urlsplit

import numpy as np
import oracle
import pytest
from scipy import special

import ttrviz as tv
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.widgets.glossary import FORMULA_EXAMPLES

K = np.arange(1, 20)
LEGENDRE = K / np.sqrt(4 * K * K - 1)


def b_of(truth):
    return np.array(truth[1][1:], float)


def knob_values_in(url):
    (text,) = parse_qs(urlsplit(url).query)["state"]
    knobs = link.decode(text)["measure"]["pieces"][0]["knobs"]
    return {name: value for name, (value, *_) in knobs.items()}


def test_a_slider_redraws_the_numbers_for_its_own_visitor_only(visit):
    first, second = visit(), visit()
    first.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))
    first.press(0, "ArrowRight", 3)
    first.expect("bₙ", "true", b_of(oracle.freud(4.3, 0, 60)))
    first.sees("polynomial potentials, and not to alpha = 4.3")
    first.settle()
    assert first.page.get_by_role("checkbox", name="DP").is_disabled()
    assert np.nanmax(first.drawn("relative error", "HD")) > 1e-2 > 1e-13 > first.drawn("relative error", "LZ").max()
    second.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))
    first.press(0, "ArrowLeft", 3)
    first.until(lambda: len(first.drawn("bₙ", "DP")))

    slider = second.page.get_by_role("slider").first
    track = slider.bounding_box()
    second.page.mouse.move(track["x"] + 0.32 * track["width"], track["y"] + track["height"] / 2)
    second.page.mouse.down()
    second.page.mouse.move(track["x"] + 0.7 * track["width"], track["y"], steps=5)
    alpha = float(slider.input_value())
    assert alpha > 6
    second.expect("bₙ", "true", b_of(oracle.freud(alpha, 0, 60)))  # The button is still down.
    second.page.mouse.up()
    second.page.keyboard.press("Control+z")
    second.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))
    assert slider.input_value() == "4"
    second.page.keyboard.press("Control+Shift+z")
    second.expect("bₙ", "true", b_of(oracle.freud(alpha, 0, 60)))

    first.press("Bits", "ArrowRight", 5)
    first.until(lambda: first.field("Bits value").input_value() == "113")
    first.until(lambda: 1e-25 < first.drawn("relative error", "HD")[30] < 1e-12)


def test_a_formula_its_slider_a_typo_and_the_link(visit):
    here = visit(explorer_link(tv.hermite(), 20))
    page = here.page
    here.expect("bₙ", "true", np.sqrt(K / 2))
    here.choose("Measure", "Formula")
    field = page.get_by_label("Weight w(x)")
    field.fill("")
    field.press_sequentially("exp(-t*x^2)", delay=20)
    here.press("t", "ArrowRight", 10)
    here.expect("bₙ", "true", np.sqrt(K / 4))

    field.fill("exp(-t*x^2 </b>")
    here.sees("Unexpected '/' at character 13")
    here.sees("stale")
    assert field.input_value() == "exp(-t*x^2 </b>"
    here.expect("bₙ", "true", np.sqrt(K / 4))
    field.fill("exp(-2t*x^2)")
    here.expect("bₙ", "true", np.sqrt(K / 8))
    here.no_longer_sees("stale")

    page.get_by_role("button", name="Range of t").click()
    here.enter("t max", "50")
    here.until(lambda: page.get_by_role("slider").first.get_attribute("max") == "50.0")
    here.press(0, "End")
    here.expect("bₙ", "true", np.sqrt(K / 200))

    page.get_by_role("button", name="Copy as Python").click()
    names = {}
    exec(page.get_by_role("textbox", name="Python").input_value(), names)
    assert np.allclose(names["r"].b[1:], np.sqrt(K / 200))
    assert knob_values_in(here.address()) == {"t": 50}
    again = visit(here.address())
    again.expect("bₙ", "true", np.sqrt(K / 200))
    assert again.page.get_by_label("Weight w(x)").input_value() == "exp(-2t*x^2)"


@pytest.mark.exhaustive
def test_a_damaged_link_opens_the_default_with_a_message(visit):
    here = visit(explorer_link(tv.hermite(), 20)[:-12])
    here.sees("This link is damaged")
    here.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))


@pytest.mark.exhaustive
def test_adding_an_interval_and_dragging_a_mass(visit):
    here = visit(explorer_link(tv.jacobi(), 20))
    page = here.page
    here.expect("bₙ", "true", LEGENDRE)
    here.click("Add an interval")
    page.get_by_label("From").fill("4")
    here.sees("is reversed")
    page.get_by_label("From").fill("1")
    page.get_by_label("To", exact=True).fill("3")
    here.expect("bₙ", "true", 2 * LEGENDRE)

    def expect_mass(near):
        position = page.get_by_label("Position")
        here.until(lambda: position.count() and abs(float(position.input_value()) - near) < 0.05)
        here.settle()
        at, mass = (float(page.get_by_label(name, exact=True).input_value()) for name in ("Position", "Mass"))

        def moment(k):
            return oracle.mp.mpf(3 ** (k + 1) + (-1) ** k) / (k + 1) + mass * oracle.mp.mpf(at) ** k

        here.expect("bₙ", "true", b_of(oracle.from_moments(moment, 20)))
        return mass

    page.mouse.click(*page.evaluate("onScreen('weight, mass', 1, 0.3)"))
    here.settle()
    assert not page.get_by_label("Position").count()
    page.mouse.dblclick(*page.evaluate("onScreen('weight, mass', 0, 0.5)"))
    mass = expect_mass(0)
    page.mouse.move(*page.evaluate(f"onScreen('weight, mass', 0, {mass})"))
    page.mouse.down()
    page.mouse.move(*page.evaluate("onScreen('weight, mass', 2, 0.8)"), steps=12)
    page.mouse.up()
    assert expect_mass(2) > 0.7
    page.get_by_label("Mass", exact=True).fill("-1")
    here.sees("is negative")
    for _ in range(2):
        here.click("Undo")
    assert expect_mass(0) == mass
    here.click("Remove this mass")
    here.button("Remove this piece").last.click()
    here.expect("bₙ", "true", LEGENDRE)


@pytest.mark.exhaustive
def test_every_tab_shows_the_right_numbers(visit):
    here = visit(explorer_link(tv.jacobi(), 20))
    page = here.page
    nodes, weights = special.roots_legendre(20)
    here.expect("weight, mass", "Gauss nodes", nodes, "x")
    here.click("ratio")
    here.expect("bₙ / asymptote", "true", 2 * LEGENDRE)
    page.locator("[data-key='error_view.f_N']").click()
    here.until(lambda: 0 < here.drawn("loss of orthogonality", "true, rounded").max(initial=0) < 1e-13)

    here.open_tab("Polynomials")
    here.expect("1 / Σ pₖ²", "Gauss weights", weights)
    page.get_by_label("Function to expand").fill("exp(x)")
    here.expect("|cₖ|", "|cₖ|", np.sqrt(4 * np.arange(20) + 2) * special.spherical_in(np.arange(20), 1), "shown")

    here.open_tab("Zeros")
    here.expect("log₁₀ weight", "Gauss weights", np.log10(weights))
    here.click("Play")
    here.until(lambda: 0 < len(here.drawn("log₁₀ weight", "Gauss weights")) < 20)
    here.click("Pause")
    here.settle()
    here.sees(f"Degree {len(here.drawn('log₁₀ weight', 'Gauss weights'))} of N = 20")
    assert here.field("N value").input_value() == "20"
    here.click("Stop, and show N")
    here.expect("log₁₀ weight", "Gauss weights", np.log10(weights))
    here.click("Play")
    here.button("Pause").wait_for()
    here.button("Play").wait_for()
    here.expect("log₁₀ weight", "Gauss weights", np.log10(weights))

    here.open_tab("Quadrature")
    here.expect("weight", "Lobatto", np.r_[-1, special.roots_jacobi(5, 1, 1)[0], 1], "x")
    here.until(lambda: len(here.drawn("worst error up to k", "Gauss")))
    assert (
        here.drawn("worst error up to k", "Gauss")[:14].max()
        < 1e-14
        < 0.1
        < here.drawn("worst error up to k", "Gauss")[14]
    )

    here.open_tab("Stability")
    here.until(lambda: len(here.drawn("first n that fails", "HD")) > 5)
    here.settle()
    assert here.drawn("first n that fails", "HD")[0] < 10 < here.drawn("first n that fails", "HD")[-1] == 20

    here.open_tab("Table")
    here.sees("0.57735026918962")
    here.open_tab("Overview")
    here.expect("weight, mass", "Gauss nodes", nodes, "x")


@pytest.mark.exhaustive
def test_the_lists_and_tabs_work_by_keyboard_and_the_focus_shows(visit):
    here = visit()
    page = here.page
    here.settle()
    page.get_by_role("combobox", name="Preset").focus()
    for key in ("Space", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    here.sees("alternates between two limits")
    page.get_by_role("tab", name="Overview").focus()
    page.keyboard.press("ArrowLeft")
    here.sees("Coefficients, nodes and weights")
    page.keyboard.press("Home")
    here.until(lambda: len(here.drawn("relative error", "HD")))
    page.get_by_role("checkbox", name="aPC").focus()
    page.keyboard.press("Shift+Tab")
    box = page.get_by_role("checkbox", name="HD")
    assert box.evaluate("box => [box.matches(':focus'), getComputedStyle(box).outlineWidth]") == [True, "2px"]
    page.keyboard.press("Space")
    here.until(lambda: len(here.drawn("relative error", "SP")) and not len(here.drawn("relative error", "HD")))


@pytest.mark.exhaustive
def test_a_preset_is_left_by_an_edit_and_can_be_chosen_again(visit):
    here = visit(explorer_link(tv.jacobi(), 20))
    here.choose("Preset", "Hermite")
    hermite = np.sqrt(np.arange(1, 40) / 2)
    here.expect("bₙ", "true", hermite)
    here.sees("MC starts from the answer")
    place = here.page.get_by_role("slider").first.bounding_box()
    here.press(0, "ArrowRight")
    here.no_longer_sees("MC starts from the answer")
    assert (here.chosen("Preset"), here.page.get_by_role("slider").first.bounding_box()) == ("Your own", place)
    here.choose("Preset", "Hermite")
    here.sees("MC starts from the answer")
    here.expect("bₙ", "true", hermite)


@pytest.mark.exhaustive
def test_the_formula_field_has_examples_and_remarks_and_the_masses_have_pages(visit):
    here = visit(explorer_link(tv.weight("1", -1, 1), 20))
    here.field("Weight w(x)").fill("t^2")
    here.sees("There is no x here")
    here.click("Syntax and examples")
    here.sees("Any other name becomes a slider")
    for example in FORMULA_EXAMPLES[::-1]:
        here.click(example.name)
        here.until(lambda example=example: here.field("Weight w(x)").input_value() == example.formula)
    here.expect("bₙ", "true", np.full(19, 0.5))
    here.click("Scale and exponents")
    here.field("Scale").fill("-1")
    here.sees("stale")
    here.choose("Preset", "Paper 6: half Hermite and masses")
    here.sees("Masses 1 to 4 of 20")
    here.click("Previous masses")
    here.sees("Masses 17 to 20 of 20")
    here.click("Next masses")
    here.sees("Masses 1 to 4 of 20")
    here.click("Add a mass")
    here.sees("Masses 21 to 21 of 21")


@pytest.mark.exhaustive
def test_pin_keeps_a_ghost_until_it_is_unpinned(visit):
    here = visit(explorer_link(tv.laguerre(), 20))
    here.expect("bₙ", "true", K)
    here.click("Pin")
    here.enter("alpha value", "3")
    here.expect("bₙ", "true", np.sqrt(K * (K + 3)))
    here.expect("bₙ", "pinned true", K)
    here.click("Unpin")
    here.until(lambda: len(here.drawn("bₙ", "true")) and not len(here.drawn("bₙ", "pinned true")))


@pytest.mark.exhaustive
def test_a_first_visit_to_a_tab_shows_that_it_is_working(visit):
    here = visit(explorer_link(tv.two_band(0.37), 100))
    here.settle()
    with (
        here.glimpsing("[data-key=breakdown] :is(progress, [role=progressbar])"),
        here.glimpsing(".status", "Computing"),
    ):
        here.open_tab("Stability")


@pytest.mark.exhaustive
def test_a_page_whose_answer_was_left_unsent_asks_for_it(visit):
    here, unsent, is_stalled = visit(explorer_link(tv.hermite(), 5)), [], False

    def relay(page_side):
        server_side = page_side.connect_to_server()

        def to_server(message):
            nonlocal is_stalled
            if "reminder" in message:
                is_stalled = False
            server_side.send(message)

        def to_page(message):
            unsent.append(message)
            while unsent and not is_stalled:
                page_side.send(unsent.pop(0))

        page_side.on_message(to_server)
        server_side.on_message(to_page)

    here.page.route_web_socket("**/ws*", relay)
    here.page.reload()
    here.settle()
    is_stalled = True
    here.enter("N value", "4")
    here.expect("bₙ", "true", np.sqrt(np.arange(1, 4) / 2))
    assert not is_stalled


@pytest.mark.exhaustive
def test_a_drag_that_starts_on_the_track_is_one_step_and_a_refused_number_another(visit):
    here = visit(explorer_link(tv.laguerre(), 5))
    here.settle()
    box, mouse = here.page.get_by_role("slider", name="alpha").bounding_box(), here.page.mouse
    mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2)
    mouse.down()
    here.until(lambda: here.field("alpha value").input_value() != "0")
    mouse.move(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2, steps=3)
    mouse.up()
    here.settle()
    dragged = here.field("alpha value").input_value()
    here.field("N value").fill("2O")
    for alpha in (dragged, "0"):
        here.click("Undo")
        here.settle()
        assert (here.field("N value").input_value(), here.field("alpha value").input_value()) == ("5", alpha)


@pytest.mark.exhaustive
def test_a_double_click_removes_one_piece_and_undoes_two_edits(visit):
    here = visit(explorer_link(tv.weight("1", 0, 1) + tv.weight("1", 2, 3) + tv.masses([4, 5, 6]), 3))
    for name, left in (("Remove this piece", 1), ("Remove this mass", 2)):
        here.button(name).first.dblclick(delay=150)
        here.settle()
        assert here.button(name).count() == left
    here.button("Undo").dblclick()
    here.settle()
    assert [here.button(name).count() for name in ("Remove this piece", "Remove this mass")] == [2, 3]
