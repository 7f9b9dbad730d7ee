"""What the coefficients and the zeros tend to, for the kinds of measure where that is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ttrviz.api.measure import Measure, parts_of
from ttrviz.core.arithmetic import Array
from ttrviz.core.caches import cached
from ttrviz.discretize.pointwise import log_density
from ttrviz.measures.shapes import is_symmetric
from ttrviz.measures.sources import Moments

# So far out that only the leading term of log w is left.
_FAR = 10.0 ** np.arange(4, 300, 4)


@dataclass(frozen=True)
class Asymptote:
    """a(k) and b(k) are the limits of a[k] and b[k]; zero_density(x, n) that of the zeros of p_n, of mass 1."""

    name: str
    a: Callable[[Array], Array]
    b: Callable[[Array], Array]
    density_name: str
    zero_density: Callable[[Array, int], Array]


def freud_constant(alpha: float) -> float:
    """The limit of b_n / n^(1/alpha): Freud's conjecture, proved by Lubinsky, Mhaskar and Saff.

    >>> round(freud_constant(4) ** -4, 10)
    12.0
    """
    return math.exp((math.lgamma(alpha / 2) + math.lgamma(1 + alpha / 2) - math.lgamma(1 + alpha)) / alpha)


@cache
def _legendre() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(48)
    return (nodes + 1) / 2, weights / 2


def ullman_density(t: Array, alpha: float) -> Array:
    """(alpha / pi) times the integral from |t| to 1 of y^(alpha - 1) / sqrt(y^2 - t^2), by y = |t| cosh(s)."""
    nodes, weights = _legendre()
    size = np.clip(abs(t), 1e-12, 1)
    length = np.arccosh(1 / size)
    return alpha / np.pi * length * ((size[..., None] * np.cosh(length[..., None] * nodes)) ** (alpha - 1) @ weights)


@cached(8)
def asymptote(mu: Measure) -> Asymptote | None:
    """The asymptote that fits a measure, or None where none is known.

    >>> import ttrviz as tv
    >>> asymptote(tv.jacobi(1, 2)).b(np.array([50]))
    array([0.5])
    """
    parts = parts_of(mu)
    if any(isinstance(part.source, Moments) for part in parts):
        return None
    bands: list[list[float]] = []
    for lo, hi in sorted(part.span for part in parts if not part.is_discrete):
        if bands and lo <= bands[-1][1]:
            bands[-1][1] = max(bands[-1][1], hi)
        else:
            bands.append([lo, hi])
    if len(bands) == 1 and not all(map(math.isfinite, bands[0])):
        return _exponential(mu, *bands[0])
    inside = np.linspace(0.01, 0.99, 99) + 1e-4 * math.e
    if not 0 < len(bands) < 3 or not np.isfinite(bands).all():
        return None
    if not all((log_density(parts, lo + (hi - lo) * inside) > -math.inf).all() for lo, hi in bands):
        return None
    if len(bands) == 1:
        return _interval(*bands[0])
    symmetric = is_symmetric(parts) and not any(part.is_discrete for part in parts)
    return _two_bands(*bands[1]) if symmetric else None


def _interval(lo: float, hi: float) -> Asymptote:
    return Asymptote(
        "one-interval limit",
        lambda k: np.full(np.shape(k), (lo + hi) / 2),
        lambda k: np.full(np.shape(k), (hi - lo) / 4),
        "arcsine density",
        lambda x, n: _reciprocal_root((x - lo) * (hi - x)) / np.pi,
    )


def _two_bands(inner: float, outer: float) -> Asymptote:
    return Asymptote(
        "two-band limits",
        lambda k: np.zeros(np.shape(k)),
        lambda k: np.where(np.asarray(k) % 2, outer + inner, outer - inner) / 2,
        "two-band density",
        lambda x, n: abs(x) * _reciprocal_root((x * x - inner**2) * (outer**2 - x * x)) / np.pi,
    )


def _reciprocal_root(values: Array) -> Array:
    return np.where(values > 0, values, np.inf) ** -0.5


def _decay(mu: Measure, side: float) -> tuple[float, float] | None:
    """(alpha, unit) if log w behaves like -|x / unit|^alpha far out on one side."""
    with np.errstate(all="ignore"):
        depth = np.log(-log_density(parts_of(mu), side * _FAR))
    seen = np.flatnonzero(np.isfinite(depth))[-3:]
    if len(seen) < 3 or depth[seen[0]] < 12:
        return None
    early, alpha = np.diff(depth[seen]) / np.diff(np.log(_FAR[seen]))
    if not (alpha > 0 and abs(early - alpha) < 1e-6 * alpha):
        return None
    alpha = round(float(alpha), 9)
    return alpha, float(f"{_FAR[seen[-1]] * math.exp(-depth[seen[-1]] / alpha):.11e}")


def _exponential(mu: Measure, lo: float, hi: float) -> Asymptote | None:
    tails = [_decay(mu, math.copysign(1, end)) for end in (lo, hi) if math.isinf(end)]
    if tails[0] is None or tails[-1] is None or not np.allclose(tails[0], tails[-1], 1e-6, 0):
        return None
    alpha, unit = tails[0]
    if len(tails) == 2:
        centre = float(parts_of(mu)[0].shift)

        def b(k: Array) -> Array:
            return unit * freud_constant(alpha) * np.asarray(k, float) ** (1 / alpha)

        def ullman(x: Array, n: int) -> Array:
            return ullman_density((x - centre) / (2 * b(np.array(n))), alpha) / (2 * b(np.array(n)))

        return Asymptote("Freud's asymptote", lambda k: np.full(np.shape(k), centre), b, "Ullman density", ullman)
    end, side = (lo, 1) if math.isfinite(lo) else (hi, -1)

    def half_b(k: Array) -> Array:
        # x = t^2 turns the half line into a Freud weight of exponent 2 alpha, and n into 2n.
        return unit * freud_constant(2 * alpha) ** 2 * (2 * np.asarray(k, float)) ** (1 / alpha)

    def folded_ullman(x: Array, n: int) -> Array:
        reach = 4 * half_b(np.array(n))
        y = side * (x - end) / reach
        return ullman_density(np.sqrt(abs(y)), 2 * alpha) * _reciprocal_root(y) / reach

    return Asymptote(
        "half-line asymptote", lambda k: end + 2 * side * half_b(k), half_b, "Ullman density", folded_ullman
    )
