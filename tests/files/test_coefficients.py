"""Saved coefficients load as a measure."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.cli import main
from ttrviz.files.previews import SAVED_MEASURE, preview

ENDINGS = ["csv", "json", "npz"]
CLEAN = "k,a,b,error,paper_format_version\n0,0.5,1.25,2e-16,1\n1,0.25,0.75,2e-16,1\n"


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "r.csv").write_text(text, encoding, newline="")
    return tv.load(tmp_path / "r.csv")


@pytest.mark.parametrize("ending", ENDINGS)
def test_doubles_come_back_as_they_were(ending, tmp_path):
    r, path = tv.recurrence(tv.weight("-log(x)", 0, 1), 12), tmp_path / f"r.{ending}"
    tv.save(r, path)
    assert tv.load(path) == tv.from_recurrence(r.a, r.b)
    assert preview(path.read_bytes()).guess.kind == SAVED_MEASURE
    tv.save(r, path, "monic")
    assert tv.load(path) == tv.from_recurrence(*r.monic(), "monic")


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_saved_digit_is_read(ending, tmp_path):
    tv.save(tv.recurrence(tv.jacobi(), 4, bits=200), tmp_path / f"r.{ending}")
    nodes, _ = tv.gauss(tv.load(tmp_path / f"r.{ending}"), 3, bits=200).precise
    assert abs(Fraction(*nodes[2].as_integer_ratio()) ** 2 - Fraction(3, 5)) < 1e-58


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_breakdown_ends_the_list_and_a_doubt_goes_with_it(ending, tmp_path):
    r, path = tv.recurrence(tv.freud(4), 60, "hd"), tmp_path / f"r.{ending}"
    tv.save(r, path)
    assert tv.load(path) == tv.from_recurrence(r.a[: r.breakdown], r.b[: r.breakdown])
    with pytest.warns(tv.AccuracyWarning):
        tv.save(tv.recurrence(tv.from_moments(1 / np.arange(1.0, 21)), 10), path)
    tv.save(tv.load(path), tmp_path / "mu.json")
    assert_allclose(tv.gauss(tv.load(tmp_path / "mu.json"), 2).weights, 0.5)
    with pytest.warns(tv.AccuracyWarning, match="saved coefficients"):
        tv.recurrence(tv.load(tmp_path / "mu.json"), 10)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        ("My coefficients\n\n" + CLEAN.replace(",", "\t").upper() + "\n\n", "utf-16"),
        ("b a\n1.25 1/2\n0.75 1/4\n", "ascii"),
    ],
)
def test_a_table_that_was_saved_again_or_typed(text, encoding, tmp_path):
    assert loaded(tmp_path, text, encoding) == tv.from_recurrence([0.5, 0.25], [1.25, 0.75])


def test_digits_that_a_spreadsheet_dropped_are_flagged(tmp_path):
    with pytest.warns(tv.AccuracyWarning, match="5.0e-09"):
        tv.recurrence(loaded(tmp_path, CLEAN.replace("0.75", "0.577350269")), 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("1,0.25", "2,0.25"), "Row 3 should have k = 1"),
        (CLEAN.replace("0.25", ""), "Row 3 has '' in column a"),
        (CLEAN.replace("0.25", "0,25"), "more cells"),
        (CLEAN[:-10], "cut short"),
        (CLEAN.replace(",1\n", ",2\n"), "version '2'"),
        ("x,w\n1,2\n", "columns named a and b"),
        ("", "not a saved measure"),
    ],
)
def test_a_damaged_table_is_refused(text, cause, tmp_path):
    with pytest.raises(tv.TtrvizError, match=cause):
        loaded(tmp_path, text)


@pytest.mark.parametrize("ending", ["json", "npz"])
def test_a_rule_and_half_a_file_are_refused(ending, tmp_path):
    path = tmp_path / f"r.{ending}"
    tv.save(tv.gauss(tv.jacobi(), 3), path)
    with pytest.raises(tv.TtrvizError, match="holds 'ttrviz rule'"):
        tv.load(path)
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(tv.TtrvizError, match="cut short"):
        tv.load(path)


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_command_line_takes_them_as_a_measure(ending, tmp_path, capsys):
    path = str(tmp_path / f"r.{ending}")
    assert main(["coeffs", "laguerre", "-n", "5", "-o", path]) == main(["gauss", path, "-n", "2"]) == 0
    nodes = [float(line.split(",")[1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert_allclose(nodes, [2 - 2**0.5, 2 + 2**0.5], rtol=1e-15)
    assert main(["gauss", path, "-n", "6"]) == 1
    assert "at most 5" in capsys.readouterr().err
