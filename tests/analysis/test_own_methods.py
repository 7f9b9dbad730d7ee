"""A user's method gets what ours get: the bits, a kind and a cause, a breakdown, and blame by line."""

import inspect
import math
import sys
from functools import partial

import gmpy2
import mpmath as mp
import numpy as np
import oracle
import own_methods as own
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis.inside.tracing import paused_at
from ttrviz.core.checkpoints import supervised
from ttrviz.methods.stieltjes import stieltjes as our_stieltjes
from ttrviz.plots.method_styles import method_style

FREUD, LOPSIDED = tv.freud(4), 3 * tv.laguerre(1.5)


def compared(method, mu=FREUD, n=10, bits=53):
    comparison = tv.compare(mu, n, [method], bits)
    return comparison, comparison.methods[0]


def diagnosis(*arguments, **options):
    comparison, key = compared(*arguments, **options)
    return comparison.diagnoses[key]


def changed(change):
    """Stieltjes's coefficients, one more than asked, and then changed."""
    return tv.method(lambda x, w, n: change(*map(np.array, zip(*own.stieltjes(x, w, n + 1)))), name="changed")


def line_of(function, text):
    lines, first = inspect.getsourcelines(function)
    (number,) = (number for number, line in enumerate(lines, first) if text in line)
    return number


@pytest.mark.parametrize("bits", [20, 53, 200])
@pytest.mark.parametrize(
    "method", [own.stieltjes, own._lanczos, own._rotations, own._by_hand, tv.method(our_stieltjes, "vectors"), "rkpw"]
)
def test_it_runs_in_the_bits(method, bits):
    error = oracle.errors(tv.recurrence(FREUD, 4, method, bits), oracle.freud(4, 0, 4)).max()
    assert 2.0 ** (-bits - 6) < error < 2.0 ** (-bits + 10)
    assert "double" not in diagnosis(method, n=4, bits=bits).cause


def test_it_is_given_rounded_input_and_the_last_moment():
    seen = []
    tv.recurrence(tv.weight("1", 0, 1), 2, tv.method(lambda m, n: seen.extend(m) or ([], []), "moments"), 11)
    with gmpy2.context(precision=11):
        assert seen == [gmpy2.mpfr(1) / k for k in range(1, 6)]


def test_gmpy2_has_the_bits_at_53_too():
    seen = set()
    tv.recurrence(FREUD, 2, lambda mu, n: seen.add(gmpy2.get_context().precision) or ([], []))
    assert seen == {53}


@pytest.mark.parametrize(
    ("method", "mu", "n", "bits", "kind", "words"),
    [
        (own.stieltjes, FREUD, 30, 53, "stable", "Stable"),
        (own.stieltjes, tv.jacobi() + tv.masses([2]), 35, 53, "unstable", "settles on x = 2. LZ reaches n = 34."),
        (own.planted, tv.jacobi() + tv.masses([2]), 35, 53, "unstable", "digits by n = 1, and rounding its nodes"),
        (own.planted, FREUD, 10, 200, "unstable", "It keeps 5"),
        (own._by_hand, FREUD, 25, 53, "ill-conditioned", "80 bits reach n = 24."),
        (own.lapack, FREUD, 25, 53, "ill-conditioned", "LZ reaches n = 24."),
        (own.lapack, FREUD, 12, 24, "ill-conditioned", "doubles"),
        (own.stieltjes, tv.weight("1", 10**9, 10**9 + 1), 5, 53, "ill-conditioned", "Shifted to mean 0"),
        (own.stieltjes, tv.masses([0, 1, 2], [1e-300, 1e-308, 1e-308]) * 1e-15, 3, 53, "out of range", "underflows"),
        (changed(lambda a, b: (a, b * 1.001)), FREUD, 10, 53, "wrong", "off by 0.001 at n = 0"),
        (changed(lambda a, b: (a, b.astype(float) * 1.001)), FREUD, 10, 53, "wrong", "off by 0.001 at n = 0"),
        (changed(lambda a, b: (a, b[:4])), FREUD, 10, 53, "wrong", "it stops at n = 4"),
    ],
)
def test_whose_fault_it_is(method, mu, n, bits, kind, words):
    found = diagnosis(method, mu, n, bits)
    assert (found.kind, words in found.cause) == (kind, True), found.cause


