"""A method, a plot or a page is one file and one row, and a family one function and one row: tried on a copy."""

import asyncio
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from benchmarks.bots import Bot
from pages import ROOT, free_port, running

from ttrviz.dashboards.pages.catalog import PAGES

METHOD = """
from ttrviz.methods.declaration import method
from ttrviz.methods.stieltjes import stieltjes

@method(reads="vectors")
def stretched(mu, n, stretch=1):
    for a, b in stieltjes(mu, n):
        yield a, stretch * b
"""
METHOD_ROW = """
from ttrviz.methods.stretched import stretched

_ROWS = (
    Method("ST", "Stretched", stretched, Approach.THREE_TERM_RECURRENCE, "#123456", "x",
           options=(Option("stretch"),)),
"""
FAMILY_ROW = """
def gegenbauer(order=1):
    return weight("(1 - x^2)^(order - 1/2)", -1, 1, parameters={"order": order})

_ROWS = (
    Family("Gegenbauer", gegenbauer, (Slider("order", 1, 0, 5),)),
"""
USE = """
import contextlib, io
import numpy as np, pytest
from forms import Reader
import ttrviz as tv
from ttrviz.cli import main

def is_chebyshev_u(b):
    return np.allclose(b[1:], 0.5, rtol=1e-14, atol=0)

mu = tv.gegenbauer()
assert "gegenbauer" in tv.__all__
assert is_chebyshev_u(tv.compare(mu, 6).results["st"].b)
assert is_chebyshev_u(tv.recurrence(mu, 6, "st", stretch=3).b / 3)
with pytest.raises(tv.TtrvizError, match="option of method='st'"):
    tv.recurrence(mu, 6, "sp", stretch=3)

with contextlib.redirect_stdout(io.StringIO()) as printed:
    assert main("coeffs gegenbauer order=1 -n 6 --method st".split()) == 0
assert is_chebyshev_u(np.genfromtxt(printed.getvalue().splitlines(), delimiter=",", names=True)["b"])

explorer = Reader(tv.explore(n=6))
assert explorer.control("ST").has_attr("checked")
explorer.choose("Measure", "Gegenbauer")
explorer.enter("order", "0")
explorer.click("Copy as Python")
snippet, names = explorer.text("textarea"), {}
exec(snippet, names)
assert "tv.gegenbauer(order=0" in snippet
assert np.allclose(names["comparison"].results["st"].b[1:3], [0.5**0.5, 0.5], rtol=1e-14, atol=0)
"""
PLOT = """
from ttrviz.api.measure import MeasureLike
from ttrviz.api.quadrature import gauss
from ttrviz.plots.chart import Chart, Layer, Style, padded
from ttrviz.plots.declaration import plot

@plot(tab="Zeros", terms="zeros")
def gaps(mu: MeasureLike, n: int = 20) -> Chart:
    x = gauss(mu, n).nodes
    layer = Layer(Style("markers", "gap"), x[1:], x[1:] - x[:-1])
    return Chart("Gaps", "The zeros crowd at the ends.", "x", "gap", padded(x), padded(layer.y), [layer])
"""
PLOT_ROW = "from ttrviz.plots.topics.gap_chart import gaps as gaps\n"
USE_PLOT = """
import numpy as np
from forms import Reader
import ttrviz as tv

def legendre_gaps(n):
    return np.diff(np.polynomial.legendre.leggauss(n)[0])

assert "gaps" in tv.plots.__all__
assert np.allclose(tv.plots.gaps(tv.jacobi(), 5).Scatter.Gap["y"], legendre_gaps(5), rtol=1e-13, atol=0)

explorer = Reader(tv.explore(tv.jacobi(), n=6))
explorer.click("Zeros")
explorer.enter("N value", "7")
assert np.allclose(explorer.layer("gaps", "gap").y, legendre_gaps(7), rtol=1e-13, atol=0)
assert "The zeros crowd at the ends." in explorer.text('[data-key="gaps"]')
assert explorer.html.select_one('[data-key="gaps"] h2 [data-terms="zeros"]')
"""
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
import ttrviz as tv

page = tv.gamma_page(header=False)
page.alpha = 4
assert "The mass is 24" in Reader(page).text(".card")
Reader(page).enter("alpha value", "5")
assert page.alpha == 5
"""


@pytest.fixture
def package(tmp_path):
    shutil.copy(ROOT / "tests" / "forms.py", tmp_path)
    return shutil.copytree(ROOT / "ttrviz", tmp_path / "ttrviz")


def run_beside(package, program):
    done = subprocess.run([sys.executable, "-c", program], cwd=package.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def add_row(table, row):
    text = table.read_text(encoding="utf-8")
    assert text.count("_ROWS = (\n") == 1
    table.write_text(text.replace("_ROWS = (\n", row), encoding="utf-8")


@pytest.mark.exhaustive
def test_one_row_each_reaches_compare_the_command_line_the_sidebar_and_the_snippet(package):
    (package / "methods" / "stretched.py").write_text(METHOD)
    add_row(package / "solve" / "named" / "registry.py", METHOD_ROW)
    add_row(package / "api" / "families.py", FAMILY_ROW)
    run_beside(package, USE)


@pytest.mark.exhaustive
def test_one_file_and_one_row_give_a_plot_its_function_its_card_and_its_place_on_a_tab(package):
    (package / "plots" / "topics" / "gap_chart.py").write_text(PLOT)
    table = package / "plots" / "__init__.py"
    table.write_text(table.read_text(encoding="utf-8").replace("from ttrviz", PLOT_ROW + "from ttrviz", 1), "utf-8")
    run_beside(package, USE_PLOT)


async def served_html(port, address):
    visitor = await Bot(port, address).open()
    visitor.close()
    return visitor.html


@pytest.mark.exhaustive
def test_one_file_and_one_row_give_a_page_its_name_its_route_its_navigation_and_its_parameters(package):
    pages = package / "dashboards" / "pages"
    (pages / "gamma.py").write_text(PAGE)
    add_row(pages / "catalog.py", PAGE_ROW)
    run_beside(package, USE_OF_PAGE)

    port = free_port()
    command = [sys.executable, "-m", "ttrviz", "serve", "--port", str(port)]
    # Playwright may be running an event loop in this thread.
    with running(command, port, cwd=package.parent), ThreadPoolExecutor(1) as thread:
        gamma, freud = thread.map(asyncio.run, [served_html(port, "gamma"), served_html(port, "freud")])
    assert '<a href="gamma">Gamma function</a>' in freud
    assert '<a href="gamma" aria-current="page">' in gamma and "alpha value" in gamma


def test_each_page_has_its_app_for_panel_serve():
    for page in PAGES.values():
        assert f"tv.{page.function}()" in (ROOT / "apps" / f"{page.address}.py").read_text(encoding="utf-8")
