"""Estimating each panel's error where the polynomials are large, which need not be where the weight is.

Stieltjes's procedure on the fine nodes gives a provisional Jacobi matrix. Both rules of a panel then integrate a
few test polynomials of that matrix. Their difference is, to first order, the panel's part of a coefficient's error.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    Arithmetic,
    Array,
    Number,
    exp,
    floats,
    unit_roundoff,
    wider_than,
)
from ttrviz.core.checkpoints import checkpoint, slices
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes
from ttrviz.formula.running_error import rough
from ttrviz.quadrature.adaptive.panel_nodes import PanelNodes
from ttrviz.quadrature.matrices.stieltjes import stieltjes_matrix

STAGE = "discretizing"

# A panel passes with an error in this many last bits. That is the coarse rule's error, and the fine one's is less.
TOLERATED_BITS = 2
# Once no error is larger than this, more panels hardly move the polynomials, and the provisional matrix is kept.
SETTLED_ERROR = 1e-6

# Roundings allowed for in a term of a sum: in forming its weight, squaring and adding.
TERM_ROUNDINGS = 8
# Roundings allowed for in a step of the recurrence. They add up like a random walk, to sqrt(n) times as many.
STEP_ROUNDINGS = 4

# The integrand is taken as the largest of this many neighbouring values, so that a zero of p does not hide it.
EDGE_NODES = 4
# Its decay is measured over the outer quarter of a rule's nodes, which must hold two such groups.
MIN_ORDER_TO_EXTRAPOLATE = 4 * 2 * EDGE_NODES
# Bounds on the rate of decay, in e-folds per panel. They keep the estimate finite, and above zero.
MIN_DECAY_RATE = 1
MAX_DECAY_RATE = 1e3
# A margin for a decay that slows down past the edge.
TRUNCATION_SAFETY = 2


@dataclass(frozen=True)
class ErrorEstimate:
    """What the test polynomials say of one panel. Each number is infinite or NaN if they could not be computed."""

    error: Number  # The difference of the two rules, less what rounding explains. It may be negative.
    share: Number  # The largest test integral, which is about the number of zeros of p_n in the panel.
    beyond_lo: Number  # The integral that would be lost if no panel lay before this one,
    beyond_hi: Number  # and if none lay after it.


def panel_tolerance(bits: int) -> Number:
    """The largest error with which a panel passes."""
    arithmetic = estimate_arithmetic(bits)
    with arithmetic.active():
        return arithmetic.number(unit_roundoff(bits - TOLERATED_BITS))


def estimate_arithmetic(bits: int) -> Arithmetic:
    """The arithmetic of the test polynomials. For doubles it is no wider than the result, for speed."""
    return DOUBLE if bits == DOUBLE_BITS else wider_than(bits)


def provisional_matrix(panels: PanelNodes, n: int, bits: int) -> JacobiMatrix:
    """Coefficients from the fine nodes so far, which are good enough to say where the polynomials are large."""
    nodes, arithmetic = panels.fine_nodes, estimate_arithmetic(bits)
    matrix = stieltjes_matrix(nodes, nodes.frame(), n)
    if n == 1:
        # b_0 is what a_1 is measured against. In a frame it stands for the deviation, which a heavy tail may not have.
        matrix = replace(matrix, b=_mean_distance(nodes, matrix))
    return matrix.using(arithmetic)


def _mean_distance(nodes: Nodes, matrix: JacobiMatrix) -> Array:
    """From the mean, as an array of one."""
    x, log_weights = nodes.in_frame(matrix.frame)
    with nodes.arithmetic.active():
        return nodes.arithmetic.full(1, (abs(x - matrix.a[0]) * exp(log_weights)).sum() or 1)


def estimate_errors(
    panels: PanelNodes, matrix: JacobiMatrix, is_end: Array | bool = False, has_last_a: bool = True
) -> list[ErrorEstimate]:
    """An estimate for each panel, by the polynomials of `matrix`. `is_end` tells which are end panels."""
    arithmetic = matrix.arithmetic
    with arithmetic.active():
        infinity = arithmetic.number(math.inf)
        if matrix.breakdown_cause is not None:
            return [ErrorEstimate(infinity, infinity, infinity, infinity)] * len(panels)
        vectors = Vectors(panels.all_nodes(), matrix.frame, arithmetic)
        # The axes are the test polynomial, the panel and the node.
        terms = _test_terms(vectors, matrix).reshape(-1, *panels.x.shape)
        if not has_last_a:
            terms = terms[:-1]
        differences = abs(panels.fine(terms).sum(axis=2) - panels.coarse(terms).sum(axis=2))
        sizes = abs(panels.fine(terms))
        x = panels.fine(vectors.x.reshape(panels.x.shape))
        errors = (differences - _rounding_noise(panels, x, sizes, matrix)).max(axis=0)
        shares = sizes.sum(axis=2).max(axis=0)

        # Where the polynomials are nearly constant, the weight alone is a test that their rounding does not blur.
        is_flat = is_end | (_widths(x) * _markov_bound(matrix) < 1)
        if is_flat.any():
            weight_errors = _errors_on_weight(panels.only(is_flat), arithmetic)
            errors[is_flat] = np.maximum(errors[is_flat], weight_errors * np.minimum(shares[is_flat], 1))

        largest = sizes.max(axis=0)
        beyond_lo, beyond_hi = _integral_before(largest), _integral_before(largest[:, ::-1])
        errors, shares = _replace_nan(errors, infinity), _replace_nan(shares, infinity)
    return [ErrorEstimate(*each) for each in zip(errors, shares, beyond_lo, beyond_hi)]


def _test_terms(vectors: Vectors, matrix: JacobiMatrix) -> Array:
    """Each node's weight times: the sum of all p_k^2, p_{n-1}^2, p_{n-2}^2, and the relative integrand of a_n."""
    a, b, n = matrix.a, matrix.b, len(matrix)
    x, p = vectors.x, vectors.start.copy()
    previous, christoffel_sum = 0 * p, p * p
    if matrix.arithmetic.precise:
        for k in range(n - 1):
            checkpoint(STAGE, k, n)
            previous, p = p, ((x - a[k]) * p - b[k] * previous) / b[k + 1]
            christoffel_sum += p * p
    else:
        excess = vectors.excess_bits()
        for first, stop in slices(n - 1, len(x), STAGE):
            kernels.squared_polynomials(x, p, previous, excess, a[first:stop], b[first : stop + 1], christoffel_sum)
    square = p * p
    return np.array([christoffel_sum, square, previous * previous, (x - a[-1]) * square / (abs(a[-1]) + b[-1])])


