import math

import pytest
from forms import Reader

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


@pytest.mark.parametrize(
    ("formula", "value", "character"),
    [
        (r"e^{-x^2/2\sigma^2}", math.exp(-18), 8),
        (r"\exp\left(-x/2\,\sigma\right)", math.exp(-3), 13),
        (r"e^{-x/2sigma}", math.exp(-3), 6),
        (r"\sigma/2x", 3, 7),
        (r"\sigma/\pi(1+x^2)", 20 / math.pi, 7),
        (r"x/\sigma\sqrt{4}", 3, 2),
        (r"x/\Gamma(\sigma)2^\sigma", 12, 2),
        (r"\sigma \div 4|x|", 1.5, 8),
    ],
)
def test_a_product_after_a_slash_in_latex_keeps_its_value_and_is_remarked_on(formula, value, character):
    with pytest.warns(tv.DataWarning, match=f"The / at character {character} ") as said:
        assert tv.weight(formula, 0, 5, parameters={"sigma": 2}).density(3) == pytest.approx(value, rel=1e-14, abs=0)
    assert [(str(each.message), each.filename) for each in said] == [(formula_remark(formula, ["sigma"]), __file__)]


@pytest.mark.parametrize(
    "formula",
    [
        r"e^{-x^2/(2\pi)}",
        r"e^{-x^2/{2\pi}}",
        r"e^{-\frac{x^2}{2\pi}}x",
        r"\frac12 x",
        r"x^{1/2}(1-x)^{1/2}",
        r"x/2 \cdot \pi",
        r"1/\sqrt{2\pi}\,e^{-x^2/2}\,dx",
        r"1/\pi \exp(-x)",
        r"\sqrt[4]{x}\,x",
        r"\left|x/2\right| x",
        r"\begin{cases} x/2 & x < 1 \\ 1/x & \text{otherwise} \end{cases}",
        "1/2x",
    ],
)
def test_a_slash_with_one_reading_gets_no_remark(formula):
    assert formula_remark(formula) == ""
    tv.weight(formula, 0, 1)


@pytest.mark.parametrize(
    "use",
    [
        lambda text: tv.weight(text, 0, 1, log=True),
        lambda text: tv.weight("1", 0, text),
        lambda text: tv.jacobi().times(text),
        lambda text: tv.jacobi().integrate(text),
        lambda text: tv.gauss(tv.jacobi(), 2).integrate(text),
        lambda text: tv.recurrence(tv.jacobi(), 2).expand(text),
        lambda text: PieceBuilder(kind="formula", formula=text).measure(),
        lambda text: MeasureBuilder(pieces=[PieceBuilder(kind="formula", formula=text)]).measure(),
    ],
)
def test_python_says_it_once_wherever_a_formula_is_taken(use):
    with pytest.warns(tv.DataWarning, match="divides by one factor only") as said:
        use(r"1/2\pi")
    assert len(said) == 1


@pytest.mark.parametrize(
    ("tab", "field"), [("Measure", "Weight w(x)"), ("Polynomials", "Function to expand"), ("Quadrature", "Integrand")]
)
def test_a_page_says_it_once_and_gives_no_warning(tab, field):
    explorer = tv.explore(MeasureBuilder(pieces=[PieceBuilder(kind="formula")]), n=4, methods=["sp"])
    if tab != "Measure":
        explorer.tab = tab
    page = Reader(explorer)
    page.enter(field, r"e^{-x^2/9\pi}")
    assert page.html.get_text().count("divides by one factor only") == 1
    assert page.banner == ""
