"""Run each chaospy and UncertainSCI entry of docs/equivalents.md beside ours, and fail if the numbers differ.

pip install chaospy UncertainSCI "numpy<2.4"
python tests/benchmarks/equivalents.py
"""

import sys
from importlib.metadata import version

import chaospy as cp
import numpy as np
from UncertainSCI import opoly1d, ttr
from UncertainSCI.families import JacobiPolynomials

import ttrviz as tv

# A wrong convention is off in the first digit. Moments lose some digits even at this small n.
TOLERANCE = 1e-9
N = 5
# Unequal exponents and a mass other than 1, so that neither a reflection nor a normalization goes unseen.
ALPHA, BETA = 1, 2
MU = tv.jacobi(ALPHA, BETA)
UNIT = MU.normalized()
X = np.linspace(-0.9, 0.8, 12)
W = np.arange(1.0, 13)


def monic(mu, n, method="auto"):
    return np.array(tv.recurrence(mu, n, method).monic())


def rows(mu, n, method="auto"):
    r = tv.recurrence(mu, n, method)
    return np.c_[np.r_[0, r.a[:-1]], r.b]


def chaospy_entries():
    dist = cp.Beta(BETA + 1, ALPHA + 1, -1, 1)
    ours = monic(UNIT, N + 1)
    yield "construct_recurrence_coefficients", cp.construct_recurrence_coefficients(N, dist)[0], ours
    yield "discretized_stieltjes", cp.discretized_stieltjes(N, dist)[0][:, 0], ours
    yield "lanczos", cp.lanczos(N, dist), monic(UNIT, N + 1, "lz")
    m = MU.moments(2 * N)
    yield "modified_chebyshev", cp.modified_chebyshev(m), monic(tv.from_moments(m), N)
    rules = {
        "gaussian": tv.gauss(UNIT, N + 1),
        "radau": tv.radau(UNIT, 2 * N),
        "lobatto": tv.lobatto(UNIT, 2 * N),
        "kronrod": tv.kronrod(UNIT, N),
    }
    for name, rule in rules.items():
        x, w = getattr(cp.quadrature, name)(N, dist)
        yield f"quadrature.{name}", [x[0], w], list(rule)
    x, w = cp.quadrature.patterson(3, (-1, 1))
    yield "quadrature.patterson", [x[0], w], list(tv.patterson(tv.jacobi(), [1, 3, 7, 15])[-1])
    x, w = cp.quadrature.genz_keister_24(3)
    normal = tv.weight("exp(-x^2 / 2)").normalized()
    yield "quadrature.genz_keister_24", [x[0], w], list(tv.patterson(normal, [1, 3, 9, 19])[-1])
    yield "cdf, ppf", [dist.cdf(X), dist.ppf(W / 13)], [MU.cdf(X), MU.quantile(W / 13)]
    r = tv.recurrence(UNIT, N + 1)
    yield "expansion.stieltjes", cp.expansion.stieltjes(N, dist)(X), r.polynomials(X) * np.cumprod(r.b)[:, None]
    yield "expansion.stieltjes, normed", cp.expansion.stieltjes(N, dist, normed=True)(X), r.polynomials(X)


def uncertainsci_entries():
    family = JacobiPolynomials(ALPHA, BETA)
    yield "recurrence", family.recurrence(N), rows(UNIT, N + 1)
    yield "predict_correct_bounded", ttr.predict_correct_bounded(-1, 1, MU.density, N, []), rows(MU, N, "pc")
    freud = tv.freud(4)
    unbounded = ttr.predict_correct_unbounded(-np.inf, np.inf, freud.density, N, [])
    yield "predict_correct_unbounded", unbounded, rows(freud, N, "pc")
    yield "stieltjes_discrete", ttr.stieltjes_discrete(X, W, N), rows(tv.masses(X, W), N, "sp")
    yield "lanczos_stable", ttr.lanczos_stable(X, W, N), rows(tv.masses(X, W), N, "lz")
    legendre, (x, w) = JacobiPolynomials(0, 0, probability_measure=False), tv.gauss(MU, N)
    modified = w @ legendre.eval(x, range(2 * N - 1))
    yield "mod_cheb", ttr.mod_cheb(N, modified, legendre), rows(MU, N, "mc")
    m = MU.moments(2 * N)
    yield "hankel_deter", ttr.hankel_deter(N, m), rows(tv.from_moments(m), N, "hd")
    yield "aPC", ttr.aPC(m, N), rows(tv.from_moments(m), N, "apc")
    z = np.float64(2)
    yield "linear_modification", opoly1d.linear_modification(rows(MU, N + 1), z), rows(MU.times("|x - 2|"), N)
    yield "quadratic_modification", opoly1d.quadratic_modification(rows(MU, N + 1), z), rows(MU.times("(x - 2)^2"), N)
    yield "gauss_quadrature", family.gauss_quadrature(N), list(tv.gauss(UNIT, N))
    yield "gauss_radau_quadrature", family.gauss_radau_quadrature(N, anchor=-1), list(tv.radau(UNIT, N, -1))
    yield "eval", family.eval(X, range(N)), tv.recurrence(UNIT, N).polynomials(X).T
    r = tv.recurrence(UNIT, N)
    yield "derivative_expansion", family.derivative_expansion(1, N - 1), r.differentiation()
    yield "tuple_product", family.tuple_product(N, np.array([2])), r.triple_products()[2]
    yield "idist", family.idist(X, 3), UNIT.induced(3).cdf(X)


def main():
    failures = 0
    for library, entries in (("chaospy", chaospy_entries), ("UncertainSCI", uncertainsci_entries)):
        print(library, version(library))
        for name, theirs, ours in entries():
            theirs, ours = np.asarray(theirs), np.asarray(ours)
            if theirs.shape == ours.shape:
                difference = abs(theirs - ours).max()
                agree, remark = difference < TOLERANCE, f"{difference:.0e}"
            else:
                agree, remark = False, f"shape {theirs.shape}, and ours {ours.shape}"
            failures += not agree
            print(f"  {name:36}{'agrees' if agree else 'DIFFERS':9}{remark}")
    return failures


if __name__ == "__main__":
    sys.exit(bool(main()))
