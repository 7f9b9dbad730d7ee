"""The tests' own tolerances mean what they say."""

import ast

from pages import ROOT

# pytest.approx accepts this absolute error, whatever `rel` is, unless `abs` is given.
APPROX_FLOOR = 1e-12


def loose_lines(source):
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and ast.unparse(call.func).endswith("approx"):
            keywords = {keyword.arg: keyword.value for keyword in call.keywords}
            rel = keywords.get("rel")
            if isinstance(rel, ast.Constant) and rel.value <= APPROX_FLOOR and "abs" not in keywords:
                yield call.lineno


def test_a_tight_relative_tolerance_comes_with_an_absolute_one():
    assert list(loose_lines("pytest.approx(1, rel=1e-14)\npytest.approx(1, rel=1e-14, abs=0)")) == [1]
    files = (ROOT / "tests").rglob("*.py")
    assert [f"{path.name}:{line}" for path in files for line in loose_lines(path.read_text(encoding="utf-8"))] == []
