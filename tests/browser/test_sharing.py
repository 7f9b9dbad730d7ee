"""Links, the clipboard, uploads and exports."""

import numpy as np
import pages
import pytest
from scipy import special

import ttrviz as tv
from ttrviz.core import limits
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.stories import STORIES

K = np.arange(1, 5)
# It listens after the page does. Only a click bubbles.
NOTE_WHETHER_BUSY = """(root, event) => {
  root.addEventListener(event, () => window.busy = root.ariaBusy, {once: true, capture: event != "click"})
}"""


def pasted(here):
    """What Ctrl+V gives, which works where scripts may not read the clipboard."""
    here.page.evaluate("document.body.appendChild(document.createElement('textarea')).id = 'paste'")
    area = here.page.locator("#paste")
    area.press("ControlOrMeta+v")
    text = area.input_value()
    area.evaluate("area => area.remove()")
    return text


@pytest.mark.parametrize("host", pages.OWN_HOSTS)
@pytest.mark.exhaustive
def test_copy_copies_the_link_and_the_python_also_over_plain_http(visit, server, host):
    here = visit(server.replace("127.0.0.1", host) + explorer_link(tv.laguerre(2), 5))
    here.settle()
    assert here.page.evaluate("isSecureContext") == (host != pages.LECTERN)
    copies = []
    for button in ("Link", "Copy as Python"):
        here.click(button)
        here.click("Copy")
        here.sees("Copied.")
        here.click("Close")
        here.settle()
        copies.append(pasted(here))
    names = {}
    exec(copies[1], names)
    assert names["mu"] == tv.laguerre(2)
    visit(copies[0]).expect("bₙ", "true", np.sqrt(K * (K + 2)))


@pytest.mark.parametrize("mark", ["#", "?"])
@pytest.mark.exhaustive
def test_a_long_link_opens_and_so_does_the_one_that_the_address_bar_then_holds(visit, mark):
    at, mass = np.random.default_rng(1).uniform(0.1, 1, (2, 1000))
    address = explorer_link(tv.masses(at, mass), 2).replace("#", mark)
    assert len(address) > 24_000
    deviation = np.sqrt(np.cov(at, aweights=mass, ddof=0))
    here = visit(address)
    here.expect("bₙ", "true", [deviation])
    here.enter("Bits value", "64")
    again = visit(here.address())
    again.expect("bₙ", "true", [deviation])
    assert again.field("Bits value").input_value() == "64"


@pytest.mark.exhaustive
def test_a_story_opens_in_one_click_from_either_page(visit):
    here = visit()
    here.click("Stories")
    here.page.get_by_role("button", name="Gauss weights are values").click()
    here.expect("1 / Σ pₖ²", "Gauss weights", special.roots_legendre(10)[1])
    here.page.get_by_text("Answer").click()
    here.sees("it about halves")
    here.enter("N value", "20")
    here.expect("1 / Σ pₖ²", "Gauss weights", special.roots_legendre(20)[1])
    here.sees("it about halves")
    here.click("Start again")
    here.expect("1 / Σ pₖ²", "Gauss weights", special.roots_legendre(10)[1])
    here.click("Show the whole page")
    here.no_longer_sees("Answer")
    here.click("Stories")
    dialog = here.page.get_by_role("dialog")
    dialog.wait_for()
    assert dialog.locator(".stories > *").count() == len(STORIES)
    dialog.get_by_role("link", name="Ullman").click()
    here.sees("Answer")
    assert here.field("alpha value").input_value() == "2"