def _rounding_noise(panels: PanelNodes, x: Array, sizes: Array, matrix: JacobiMatrix) -> Array:
    """How far rounding alone can set the two rules apart, for each test polynomial on each panel."""
    arithmetic = matrix.arithmetic
    # Rounding a node moves p^2 by its slope. A panel that its rule resolves bounds that, as does Markov's inequality.
    relative_slope = np.minimum(panels.fine_order / (_widths(x) + arithmetic.tiny), _markov_bound(matrix))
    largest_x = np.maximum(abs(x[:, -1]), abs(x[:, 0]))
    roundings = TERM_ROUNDINGS + STEP_ROUNDINGS * math.sqrt(len(matrix)) + largest_x * relative_slope
    # Only the fine rule's weights are summed. The coarse rule's are taken to add as much again.
    from_weights = 2 * (sizes * arithmetic.array(panels.fine(panels.weight_errors))).sum(axis=2)
    return sizes.sum(axis=2) * arithmetic.eps * roundings + from_weights


def _widths(x: Array) -> Array:
    return abs(x[:, -1] - x[:, 0])


def _markov_bound(matrix: JacobiMatrix) -> Number:
    """The largest slope of p^2 over its size, by Markov's inequality on an interval of the length 4 min(b)."""
    return 2 * len(matrix) ** 2 / matrix.b.min()


def _errors_on_weight(panels: PanelNodes, arithmetic: Arithmetic) -> Array:
    """The relative difference of each panel's two rules on the weight itself, less its rounding."""
    wide = panels.arithmetic
    with wide.active():
        weights = exp(panels.log_weights - panels.log_weights.max(axis=1)[:, None])
        mass = panels.fine(weights).sum(axis=1)
        difference = rough(mass - panels.coarse(weights).sum(axis=1))
        weights, mass = rough(weights), rough(mass)
        noise = (weights * panels.weight_errors).sum(axis=1) + TERM_ROUNDINGS * panels.fine_order * wide.eps * mass
        # A panel without mass gives 0/0, and has no error.
        return _replace_nan((abs(difference) - noise) / mass, arithmetic.number(0))


def _integral_before(terms: Array) -> Array:
    """The integral before each panel's first node, if the integrand goes on decaying as it does there."""
    order = terms.shape[1]
    if order < MIN_ORDER_TO_EXTRAPOLATE:
        return terms.sum(axis=1)
    # The asymptotic nodes and weights of Gauss-Legendre on (0, 1) turn terms back into values of the integrand.
    angles = np.pi * (np.arange(order // 4) + 3 / 4) / (order + 1 / 2)
    t, weights = (1 - np.cos(angles)) / 2, np.pi * np.sin(angles) / (2 * order + 1)
    integrand = terms[:, : len(t)] / weights
    at_edge, inside = integrand[:, :EDGE_NODES].max(axis=1), integrand[:, -EDGE_NODES:].max(axis=1)
    rate = np.log(floats(inside / at_edge)) / (t[-1] - t[EDGE_NODES - 1])
    return at_edge * (TRUNCATION_SAFETY / np.fmax(rate, MIN_DECAY_RATE).clip(max=MAX_DECAY_RATE))


def _replace_nan(values: Array, replacement: Number) -> Array:
    # np.isnan does not take gmpy2 numbers. NaN is the one value that is not equal to itself.
    return np.where(values == values, values, replacement)
