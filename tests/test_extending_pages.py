"""A page is one file and one row: tried on a copy of the package."""

import asyncio
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from benchmarks.bots import Bot
from pages import ROOT, free_port, running
from test_extending import add_row

from ttrviz.dashboards.pages.catalog import PAGES

PAGE = """
import param

from ttrviz.api.families import laguerre
from ttrviz.dashboards.pages.settings import Settings
from ttrviz.dashboards.pages.settings_page import SettingsPage
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.notes import Note

class GammaSettings(Settings):
    alpha = param.Number(3.0, bounds=(0, 9), step=1.0)

class GammaPage(SettingsPage):
    store_class = GammaSettings
    looks = {"mass": CardLook()}

    def draw(self, state):
        yield {"mass": Note(f"The mass is {laguerre(state['alpha']).moments(1)[0]:.0f}")}

def gamma_page(*, header=True):
    return GammaPage(header).opened()
"""
PAGE_ROW = """
_ROWS = (
    Entry("gamma", "Gamma function", "gamma", "gamma_page"),
"""
USE_OF_PAGE = """
from forms import Reader
from ttrviz.dashboards.pages.gamma import gamma_page

page = gamma_page(header=False)
page.alpha = 4
assert "The mass is 24" in Reader(page).text(".card")
Reader(page).enter("alpha value", "5")
assert page.alpha == 5
"""


async def served_html(port, address):
    visitor = await Bot(port, address).open()
    visitor.close()
    return visitor.html


@pytest.mark.exhaustive
def test_one_file_and_one_row_give_a_page_its_route_its_navigation_and_its_parameters(tmp_path):
    pages = shutil.copytree(ROOT / "ttrviz", tmp_path / "ttrviz") / "dashboards" / "pages"
    shutil.copy(ROOT / "tests" / "forms.py", tmp_path)
    (pages / "gamma.py").write_text(PAGE)
    add_row(pages / "catalog.py", PAGE_ROW)
    done = subprocess.run([sys.executable, "-c", USE_OF_PAGE], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    port = free_port()
    command = [sys.executable, "-m", "ttrviz", "serve", "--port", str(port)]
    # Playwright may be running an event loop in this thread.
    with running(command, port, cwd=tmp_path), ThreadPoolExecutor(1) as thread:
        gamma, freud = thread.map(asyncio.run, [served_html(port, "gamma"), served_html(port, "freud")])
    assert '<a href="gamma">Gamma function</a>' in freud
    assert '<a href="gamma" aria-current="page">' in gamma and "alpha value" in gamma


def test_each_page_has_its_app_for_panel_serve():
    for page in PAGES.values():
        assert f"tv.{page.function}()" in (ROOT / "apps" / f"{page.address}.py").read_text(encoding="utf-8")
