"""Whatever is made from a text is bounded by its length. Work is counted in calls, never in seconds."""

import sys
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttrviz as tv
from ttrviz.builders.remarks import formula_remark
from ttrviz.core.caches import cold_start
from ttrviz.core.numbers import exact_number
from ttrviz.dashboards.widgets.typeset import wrapping_math
from ttrviz.formula.calls import CALLS, INDEXED, LETTERS
from ttrviz.formula.evaluation import polynomial
from ttrviz.formula.formula import formula, free_names
from ttrviz.formula.parser import parse
from ttrviz.formula.pieces import RELATIONS
from ttrviz.formula.sequence import sequence_latex, sequence_terms
from ttrviz.formula.special.notation import NOTATION
from ttrviz.formula.tree import X, call, number
from ttrviz.quadrature.interval import end


def is_readable(text):
    with suppress(tv.TtrvizError):
        return bool(parse(text))
    return False


# In a pattern, @ stands for the next level.
CALL_PATTERNS = [
    f"{name}({', '.join('@' if index == place else other for index in range(count))})"
    for name, spelling in CALLS.items()
    for count in sorted(spelling.counts)[:2]
    for place in range(count)
    for other in "01"
]
CONSTRUCTS = [
    *("(@)", "[@]", "-(@)", "1+(@)", "2(@)", "1/(@)", "(@)/2", "(@)^2", "2^(@)", "(@)²", "(@)!", "|(@)|", "√(@)"),
    *("⌊@⌋", "⌈@⌉", "sin^2(@)", "sin^(@)(2)", "(@ and 1)", "(1 and @)", "(@ or 1)", "(0 or @)", "2(@ > 0)"),
    *("(@ if 1 else 2)", "(1 if @ else 2)", "(1 if 0 else @)", "2 heaviside(@)", "1 + erf(@)"),
    *("airy(3, @)", r"\log_{@}(2)", r"\log_{2}(@)"),
    *(f"(0 {relation} @ {relation} 2)" for relation in RELATIONS),
    *(r"\frac{@}{2}", r"\frac{1}{@}", r"\sqrt[3]{@}", r"\sqrt[@]{2}", r"\sqrt[4]{@}", r"\left|\left(@\right)\right|"),
    *(r"\begin{cases}@&1>0\end{cases}", r"\begin{cases}1&@>0\\2\end{cases}"),
    *(pattern for letter in INDEXED if letter != "log" for pattern in (letter + "_{@}(2)", letter + "_{2}(@)")),
    *(pattern for letter in LETTERS for pattern in (letter + "(@, 2)", letter + "(2, @)")),
]


def nested(pattern, depth, core="0.3"):
    return pattern.replace("@", nested(pattern, depth - 1, core)) if depth else core


def distinct(patterns):
    """One pattern for each tree, since most functions have several names."""
    return list({parse(nested(each, 2)): each for each in patterns if is_readable(nested(each, 2))}.values())


PATTERNS = [*distinct(CALL_PATTERNS), *CONSTRUCTS]


def calls_of(work):
    count = 0

    def tally(frame, event, argument):
        nonlocal count
        count += event == "call"

    with cold_start(), suppress(tv.TtrvizError):
        sys.setprofile(tally)
        try:
            work()
        finally:
            sys.setprofile(None)
    return count


def costs(text):
    """The length of each thing that is made from the text, or the work of making it."""
    mu = tv.weight(f"x + {text}", 0, 1)
    latex = formula(text).latex
    return {
        "nodes": parse(text).size,
        "words": len(repr(mu)),
        "LaTeX": len(mu._repr_latex_()),
        "MathML": len(wrapping_math(latex)),
        "sequence's LaTeX": len(sequence_latex(text)),
        "names": calls_of(lambda: free_names(text)),
        "remark": calls_of(lambda: formula_remark(text)),
        "tree and its comparison": calls_of(lambda: {formula(text).tree, formula(text).tree}),
    }


def test_the_patterns_reach_every_notation():
    assert {node.op for pattern in PATTERNS for node in parse(nested(pattern, 1)).walk()} >= set(NOTATION)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_twice_the_nesting_costs_about_twice_as_much(pattern):
    short, long = costs(nested(pattern, 5)), costs(nested(pattern, 10))
    assert {name: (short[name], long[name]) for name in short if long[name] > 3 * short[name]} == {}


@pytest.mark.parametrize("pattern", ["cot(@)", "sinc(@)", "(0 < @ < 2)", "gammainc(@, 1, 2)", "beta(@, 1)"])
def test_an_end_and_a_sequence_take_work_in_proportion(pattern):
    for make in (lambda text: end(text, "lo"), lambda text: sequence_terms(text, {}, 2)):
        make(nested(pattern, 1))  # Imports would count.
        short, long = (calls_of(lambda depth=depth, make=make: make(nested(pattern, depth))) for depth in (4, 8))
        assert long < 3 * short


