"""What each method reads from a measure, prepared so that it is right to the last of `bits`."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core import classical
from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    GUARD_BITS,
    Arithmetic,
    Array,
    arithmetic_of,
    exp,
    half_to_the,
    wider_than,
)
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import NotApplicable, TtrvizError, quoted
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.numbers import printed
from ttrviz.measures import discretization
from ttrviz.measures.discretization import Parts
from ttrviz.measures.measure import Measure
from ttrviz.measures.nodes import Vectors
from ttrviz.measures.shapes import Freud, freud_shape
from ttrviz.methods import auto
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.modified_chebyshev import modified_chebyshev
from ttrviz.methods.painleve import painleve
from ttrviz.methods.steps import Outcome, Steps, collect

Runner = Callable[..., Outcome]

BASES = ("legendre", "chebyshev", "laguerre", "hermite")
# LZ keeps n vectors of all the nodes: 1.6 GB of doubles.
MOST_LANCZOS_ENTRIES = 200_000_000


def on_moments(algorithm: Callable[[Array], Steps]) -> Runner:
    def run(parts: Parts, n: int, bits: int) -> Outcome:
        arithmetic = arithmetic_of(bits)
        moments = discretization.moments(parts, n, bits)
        with arithmetic.active():
            return collect(algorithm(arithmetic.array(moments)), n, Frame(), arithmetic, algorithm.__name__)

    return run


def vectors_of(parts: Parts, n: int, bits: int) -> Vectors:
    nodes = discretization.discretize(parts, n, bits).fine
    return Vectors(nodes, nodes.frame(), arithmetic_of(bits))


def on_nodes(algorithm: Callable[[Vectors], Steps]) -> Runner:
    def run(parts: Parts, n: int, bits: int) -> Outcome:
        mu = vectors_of(parts, n, bits)
        return collect(algorithm(mu), n, mu.frame, mu.arithmetic, algorithm.__name__)

    return run


def run_lanczos(parts: Parts, n: int, bits: int) -> Outcome:
    mu = vectors_of(parts, n, bits)
    if n * len(mu.x) * (20 if mu.arithmetic.precise else 1) > MOST_LANCZOS_ENTRIES:
        raise NotApplicable(f"LZ would keep {n:,} vectors of {len(mu.x):,} nodes, which is past its limit. Use auto.")
    return collect(lanczos(mu, n), n, mu.frame, mu.arithmetic, "lanczos")


def painleve_weight(parts: Parts) -> Freud:
    shape = freud_shape(parts[0]) if len(parts) == 1 else None
    if shape is None or shape.half or shape.rate != 1 or (parts[0].shift, parts[0].scale) != (0, 1):
        raise NotApplicable("DP applies only to the Freud weights |x|^rho exp(-|x|^alpha) with alpha = 4 or 6.")
    if shape.alpha not in (4, 6):
        raise NotApplicable(f"DP applies only to alpha = 4 or 6, not {printed(shape.alpha)}.")
    return shape


def painleve_gammas(shape: Freud, arithmetic: Arithmetic) -> Array:
    with Arithmetic(arithmetic.bits + GUARD_BITS).active():
        gammas = [gmpy2.gamma(gmpy2.mpfr((2 * k + 1 + shape.rho) / shape.alpha)) for k in range(4)]
    with arithmetic.active():
        return arithmetic.array(np.array(gammas))


def run_painleve(parts: Parts, n: int, bits: int) -> Outcome:
    shape, arithmetic = painleve_weight(parts), arithmetic_of(bits)
    log_mass = discretization.log_factor(parts[0], max(bits, DOUBLE_BITS), shape.height)
    with arithmetic.active():
        steps = painleve(int(shape.alpha), arithmetic.number(shape.rho), painleve_gammas(shape, arithmetic))
        return collect(steps, n, Frame(log_mass=log_mass), arithmetic)


def run_modified_chebyshev(parts: Parts, n: int, bits: int, basis: Any = None) -> Outcome:
    arithmetic = arithmetic_of(bits)
    nodes = discretization.discretize(parts, n, bits).fine
    wide = nodes.arithmetic
    x, log_weights = nodes.in_frame(Frame())
    with wide.active():
        c, d = _basis(parts, basis, 2 * n, bits)
        moments, rounding = wide.full(2 * n), wide.number(half_to_the(max(bits, DOUBLE_BITS)))
        previous, q = 0 * x, exp(log_weights)
        for k in range(2 * n):
            checkpoint("modified moments", k, 2 * n)
            # What cancels in every bit is zero, as all but m_0 are when the basis is the measure's own.
            if abs(total := q.sum()) > rounding * abs(q).sum():
                moments[k] = total
            if k + 1 < 2 * n:
                previous, q = q, ((x - c[k]) * q - d[k] * previous) / d[k + 1]
    with arithmetic.active():
        steps = modified_chebyshev(*(arithmetic.array(each) for each in (moments, c, d)))
        return collect(steps, n, Frame(), arithmetic, "modified Chebyshev")


def natural_basis(parts: Parts) -> str:
    return ("legendre", "laguerre", "hermite")[sum(map(math.isinf, Measure(parts).support))]


def _basis(parts: Parts, basis: Any, count: int, bits: int) -> tuple[Array, Array]:
    """MC's basis, of mass 1. Legendre and Chebyshev span the support; Laguerre starts at its end."""
    wide = wider_than(bits)
    if isinstance(basis, Measure):
        c, d = auto.solve(basis._parts, count, bits, beyond_double=True).matrix.in_frame(Frame(), wide)
        return c, np.r_[wide.full(1, 1), d[1:]]
    name = natural_basis(parts) if basis is None else str(basis).lower()
    if name not in BASES:
        raise TtrvizError(f"Unknown basis {quoted(basis)}. Give a measure, or one of {', '.join(BASES)}.", "basis")
    lo, hi = Measure(parts).support
    if name == "hermite":
        return classical.hermite(count, wide)
    if name == "laguerre":
        c, d = classical.laguerre(count, wide)
        return (lo + c if math.isfinite(lo) else hi - c if math.isfinite(hi) else c), d
    exponent = Fraction(-1, 2) if name == "chebyshev" else Fraction(0)
    c, d = classical.jacobi(count, exponent, exponent, wide)
    if 0 < hi - lo < math.inf:
        c, d[1:] = c + (lo + hi) / 2, d[1:] * ((hi - lo) / 2)
    return c, d
