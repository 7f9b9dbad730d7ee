import pytest

import ttrviz as tv
from ttrviz.builders import MeasureBuilder, PieceBuilder
from ttrviz.builders.checking import checked_measure
from ttrviz.builders.measure import measure_state
from ttrviz.builders.remarks import formula_remark


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("t^2", "constant and t is a slider. The variable is x."),
        ("a + b*y", "a, b and y are sliders"),
        ("X^2", "constant. X is a slider. The variable is the small letter x."),
        ("exp(-X^2)*x", "X is a slider"),
        ("sinx+2", "constant. sinx is read as one name, so it is a slider. Did you mean sin(x)?"),
    ],
)
def test_a_formula_that_lacks_its_variable_is_remarked_on(formula, said):
    assert said in formula_remark(formula)


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("sinx", "sin(x)"),
        ("SinX", "sin(x)"),
        ("sinhx", "sinh(x)"),
        ("asinx", "asin(x)"),
        ("expx", "exp(x)"),
        ("lnx", "ln(x)"),
        ("log10x", "log10(x)"),
        ("cos2x", "cos(2*x)"),
        ("cos2pix", "cos(2pi*x)"),
        ("sinkx", "sin(k*x)"),
        ("sinx2", "sin(x^2)"),
        ("xsinx", "x*sin(x)"),
        ("xx", "x*x"),
        ("tx", "t*x"),
        ("ax2", "a*x^2"),
        ("pix", "pi*x"),
        ("alphax", "alpha*x"),
    ],
)
def test_a_name_glued_to_x_is_spelled_apart(name, meant):
    remark = formula_remark(f"exp(-x^2) * {name}")
    assert remark == f"{name} is read as one name, so it is a slider. Did you mean {meant}?"
    assert formula_remark(meant) == ""


@pytest.mark.parametrize("name", ["t", "alpha", "xi", "x0", "x_0", "xc", "xmax", "mix", "flux", "index", "χ", "gamma"])
def test_an_ordinary_parameter_gets_no_remark(name):
    assert formula_remark(f"exp(-(x - {name})^2)") == ""


@pytest.mark.parametrize("formula", ["1", "pi/2", "", "exp(-t", "sin x"])
def test_a_plain_constant_gets_none_and_nor_does_a_formula_that_is_refused(formula):
    assert formula_remark(formula) == ""


def test_a_formula_with_a_remark_still_makes_its_measure():
    builder = MeasureBuilder(pieces=[PieceBuilder({"t": 2}, kind="formula", formula="t^2", lo=0, hi=1)])
    mu = checked_measure(measure_state(builder), 5).whole
    assert mu == tv.weight("t^2", 0, 1, parameters={"t": 2})
    assert mu.density(0.5) == 4