def test_a_cancellation_in_doubles_is_not_taken_for_a_slip():
    in_doubles = tv.method(lambda x, w, n: own.planted(x.astype(float), w.astype(float), n))
    assert diagnosis(in_doubles).kind == "unstable"


@pytest.mark.parametrize("bits", [16, 53])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda a, b: (a, b * b), "it gives b² for b."),
        (lambda a, b: (a, np.sqrt(b)), "once too often."),
        (lambda a, b: (a, b[1:]), "b's are off by one index, each a step early."),
        (lambda a, b: (a[1:], b), "a's are off by one index, each a step early."),
        (lambda a, b: (np.r_[0, a], b), "a's are off by one index, each a step late."),
        (lambda a, b: (a, np.r_[1, b[1:]]), "it has lost the mass"),
        (lambda a, b: (a, np.r_[b[0] ** 2, b[1:]]), "the mass for b₀, and not its root."),
        (lambda a, b: (-a, np.r_[1, b[1:] ** 2]), "b² for b and its a's have the wrong sign."),
    ],
)
def test_the_usual_slips_are_named(change, words, bits):
    found = diagnosis(changed(change), LOPSIDED, 8, bits)
    assert (found.kind, words in found.cause) == ("wrong", True), found.cause


def test_a_plain_function_has_its_slip_named():
    assert "b² for b" in diagnosis(lambda mu, n: tv.recurrence(mu, n).monic(), LOPSIDED).cause


@pytest.mark.parametrize("bits", [24, 200])
@pytest.mark.parametrize(
    ("method", "text"), [(own.lapack, "cholesky"), (own._with_math, "math.sqrt"), (own._with_zeros, "= pair")]
)
def test_the_line_that_falls_back_to_doubles_is_named(method, text, bits):
    comparison, key = compared(method, n=6, bits=bits)
    words = f"falls back to doubles on line {line_of(method, text)},"
    assert words in comparison.diagnoses[key].cause
    assert not comparison.advice.startswith("Use")
    charts = (
        tv.plots.errors.chart(comparison),
        tv.plots.inherent.chart(comparison, key),
        tv.plots.blame.chart(comparison, key),
        tv.plots.breakdown.chart(FREUD, method, 3),
    )
    assert all(words in chart.look_for for chart in charts)


def in_mpmath(mu, n):
    with mp.workdps(40):
        return oracle.freud(4, 0, n)


@pytest.mark.parametrize(
    ("method", "bits", "words"),
    [
        (lambda mu, n: own.lapack(mu.moments(2 * n + 1), n), 24, "computes in doubles"),
        (lambda mu, n: own.lapack(mu.moments(2 * n + 1), n), 200, "computes in doubles"),
        (in_mpmath, 53, "a precision of its own"),
        (changed(lambda a, b: (a, b * (math.sqrt(2) ** 2 / 2))), 200, "some constant or input is a double"),
    ],
)
def test_other_ways_of_leaving_the_bits_are_told(method, bits, words):
    assert words in diagnosis(method, n=6, bits=bits).cause


def test_a_double_that_is_only_looked_at_does_no_harm():
    assert "double" not in diagnosis(changed(lambda a, b: (math.isnan(b[1]), (a, b))[1]), bits=100).cause


def test_an_exception_is_a_breakdown_at_the_first_n_that_raises():
    def raises_from_7(x, w, n):
        if n >= 7:
            raise KeyError("$x$")
        return zip(*own.stieltjes(x, w, n))

    def exits_at_3(x, w, n):
        yield from own.stieltjes(x, w, 3)
        sys.exit()

    comparison = tv.compare(FREUD, 20, [tv.method(raises_from_7), tv.method(exits_at_3), lambda mu, n: 1 / 0, "sp"])
    assert [each.breakdown for each in comparison.results.values()] == [6, 3, 0, None]
    where = line_of(raises_from_7, "raise KeyError")
    assert comparison.results["raises_from_7"].reason == f"At n = 6, it raised KeyError on line {where}: '$x$'."
    assert comparison.errors["raises_from_7"][:6].max() < 1e-14


