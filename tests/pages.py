"""Starting a server of our own on loopback, and reading a page in a real browser."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil

ROOT = Path(__file__).parent.parent
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
# The browser is told that this name is loopback. Unlike 127.0.0.1, it is not trusted as if it were https.
LECTERN = "lectern.test"
OWN_HOSTS = ("127.0.0.1", LECTERN)
PHONE = {"width": 390, "height": 844, "is_mobile": True, "has_touch": True}
SESSION = "shell.currentWidget?.sessionContext"
# Whole within the window and within each box that scrolls it.
IS_IN_SIGHT = """element => new Promise(resolve => {
  new IntersectionObserver(([entry]) => resolve(entry.intersectionRatio > 0.99)).observe(element)
})"""

# What is there for a moment only may fall between two looks.
NOTE_ITS_COMING = """(root, [selector, text]) => new MutationObserver(() => {
  if (root.querySelector(selector)?.textContent.includes(text)) window.came = {...window.came, [selector]: true}
}).observe(root, {subtree: true, childList: true, characterData: true})"""

HELPERS = """
window.link = () => [...Bokeh.documents[0].all_models].find(m => "address" in m.properties).address
window.figures = () => (window.Bokeh?.documents ?? []).flatMap(d => [...d.all_models]).filter(m => m.type == "Figure")
window.isShown = figure => Bokeh.index.find_one(figure)?.el.checkVisibility({visibilityProperty: true})
window.figure = label => figures().filter(isShown).findLast(f => f.left[0].axis_label == label)
window.frameOf = label => [figure(label).x_range, figure(label).y_range].flatMap(range => [range.start, range.end])
window.drawn = (label, name, column) => {
  const values = figure(label)?.renderers.find(r => r.name == name)?.data_source.data[column]
  return values ? Array.from(values) : null
}
window.onScreen = (label, x, y) => {
  const view = Bokeh.index.find_one(figure(label)), box = view.el.getBoundingClientRect()
  return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}
