import contextlib
import io
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.cli import main, progress
from ttrviz.cli.commands import COMMANDS


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wind.csv").write_text("site,wind_speed\n" + "".join(f"a,{k}\n" for k in range(1, 10)) + "b,\n")

    def call(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return call


def table(text):
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True)


@pytest.mark.parametrize(
    ("line", "b"),
    [
        ('coeffs "exp(-x^2)" -inf inf -n 3', [0.5**0.5, 1]),
        ("coeffs -n 3 -x+x+1 -1e0 1", [3**-0.5, 2 / 15**0.5]),
        ('coeffs "exp(t*x)" -inf --bits 80 -pi/2 t=2 -n3', [0.5, 1]),
        ("coeffs laguerre alpha=3 -n 3 --method HD", [2, 10**0.5]),
        ("coeffs discrete-chebyshev M=3 -n 3", [(2 / 27) ** 0.5, 27**-0.5]),
    ],
)
def test_ways_to_give_a_measure(run, line, b):
    status, out, err = run(line)
    assert (status, err) == (0, "")
    assert table(out)["b"][1:] == pytest.approx(b)


def test_samples_print_csv_and_name_the_row_left_out(run):
    status, out, err = run("coeffs --samples wind.csv --column wind_speed -n 5")
    assert status == 0
    assert table(out)["a"] == pytest.approx([5] * 5)
    assert "row 11" in err


def test_a_saved_measure_and_an_output_file(run, tmp_path):
    tv.save(tv.jacobi(), "mu.json")
    assert run("gauss mu.json -n 3 --rule lobatto -o rule.json") == (0, "", "")
    assert json.loads((tmp_path / "rule.json").read_text())["weight"] == pytest.approx([1 / 3, 4 / 3, 1 / 3])


def test_a_breakdown_is_a_warning_and_compare_prints_the_diagnosis(run):
    status, out, err = run("coeffs freud -n 50 --method dp")
    assert (status, np.isnan(table(out)["b"][-1]), "broke down" in err) == (0, True, True)
    assert tv.compare(tv.freud(), 30, ["hd", "sp"]).advice in run("compare freud -n 30 --method hd,sp")[1]


EXAMPLES = [line for command in COMMANDS.values() if not command.is_server for line in command.examples]


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_example_in_the_help_runs(run, example):
    assert run(example.removeprefix("ttrviz "))[0] == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "COMMAND"),
        ("coeffs freud", "-n"),
        ("coeffs -n 3", "No measure"),
        ('coeffs "exp(-x)" -n 3', "ends of its interval"),
        ('coeffs "cos(x)" 0 3 -n 3', "negative"),
        ("coeffs freud beta=1 -n 3", "no parameter 'beta'"),
        ("coeffs freud -n -3", "at least 1"),
        ("coeffs freud -n 3 --colour red", "unknown argument --colour"),
        ("coeffs --samples nothing.csv -n 3", "Cannot read"),
        ("coeffs --samples wind.csv -n 30", "9 distinct points"),
        ("coeffs freud -n 3 -o no/such/r.csv", "Cannot write"),
        ("paper 7", "1 to 6"),
        ("serve --port 99999", "at most"),
    ],
)
def test_an_error_is_one_line_on_stderr(run, line, words):
    status, out, err = run(line)
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert words in err


def test_a_terminal_gets_a_progress_bar(run, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 1e-6)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in run('coeffs "3 + cos(x)" 0 1 -n 9')[2]


def test_computing_imports_no_panel():
    script = "import sys, ttrviz.cli; ttrviz.cli.main('compare freud -n 5'.split()); sys.exit('panel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_mistake_in_the_command_line_has_its_own_status(run):
    assert run("coeffs freud")[0] == 2
    assert run('coeffs "cos(x)" 0 3 -n 3')[0] == 1


@pytest.mark.parametrize(
    ("line", "nodes"),
    [
        ("hermite -n 2 --rule radau --end -pi/2", [-np.pi / 2, 1 / np.pi]),
        ("hermite -n 2 --rule radau --end=-1e0", [-1, 0.5]),
        ("hermite -n 3 --rule lobatto --lo -2 --hi 2", [-2, 0, 2]),
        ("jacobi -n 2 --rule lobatto --hi 3/2", [-1, 1.5]),
    ],
)
def test_prescribed_nodes(run, line, nodes):
    np.testing.assert_allclose(table(run(f"gauss {line}")[1])["node"], nodes, 1e-14, 1e-15)


@pytest.mark.parametrize(("options", "words"), [("--end 0", "--rule radau"), ("--rule radau --lo 0", "--rule lobatto")])
def test_a_prescribed_node_needs_its_rule(run, options, words):
    status, _, err = run(f"gauss jacobi -n 3 {options}")
    assert (status, words in err) == (2, True)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare freud -n 40 --method hd,sp", r"\de-1\d"),
        ("coeffs freud -n 50 --method hd", r"b\^2 = "),
        ("-h", "usage"),
    ],
)
def test_a_console_that_is_not_utf8(monkeypatch, encoding, line, words):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    with contextlib.suppress(SystemExit):
        assert main(line.split()) == 0
    text = console.buffer.getvalue().decode("ascii")
    assert re.search(words, text)
    assert not re.search(r"\?|\\u", text)


def test_a_comparison_prints_on_such_a_console(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    comparison = tv.compare(tv.freud(), 40, ["hd", "sp"])
    print(comparison, comparison.diagnoses, comparison.table(), comparison.results, comparison.advice)
    print(*(diagnosis.cause for diagnosis in comparison.diagnoses.values()), tv.weight("1 − x²", 0, "π/4"))
    text = console.buffer.getvalue().decode("cp1252")
    assert re.search(r"\de-1\d", text)
    assert "1 - x^2 on (0, pi/4)" in text


def test_a_file_is_typeset_whatever_the_console(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    for name in ("table.txt", "table.html"):
        assert main(["compare", "freud", "-n", "9", "--method", "sp", "-o", str(tmp_path / name)]) == 0
        assert "10⁻¹" in (tmp_path / name).read_text("utf-8")


MINE = """import ttrviz as tv

# Größe
@tv.method(reads="moments")
def mean(m, n):
    yield m[1] / m[0], m[0]

def plain(mu, n):
    return tv.recurrence(mu, n)

def helper(x, w, n):
    pass
"""


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_files_methods_are_added_to_a_comparison(run, tmp_path, encoding, newline):
    (tmp_path / "my methods.py").write_text(MINE, encoding, newline=newline)
    status, out, _ = run("compare hermite -n 1 --method sp,mean --methods 'my methods.py'")
    assert (status, [line.split()[0] for line in out.splitlines()[1:-1]]) == (0, ["SP", "mean", "plain"])
    assert "Wrong: it gives b" in out


@pytest.mark.parametrize("command", ["compare hermite -n 2", "serve"])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "Cannot read"),
        (b"x = 1\n", "has no method"),
        (b"x = 1\ndef f(:\n", "SyntaxError"),
        (b"x = 1\nimport no_such_module\n", "ModuleNotFoundError on line 2"),
        (MINE.encode("latin-1"), "UTF-8"),
    ],
)
def test_a_bad_file_of_methods_is_refused_with_the_cause(run, tmp_path, command, content, words):
    if content:
        (tmp_path / "mine.py").write_bytes(content)
    status, _, error = run(f"{command} --methods mine.py")
    assert (status, words in error, "Traceback" in error) == (1, True, False)