@pytest.mark.parametrize("unit", [")1", "(1)1", "a_1 ", "B(1, 2)", "1 < "])
def test_a_long_row_takes_work_in_proportion(unit):
    def lines_run(text):
        lines = []

        def trace(frame, event, argument):
            lines.append(event)
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            is_readable(text)
        finally:
            sys.settrace(before)
        return len(lines)

    assert lines_run(f"${unit * 200}x$") < 2.2 * lines_run(f"${unit * 100}x$")


@pytest.mark.parametrize(
    "pattern",
    ["sinc(@)", "mp.sinc(@)", "ive(1, @)", "kve(1, @)", "gammainc(2, @)", "gammaincc(2, @)", "gammainc(2, @, 9)"],
)
def test_a_function_that_is_typeset_by_its_name_reads_back_the_same(pattern):
    typed = formula(nested(pattern, 3, "x"))
    assert r"\operatorname" in typed.latex
    assert formula(typed.latex)(0.7) == pytest.approx(typed(0.7), rel=1e-14, abs=0)


def test_trees_are_told_apart_however_much_they_share():
    def doubled(leaf):
        for _ in range(20):
            leaf = call("sum", leaf, leaf)
        return leaf

    one, same, other = doubled(number(-1, "-1")), doubled(number(-1, "-1.0")), doubled(number(-2))
    # Python hashes -1 and -2 alike.
    assert (one == same, hash(one) == hash(same), one == other) == (True, True, False)
    assert calls_of(lambda: one == same) < 10
    assert call("sin", X) != call("cos", X)


@pytest.mark.parametrize("text", ["9^9^9^9", "1e5000!", "gamma(1e9)", "2^2^2^2^2^2", "1e5000^1e5000", "sin(9^9^9)"])
def test_a_huge_constant_is_refused_as_an_end_and_as_a_term(text):
    with pytest.raises(tv.TtrvizError, match="must be a number"):
        tv.weight("1", 0, text)
    assert not abs(sequence_terms(text, {}, 1)[0]) < 1e300


@pytest.mark.parametrize(
    "text", ["1 + " + "pi^9999 " * 30 + "x", "x" + "".join(f" + 1/{p}^900" for p in range(101, 199))]
)
def test_a_polynomial_is_not_expanded_to_coefficients_of_any_length(text):
    assert polynomial(formula(text).tree, 100) is None


def test_a_weight_whose_polynomial_is_not_expanded_is_still_computed():
    text = "1 + " + "1e5000*" * 20 + "x" + "/1e5000" * 20
    assert polynomial(formula(text).tree, 100) is None
    assert tv.weight(text, 0, 1).moments(2) == pytest.approx([3 / 2, 5 / 6], rel=1e-13, abs=0)


@pytest.mark.parametrize("pattern", ["1 - 1/(@)", "-1/-sin^2(@)!^2 + 1 < 1 & 1"])
def test_a_formula_too_deep_for_the_stack_is_shown_without_a_fault(pattern):
    text = nested(pattern, 49)
    assert wrapping_math(formula(text).latex)
    assert tv.weight(text, 0, 1)._repr_latex_()
    with suppress(tv.TtrvizError):
        end(text, "lo")


def test_a_measure_of_many_long_formulas_is_not_typeset():
    mu = sum((tv.weight("sinc(x)" * 280, k, k + 1) * 2 for k in range(1, 10)), tv.jacobi())
    assert "too long" in wrapping_math(mu._repr_latex_().strip("$"))


def test_a_short_number_has_short_words():
    assert len(repr(tv.weight("t", 0, 1, parameters={"t": "1e5000"}).affine("1e4000", 1) * "1e5000")) < 200


@pytest.mark.parametrize("start", ["", "1/", "0."])
def test_a_million_digits_and_a_letter_are_refused(start):
    # A pattern that backtracks would take hours.
    with pytest.raises(tv.TtrvizError, match="finite number"):
        exact_number(start + "1" * 10**6 + "x", "scale")


def test_an_end_may_be_long_but_not_of_any_length():
    assert end(Fraction(1, 10**5000), "lo").position == Fraction(1, 10**5000)
    with pytest.raises(tv.TtrvizError, match="limit is 20,000"):
        tv.weight("1 - x^8", "1/" + "7" * 30_000, 1)


@settings(max_examples=300)
@given(st.from_regex(r"[-+]?([0-9]+/0?[1-9]+|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?)", fullmatch=True))
def test_a_typed_number_is_what_python_reads(text):
    assert exact_number(text, "number") == Fraction(text)