def test_an_upload_is_shown_used_and_exported(visit, tmp_path):
    (tmp_path / "wind.csv").write_text("<i>a</i>;speed\n7,5;1,0\n2,5;\n3,5;3,0\n9,5;2,0\n", "utf-16")
    (tmp_path / "huge.csv").write_bytes(b"1\n" * (limits.MAX_UPLOAD_BYTES // 2 + 1))
    here = visit(explorer_link(tv.hermite(), 5))
    here.expect("bₙ", "true", np.sqrt(K / 2))
    here.click("Upload")
    here.page.get_by_label("Choose a file").set_input_files(tmp_path / "huge.csv")
    here.sees("has 50.1 MB, and a page takes up to 50 MB")
    here.page.get_by_label("Choose a file").set_input_files(tmp_path / "wind.csv")
    here.page.get_by_role("columnheader", name="<i>a</i>").wait_for()
    here.choose("Column", "speed")
    here.sees("Left out row 3")
    here.click("Use this measure")
    here.expect("bₙ", "true", [(2 / 3) ** 0.5, 3**-0.5])

    here.click("Export")
    table = here.downloaded(here.button("Download coefficients.csv"), tmp_path)
    assert np.genfromtxt(table, delimiter=",", names=True)["a"] == pytest.approx([2, 2, 2])
    here.choose("File", "view.html")
    saved = visit(here.downloaded(here.button("Download view.html"), tmp_path).as_uri())
    saved.expect("bₙ", "true", [(2 / 3) ** 0.5, 3**-0.5])
    saved.sees("Diagnosis")


@pytest.mark.exhaustive
def test_a_file_of_several_parts_arrives_whole_and_its_data_can_be_removed(visit, tmp_path):
    data = np.random.default_rng(2).normal(size=150_000)
    np.savetxt(tmp_path / "many.txt", data)
    here = visit(explorer_link(tv.hermite(), 2))
    here.click("Upload")
    here.page.get_by_label("Choose a file").set_input_files(tmp_path / "many.txt")
    here.sees("from 150,000 rows")
    here.click("Use this measure")
    here.expect("bₙ", "true", [data.std()])
    here.click("Remove the data")
    here.sees("The measure is empty")


@pytest.mark.exhaustive
def test_an_exported_view_has_a_slider_that_works_with_no_server(visit, tmp_path):
    here = visit(explorer_link(tv.freud(4), 5))
    here.click("Export")
    here.choose("File", "view.html")
    here.choose("Slider that works", "alpha")
    here.choose("Frames", "up to 16")
    here.settle()
    saved = visit(here.downloaded(here.button("Download view.html"), tmp_path).as_uri())
    saved.until(lambda: len(saved.drawn("relative error", "DP")))
    saved.press("alpha", "ArrowLeft")
    saved.sees("polynomial potentials, and not to alpha = 3")
    saved.press("alpha", "ArrowLeft")
    saved.expect("bₙ", "true", np.sqrt(K / 2))
    assert saved.frame("bₙ")[3] > np.sqrt(2)


def test_saved_live_plots_keep_their_slider_also_where_the_layers_change(visit, tmp_path):
    def plot(degree):
        return tv.plots.polynomials(tv.jacobi(), [degree])

    tv.save(tv.live(plot, degree=(1, 4, 2)), tmp_path / "live.html")
    saved = visit((tmp_path / "live.html").as_uri())
    for key, degree, name in (("End", 4, "p₄"), ("Home", 1, "p₁"), ("ArrowRight", 2, "p₂")):
        saved.until(lambda: saved.page.evaluate("figures().some(isShown)"))
        saved.press("degree", key)
        saved.until(lambda name=name: len(saved.drawn("pₙ", name)))
        x = saved.drawn("pₙ", name, "x")
        saved.expect("pₙ", name, np.sqrt(degree + 0.5) * special.eval_legendre(degree, x))
        assert saved.page.evaluate("figures().filter(isShown).length") == 1


def test_a_saved_measure_with_no_plot_opens(visit, tmp_path):
    tv.save(tv.laguerre(2), tmp_path / "measure.html")
    saved = visit((tmp_path / "measure.html").as_uri())
    saved.page.locator("[data-do=dark][aria-pressed=false]").click()
    assert saved.page.locator(".ttrviz.dark .formula math").count()


@pytest.mark.parametrize("event", ["click", "cancel"])
@pytest.mark.exhaustive
def test_a_page_is_busy_from_the_moment_that_its_dialog_is_closed(visit, event):
    """The browser's own `close` event comes later, by as long as it likes. Escape causes `cancel`."""
    here = visit("favard")
    for _ in range(2):
        here.click("Export")
        here.settle()
        here.page.locator(".ttrviz").evaluate(NOTE_WHETHER_BUSY, event)
        if event == "click":
            here.click("Close")
        else:
            here.page.keyboard.press("Escape")
        assert here.page.evaluate("busy") == "true"
        here.settle()
        assert not here.page.locator("dialog").count()
