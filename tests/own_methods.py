"""Methods as a user might write them, right and wrong. `ttrviz serve --methods` is given this file too."""

import math

import numpy as np
import scipy.linalg

import ttrviz as tv


@tv.method(reads="nodes")
def stieltjes(x, w, n):
    """This is left out of
    the source that is shown."""
    b = np.sqrt(np.sum(w))
    p, before = np.sqrt(w) / b, 0 * x
    for _ in range(n):
        a = np.dot(x * p, p)
        yield a, b
        r = (x - a) * p - b * before
        b = np.sqrt(abs(r @ r))
        before, p = p, r / b


@tv.method(reads="nodes")
def planted(x, w, n):
    b = w.sum() ** 0.5
    p, before = w**0.5 / b, 0 * x
    for _ in range(n):
        a = (x * p) @ p
        yield a, b
        r = (x - a) * p - b * before
        b = ((r @ r + 2**30) - 2**30) ** 0.5
        before, p = p, r / b


@tv.method(reads="nodes")
def _lanczos(x, w, n):
    Q = np.zeros((n + 1, len(x)), x.dtype)
    a, b = np.zeros(n, x.dtype), np.zeros(n + 1, x.dtype)
    b[0] = np.sqrt(np.sum(w))
    Q[0] = np.sqrt(w) / b[0]
    for k in range(n):
        r = x * Q[k]
        a[k] = Q[k] @ r
        for _ in range(2):
            r -= (Q[: k + 1] @ r) @ Q[: k + 1]
        b[k + 1] = np.linalg.norm(r)
        Q[k + 1] = r / b[k + 1]
    return a, b[:n]


@tv.method(reads="nodes")
def _rotations(x, w, n):
    """Without square roots."""
    a, beta = list(x), [w[0]] + [0] * (len(x) - 1)
    for j in range(1, len(x)):
        pi, gamma, sigma, t = w[j], 1, 0, 0
        for k in range(min(j + 1, n)):
            rho, old_sigma, old_t = beta[k] + pi, sigma, t
            new_beta = gamma * rho
            gamma, sigma = (beta[k] / rho, pi / rho) if rho > 0 else (1, 0)
            t = sigma * (a[k] - x[j]) - gamma * t
            a[k] = a[k] - (t - old_t)
            pi = t**2 / sigma if sigma > 0 else old_sigma * beta[k]
            beta[k] = new_beta
    return a[:n], np.sqrt(beta[:n])


def _from_factor(R, n):
    diagonal = np.diag(R)[:n]
    return np.diff(np.diag(R, 1) / diagonal, prepend=0), diagonal / np.r_[1, diagonal[:-1]]


@tv.method(reads="moments")
def _by_hand(m, n):
    R = np.array([m[i : i + n + 1] for i in range(n + 1)])
    for k in range(n):
        if R[k, k] <= 0:
            raise ValueError(f"the pivot is {R[k, k]:.3g}")
        R[k, k:] /= np.sqrt(R[k, k])
        R[k + 1 :, k + 1 :] -= np.outer(R[k, k + 1 :], R[k, k + 1 :])
    return _from_factor(R, n)


@tv.method(reads="moments")
def lapack(m, n):
    R = scipy.linalg.cholesky(scipy.linalg.hankel(m[: n + 1], m[n:]))
    return _from_factor(R, n)


@tv.method(reads="nodes")
def _with_math(x, w, n):
    for a, b in stieltjes(x, w, n):
        yield a, math.sqrt(b * b)


@tv.method(reads="nodes")
def _with_zeros(x, w, n):
    found = np.zeros((n, 2))
    for k, pair in enumerate(stieltjes(x, w, n)):
        found[k] = pair
    return found.T


@tv.method(reads="nodes")
def _with_a_helper(x, w, n):
    return zip(*stieltjes(x, w, n))
