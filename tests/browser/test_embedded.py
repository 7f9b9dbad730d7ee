"""Pages without their header, in a user's own app under plain `panel serve`."""

import pages
import pytest
from numpy.polynomial.legendre import leggauss

IN_A_TEMPLATE = """
import panel as pn
import ttrviz as tv

explorer = tv.explore(header=False)
words = pn.bind(lambda comparison: f"Compared {comparison.n} coefficients", explorer.param.comparison)
sidebar = [pn.widgets.IntInput.from_param(explorer.param.n, name="My size"), words]
pn.template.BootstrapTemplate(title="My course", theme="dark", sidebar=sidebar, main=[explorer]).servable()
explorer.param.update(n=5, tab="Zeros", measure=tv.jacobi())
"""
UNDER_WORDS = """
import panel as pn
import ttrviz as tv

pn.Column("# My words", tv.paper_page(header=False)).servable(title="My course")
"""
# The app's own query, which would mean something to a page that owned the address.
QUERY = "?story=exactness&state=mine"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("apps"), pages.free_port()
    (folder / "template.py").write_text(IN_A_TEMPLATE)
    (folder / "words.py").write_text(UNDER_WORDS)
    command = pages.serve_command(port, folder.glob("*.py"))
    with (folder / "log").open("w") as log, pages.running(command, port, stdout=log, stderr=log):
        yield f"http://127.0.0.1:{port}/"
    assert f'File "{pages.ROOT / "ttrviz"}' not in (folder / "log").read_text()


def shows(here, n):
    here.expect("log₁₀ weight", "Gauss weights", leggauss(n)[0], "x")
    here.sees(f"Compared {n} coefficients")
    here.until(lambda: my_field(here).input_value() == here.field("N value").input_value() == str(n))


def my_field(here):
    return here.page.get_by_label("My size")


def test_the_apps_widgets_and_the_explorer_move_each_other(visit, app):
    here = visit(f"{app}template{QUERY}")
    shows(here, 5)
    my_field(here).fill("7")
    my_field(here).press("Enter")
    shows(here, 7)
    here.enter("N value", "9OO")
    here.sees("is not a number")
    here.enter("N value", "9")
    shows(here, 9)
    here.click("Undo")
    shows(here, 7)
    # With the focus outside the page, this undoes nothing in it.
    here.page.get_by_text("Compared 7").click()
    here.page.keyboard.press("Control+z")
    here.press("N", "ArrowRight")
    shows(here, 8)
    here.settle()
    assert (here.page.url, here.page.title()) == (f"{app}template{QUERY}", "My course")
    here.page.reload()
    shows(here, 5)


@pytest.mark.exhaustive
def test_after_a_restart_the_page_and_the_apps_widgets_return_to_the_view(browser, tmp_path):
    port = pages.free_port()
    (tmp_path / "template.py").write_text(IN_A_TEMPLATE)
    command = pages.serve_command(port, [tmp_path / "template.py"])
    with pages.running(command, port):
        here = pages.Visit(browser, f"http://127.0.0.1:{port}/template")
        shows(here, 5)
        here.enter("N value", "9")
        shows(here, 9)
    here.sees("There is no connection to the server")
    with pages.running(command, port):
        here.no_longer_sees("There is no connection to the server")
        here.sees("Compared 9 coefficients")
        shows(here, 9)
        here.page.close()


def test_it_keeps_to_its_box_and_to_its_own_styles(visit, app):
    here = visit(f"{app}template")
    shows(here, 5)
    root = here.page.locator(".ttrviz.dark")
    box = root.bounding_box()
    assert pages.in_sight(here, ".ttrviz .bar, [role=tab]") == [True] * 9
    assert here.card("zeros").evaluate("card => getComputedStyle(card).borderTopWidth") == "0px"
    here.card("zeros").locator("[data-do=expand]").click()
    assert here.page.locator(".ttrviz.expand").bounding_box() == box
    here.page.keyboard.press("Escape")
    here.click("Stories")
    root.locator(".stories button").first.wait_for()
    assert root.locator("a, h1, nav").count() == 0


def test_the_paper_stands_under_the_apps_words_with_no_link_to_the_explorer(visit, app):
    here = visit(f"{app}words{QUERY}")
    here.sees("Where we differ")
    words, root = here.page.get_by_role("heading", name="My words"), here.page.locator(".ttrviz")
    assert words.bounding_box()["y"] < root.bounding_box()["y"]
    assert root.locator("a").count() == 0
    assert root.locator(".banner").inner_text() == ""
