"""What a user sets for NumPy, SciPy and gmpy2 changes none of our results, and is still set afterwards."""

import inspect
import pickle
from contextlib import contextmanager

import gmpy2
import numpy as np
import pytest
from forms import Reader
from scipy import special, stats

import ttrviz as tv
from ttrviz.core.caches import cold_start

TRAPS = {f"trap_{name}": True for name in ("inexact", "underflow", "overflow", "invalid", "divzero", "erange")}


@contextmanager
def strict_settings():
    context = gmpy2.context(precision=7, round=gmpy2.RoundUp, emin=-20, emax=20, **TRAPS)
    with np.errstate(all="raise"), special.errstate(all="raise"), context:
        yield
        assert set(np.geterr().values()) == set(special.geterr().values()) == {"raise"}
        assert (gmpy2.get_context().precision, gmpy2.get_context().trap_inexact) == (7, True)


def quartic():
    return tv.weight("exp(-x^4 - x^2)")


def page_text():
    explorer = tv.explore(quartic(), n=20, methods=["hd"])
    page = Reader(explorer)
    page.enter("Weight w(x)", "exp(-x^6)")
    texts = [page.text("h2, .hint, .banner")]
    for tab in ("Polynomials", "Quadrature", "Inside", "Table"):
        explorer.tab = tab
        texts.append(page.text("h2, .hint, .banner"))
    return texts


CALLS = {
    "cdf": lambda: quartic().cdf([-5, 0.3]).tolist(),
    "sum": lambda: repr((quartic().normalized() + stats.gamma(3)).support),
    "scipy": lambda: tv.gauss(stats.t(30), 5).nodes.tolist(),
    "bessel": lambda: tv.weight("besselk(0, x)", 0).moments(3).tolist(),
    "tiny weights": lambda: tv.gauss(tv.laguerre(), 300).weights.tolist(),
    "bits": lambda: [list(map(str, column)) for column in tv.recurrence(tv.freud(4), 5, bits=100).precise],
    "lazy doubles": lambda: tv.recurrence(tv.hermite().affine(0, "1e-320"), 3, bits=100).b.tolist(),
    "lazy error": lambda: tv.recurrence(quartic(), 10).error.tolist(),
    "lazy cause": lambda: tv.compare(tv.freud(4), 30, ["hd"]).diagnoses["hd"].cause,
    "repr": lambda: repr(tv.gauss(tv.hermite(), 3, bits=80)),
    "fit": lambda: tv.fit([0, 1, 2], [1e-300, 0, 1], 2)(0.5),
    "asymptote": lambda: tv.asymptote(quartic()).b([5, 50]).tolist(),
    "sweep": lambda: tv.sweep(tv.freud, [3], 10, ["hd"]).digits["hd"].tolist(),
    "plot": lambda: tv.plots.measure(quartic(), 5).range(1),
    "builder": lambda: tv.builders.PieceBuilder(kind="formula", formula="exp(-x^6)").value,
    "page": page_text,
    "comparison of a page": lambda: tv.explore(quartic(), 5, ["sp"], bits=80).comparison.advice,
}


@pytest.mark.parametrize("name", CALLS)
def test_strict_settings_change_no_result(name):
    with cold_start(), strict_settings():
        found = CALLS[name]()
    with cold_start():
        assert found == CALLS[name]()


def test_a_users_own_code_keeps_the_precision_that_they_set():
    def cancelling(x):
        return float((gmpy2.mpfr(x) + 2**100) - 2**100)

    with gmpy2.context(precision=300):
        legendre = tv.from_moments(gmpy2.mpfr(1) / (k + 1) for k in range(60))
        assert tv.recurrence(legendre, 30).a == pytest.approx(0.5, rel=1e-15, abs=0)
        assert tv.gauss(legendre, 2).integrate(cancelling) == pytest.approx(0.5, rel=1e-15, abs=0)


def test_what_a_user_has_silenced_stays_so():
    seen = []
    with np.errstate(all="ignore"):
        tv.sweep(lambda alpha: seen.append(np.geterr()) or tv.freud(alpha), [2], 2, ["sp"])
    assert set(seen[0].values()) == {"ignore"}


def test_public_functions_can_be_sent_to_another_process_and_none_is_a_generator():
    for function in filter(inspect.isfunction, (getattr(tv, name) for name in tv.__all__)):
        assert pickle.loads(pickle.dumps(function)) is function
        assert not inspect.isgeneratorfunction(function.__wrapped__)
