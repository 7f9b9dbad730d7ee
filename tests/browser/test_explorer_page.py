from urllib.parse import parse_qs, urlsplit

import numpy as np
import oracle
from scipy import special

import ttrviz as tv
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import explorer_link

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
    first.expect("bₙ", "SP", b_of(oracle.freud(4.3, 0, 60)))
    first.sees("DP applies only to alpha = 4 or 6, not 4.3")
    assert first.page.get_by_role("checkbox", name="DP").is_disabled()
    assert np.nanmax(first.drawn("relative error", "HD")) > 1e-2 > 1e-13 > first.drawn("relative error", "LZ").max()
    second.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))
    first.press(0, "ArrowLeft", 3)
    first.until(lambda: np.isfinite(first.drawn("bₙ", "DP")[:15]).all())

    thumb = second.page.get_by_role("slider").first.bounding_box()
    second.page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2)
    second.page.mouse.down()
    second.page.mouse.move(thumb["x"] + 90, thumb["y"], steps=5)
    alpha = round(float(second.page.get_by_role("slider").first.get_attribute("aria-valuenow")), 1)
    assert alpha > 6
    second.expect("bₙ", "true", b_of(oracle.freud(alpha, 0, 60)))  # The button is still down.

    first.press(3, "ArrowRight", 5)
    first.sees("Bits: 113")
    first.until(lambda: 1e-25 < first.drawn("relative error", "HD")[30] < 1e-12)


def test_a_formula_its_slider_a_typo_and_the_link(visit):
    here = visit(explorer_link(tv.hermite(), 20))
    page = here.page
    here.expect("bₙ", "true", np.sqrt(K / 2))
    here.choose("Hermite", "Formula")
    field = page.get_by_label("Weight w(x)")
    field.fill("")
    field.press_sequentially("exp(-t*x^2)", delay=20)
    here.sees("t: 1")
    here.press(0, "ArrowRight", 10)
    here.expect("bₙ", "true", np.sqrt(K / 4))

    field.fill("exp(-t*x^2 <b>")
    here.sees("Unexpected '<' at character 12")
    here.sees("stale")
    assert field.input_value() == "exp(-t*x^2 <b>"
    here.expect("bₙ", "true", np.sqrt(K / 4))
    field.fill("exp(-2t*x^2)")
    here.expect("bₙ", "true", np.sqrt(K / 8))
    assert not page.get_by_text("stale").count()

    page.get_by_role("button", name="Range of t").click()
    page.get_by_label("t max").fill("50")
    page.get_by_label("t max").press("Enter")
    here.until(lambda: page.get_by_role("slider").first.get_attribute("aria-valuemax") == "50")
    here.press(0, "End")
    here.expect("bₙ", "true", np.sqrt(K / 200))

    page.get_by_role("button", name="Copy as Python").click()
    names = {}
    exec(page.get_by_role("textbox", name="Python").input_value(), names)
    assert np.allclose(names["r"].b[1:], np.sqrt(K / 200))
    here.until(lambda: knob_values_in(page.url) == {"t": 50})
    again = visit(page.url)
    again.expect("bₙ", "true", np.sqrt(K / 200))
    assert again.page.get_by_label("Weight w(x)").input_value() == "exp(-2t*x^2)"


def test_a_damaged_link_opens_the_default_with_a_message(visit):
    here = visit(explorer_link(tv.hermite(), 20)[:-12])
    here.sees("This link is damaged")
    here.expect("bₙ", "true", b_of(oracle.freud(4, 0, 60)))


def test_adding_an_interval_and_dragging_a_mass(visit):
    here = visit(explorer_link(tv.jacobi(), 20))
    page = here.page
    here.expect("bₙ", "true", LEGENDRE)
    page.get_by_role("button", name="interval").click()
    page.get_by_label("From").fill("4")
    here.sees("is reversed")
    page.get_by_label("From").fill("1")
    page.get_by_label("To", exact=True).fill("3")
    here.expect("bₙ", "true", 2 * LEGENDRE)

    def expect_mass(near):
        position = page.get_by_label("Position")
        here.until(lambda: position.count() and abs(float(position.input_value()) - near) < 0.05)
        at, mass = (float(page.get_by_label(name, exact=True).input_value()) for name in ("Position", "Mass"))

        def moment(k):
            return oracle.mp.mpf(3 ** (k + 1) + (-1) ** k) / (k + 1) + mass * oracle.mp.mpf(at) ** k

        here.expect("bₙ", "true", b_of(oracle.from_moments(moment, 20)))
        return mass

    page.mouse.click(*page.evaluate("onScreen('weight, mass', 0, 0.5)"))
    mass = expect_mass(0)
    page.mouse.move(*page.evaluate(f"onScreen('weight, mass', 0, {mass})"))
    page.mouse.down()
    page.mouse.move(*page.evaluate("onScreen('weight, mass', 2, 0.8)"), steps=12)
    page.mouse.up()
    assert expect_mass(2) > 0.7
    page.get_by_label("Mass", exact=True).fill("-1")
    here.sees("is negative")


def test_every_tab_shows_the_right_numbers(visit):
    here = visit(explorer_link(tv.jacobi(), 20))
    page = here.page
    nodes, weights = special.roots_legendre(20)
    here.expect("weight, mass", "Gauss nodes", nodes, "x")
    page.get_by_role("button", name="bₙ / asymptote").click()
    here.expect("bₙ / asymptote", "true", 2 * LEGENDRE)
    page.get_by_role("button", name="f_N").click()
    here.until(lambda: 0 < here.drawn("f_N", "floor").max(initial=0) < 1e-13)

    page.get_by_role("tab", name="Polynomials").click()
    here.expect("1 / Σ pₖ²", "Gauss weights", weights)
    page.get_by_label("Function to expand").fill("exp(x)")
    here.expect("|cₖ|", "|cₖ|", np.sqrt(4 * np.arange(20) + 2) * special.spherical_in(np.arange(20), 1), "shown")

    page.get_by_role("tab", name="Zeros").click()
    here.expect("log₁₀ weight", "Gauss weights", np.log10(weights))
    page.get_by_role("button", name="Play").click()
    here.until(lambda: 0 < len(here.drawn("log₁₀ weight", "Gauss weights")) < 20)
    here.expect("log₁₀ weight", "Gauss weights", np.log10(weights))

    page.get_by_role("tab", name="Quadrature").click()
    here.expect("weight", "Lobatto", np.r_[-1, special.roots_jacobi(5, 1, 1)[0], 1], "x")
    here.until(lambda: len(here.drawn("error on pₖ", "Gauss")))
    assert here.drawn("error on pₖ", "Gauss")[:14].max() < 1e-14 < 0.1 < here.drawn("error on pₖ", "Gauss")[14]

    page.get_by_role("tab", name="Stability").click()
    here.until(lambda: len(here.drawn("first ruined n", "HD")) > 5)
    assert here.drawn("first ruined n", "HD")[0] < 10 < here.drawn("first ruined n", "HD")[-1] == 20

    page.get_by_role("tab", name="Table").click()
    here.sees("0.57735026918962")
    page.get_by_role("tab", name="Overview").click()
    here.expect("weight, mass", "Gauss nodes", nodes, "x")
