"""Each page in Firefox and in WebKitGTK, as Debian packages them.

Playwright drives only its own builds of these two, so they are driven by WebDriver: Firefox by the BiDi protocol that
it speaks itself, and WebKit by the classic one. Each test leaves a screenshot in its temporary folder.
"""

import base64
import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from http.client import HTTPConnection

import pages
import pytest
import websocket

pytestmark = pytest.mark.exhaustive

WIDTH, HEIGHT = 1280, 800
# Only so that a fault cannot hang the tests.
PATIENCE_SECONDS = 90
# WebDriver's codes for two keys.
ARROW_RIGHT, ENTER = "\ue014", "\ue007"
FIREFOX_OFFLINE = {
    "network.dns.disabled": True,
    "network.proxy.type": 1,
    "network.proxy.allow_bypass": False,
    "network.proxy.failover_direct": False,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "browser.region.update.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}

# A page is in shadow roots, which querySelector does not enter.
HELPERS = """
const within = (root, selector) => [...root.querySelectorAll("*")].flatMap(element => [
  ...(element.matches(selector) ? [element] : []), ...(element.shadowRoot ? within(element.shadowRoot, selector) : [])])
const all = selector => within(document, selector).filter(element => element.getClientRects().length)
const views = () => [...(window.Bokeh?.documents?.[0]?.all_models ?? [])].filter(model => model.type == "Figure")
  .map(figure => Bokeh.index.find_one(figure)).filter(view => view?.el.checkVisibility({visibilityProperty: true}))
const columns = () => views().flatMap(view => view.model.renderers)
  .flatMap(renderer => Object.values(renderer.data_source?.data ?? {})).map(column => Array.from(column))
  .filter(column => column.length > 3 && column.every(value => typeof value == "number"))
const isSettled = () => all(".ttrviz[aria-busy=false]").length > 0 && views().every(view => view.has_finished())
"""
# WebKit's driver reports no errors. This runs once the page has loaded, and so misses any before then.
KEEP_ERRORS = """
window.errors = []
addEventListener("error", event => errors.push(event.message ?? "A file was not loaded."), true)
addEventListener("unhandledrejection", event => errors.push(String(event.reason)))
console.error = (...words) => errors.push(words.join(" "))
"""


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {names[0]} on PATH.")
    return found


def typing(keys):
    strokes = [{"type": stroke, "value": key} for key in keys for stroke in ("keyDown", "keyUp")]
    return [{"type": "key", "id": "keyboard", "actions": strokes}]


class Browser:
    def value(self, expression):
        return json.loads(self.text_of(f"(() => {{ {HELPERS}; return JSON.stringify(({expression}) ?? null) }})()"))

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self.value(expression):
            assert time.monotonic() < deadline, f"It never held: {expression[:200]}. Errors: {self.errors()}"
            time.sleep(0.2)


class Firefox(Browser):
    def __init__(self, connection):
        self.connection, self.events, self.context = connection, [], None
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])

    def ask(self, method, **parameters):
        self.connection.send(json.dumps({"id": 1, "method": method, "params": parameters}))
        while (answer := json.loads(self.connection.recv()))["type"] == "event":
            self.events.append(answer["params"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def open(self, url):
        """In a new tab, since the old page's change of its own address could pass for the arrival."""
        if self.context:
            self.ask("browsingContext.close", context=self.context)
        self.context = self.ask("browsingContext.create", type="tab")["context"]
        self.ask("browsingContext.setViewport", context=self.context, viewport={"width": WIDTH, "height": HEIGHT})
        self.ask("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def text_of(self, script):
        done = self.ask("script.evaluate", expression=script, target={"context": self.context}, awaitPromise=False)
        assert done["type"] == "success", done
        return done["result"]["value"]

    def press(self, keys):
        self.ask("input.performActions", context=self.context, actions=typing(keys))

    def screenshot(self):
        return self.ask("browsingContext.captureScreenshot", context=self.context)["data"]

    def errors(self):
        self.value("0")  # Events are read along with an answer.
        own = (event for event in self.events if event["source"].get("context") == self.context)
        return [event["text"] for event in own if event["level"] == "error"]


class WebKit(Browser):
    def __init__(self, port, proxy_port):
        self.port, self.path = port, "/session"
        proxy = f"127.0.0.1:{proxy_port}"
        wanted = {
            "proxy": {"proxyType": "manual", "httpProxy": proxy, "sslProxy": proxy, "noProxy": ["127.0.0.1"]},
        }
        self.path += "/" + self.ask("POST", "", capabilities={"alwaysMatch": wanted})["sessionId"]
        self.ask("POST", "/window/rect", width=WIDTH, height=HEIGHT)

    def ask(self, verb, command, **parameters):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as connection:
            connection.request(verb, self.path + command, json.dumps(parameters) if parameters else None)
            response = connection.getresponse()
            answer = json.load(response)
        assert response.status == 200, answer
        return answer["value"]

    def open(self, url):
        self.ask("POST", "/url", url="about:blank")
        self.until("location.href == 'about:blank'")
        self.ask("POST", "/url", url=url)
        self.ask("POST", "/execute/sync", script=KEEP_ERRORS, args=[])

    def text_of(self, script):
        return self.ask("POST", "/execute/sync", script=f"return {script}", args=[])

    def press(self, keys):
        self.ask("POST", "/actions", actions=typing(keys))

    def screenshot(self):
        return self.ask("GET", "/screenshot")

    def errors(self):
        return self.value("window.errors")


@contextmanager
def firefox(folder, proxy_port, environment):
    port = pages.free_port()
    preferences = dict(FIREFOX_OFFLINE)
    for scheme in ("http", "ssl"):
        preferences |= {f"network.proxy.{scheme}": "127.0.0.1", f"network.proxy.{scheme}_port": proxy_port}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
    (folder / "user.js").write_text("".join(lines))
    command = [program("firefox-esr", "firefox"), "--headless", "--no-remote", "--profile", str(folder)]
    with pages.running([*command, "--remote-debugging-port", str(port)], port, env=environment):
        url, options = f"ws://127.0.0.1:{port}/session", {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
        with closing(websocket.create_connection(url, PATIENCE_SECONDS, **options)) as connection:
            yield Firefox(connection)


@contextmanager
def webkit(folder, proxy_port, environment):
    port = pages.free_port()
    command = [program("WebKitWebDriver"), "--host=127.0.0.1", f"--port={port}"]
    with (
        virtual_screen() as display,
        pages.running(command, port, env=environment | {"DISPLAY": display, "GDK_BACKEND": "x11"}),
    ):
        yield WebKit(port, proxy_port)


@contextmanager
def virtual_screen():
    """WebKitGTK has no headless mode. Xvfb picks a free display, and prints its number."""
    command = [program("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            yield f":{int(screen.stdout.readline())}"
        finally:
            screen.terminate()


@pytest.fixture(scope="module", params=[firefox, webkit], ids=["firefox", "webkit"])
def other_browser(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(folder))
    # The proxy for every other host is a port that we hold and that never listens, so nothing leaves this machine.
    with socket.socket() as dead_end, ExitStack() as stack:
        dead_end.bind(("127.0.0.1", 0))
        start = partial(request.param, folder, dead_end.getsockname()[1], os.environ | home)
        try:
            started = stack.enter_context(start())
        except TimeoutError:
            # On rare starts, WebKit's driver never answers. No page of ours has been opened by then.
            started = stack.enter_context(start())
        yield started


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A server that does not need Chromium, as the fixture `server` does."""
    port, log = pages.free_port(), tmp_path_factory.mktemp("server") / "log"
    with log.open("w") as output, pages.running(pages.serve_command(port), port, stdout=output, stderr=output):
        yield f"http://127.0.0.1:{port}/"
    assert f'File "{pages.ROOT / "ttrviz"}' not in log.read_text(), log.read_text()


@pytest.fixture
def here(other_browser, site, tmp_path):
    yield other_browser
    (tmp_path / "page.png").write_bytes(base64.b64decode(other_browser.screenshot()))
    assert other_browser.errors() == []
    requested = other_browser.value("performance.getEntriesByType('resource').map(entry => entry.name)")
    assert [url for url in requested if url.startswith("http") and not url.startswith(site)] == []


@pytest.mark.parametrize("page", ["explorer", "freud", "favard"])
def test_a_slider_changes_what_is_drawn(here, site, page):
    here.open(site + page)
    here.until("isSettled() && columns().length")
    here.value("window.before = new Set(columns().map(String))")
    slider = "all('input[type=range]')[0]"
    start = here.value(f"{slider}.focus() ?? {slider}.value")
    here.press(ARROW_RIGHT)
    # The default value is the one that the server holds.
    here.until(f"{slider}.defaultValue != {json.dumps(start)} && isSettled()")
    # A ghost may keep an old curve, so there must be a column that is new.
    here.until("isSettled() && columns().some(column => !window.before.has(String(column)))")


def test_a_field_changes_the_papers_tables(here, site):
    here.open(site + "paper")
    here.until("isSettled() && all('.ttrviz')[0].textContent.includes('6 of 6 experiments computed')")
    # Other tables have timings, which would differ anyway.
    cells = "all('.card').find(card => card.textContent.includes('Table 3: e')).querySelector('table').textContent"
    before = here.value(cells)
    field = "all('input[type=text]').find(input => input.id.endsWith('xi'))"
    here.value(f"{field}.focus() ?? {field}.select()")
    here.press("0.5" + ENTER)
    here.until(f"{field}.defaultValue == '0.5' && isSettled() && {cells} != {json.dumps(before)}")


def test_an_error_in_a_script_would_be_noticed(other_browser, site):
    other_browser.open(site + "explorer")
    other_browser.value("""document.head.append(Object.assign(document.createElement("script"), {text: "slip()"}))""")
    other_browser.until("isSettled()")
    assert any("slip" in error for error in other_browser.errors())
