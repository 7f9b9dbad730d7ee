import ast
import re
import symtable

import nbclient
import nbformat
import numpy as np
import pytest
from pages import ROOT

import ttrviz as tv
from ttrviz.analysis.course import EXERCISES


def number_of(path):
    return int(path.name.partition("_")[0])


LESSONS = {number_of(path): nbformat.read(path, 4) for path in (ROOT / "notebooks").glob("*.ipynb")}
SOLUTIONS = {number_of(path): nbformat.read(path, 4) for path in (ROOT / "notebooks" / "solutions").glob("*.ipynb")}
NUMBERS = sorted(LESSONS)
CHECK = re.compile(r'tv\.check\(answer, exercise="([\d.]+)"\)$')


def exercises(book):
    """By its key, each exercise's question, its code cell, and the cell between the two if there is one."""
    found = {}
    for cell in book.cells:
        if re.match(r"\*\*\d+\.\*\* ", cell.source):
            question, explanation = cell.source, ""
        elif cell.cell_type == "markdown":
            explanation = cell.source
        elif check := CHECK.search(cell.source):
            found[check[1]] = question, cell.source, explanation
    return found


def keys_of(lesson):
    return [key for key in EXERCISES if key.startswith(f"{lesson}.")]


def numerals(text):
    return [float(each) for each in re.findall(r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]?\d+)?", text)]


def shows(text, key):
    """Whether the text has the answer's numbers, rounded to no fewer than three digits.

    Short numbers such as 10 stand in every lesson by chance, so an answer made of those is left to the other tests.
    """
    wanted = [each for each in abs(np.ravel(EXERCISES[key].expected())) if not np.isclose(each, float(f"{each:.2g}"))]
    seen = {each for each in numerals(text) if each != float(f"{each:.2g}")}
    return bool(wanted) and all(any(float(f"{each:.{digits}g}") in seen for digits in range(3, 18)) for each in wanted)


def test_the_lessons_are_numbered_in_order_and_no_notebook_has_outputs():
    assert NUMBERS == sorted(SOLUTIONS) == list(range(1, 12))
    for book in (*LESSONS.values(), *SOLUTIONS.values()):
        nbformat.validate(book)
        assert not any(cell.get("outputs") for cell in book.cells)


def test_each_exercise_has_one_question_one_check_and_one_solution():
    asked, solved = (
        [(key, question) for number in NUMBERS for key, (question, *_) in exercises(books[number]).items()]
        for books in (LESSONS, SOLUTIONS)
    )
    assert asked == solved
    assert [key for key, _ in asked] == [key for number in NUMBERS for key in keys_of(number)] == list(EXERCISES)
    assert all(question.startswith(f"**{key.partition('.')[2]}.**") for key, question in asked)


@pytest.mark.parametrize("number", NUMBERS)
def test_each_worked_solution_passes_its_check(number):
    names, verdicts = {}, {}
    for cell in SOLUTIONS[number].cells:
        if cell.cell_type == "code":
            names.pop("answer", None)
            exec(cell.source, names)
            if check := CHECK.search(cell.source):
                verdicts[check[1]] = eval(check[0], names)
    assert verdicts == dict.fromkeys(keys_of(number), "Right.")


@pytest.mark.parametrize("key", EXERCISES)
def test_a_wrong_or_missing_answer_fails_and_is_not_told_the_right_one(key):
    assert tv.check(None, exercise=key) == "Not answered yet."
    right, miss = np.asarray(EXERCISES[key].expected(), float), 2 * EXERCISES[key].tolerance
    above, below = (tv.check(right * factor, exercise=key) for factor in (1 + miss, 1 - miss))
    assert above == below
    for feedback in (above, tv.check(0 * right, exercise=key), tv.check(-right, exercise=key)):
        assert feedback.endswith(EXERCISES[key].hint)
        assert not shows(feedback, key)
    assert numerals(EXERCISES[key].hint) == []


