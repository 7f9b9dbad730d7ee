"""Plots and live views in a real JupyterLab, through what happens to a notebook in the course of a term."""

import shutil

import nbformat
import numpy as np
import pages
import pytest
from numpy.polynomial.legendre import leggauss
from scipy import special

pytestmark = pytest.mark.exhaustive

NOTICE = "There is no connection to Python"
PLOT = "import ttrviz as tv\ntv.plots.christoffel(tv.jacobi(), 3)"
# Each degree has a layer of its own, so each gets a new figure.
LIVE = """def plots(n, k):
    return tv.plots.weights(tv.jacobi(), k), tv.plots.polynomials(tv.jacobi(), [n])
tv.live(plots, n=(1, 9, 2), k=(2, 30, 3))"""


def notebook(folder, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "mine.ipynb")
    return folder / "mine.ipynb"


@pytest.fixture
def lab(visit, tmp_path):
    with pages.jupyterlab(visit, notebook(tmp_path, PLOT, LIVE, ""), height=1100) as opened:
        opened.run()
        shows_nodes(opened.here, 3)
        yield opened


def shows_nodes(here, count):
    here.expect("log₁₀ weight", "Gauss weights", leggauss(count)[0], "x")


def shows_the_still_plot(here):
    here.expect("1 / Σ pₖ²", "Gauss weights", leggauss(3)[1])


def copies_of_the_scripts(lab):
    lab.do("docmanager:save")
    return sum(len(str(cell.outputs)) > 2_000_000 for cell in nbformat.read(lab.path, 4).cells)


def test_a_lesson_runs_offline_and_its_slider_changes_a_plot(visit, tmp_path):
    shutil.copy(next((pages.ROOT / "notebooks").glob("1_*.ipynb")), tmp_path / "lesson.ipynb")
    with pages.jupyterlab(visit, tmp_path / "lesson.ipynb") as lab:
        here = lab.here
        lab.run()
        here.expect("weight, mass", "Gauss nodes", leggauss(5)[0], "x")
        here.sees("Not answered yet")
        here.press("degree", "ArrowRight", 2)
        here.expect("weight, mass", "Gauss nodes", leggauss(7)[0], "x")
        here.page.keyboard.press("Control+z")
        here.expect("weight, mass", "Gauss nodes", leggauss(6)[0], "x")


def test_a_cell_drives_the_explorer_and_reads_it_back_after_a_drag(visit, tmp_path):
    cells = (
        "import ttrviz as tv\nexplorer = tv.explore(tv.hermite(), n=3, methods=['sp'], header=False)\nexplorer",
        "seen = []\nexplorer.param.watch(lambda event: seen.append(event.new.n), 'comparison')\n"
        "explorer.param.update(n=5, tab='Zeros', measure=tv.jacobi());",
        "found = explorer.comparison\nprint('Read', explorer.n, found.n, round(found.reference.b[1] ** -2), seen[0])",
    )
    with pages.jupyterlab(visit, notebook(tmp_path, *cells), height=1400) as lab:
        here = lab.here
        lab.run(0)
        here.settle()
        lab.run(1)
        shows_nodes(here, 5)
        assert here.field("N value").input_value() == "5"
        here.drag("N", 0.1)
        here.settle()
        n = int(here.field("N value").input_value())
        assert n > 5
        shows_nodes(here, n)
        lab.run(2)
        here.sees(f"Read {n} {n} 3 5")


def test_enter_sends_a_number_and_a_refused_one_gets_its_message(lab):
    for typed in ("12", "2O"):
        lab.here.field("k value").select_text()
        lab.here.page.keyboard.type(typed)
        lab.here.page.keyboard.press("Enter")
        shows_nodes(lab.here, 12)
    lab.here.sees("'2O' is not a number")


def test_plots_outlast_a_second_run_and_a_reload_with_one_copy_of_the_scripts(lab):
    lab.run(0)
    assert copies_of_the_scripts(lab) == 1
    lab.save_and_reload()
    shows_the_still_plot(lab.here)
    shows_nodes(lab.here, 3)
    lab.run()
    lab.here.settle()
    lab.here.press("k", "ArrowRight")
    shows_nodes(lab.here, 4)
    assert copies_of_the_scripts(lab) == 1


def test_any_plot_brings_back_the_scripts_that_were_cleared(lab):
    lab.do("notebook:clear-all-cell-outputs")
    lab.save_and_reload()
    lab.run(1)
    shows_nodes(lab.here, 3)


def test_after_a_reload_a_view_comes_back_as_it_was_left(lab):
    here = lab.here
    here.enter("n value", "5")
    here.enter("k value", "6")
    shows_nodes(here, 6)
    here.settle()
    lab.save_and_reload()
    here.until(lambda: here.field("k value").input_value() == "6" and len(here.drawn("pₙ", "p₅")))
    x = here.drawn("pₙ", "p₅", "x")
    here.expect("pₙ", "p₅", np.sqrt(5.5) * special.eval_legendre(5, x))
    here.press("k", "ArrowRight")
    shows_nodes(here, 7)
    assert not here.page.get_by_text(NOTICE).count()


@pytest.mark.parametrize("interruption", [pages.Lab.restart_kernel, pages.Lab.save_close_and_reopen])
def test_a_view_that_python_has_forgotten_says_so_until_its_cell_is_run(lab, interruption):
    here = lab.here
    interruption(lab)
    here.press("k", "ArrowRight")
    here.sees(NOTICE)
    if interruption is pages.Lab.restart_kernel:
        # Now it says so untouched.
        lab.save_and_reload()
        here.sees(NOTICE)
    lab.run()
    here.no_longer_sees(NOTICE)
    here.settle()
    here.press("k", "ArrowRight")
    shows_nodes(here, 4)
