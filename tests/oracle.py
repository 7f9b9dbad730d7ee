"""Coefficients from mpmath alone. It shares no code and no quadrature with ttrviz."""

from itertools import pairwise

import mpmath as mp
import numpy as np


def from_moments(moment, n, digits=120):
    """By the Cholesky factor of the Hankel matrix (Golub and Welsch). `moment(k)` is called at `digits`."""
    with mp.workdps(digits):
        m = [mp.mpf(moment(k)) for k in range(2 * n)]
        R = []
        for i in range(n):
            row = [m[i + j] - mp.fdot((r[i], r[j]) for r in R) if j >= i else 0 for j in range(n + 1)]
            R.append([entry / mp.sqrt(row[i]) for entry in row])
        a = [R[k][k + 1] / R[k][k] - (R[k - 1][k] / R[k - 1][k - 1] if k else 0) for k in range(n)]
        return a, [R[k][k] / (R[k - 1][k - 1] if k else 1) for k in range(n)]


def from_points(x, w, n, digits=200):
    with mp.workdps(digits):
        x, terms, moments = [mp.mpf(each) for each in x], [mp.mpf(each) for each in w], []
        for _ in range(2 * n):
            moments.append(mp.fsum(terms))
            terms = [term * point for term, point in zip(terms, x)]
    return from_moments(moments.__getitem__, n, digits)


def from_weight(w, breaks, n, digits=70, steps=24, masses=()):
    """By the tanh-sinh rule between `breaks`, a function that lists where w is not smooth, and its ends."""
    with mp.workdps(digits):
        x, weights = [], []
        for lo, hi in pairwise(map(mp.mpf, breaks())):
            for k in range(-5 * steps, 5 * steps + 1):
                t = mp.mpf(k) / steps
                s = 1 / (1 + mp.exp(mp.pi * mp.sinh(t)))
                if min(s, 1 - s) > mp.mpf(10) ** (15 - digits):
                    x.append(lo + (hi - lo) * s)
                    weights.append(w(x[-1]) * (hi - lo) * mp.pi * mp.cosh(t) * s * (1 - s) / steps)
    return from_points(x + [at for at, _ in masses], weights + [mass for _, mass in masses], n, digits)


def errors(result, truth):
    """At each index: of b relative to itself, and of a relative to its row. Infinite past a breakdown."""
    with mp.workprec(result.bits + 200):
        columns = result.precise or (result.a, result.b)
        a, b = ([_exact(value) for value in column] for column in columns)
        true_a, true_b = ([mp.mpf(value) for value in column] for column in truth)
        sides = [0, *true_b[1:], 0]
        rows = [abs(true_a[k]) + sides[k] + sides[k + 1] for k in range(len(a))]
        return np.array([max(abs(b[k] / true_b[k] - 1), abs(a[k] - true_a[k]) / rows[k]) for k in range(len(a))])


def _exact(value):
    if value != value:
        return mp.inf
    numerator, denominator = value.as_integer_ratio()
    return mp.mpf(int(numerator)) / int(denominator)


def first_above(result, truth, level):
    return int(np.argmax(np.r_[errors(result, truth) > level, True]))


def freud(alpha, rho, n, digits=150):
    def moment(k):
        return 0 if k % 2 else 2 * mp.gamma((k + 1 + mp.mpf(str(rho))) / mp.mpf(str(alpha))) / mp.mpf(str(alpha))

    return from_moments(moment, n, digits)


def two_band(n):
    """The closed form for gamma = 1, p = q = -1/2, xi = 1/10 (Gautschi, 1984)."""
    with mp.workdps(60):
        xi = mp.mpf(1) / 10
        eta = (1 - xi) / (1 + xi)
        b = [mp.sqrt(mp.pi), mp.sqrt((1 + xi**2) / 2)]
        for k in range(2, n):
            side, power = (1 + xi, k + 1) if k % 2 else (1 - xi, k - 2)
            b.append(side / 2 * mp.sqrt((1 + eta**power) / (1 + eta ** (k - k % 2))))
        return [0] * n, b


def discrete_chebyshev(M):
    with mp.workdps(60):
        b = [mp.sqrt((1 - (mp.mpf(k) / M) ** 2) / (4 * (4 - mp.mpf(1) / k**2))) for k in range(1, M)]
        return [mp.mpf(M - 1) / (2 * M)] * M, [1, *b]


def jacobi_moment(alpha, beta, k):
    """Of (1 - x)^alpha (1 + x)^beta on (-1, 1)."""
    alpha, beta = mp.mpf(str(alpha)), mp.mpf(str(beta))
    terms = (mp.binomial(k, j) * (-1) ** (k - j) * 2**j * mp.beta(beta + j + 1, alpha + 1) for j in range(k + 1))
    return 2 ** (alpha + beta + 1) * mp.fsum(terms)
