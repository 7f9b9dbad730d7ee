"""A page whose server stops, or whose connection is cut."""

import subprocess

import numpy as np
import pages
import pytest

import ttrviz as tv
from ttrviz.dashboards.pages.explorer.links import explorer_link

pytestmark = pytest.mark.exhaustive

NOTICE = "There is no connection to the server"
K = np.arange(1, 5)
OWN_APP = """
import panel as pn
import ttrviz as tv

live = tv.live(lambda k: tv.plots.weights(tv.jacobi(), k), k=(2, 30, 3))
explorer = tv.explore(tv.samples([0, 1, 2, 3, 4]), n=3, methods=[])
pn.template.BootstrapTemplate(main=[live, explorer], theme="dark").servable()
"""


def forgive_the_outage(here):
    """The browser logs each knock at the server, and Bokeh each message that it cannot send."""
    expected = ("ERR_CONNECTION", "status of 405", "not connected so cannot send", "WebSocket")
    here.faults[:] = [fault for fault in here.faults if not any(words in fault for words in expected)]


def serving(port, apps=None, log=subprocess.DEVNULL):
    return pages.running(pages.serve_command(port, apps), port, stdout=log, stderr=log)


def test_every_page_says_that_its_server_has_gone_and_comes_back_to_its_view(visit):
    port = pages.free_port()
    edits = {"explorer": "N value", "freud": "N value", "favard": "N value", "paper": "ξ"}
    with serving(port):
        visits = {address: visit(f"http://127.0.0.1:{port}/{address}") for address in edits}
        for address, here in visits.items():
            here.enter(edits[address], "0.5" if address == "paper" else "12")
            here.until(lambda here=here: "state=" in here.page.url)
    for here in visits.values():
        here.sees(NOTICE)
    explorer = visits["explorer"]
    explorer.enter("alpha value", "2")
    with serving(port):
        for address, here in visits.items():
            here.no_longer_sees(NOTICE)
            assert here.field(edits[address]).input_value() == ("0.5" if address == "paper" else "12")
        explorer.expect("bₙ", "true", np.sqrt(np.arange(1, 12) / 2))
        for here in visits.values():
            here.page.close()
            forgive_the_outage(here)


def test_the_views_in_a_users_template_come_back_too(visit, tmp_path):
    (tmp_path / "own.py").write_text(OWN_APP)
    port, log = pages.free_port(), tmp_path / "log"
    with log.open("w") as output:
        with serving(port, [tmp_path / "own.py"], output):
            here = visit(f"http://127.0.0.1:{port}/own")
            here.enter("k value", "6")
            here.enter("N value", "2")
            here.expect("log₁₀ weight", "Gauss weights", np.polynomial.legendre.leggauss(6)[0], "x")
            here.expect("bₙ", "true", [2**0.5])
        here.sees(NOTICE)
        with serving(port, [tmp_path / "own.py"], output):
            here.no_longer_sees(NOTICE)
            here.expect("log₁₀ weight", "Gauss weights", np.polynomial.legendre.leggauss(6)[0], "x")
            here.expect("bₙ", "true", [2**0.5])
            here.page.close()
    assert "_pending_writes" not in log.read_text()
    forgive_the_outage(here)
    # The template asks other hosts for its fonts.
    here.faults[:] = [fault for fault in here.faults if "https://" not in fault]


class Line:
    """The page's socket, through a relay that can hold back what the server sends."""

    def __init__(self, here):
        self.held, self.sockets, self.is_open = [], [], True
        here.page.route_web_socket("**/ws*", self._relay)
        here.page.reload()
        here.settle()

    def _relay(self, page_side):
        self.sockets.append(page_side)
        self.is_open = True
        server_side = page_side.connect_to_server()
        server_side.on_message(lambda message: page_side.send(message) if self.is_open else self.held.append(message))

    def release(self):
        self.is_open = True
        for message in self.held:
            self.sockets[-1].send(message)


@pytest.mark.parametrize("cut", ["closed", "silent"])
def test_a_cut_connection_is_made_anew(visit, cut):
    here = visit(explorer_link(tv.hermite(), 3))
    line = Line(here)
    here.enter("N value", "5")
    here.expect("bₙ", "true", np.sqrt(K / 2))
    if cut == "closed":
        line.sockets[0].close()
    else:
        line.is_open = False
        here.sees(NOTICE)
    here.until(lambda: len(line.sockets) == 2)
    here.settle()
    here.expect("bₙ", "true", np.sqrt(K / 2))
    here.enter("N value", "4")
    here.expect("bₙ", "true", np.sqrt(K[:-1] / 2))
    forgive_the_outage(here)


def test_a_slow_server_is_waited_for_and_undo_is_kept(visit):
    here = visit(explorer_link(tv.hermite(), 3))
    line = Line(here)
    line.is_open = False
    here.enter("N value", "5")
    here.sees(NOTICE)
    line.release()
    here.no_longer_sees(NOTICE)
    here.click("Undo")
    here.expect("bₙ", "true", np.sqrt(K[:2] / 2))
    assert len(line.sockets) == 1
    forgive_the_outage(here)


def test_back_returns_to_a_live_view_also_from_the_browsers_cache(caching_browser, server):
    here = pages.Visit(caching_browser, server + explorer_link(tv.hermite(), 3))
    before = here.address()
    here.enter("N value", "5")
    assert here.address() != before
    here.page.get_by_role("link", name="Favard").click()
    here.page.locator("[aria-current=page]", has_text="Favard").wait_for()
    here.page.evaluate("history.back()")
    here.page.locator("[aria-current=page]", has_text="Explorer").wait_for()
    here.expect("bₙ", "true", np.sqrt(K / 2))
    here.enter("N value", "4")
    here.expect("bₙ", "true", np.sqrt(K[:-1] / 2))


def test_a_page_that_never_connects_says_so_in_time(browser, server, visit):
    page = browser.new_page()
    page.route_web_socket("**/ws*", lambda socket: socket.close())
    page.goto(server + "explorer")
    words = "getComputedStyle(document.body, '::after')"
    assert page.evaluate(f"{words}.visibility") == "hidden"
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")
    assert page.evaluate(f"{words}.visibility") == "visible"
    assert "has not connected" in page.evaluate(f"{words}.content")
    page.close()
    connected = visit()
    connected.settle()
    assert connected.page.evaluate(f"{words}.content") == "none"
