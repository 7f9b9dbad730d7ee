import nbformat
import pytest
from nbclient import NotebookClient

PLOT = "tv.plots.weights(tv.jacobi(), 3)"


@pytest.mark.exhaustive
def test_the_first_plot_in_a_notebook_loads_the_extension_and_no_later_one_does():
    cells = ["import ttrviz as tv; tv.plots;", f"first = {PLOT}", f"second = {PLOT}", "second"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    _, first, second, shown = NotebookClient(notebook, timeout=120).execute().cells
    assert first.outputs
    assert not second.outputs
    assert any("text/html" in output.get("data", ()) for output in shown.outputs)