@pytest.mark.parametrize("number", NUMBERS)
def test_no_cell_of_a_lesson_holds_a_solution(number):
    book = LESSONS[number]
    text = "\n".join(cell.source for cell in book.cells)
    code = {
        ast.unparse(node)
        for cell in book.cells
        if cell.cell_type == "code"
        for node in ast.walk(ast.parse(cell.source))
        if isinstance(node, ast.expr) and not isinstance(node, ast.Name)
    }
    assert "<details" not in text
    assert text.count("tv.check") == len(keys_of(number))
    for key, (_, solution, explanation) in exercises(SOLUTIONS[number]).items():
        assert exercises(book)[key][1:] == (f'answer = None\ntv.check(answer, exercise="{key}")', "")
        assert explanation.removeprefix("**Solution.** ") not in text
        results = [
            ast.unparse(node.value)
            for node in ast.walk(ast.parse(solution))
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "answer"
        ]
        assert results
        assert not code.intersection(results)
        assert not shows(text, key), key


def test_a_shown_answer_is_noticed():
    assert shows("about 0.833.", "1.1")
    assert shows("[1.26794919 4.73205081]", "2.1")
    assert not shows("0.835, or 0.83", "1.1")


def globals_of_sliders(code):
    """The global names, other than imports, that the functions given to tv.live read when a slider moves."""
    tree = ast.parse(code)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    imported = {node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)}

    def read_within(scope):
        for inner in scope.get_children():
            yield from (symbol.get_name() for symbol in inner.get_symbols() if symbol.is_global())
            yield from read_within(inner)

    def read_by(node):
        function = functions[node.id] if isinstance(node, ast.Name) else node
        yield from read_within(symtable.symtable(ast.unparse(function), "cell", "exec"))
        # A default is bound once, but a function in it reads its own globals at each call.
        for each in ast.walk(function.args):
            if isinstance(each, ast.Name) and each.id in functions:
                yield from read_by(each)

    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) == "tv.live"]
    return {name for call in calls for name in read_by(call.args[0])} - imported


@pytest.mark.parametrize("number", NUMBERS)
def test_no_answer_can_break_an_earlier_slider(number):
    for book in (LESSONS[number], SOLUTIONS[number]):
        code = "\n".join(cell.source for cell in book.cells if cell.cell_type == "code")
        # Of the builtins, sum and max would be natural names for an answer.
        assert globals_of_sliders(code) <= {"abs"}


def test_a_slider_that_reads_a_global_is_noticed():
    assert globals_of_sliders("import numpy as np\ntv.live(lambda n, b=b: [np.exp(a * k) for k in b])") == {"a"}
    assert globals_of_sliders("def f(x): return c\ndef g(n, f=f): return f(N)\ntv.live(g)") == {"c", "N"}


def run(numbers):
    """The code cells of each lesson, with their outputs. One more lists the exercises that a variable answers."""
    # One kernel serves all, since starting it costs more than a lesson. Its names are cleared between them.
    code, cells, book = nbformat.v4.new_code_cell, {}, nbformat.v4.new_notebook()
    for number in numbers:
        cells[number] = [code(cell.source) for cell in LESSONS[number].cells if cell.cell_type == "code"]
        search = (
            "import numpy\n"
            "kinds = int, float, list, tuple, numpy.ndarray\n"
            "values = [value for value in list(globals().values()) if isinstance(value, kinds)]\n"
            f"[key for key in {keys_of(number)} for value in values if tv.check(value, exercise=key) == 'Right.']"
        )
        cells[number].append(code(search))
        book.cells += [code("%reset -f"), *cells[number]]
    nbclient.NotebookClient(book, timeout=300, kernel_name="python3").execute()
    return cells


@pytest.mark.parametrize(
    "numbers", [pytest.param([1], id="first"), pytest.param(NUMBERS[1:], id="others", marks=pytest.mark.exhaustive)]
)
def test_the_lessons_run_cleanly_and_their_outputs_show_no_answer(numbers):
    for number, cells in run(numbers).items():
        outputs = [out for cell in cells for out in cell.outputs]
        printed = [out.get("text") or out.get("data", {}).get("text/plain", "") for out in outputs]
        assert [out.text for out in outputs if out.get("name") == "stderr"] == []
        assert "plots are stale" not in str(outputs)
        assert printed.count("'Not answered yet.'") == len(keys_of(number))
        assert [key for key in keys_of(number) if shows("\n".join(printed), key)] == []
        assert printed[-1] == "[]"


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda path: path.name
)
def test_the_examples_in_the_manual_run_and_its_links_lead_somewhere(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = path.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    assert all((path.parent / target).exists() for target in re.findall(r"\]\((?!http)([^)#]+)", text))
