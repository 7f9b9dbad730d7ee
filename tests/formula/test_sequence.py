"""Formulas in n, against Python's own integers and functions."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ttrviz import TtrvizError
from ttrviz.formula.sequence import sequence_latex, sequence_names, sequence_terms

N = range(1, 41)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("(-1)^n", lambda n: (-1) ** n),
        ("(-t)^(1 - n)", lambda n: (-2.0) ** (1 - n)),
        ("(-1)^floor(n/2)", lambda n: (-1) ** (n // 2)),
        ("(-1)^|n - 3|", lambda n: (-1) ** abs(n - 3)),
        ("t (n == 5)", lambda n: 2 * (n == 5)),
        ("n/3 == floor(n/3)", lambda n: n % 3 == 0),
        ("sqrt(n) == floor(sqrt(n))", lambda n: math.isqrt(n) ** 2 == n),
        ("floor(n pi)", lambda n: math.floor(n * math.pi)),
        ("floor(e^-n)", lambda n: 0),
        ("1/(n - 1) if n > 1 else 3", lambda n: 1 / (n - 1) if n > 1 else 3),
        ("sin(pi n)", lambda n: 0),
        ("cos(pi n) > 0", lambda n: n % 2 == 0),
        ("1 + sqrt(sin(pi n/2)^2)", lambda n: 1 + n % 2),
        ("1 - tanh(n)", lambda n: 2 / (math.exp(2 * n) + 1)),
        ("b(k) = sqrt(k)", math.sqrt),
        (r"b_{n} = \sqrt{\frac{n}{2}}", lambda n: math.sqrt(n / 2)),
    ],
)
def test_the_terms(text, term):
    assert_allclose(sequence_terms(text, {"t": 2}, len(N)), [float(term(n)) for n in N], rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("text", "are_finite"),
    [
        ("1/(n - 2)", [1, 0, 1]),
        ("floor(1/(n - 2))", [1, 0, 1]),
        ("sqrt(2 - n)", [1, 1, 0]),
        ("floor(sqrt(2 - n))", [1, 1, 0]),
        ("1 if sqrt(2 - n) > 0 else 2", [1, 1, 0]),
        ("(-1)^(n/2)", [0, 1, 0]),
        ("1/sin(pi n/2)", [1, 0, 1]),
        ("tan(pi n/2)", [0, 1, 0]),
        ("9^9^9^n", [0, 0, 0]),
    ],
)
def test_a_term_that_does_not_exist_is_not_finite(text, are_finite):
    assert_array_equal(np.isfinite(sequence_terms(text, {}, 3)), are_finite)


def test_n_is_no_parameter_and_is_shown_as_typed():
    assert sequence_names("s + t n^s") == ["s", "t"]
    assert sequence_latex("a(k) = 2k") == sequence_latex("2n") == r"2 \, n"


@pytest.mark.parametrize(("text", "words"), [(" ", "expression in n"), ("n + x", "is n, not x"), ("n +", "too early")])
def test_refusals(text, words):
    with pytest.raises(TtrvizError, match=words):
        sequence_names(text)
