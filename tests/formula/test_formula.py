import math
from contextlib import suppress

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttrviz as tv
from ttrviz.formula.formula import formula, free_names
from ttrviz.formula.functions import COMPOSITES, FUNCTIONS


@pytest.mark.parametrize(
    ("text", "at_two"),
    [
        ("x^2^3", 256),
        ("-x**2", -4),
        ("2x", 4),
        ("3 x (x + 1)(x + 2)", 72),
        ("e^-x", math.exp(-2)),
        ("x^-1/2", 0.25),
        ("1/2x", 1),
        ("|x - 5|", 3),
        ("||x - 5| - 4| x|x|", 4),
        ("ln|−x| + π", math.log(2) + math.pi),
        ("np.exp(-x) * math.sqrt(x)", math.exp(-2) * math.sqrt(2)),
        ("x² · √x", 4 * math.sqrt(2)),
        ("2πx", 4 * math.pi),
        ("1e-1x + 2e", 0.2 + 2 * math.e),
        ("max(1, x, -3) - min(x, 0) + sign(-x)", 1),
        ("x - -x", 4),
        ("(x^3 - 8 + 1e-40) * 1e40", 1),
    ],
)
def test_what_people_type(text, at_two):
    assert formula(text)(2.0) == pytest.approx(at_two, rel=1e-15, abs=0)


@pytest.mark.parametrize("name", [*FUNCTIONS, *COMPOSITES])
def test_each_function_against_mpmath(name):
    x = 1.3 if name == "acosh" else 0.3
    expected = mp.log(x, 2) if name == "log2" else getattr(mp, name)(x)
    assert formula(f"{name}(x)")(x) == pytest.approx(float(expected), rel=1e-14, abs=0)


def test_cancellation_and_overflow_are_overcome():
    assert formula("x / (exp(x) - 1)")([1e-30, 1e5]).tolist() == [1, 0]
    assert formula("exp(x) / (1 + exp(x))")(1e5) == 1


def test_free_names_are_parameters():
    assert free_names("a(1 - x)^gamma + gamma(t) + a") == ["a", "gamma", "t"]
    assert formula("a x", {"a": 1}) != formula("a x", {"a": 2})


def test_latex():
    assert formula("|x|^rho exp(-x^2 / 2)", {"rho": 1}).latex == (
        r"{\left|x\right|}^{\rho} \, \exp\left(-\frac{{x}^{2}}{2}\right)"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("exp(-x", "closing"),
        ("x +* 2", "Unexpected '\\*' at character 4"),
        ("expo(x)", "'expo'.*Did you mean exp"),
        ("2 sin", "needs brackets"),
        ("0,5 x", "decimals with a point"),
        ("2 3", "Unexpected '3'"),
        ("t x", "Unknown name 't'"),
        ("exp(1, 2)", "takes 1 argument"),
        ("__import__('os')", "Unexpected '_'"),
        ("1e99999999", "limit"),
        ("x+" * 1000 + "x", "limit is 2,000"),
        ("(" * 51 + "x" + ")" * 51, "50 levels"),
        ("x^" * 60 + "x", "50 levels"),
    ],
)
def test_errors_name_the_cause(text, words):
    with pytest.raises(tv.TtrvizError, match=words):
        formula(text)


def test_the_longest_and_deepest_formulas_are_computed():
    for text, mass in (("x+" * 999 + "x", 500), ("abs(1*" * 49 + "x" + "+0)" * 49, 0.5), ("-" * 1998 + "x", 0.5)):
        assert tv.weight(text, 0, 1).moments(1) == pytest.approx(mass)
    assert tv.weight("(x>0)(x+0 if x>0 else " * 24 + "0" + ")" * 24, -1, 1).moments(1) == pytest.approx(0.5)


@pytest.mark.parametrize("text", ["cot(" * 49 + "x" + ")" * 49, "(0<" * 49 + "x" + "<1)" * 49])
def test_a_formula_that_doubles_at_each_level_is_refused(text):
    with pytest.raises(tv.TtrvizError, match="operations in the formula"):
        tv.weight(text, 0, 1).moments(1)


PIECES = [
    *"x()|+-*/^, 012.e²√π{}[]_$&!<=⌊⌋;",
    *("**", "exp(", "log(", "min(", "gamma(", "sin", "1e9", "np.", "t", " if ", " else ", " or ", "w(x)=", "floor("),
    *("where(", "besselk(", "k0", "beta", "K_", "lambda x:", "@(x)", r"\frac", r"\sqrt", r"\log", r"\alpha", "\\"),
    *(r"\left", r"\text", r"\begin{cases}", r"\end{cases}", r"\\"),
]


@settings(max_examples=2_000)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_formula_or_a_refusal(text):
    with suppress(tv.TtrvizError):
        parsed = formula(text, dict.fromkeys(free_names(text), 1))
        assert parsed(np.array([0.5, -2.0])).shape == (2,)
        assert parsed.latex.count("{") == parsed.latex.count("}")
        assert not set(parsed.latex) & set("<>$&%#")
