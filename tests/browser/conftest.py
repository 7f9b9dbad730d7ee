import os
from functools import partial

import pages
import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def launch():
    if pages.chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chrome or Chromium on PATH.")
    with sync_playwright() as playwright:
        options = ["--disable-background-networking", f"--host-resolver-rules=MAP {pages.LECTERN} 127.0.0.1"]
        yield partial(
            playwright.chromium.launch, executable_path=pages.chromium(), args=[*options, "--no-proxy-server"]
        )


@pytest.fixture(scope="session")
def browser(launch):
    return launch()


@pytest.fixture
def caching_browser(launch):
    """As a visitor's does, it may keep a whole page for the Back button."""
    with launch(ignore_default_args=["--disable-back-forward-cache"]) as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    port, log = pages.free_port(), tmp_path_factory.mktemp("server") / "log"
    with log.open("w") as output, pages.running(pages.serve_command(port), port, stdout=output, stderr=output):
        yield f"http://127.0.0.1:{port}/"
    # Tornado logs a traceback of its own when a visitor leaves in the middle of a message.
    assert f'File "{pages.ROOT / "ttrviz"}' not in log.read_text(), log.read_text()


@pytest.fixture
def visit(browser, server):
    """Opens a page, and fails the test if that page logs an error or asks another host for anything."""
    visits = []

    def open_page(address="explorer", **size):
        visits.append(pages.Visit(browser, address if ":/" in address else server + address, **size))
        return visits[-1]

    yield open_page
    for each in visits:
        each.page.close()
    faults = [fault for each in visits for fault in each.faults]
    assert not faults, "\n".join(faults)