"""


def chromium():
    return next(filter(None, map(shutil.which, (*BROWSERS, MAC_CHROME))), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as knock:
        return knock.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, port, **options):
    """A server process, once it listens. It and its children are ended afterwards."""
    process = subprocess.Popen(command, **options)
    try:
        for _ in range(600):
            if is_listening(port):
                break
            assert process.poll() is None, f"{command} stopped"
            time.sleep(0.1)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()
        # A child that is still dying would pass for the next server on this port.
        for _ in range(100):
            if not is_listening(port):
                break
            time.sleep(0.1)


def serve_command(port, apps=None):
    apps = map(str, apps or sorted((ROOT / "apps").glob("*.py")))
    where = [
        "--address",
        "127.0.0.1",
        "--port",
        str(port),
    ]
    where += [f"--allow-websocket-origin={host}:{port}" for host in OWN_HOSTS]
    return [sys.executable, "-m", "panel", "serve", *apps, *where]


def in_sight(here, selector):
    here.settle()
    return [each.evaluate(IS_IN_SIGHT) for each in here.page.locator(selector).all()]


class Visit:
    """A page, with every console error and every request to another host kept in `faults`."""

    def __init__(self, browser, url, width=1280, height=720, **device):
        self.faults = []
        self.page = page = browser.new_page(viewport={"width": width, "height": height}, **device)
        page.set_default_timeout(45_000)
        page.add_init_script(HELPERS)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on(
            "console", lambda line: line.type == "error" and self.faults.append(f"{line.text} {line.location['url']}")
        )
        page.route(lambda to: to.startswith("http") and urlsplit(to).hostname not in OWN_HOSTS, self._refuse)
        page.goto(url)

    def _refuse(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def drawn(self, label, name, column="y"):
        """A column of the layer `name` in the figure whose y axis has this label."""
        return np.array(self.page.evaluate("args => drawn(...args)", [label, name, column]) or [], float)

    def frame(self, label):
        """The ends of the x axis and of the y axis, in the figure whose y axis has this label."""
        return self.page.evaluate("frameOf", label)

    def until(self, condition, seconds=45):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"it never happened; faults: {self.faults}"
            self.page.wait_for_timeout(50)

    def settle(self):
        """Wait until the server has answered everything and the last picture is painted."""
        self.page.locator(".ttrviz[aria-busy=false]").wait_for()
        self.page.wait_for_function("figures().filter(isShown).every(f => Bokeh.index.find_one(f).has_finished())")

    def address(self):
        """That in the address bar, which follows the page after a pause."""
        self.settle()
        self.page.wait_for_function("location.href.endsWith(link())")
        return self.page.evaluate("location.href")

    @contextmanager
    def glimpsing(self, selector, text=""):
        """What is done in the block must show this, however briefly."""
        self.page.locator(".ttrviz").evaluate(NOTE_ITS_COMING, [selector, text])
        yield
        self.page.wait_for_function("selector => window.came?.[selector]", arg=selector)

    def expect(self, label, name, values, column="y", rtol=1e-11):
        def matches():
            found = self.drawn(label, name, column)
            return found.shape == np.shape(values) and np.allclose(found, values, rtol=rtol, atol=1e-13)

        self.until(matches)

    def press(self, slider, key, times=1):
        """`slider` is its name, or its place on the page."""
        by_role = self.page.get_by_role
        (
            by_role("slider", name=slider, exact=True) if isinstance(slider, str) else by_role("slider").nth(slider)
        ).focus()
        for _ in range(times):
            self.page.keyboard.press(key)

    def drag(self, slider, share):
        """With the mouse, from the left end of the track to this share of its length."""
        track = self.page.get_by_role("slider", name=slider, exact=True)
        track.scroll_into_view_if_needed()
        box, mouse = track.bounding_box(), self.page.mouse
        mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=5)
        mouse.up()

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=True)

    def click(self, name, within=None):
        self.button(name, within).click()

    def field(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).last.select_option(label=option)

    def chosen(self, label):
        return self.page.get_by_role("combobox", name=label, exact=True).evaluate(
            "list => list.selectedOptions[0].text"
        )

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def card(self, name):
        return self.page.locator(f".card[data-key='{name}']")

    def sees(self, text):
        self.page.get_by_text(text).first.wait_for()

    def no_longer_sees(self, text):
        self.page.get_by_text(text).first.wait_for(state="hidden")

    def downloaded(self, button, folder):
        with self.page.expect_download() as download:
            button.click()
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path


class Lab:
    """A notebook in a real JupyterLab, which `jupyterlab` starts."""

    def __init__(self, here, path):
        self.here, self.path = here, path
        here.page.on("dialog", lambda dialog: dialog.accept())
        self.until_idle()

    def until_idle(self):
        self.here.page.wait_for_function(f"window.jupyterapp?.{SESSION}?.session?.kernel?.status == 'idle'")

    def do(self, command, **arguments):
        self.here.page.evaluate("args => jupyterapp.commands.execute(...args).then(() => 0)", [command, arguments])

    def run(self, index=None):
        """One cell, or all."""
        if index is not None:
            self.here.page.evaluate("index => jupyterapp.shell.currentWidget.content.activeCellIndex = index", index)
        self.do("notebook:run-all-cells" if index is None else "notebook:run-cell")

    def save_and_reload(self):
        self.do("docmanager:save")
        self.here.page.reload()
        self.until_idle()

    def save_close_and_reopen(self):
        self.do("docmanager:save")
        self.do("application:close")
        self.do("docmanager:open", path=self.path.name)
        self.until_idle()

    def restart_kernel(self):
        self.here.page.evaluate(f"jupyterapp.{SESSION}.restartKernel().then(() => 0)")
        self.until_idle()


@contextmanager
def jupyterlab(visit, path, **size):
    """JupyterLab on the notebook at this path, with its own settings, and with no news from other hosts."""
    folder, port = path.parent, free_port()
    for plugin, name, values in (
        ("notebook-extension", "tracker", {"windowingMode": "none"}),
        ("apputils-extension", "notification", {"fetchNews": "false", "checkForUpdates": False}),
    ):
        settings = folder / "settings" / "@jupyterlab" / plugin
        settings.mkdir(parents=True)
        (settings / f"{name}.jupyterlab-settings").write_text(json.dumps(values))
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        "--IdentityProvider.token=lesson",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
    ]
    folders = {f"JUPYTERLAB_{name.upper()}_DIR": str(folder / name) for name in ("settings", "workspaces")}
    environment = os.environ | folders | {"JUPYTER_RUNTIME_DIR": str(folder / "runtime")}
    with running(command, port, cwd=folder, env=environment, stderr=subprocess.DEVNULL):
        here = visit(f"http://127.0.0.1:{port}/lab/tree/{path.name}?token=lesson", **size)
        yield Lab(here, path)
        here.page.close()
    # In a notebook, Panel 1.9 tries its CDN for some style sheets. They were refused, and the plots did without.
    here.faults[:] = [fault for fault in here.faults if not re.search(r"cdn\.holoviz\.org/panel/\S+\.css", fault)]
