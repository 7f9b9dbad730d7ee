"""A page is one file and one row: tried on a copy of the package."""

import shutil
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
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


@pytest.mark.exhaustive
def test_one_file_and_one_row_give_a_page_its_route_its_navigation_and_its_parameters(tmp_path):
    pages = shutil.copytree(ROOT / "ttrviz", tmp_path / "ttrviz") / "dashboards" / "pages"
    shutil.copy(ROOT / "tests" / "forms.py", tmp_path)
    (pages / "gamma.py").write_text(PAGE)
    add_row(pages / "catalog.py", PAGE_ROW)
    done = subprocess.run([sys.executable, "-c", USE_OF_PAGE], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    port, direct = free_port(), build_opener(ProxyHandler({}))
    with running([sys.executable, "-m", "ttrviz", "serve", "--port", str(port)], port, cwd=tmp_path):
        gamma, freud = (direct.open(f"http://127.0.0.1:{port}/{each}").read().decode() for each in ("gamma", "freud"))
    assert "Gamma function" in freud and "rho value" in freud
    assert "alpha value" in gamma and "rho value" not in gamma


def test_each_page_has_its_app_for_panel_serve():
    for page in PAGES.values():
        assert f"tv.{page.function}()" in (ROOT / "apps" / f"{page.address}.py").read_text(encoding="utf-8")
