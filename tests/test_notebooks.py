import re

import nbclient
import nbformat
import pytest
from pages import ROOT

LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_there_are_eight_lessons_and_none_has_outputs():
    assert len(LESSONS) == 8
    assert not any(cell.get("outputs") for path in LESSONS for cell in nbformat.read(path, 4).cells)


def test_every_lesson_runs_and_every_solution_passes_its_check():
    # One kernel serves all, since starting it costs more than a lesson. Its names are cleared between them.
    cells, expected = [], []
    for path in LESSONS:
        cells.append(nbformat.v4.new_code_cell("%reset -f"))
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                cells.append(nbformat.v4.new_code_cell(cell.source, metadata=cell.metadata))
            elif solution := re.search(r"<details>.*```python\n(.*)```", cell.source, re.DOTALL):
                cells.append(nbformat.v4.new_code_cell(cells[-1].source.replace("answer = None\n", solution[1])))
                expected += [(cells[-2], "'Not answered yet.'"), (cells[-1], "'Right.'")]
    book = nbformat.v4.new_notebook()
    book.cells = cells
    nbclient.NotebookClient(book, timeout=300, kernel_name="python3").execute()
    assert len(expected) >= 4 * len(LESSONS)
    for cell, verdict in expected:
        assert cell.outputs[-1].data["text/plain"] == verdict, cell.source
    assert [out.text for cell in cells for out in cell.outputs if out.get("name") == "stderr"] == []
    assert not any("plots are stale" in str(cell.outputs) for cell in cells)


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda path: path.name
)
def test_the_examples_in_the_manual_run_and_its_links_lead_somewhere(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = path.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    assert all((path.parent / target).exists() for target in re.findall(r"\]\((?!http)([^)#]+)", text))
