"""What the coefficients and the zeros tend to, for the kinds of measure where that is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttrviz.api.measure import Measure, parts_of
from ttrviz.core.arithmetic import Array, Doubles
from ttrviz.discretize.pointwise import log_density
from ttrviz.measures.shapes import is_symmetric
from ttrviz.measures.sources import Moments, Parts

Indices = NDArray[np.integer] | NDArray[np.floating]

# Where a weight must be positive, as shares of its band. The offset avoids round numbers, where it may have a zero.
PROBES_IN_BAND = np.linspace(0.01, 0.99, 99) + 1e-4 * math.e
# Where a tail is read: so far out that only the leading term of log w is left.
PROBES_IN_TAIL = 10.0 ** np.arange(4, 300, 4)
# -log w must exceed e^12 there. A modest power of x stays below that, since log x is under 700.
MIN_LOG_DEPTH = 12
# Two readings of a tail's exponent or unit that agree this closely are the same.
TAIL_TOLERANCE = 1e-6
# Ullman's integrand is smooth after its substitution, so one fixed Gauss rule serves every t.
ULLMAN_NODES, ULLMAN_WEIGHTS = np.polynomial.legendre.leggauss(48)
# The substitution divides by |t|, so t = 0 is taken as this.
MIN_ULLMAN_T = 1e-12


@dataclass(frozen=True)
class Asymptote:
    """The behaviour of a measure's coefficients and zeros for large n. Get one from `tv.asymptote`.

    Attributes
    ----------
    name : str
        What the asymptote is called, as in a plot's title.
    a, b : function
        For an array k of indices, what `a[k]` and `b[k]` of a recurrence approach.
    density_name : str
        What the limit density of the zeros is called.
    zero_density : function
        For an array x and a degree n, the density of the zeros of p_n, of mass 1.

    Examples
    --------
    >>> import numpy as np, ttrviz as tv
    >>> limit = tv.asymptote(tv.hermite())
    >>> limit.name, limit.b(np.array([2, 50])).round(9)
    ("Freud's asymptote", array([1., 5.]))
    """

    name: str
    a: Callable[[Indices], Doubles]
    b: Callable[[Indices], Doubles]
    density_name: str
    zero_density: Callable[[Doubles, int], Doubles]


class Band(NamedTuple):
    """An interval that the weights of a measure cover with no gap."""

    lo: float
    hi: float

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.lo) and math.isfinite(self.hi)


class Tail(NamedTuple):
    """Far out, log w behaves like -|x / unit|^alpha."""

    alpha: float
    unit: float


def asymptote(mu: Measure) -> Asymptote | None:
    """What the coefficients and the zeros of a measure tend to.

    It is known for a weight that is positive on one interval, or on two that mirror each other, and for one
    that decays like exp(-|x|^alpha) on the line or on a half line.

    Parameters
    ----------
    mu : Measure

    Returns
    -------
    Asymptote or None
        With `name`, `a(k)`, `b(k)`, `density_name` and `zero_density(x, n)`. None for any other measure.

    Raises
    ------
    TtrvizError
        If the measure is not one.

    Examples
    --------
    >>> import numpy as np, ttrviz as tv
    >>> tv.asymptote(tv.jacobi(1, 2)).b(np.array([50]))
    array([0.5])
    """
    parts = parts_of(mu)
    if any(isinstance(part.source, Moments) for part in parts):
        return None
    match declared_bands(parts):
        case [band] if not band.is_bounded:
            return _exponential(parts, band)
        case [band] if _fills(parts, band):
            return _one_interval(band)
        case [left, right] if _fills(parts, left) and _fills(parts, right) and _is_even_weight(parts):
            return _two_bands(inner=right.lo, outer=right.hi)
    return None


def freud_constant(alpha: float) -> float:
    """The limit of b_n / n^(1/alpha): Freud's conjecture, proved by Lubinsky, Mhaskar and Saff.

    >>> round(freud_constant(4) ** -4, 10)
    12.0
    """
    return math.exp((math.lgamma(alpha / 2) + math.lgamma(1 + alpha / 2) - math.lgamma(1 + alpha)) / alpha)


def ullman_density(t: Array, alpha: float) -> Array:
    """(alpha / pi) times the integral from |t| to 1 of y^(alpha - 1) / sqrt(y^2 - t^2).

    With y = |t| cosh(s), that is the integral of y^(alpha - 1) from s = 0 to arccosh(1 / |t|).
    """
    size = np.clip(abs(t), MIN_ULLMAN_T, 1)
    length = np.arccosh(1 / size)
    s = length[..., None] * ((ULLMAN_NODES + 1) / 2)
    y = size[..., None] * np.cosh(s)
    return alpha / np.pi * length * (y ** (alpha - 1) @ (ULLMAN_WEIGHTS / 2))


def declared_bands(parts: Parts) -> list[Band]:
    """The intervals of the weights, from left to right, joined where they touch."""
    bands: list[Band] = []
    for lo, hi in sorted(part.span for part in parts if not part.is_discrete):
        if bands and lo <= bands[-1].hi:
            bands[-1] = Band(bands[-1].lo, max(bands[-1].hi, hi))
        else:
            bands.append(Band(lo, hi))
    return bands


def _fills(parts: Parts, band: Band) -> bool:
    """Whether the band is bounded, and the weight is positive all over it."""
    if not band.is_bounded:
        return False
    return bool((log_density(parts, band.lo + (band.hi - band.lo) * PROBES_IN_BAND) > -math.inf).all())


def _is_even_weight(parts: Parts) -> bool:
    return is_symmetric(parts) and not any(part.is_discrete for part in parts)


def _one_interval(band: Band) -> Asymptote:
    lo, hi = band
    return Asymptote(
        name="one-interval limit",
        a=lambda k: np.full(np.shape(k), (lo + hi) / 2),
        b=lambda k: np.full(np.shape(k), (hi - lo) / 4),
        density_name="arcsine density",
        zero_density=lambda x, n: _reciprocal_root((x - lo) * (hi - x)) / np.pi,
    )


def _two_bands(inner: float, outer: float) -> Asymptote:
    """For inner < |x| < outer, b_k alternates between two limits."""
    return Asymptote(
        name="two-band limits",
        a=lambda k: np.zeros(np.shape(k)),
        b=lambda k: np.where(np.asarray(k) % 2, outer + inner, outer - inner) / 2,
        density_name="two-band density",
        zero_density=lambda x, n: abs(x) * _reciprocal_root((x * x - inner**2) * (outer**2 - x * x)) / np.pi,
    )


def _reciprocal_root(values: Array) -> Array:
    """1 / sqrt(values) where they are positive, and 0 elsewhere."""
    return np.where(values > 0, values, np.inf) ** -0.5


def _exponential(parts: Parts, band: Band) -> Asymptote | None:
    if math.isfinite(band.lo) or math.isfinite(band.hi):
        end, side = (band.lo, 1) if math.isfinite(band.lo) else (band.hi, -1)
        tail = _read_tail(parts, side)
        return None if tail is None else _half_line(tail, end, side)
    left, right = _read_tail(parts, -1), _read_tail(parts, 1)
    if left is None or right is None or not np.allclose(left, right, rtol=TAIL_TOLERANCE, atol=0):
        return None
    return _whole_line(left, centre=float(parts[0].shift))


def _read_tail(parts: Parts, side: int) -> Tail | None:
    """The tail towards side * infinity, if log(-log w) is a straight line in log |x| at the three farthest probes."""
    with np.errstate(all="ignore"):
        log_depths = np.log(-log_density(parts, side * PROBES_IN_TAIL))
    farthest = np.flatnonzero(np.isfinite(log_depths))[-3:]
    x, log_depths = PROBES_IN_TAIL[farthest], log_depths[farthest]
    if len(x) < 3 or log_depths[0] < MIN_LOG_DEPTH:
        return None
    nearer_slope, slope = np.diff(log_depths) / np.diff(np.log(x))
    is_straight = abs(nearer_slope - slope) < TAIL_TOLERANCE * slope
    if not (slope > 0 and is_straight):
        return None
    # Rounding off the noise of the readings makes an exponent such as 4, or a unit of 1, exact.
    alpha = round(float(slope), 9)
    unit = x[-1] * math.exp(-log_depths[-1] / alpha)
    return Tail(alpha, float(f"{unit:.11e}"))


def _whole_line(tail: Tail, centre: float) -> Asymptote:
    alpha, unit = tail

    def b(k: Indices) -> Doubles:
        return unit * freud_constant(alpha) * np.asarray(k, float) ** (1 / alpha)

    def zero_density(x: Doubles, n: int) -> Doubles:
        radius = 2 * b(np.array(n))
        return ullman_density((x - centre) / radius, alpha) / radius

    return Asymptote("Freud's asymptote", lambda k: np.full(np.shape(k), centre), b, "Ullman density", zero_density)


def _half_line(tail: Tail, end: float, side: int) -> Asymptote:
    """x = t^2 turns the half line into a Freud weight of exponent 2 alpha, and n into 2n."""
    alpha, unit = tail

    def b(k: Indices) -> Doubles:
        return unit * freud_constant(2 * alpha) ** 2 * (2 * np.asarray(k, float)) ** (1 / alpha)

    def zero_density(x: Doubles, n: int) -> Doubles:
        length = 4 * b(np.array(n))
        t_squared = side * (x - end) / length
        return ullman_density(np.sqrt(abs(t_squared)), 2 * alpha) * _reciprocal_root(t_squared) / length

    return Asymptote("half-line asymptote", lambda k: end + 2 * side * b(k), b, "Ullman density", zero_density)
