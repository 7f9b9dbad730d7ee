"""Judging each panel where the polynomials live, and not where the weight is large.

Both of a panel's rules integrate the Christoffel sum and the last two squared polynomials of the
current estimate. Their disagreement is, to first order, the panel's share of a coefficient's error.
"""

import math
from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, Number, exp, finite, floats, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.core.vectors import Vectors

EDGE_NODES = 4


@dataclass(frozen=True)
class Estimate:
    """Coefficients good enough to say where the polynomials are large."""

    frame: Frame
    a: list[Number]
    b: list[Number]


@dataclass(frozen=True)
class Verdict:
    """A panel's `error` beyond rounding, its `share` of the polynomials, and what may lie past each edge."""

    error: Number
    share: Number
    past_lo: Number
    past_hi: Number


def judge(
    rows: Array, fine: int, at_anchor: Array, nodes: Nodes, n: int, arithmetic: Arithmetic, known: Estimate | None
) -> tuple[list[Verdict], Estimate]:
    """Verdicts on the panels of `rows`, whose `nodes` are all the fine ones and then all the coarse ones.

    The polynomials are those of `known`, or else found by Stieltjes's procedure on the fine nodes.
    """
    count, active = len(rows), len(rows) * fine
    frame = known.frame if known else nodes.only(slice(active)).frame()
    vectors = Vectors(nodes, frame, arithmetic)
    with arithmetic.active():
        tests, estimate = _test_functions(vectors, active, n, known)
        fine_sums, coarse_sums = (
            part.reshape(len(tests), count, -1).sum(axis=2) for part in np.hsplit(tests, [active])
        )
        sizes = abs(tests[:, :active]).reshape(len(tests), count, fine)
        shares = sizes.sum(axis=2)

        x = vectors.x[:active].reshape(count, fine)
        width, reach = abs(x[:, -1] - x[:, 0]), np.maximum(abs(x[:, -1]), abs(x[:, 0]))
        # Rounding a node moves p^2 by its slope, which both the panel's order and Markov's inequality bound.
        markov = 2 * n * n / min(estimate.b)
        slope = np.minimum(fine / (width + arithmetic.tiny), markov)
        weight_noise = arithmetic.array(rows[:, 2, :fine])
        noise = shares * arithmetic.eps * (8 + 4 * math.sqrt(n) + reach * slope) + 2 * (sizes * weight_noise).sum(
            axis=2
        )
        errors = (abs(fine_sums - coarse_sums) - noise).max(axis=0)
        share = shares.max(axis=0)

        # Where the polynomials are flat, the weight alone is a test that their rounding does not blur.
        flat = at_anchor | (width * markov < 1)
        if flat.any():
            alone = _weight_errors(rows[flat], fine, nodes.arithmetic, arithmetic)
            errors[flat] = np.maximum(errors[flat], alone * np.minimum(share[flat], 1))
        errors = np.where(errors == errors, errors, arithmetic.number(math.inf))
        share = np.where(share == share, share, arithmetic.number(math.inf))
        heights = sizes.max(axis=0)
        past_lo, past_hi = _beyond(heights), _beyond(heights[:, ::-1])
    return [Verdict(*each) for each in zip(errors, share, past_lo, past_hi)], estimate


def _beyond(heights: Array) -> Array:
    """The integral past a panel's first node, if the integrand goes on falling as it does there."""
    order = heights.shape[1]
    if order < 8 * EDGE_NODES:
        return heights.sum(axis=1)
    angles = np.pi * (np.arange(order // 4) + 0.75) / (order + 0.5)
    places, lengths = (1 - np.cos(angles)) / 2, np.pi * np.sin(angles) / (2 * order + 1)
    integrand = heights[:, : order // 4] / lengths
    edge, inside = integrand[:, :EDGE_NODES].max(axis=1), integrand[:, -EDGE_NODES:].max(axis=1)
    falls = np.log(floats(inside / edge)) / (places[-1] - places[EDGE_NODES - 1])
    return edge * (2 / np.fmax(falls, 1).clip(max=1e3))


def _test_functions(vectors: Vectors, active: int, n: int, known: Estimate | None) -> tuple[Array, Estimate]:
    """w times: the sum of p_k^2, p_{n-1}^2, p_{n-2}^2, and the integrand of a_n."""
    x, p = vectors.x, vectors.start.copy()
    previous, kernel = 0 * p, 0 * p
    a, b = (known.a, known.b) if known else ([], [vectors.arithmetic.number(1)])
    for k in range(n):
        checkpoint("discretizing", k, n)
        square = p * p
        kernel += square
        if not known:
            a.append(x[:active] @ square[:active])
        if k == n - 1:
            break
        following = (x - a[k]) * p - b[k] * previous
        if not known:
            norm = sqrt(following[:active] @ following[:active])
            if not (norm > 0 and finite(norm)):
                kernel[:] = vectors.arithmetic.number(math.nan)
                break
            b.append(norm)
        previous, p = p, following / b[k + 1]
        vectors.rescale(b[k + 1], p, previous)
    last_row = (x - a[-1]) * square / (abs(a[-1]) + b[-1])
    return np.array([kernel, square, previous * previous, last_row]), known or Estimate(vectors.frame, a, b)


def _weight_errors(rows: Array, fine: int, wide: Arithmetic, arithmetic: Arithmetic) -> Array:
    """The relative disagreement of each panel's two rules on the weight itself, less its rounding."""
    with wide.active():
        log_weights = rows[:, 1]
        weights = exp(log_weights - log_weights.max(axis=1, keepdims=True))
        mass = weights[:, :fine].sum(axis=1)
        noise = (weights * rows[:, 2]).sum(axis=1) + 8 * fine * wide.eps * mass
        errors = (abs(mass - weights[:, fine:].sum(axis=1)) - noise) / mass
        errors = np.where(errors == errors, errors, wide.number(0))
    return arithmetic.array(errors)