def test_an_endless_method_stops_at_a_checkpoint_whatever_it_catches():
    def endless(x, w, n):
        while True:
            try:
                n += 1
            except Exception:
                continue

    def stop(stage, *steps):
        if "endless" in (frame.function for frame in inspect.stack(0)):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), supervised(stop):
        tv.recurrence(FREUD, 3, tv.method(endless))


def test_the_inherent_error_depends_only_on_what_is_read():
    comparison = tv.compare(FREUD, 20, ["hd", own.lapack, own._by_hand])
    for key in ("lapack", "_by_hand"):
        assert_allclose(comparison.inherent(key), comparison.inherent("hd"), rtol=1e-3, atol=1e-19)


def test_a_function_that_changes_is_run_anew():
    factors = [1]
    method = changed(lambda a, b: (a, b * factors[0]))
    assert diagnosis(method).kind == "stable"
    factors[0] = 1.001
    assert diagnosis(method).kind == "wrong"


@pytest.mark.parametrize("bits", [53, 100])
def test_the_planted_line_is_blamed_for_its_own_rounding(bits):
    comparison, key = compared(own.planted, tv.jacobi(), 12, bits)
    table = comparison.blame(key).sort_values("error")
    assert table["line"].iloc[-1] == line_of(own.planted, "2**30")
    # It rounds b^2, which is near 1/4, to a multiple of 2^(31 - bits).
    assert 2.0 ** (28 - bits) < table["error"].iloc[-1] < 2.0 ** (34 - bits)
    assert table["error"].iloc[-2] < 2.0 ** (7 - bits)
    assert f"line {table['line'].iloc[-1]} is to blame" in tv.plots.blame.chart(comparison, key).look_for


def test_a_helpers_lines_are_blamed_and_docstrings_left_out():
    comparison, key = compared(own._with_a_helper)
    table = comparison.blame(key)
    assert list(table.columns) == ["line", "source", "error"]
    assert table.loc["stieltjes", "source"].tolist()[:2] == ["def stieltjes(x, w, n):", "    b = np.sqrt(np.sum(w))"]
    assert 0 < table.loc["stieltjes", "error"].max() < 1e-14


def test_an_instability_is_shared_among_lines():
    comparison = tv.compare(tv.jacobi() + tv.masses([2]), 30, "sp")
    assert "lines share the blame" in tv.plots.blame.chart(comparison, "sp").look_for


@pytest.mark.parametrize("key", ["dp", "hd", "apc", "mc", "sp", "lz", "pc", "pcl", "rkpw", "newton"])
def test_the_worst_line_of_ours_explains_the_methods_error(key):
    comparison = tv.compare(FREUD, 12, key)
    assert 1e-3 < comparison.blame(key)["error"].max() / comparison.errors[key].max() < 1e3


def test_blame_gives_a_debugger_its_trace_function_back():
    def theirs(frame, event, value):
        return None

    comparison, key = compared(own.stieltjes, n=5)
    earlier = sys.gettrace()
    sys.settrace(theirs)
    try:
        assert comparison.blame(key)["error"].max() > 0
        assert sys.gettrace() is theirs
    finally:
        sys.settrace(earlier)


def test_code_without_source_or_function_is_still_blamed():
    names = {}
    exec(f"import numpy as np\n{inspect.getsource(own.planted).partition(chr(10))[2]}", names)
    for function in (names["planted"], partial(names["planted"])):
        comparison, key = compared(tv.method(function), tv.jacobi())
        worst = comparison.blame(key).sort_values("error").iloc[-1]
        assert (worst["line"], worst["source"]) == (9, "(the source is not available)")


