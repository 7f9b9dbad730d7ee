import io
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.cli import main


def printed_rule(line, capsys):
    assert main(["gauss", *shlex.split(line)]) == 0
    table = np.genfromtxt(io.StringIO(capsys.readouterr().out), delimiter=",", names=True)
    return table["node"], table["weight"]


@pytest.mark.parametrize("name", ["anti-gauss", "anti_gauss"])
def test_anti_gauss(name, capsys):
    nodes, weights = printed_rule(f"jacobi -n 2 --rule {name}", capsys)
    assert_allclose([nodes**2, weights], [[13 / 15, 0, 13 / 15], [5 / 13, 16 / 13, 5 / 13]], rtol=1e-15)


@pytest.mark.parametrize(
    ("line", "mu", "sizes"),
    [
        ("jacobi -n 15", tv.jacobi(), [1, 3, 7, 15]),
        ("jacobi -n 21", tv.jacobi(), [10, 21]),
        ("hermite -n 19 --sizes 1,3,9", tv.hermite(), [1, 3, 9, 19]),
        ("hermite -n 9 --sizes '[1, 3, 9, 19]'", tv.hermite(), [1, 3, 9]),
    ],
)
def test_patterson(line, mu, sizes, capsys):
    assert np.array_equal(printed_rule(f"{line} --rule patterson", capsys), list(tv.patterson(mu, sizes)[-1]))


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("-n 7 --rule patterson", 1, "from 3 to 7 nodes"),
        ("-n 8 --rule patterson", 2, "Give --sizes"),
        ("-n 1023 --rule patterson", 1, "at most 511"),
        ("-n 5 --rule patterson --sizes 1,3,9", 2, "not one of --sizes"),
        ("-n 9 --rule patterson --sizes 1,x", 2, "whole numbers"),
        ("-n 9 --rule patterson --sizes -1,3", 2, "whole numbers"),
        ("-n 9 --sizes 1,3", 2, "belongs to --rule patterson"),
        ("-n 3 --rule patterson --method sp", 2, "only its Gauss rule"),
        ("-n 3 --rule anti-gauss --end 0", 2, "--rule radau"),
    ],
)
def test_mistakes(line, status, words, capsys):
    assert main(["gauss", "hermite", *line.split()]) == status
    assert words in capsys.readouterr().err
