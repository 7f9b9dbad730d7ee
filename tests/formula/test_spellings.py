"""Formulas as books, LaTeX, MATLAB and Python spell them, and the names that stay parameters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.builders import MeasureBuilder, PieceBuilder
from ttrviz.builders.remarks import formula_remark
from ttrviz.dashboards.pages.explorer.links import link_state, store_in
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.widgets.typeset import wrapping_math
from ttrviz.formula.formula import formula, free_names

X = np.array([0.125, 0.4, 0.875])
VALUES = {"a": 2, "b": 3, "alpha": 0.5, "beta": 1.5, "gamma": 0.25, "omega_c": 4, "x_0": 0.75, "Gamma": 5, "n": 3}

SPELLINGS = {
    "sin x": "sin(x)",
    "sin 2 pi x cos x": "sin(2*pi*x) * cos(x)",
    "sin x / x": "sin(x) / x",
    "sin x^2 + 1": "sin(x^2) + 1",
    "ln x (1 - x)": "log(x) * (1 - x)",
    "log log(3 + x)": "log(log(3 + x))",
    "ln 2 e^-x": "log(2) * exp(-x)",
    "exp -x^2": "exp(-x^2)",
    "sin^2(x) cos²x": "sin(x)^2 * cos(x)^2",
    "sin^n x + cosh^-2 a x": "sin(x)^3 + cosh(2*x)^-2",
    "2^x! / (n - 1)!^2": "2^gamma(x + 1) / 4",
    "w(x) = x^2;": "x^2",
    "y = a x": "2*x",
    "rho(t) := t exp(-a t)": "x * exp(-2*x)",
    "w = @(x) x.^2 .* exp(-x) ./ (1 + 2.^x)": "x^2 * exp(-x) / (1 + 2^x)",
    "lambda u: mp.exp(-u**2)": "exp(-x^2)",
    r"$$w(x) = (1-x)^\alpha (1+x)^{\beta},$$": "(1 - x)^0.5 * (1 + x)^1.5",
    r"\[ d\mu(x) = x^{a-1} e^{-bx} \, \mathrm{d}x. \]": "x * exp(-3*x)",
    r"J(\omega) = \omega e^{-\omega/\omega_c} d\omega": "x * exp(-x/4)",
    r"\frac12 \tfrac{x}{2} \dfrac 1{1+x}": "x / 4 / (1 + x)",
    r"1/\frac{x}{2}": "2 / x",
    r"\sqrt[3]{x - 1} + \sqrt[4]x + \sqrt2x": "cbrt(x - 1) + x^0.25 + sqrt(2)*x",
    r"\sin\frac{\pi}{2}x \cdot \cos^{2} 2x": "sin(pi*x/2) * cos(2*x)^2",
    r"\exp\bigl\{-\lvert x - x_0\rvert\bigr\}": "exp(-|x - 0.75|)",
    r"\frac{x^{\alpha}}{\Gamma(\alpha)2^{\alpha}} \gamma(1-x)": "x^0.5 / gamma(0.5) / 2^0.5 * 0.25 * (1 - x)",
    r"\frac{\Gamma}{x^2 + \Gamma^2}": "5 / (x^2 + 25)",
    r"\operatorname{erf}(x) + \mathrm{e}^{x} + {\rm e}^{x} + \arctan x": "erf(x) + 2exp(x) + atan(x)",
    r"x^2e^{-ax^2}\ln\frac{1}{x}": "x^2 * exp(-2*x^2) * log(1/x)",
    r"\lfloor 4x \rfloor + \left\lceil 4x \right\rceil": "floor(4x) + ceil(4x)",
    r"\begin{cases} x, & \text{if } x \le 0.2 \\ 2 & 0.2 < x \leq 1/2, \\ 3 & \text{otherwise.} \end{cases}": (
        "where(x <= 0.2, x, where(x <= 0.5, 2, 3))"
    ),
    r"\begin{cases} 1 & x < 1/2 \end{cases}": "x < 0.5",
    "(x < 0.2 or x > 0.8) + 2[x >= 0.4 and x ~= 0.875] if x > 0 else -1": "1 + (x > 0.2) (x < 0.8)",
}


def read(text):
    return formula(text, {name: VALUES[name] for name in free_names(text)})


@pytest.mark.parametrize(("typed", "plain"), SPELLINGS.items())
def test_a_spelling_means_the_plain_formula_and_so_does_its_typeset_form(typed, plain):
    assert_allclose(read(typed)(X), formula(plain)(X), rtol=1e-15)
    typeset = read(typed).latex
    assert_allclose(read(f"${typeset}$")(X), formula(plain)(X), rtol=1e-15)
    assert "\\" not in wrapping_math(typeset)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sin x/2", r"needs brackets here.* sin\(x\)"),
        ("log 1/x", "needs brackets here"),
        ("cos x pi", "needs brackets here"),
        ("sin^-1(x)", r"asin\(x\) or 1/sin\(x\)"),
        (r"\tanh^{-1} x", r"atanh\(x\) or 1/tanh\(x\)"),
        ("x!!", "use brackets"),
        ("1 if x < 0", "'else'"),
        ("1 + (x = 0)", "write =="),
        ("w(t) = t x", "defined in 't', but has x"),
        (r"x \in [0, 1]", r"\\in.* character 3 .*Give the interval by itself"),
        (r"\frac{1}{x", "closing brace"),
        (r"\theta(x)", "Unknown function 'theta'"),
        (r"1\,000 x", "Unexpected '000'"),
        ("where(x < 1, 2)", r"3 arguments, not 2: where\(condition, a, b\)"),
        ("sqr(x)", "Did you mean sqrt"),
        ("xexp(-x)", r"Did you mean x\*exp\?"),
        ("zeta(x)", r"formula\. For a product.*pass a Python function"),
        ("erfi(x)", r"formula\. For a product"),
    ],
)
def test_a_refusal_says_what_to_write(text, words):
    with pytest.raises(tv.TtrvizError, match=words):
        formula(text)


@pytest.mark.parametrize(
    ("text", "name", "at_half"),
    [
        ("k0(1 - x)", "k0", 1.5),
        ("j1^2(1 - x)", "j1", 4.5),
        ("floor x", "floor", 1.5),
        ("floor(x)", "floor", 1.5),
        ("2 if x", "if", 3),
        ("gamma^2(x)", "gamma", 4.5),
        ("gamma * gamma(x + 1/2)", "gamma", 3),
        ("beta(1 - x)", "beta", 1.5),
        ("sec * x", "sec", 1.5),
        ("K_0(x)", "K_0", 1.5),
        ("a_{2}", "a_", 6),
        (r"\sqrt{4} d x", "d", 3),
    ],
)
def test_a_name_with_a_value_is_a_parameter(text, name, at_half):
    assert formula(text, {name: 3})(0.5) == at_half


def test_a_slider_named_like_a_function_survives_a_link_and_undo():
    product, function = tv.weight("floor(x)", 0, 2, parameters={"floor": 3}), tv.weight("floor(x)", 0, 2)
    for mu, other in ((product, function), (function, product)):
        snapshot = Store(MeasureBuilder.of(mu)).snapshot()
        assert store_in(link_state(snapshot)).snapshot().measure.measure() == mu
        edited = Store(MeasureBuilder.of(other))
        edited.restore(snapshot)
        assert edited.snapshot().measure.measure() == mu
    assert PieceBuilder(kind="formula", formula="floor(x)").knobs == {}
    assert formula_remark("floor(x)", ["floor"]).startswith("floor is a slider here")
    assert formula_remark("floor(x)") == formula_remark("floor * x") == ""