@pytest.mark.parametrize(
    ("method", "words"), [("auto", "no one algorithm"), (in_mpmath, "precision of its own"), (tv.recurrence, "doubles")]
)
def test_blame_is_refused_with_the_cause(method, words):
    comparison, key = compared(method)
    with pytest.raises(tv.TtrvizError, match=words):
        comparison.blame(key)


def test_the_digits_of_a_variable_are_those_of_the_result():
    comparison, key = compared(own.planted, tv.jacobi(), 12)
    variables = {each.name: each for each in paused_at(comparison, key, 7).variables(7)}
    true = 7 / math.sqrt(4 * 49 - 1)
    assert variables["b"].digits == pytest.approx(-math.log10(abs(comparison.results[key].b[7] / true - 1)), abs=0.01)
    assert variables["x"].digits > 15
    assert [name for name, each in variables.items() if each.should_be_zero] == ["a"]


def test_a_name_keeps_its_color_in_any_company():
    def colors(methods):
        chart = tv.plots.errors.chart(tv.compare(FREUD, 3, methods))
        return {layer.style.label: layer.style.color for layer in chart.layers}

    together = colors([own.stieltjes, own.planted])
    assert together["stieltjes"] != together["planted"] == colors([own.planted])["planted"]
    assert method_style("planted").color == together["planted"]


def test_a_function_named_as_a_later_method_keeps_its_name():
    mine = tv.method(own.planted, name="rkpw")
    assert tv.compare(FREUD, 3, [mine]).errors["rkpw"].max() > 1e-10
    assert tv.compare(FREUD, 3, [mine, "rkpw"]).methods == ("rkpw'", "rkpw")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tv.method(own.planted, reads="roots"), "reads must be one of"),
        (lambda: tv.method("nodes"), "must be a function"),
        (lambda: tv.method(lambda x, w, n: 0, "moments"), r"must take \(m, n\)"),
        (lambda: tv.method(own.planted, name=" "), "one line of text"),
        (lambda: tv.compare(FREUD, 3, [lambda x, w, n: 0]), "declared with tv.method"),
        (lambda: tv.recurrence(FREUD, 3, tv.method(lambda x, w, n: None)), "two lists"),
        (lambda: tv.recurrence(FREUD, 3, tv.method(lambda x, w, n: (each for each in x))), "in pairs"),
    ],
)
def test_a_misuse_is_refused_with_the_cause(call, words):
    with pytest.raises(tv.TtrvizError, match=words):
        call()


def test_rotations_hold_where_stieltjes_fails_and_run_only_when_named():
    k = np.arange(1, 160)
    true = np.sqrt((1 - (k / 160) ** 2) / (4 * (4 - 1 / k**2)))
    assert_allclose(tv.recurrence(tv.discrete_chebyshev(160), 160, "rkpw").b[1:], true, rtol=1e-12, atol=0)
    assert "rkpw" not in tv.compare(FREUD, 2).methods


@pytest.mark.parametrize(
    ("mu", "moment"),
    [
        (3 * tv.laguerre(), lambda j: 3 * mp.factorial(j)),
        (tv.hermite(), lambda j: 0 if j % 2 else mp.gamma(mp.mpf(j + 1) / 2)),
    ],
)
def test_the_sensitivity_is_the_derivative(mu, moment):
    n, step = 9, mp.mpf(10) ** -40
    with mp.workdps(150):
        b = oracle.from_moments(moment, n, 150)[1]
        moved = [oracle.from_moments(lambda i, j=j: moment(i) * (1 + step * (i == j)), n, 150)[1] for j in range(2 * n)]
        true = np.array([[float(mp.log(each[k] / b[k]) / step) for each in moved] for k in range(n)])
    assert (abs(tv.sensitivity(mu, n) - true) <= 1e-14 * abs(true).max(axis=1, keepdims=True)).all()
    j = abs(true[-1]).argmax()
    assert f"$m_{{{j}}}$ moves $b_{{8}}$ most" in tv.plots.sensitivity.chart(mu, n).look_for
