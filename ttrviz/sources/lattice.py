"""Masses at whole numbers, perhaps infinitely many, which a function gives."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, LN2, WIDE, Array, floats, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.formula.tree import Node
from ttrviz.measures.integrals import sampled_terms
from ttrviz.measures.nodes import own_nodes, with_squares
from ttrviz.measures.part import Entry, Part, Parts, Source
from ttrviz.measures.pointwise import FAR, listed_nodes, nearest_masses, where_not_cut_off
from ttrviz.quadrature.discretization import Discretization, InputError, refuse_missing_moments, rule_size_for
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.interval import End
from ttrviz.quadrature.multipliers import multiplied
from ttrviz.quadrature.piece import Listed, Piece, Steps
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, PoleCells, cells_of_nodes
from ttrviz.quadrature.smoothness import breakpoints_between
from ttrviz.quadrature.terms import FunctionValues, TermSets
from ttrviz.sources.weight import adaptive_work, scipy_entry

# The first window has room for the n zeros of p_n several times over, and for the bulk of a narrow distribution.
RADIUS_PER_COEFFICIENT = 4
MIN_RADIUS = 64
# A window has at most about a million points, which bounds the time.
MAX_RADIUS = 2**19
# The outer half is negligible at exp(-2n - this) of the highest moment. The 2n allows for p_n^2 being far smaller
# than x^2n in the bulk, and this margin is below the rounding of a double.
NEGLIGIBLE_MARGIN = 50
# A tail that is cut at MAX_RADIUS is taken to hold this many times the outer half: enough if an octave loses 1/9.
TRUNCATION_FACTOR = 8
# The bound on the rounding of the masses is divided by this, since their errors have both signs and partly cancel.
ROUNDING_CANCELLATION = 4

# A tail's decay is read at three distances, in octaves. They are far out, yet log k! still has six decimals there.
TAIL_OCTAVES = np.array([18, 21, 24])
# The tail is a power if the two exponents between them agree to this. Any faster decay makes the second larger.
MAX_EXPONENT_DRIFT = 0.01
# An exponent is lowered by this, so that a whole number is not taken for a little more.
EXPONENT_ROUNDING = 0.001
# A power must hold out to this octave, where log k! is still right to about 1. A slow exponential has fallen by then,
FAR_OCTAVE = 46
# to this far below the power in the logarithm. The drift allowed above explains far less.
MAX_FALL_BELOW_POWER = 20

# The masses of a distribution add up to 1. A sum that is short by more than this and its rounding has left some out.
MAX_SHORTFALL = 1e-11

CAUSE = "SciPy's float64 log masses are the limit here, or a tail too long to sum."
# A lattice's window is that for this many times more coefficients, until its outer half adds less than a rounding.
WIDENING = 4
# The window of a lattice for this many coefficients reaches masses that underflow a double.
LATTICE_COEFFICIENTS = 360


@dataclass(frozen=True)
class Lattice(Source):
    """Masses at the integers between the `ends`, whose logarithms `function` gives. `centre` is one in their bulk."""

    function: Function
    ends: tuple[float, float]
    centre: int

    is_discrete = True

    @property
    def span(self) -> tuple[float, float]:
        return self.ends

    @property
    def is_whole(self) -> bool:
        """Whether it has all the points of its distribution, so that the masses add up to 1."""
        return self.ends == (self.function.lo, self.function.hi)

    @property
    def words(self) -> str:
        return self.function.name + ("" if self.is_whole else " from {:.0f} to {:.0f}".format(*self.ends))

    @property
    def latex(self) -> str:
        return r"\textstyle\sum_k \nu_k\,\delta_k"

    @property
    def is_from_function(self) -> bool:
        return True

    def work(self, n: int, bits: int) -> float:
        return adaptive_work(n, bits)

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        return scipy_entry(self.function) | ({} if self.is_whole else {"within": [f"{end:.0f}" for end in self.ends]})

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        return _nodes(self, multiplier, degree, bits)

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        """It has as many as the function needs."""
        found = sampled_terms(part, own_nodes(part, 2 * n - 1), f)
        with suppress(TooFewCoefficients):
            while n < limits.MAX_N and _is_cut_short(found):
                n *= WIDENING
                found = sampled_terms(part, own_nodes(part, 2 * n - 1), f)
        return found

    def cauchy_cells(self, part: Part, request: CellRequest) -> CellSets:
        nodes = with_squares(self.nodes(part.tree, 2 * (request.n + part.added_degree - 1), DOUBLE_BITS), part)
        found = cells_of_nodes(nodes, request.poles, nodes.error.cause or "")
        if not found.fine:
            return found
        # A mass beyond the window still counts for a pole that is close enough.
        window = floats(nodes.fine.x)
        nearest = {float(mass.place): mass.log_mass for mass in nearest_masses((part,), request.poles.real)}
        beyond = {k: log for k, log in nearest.items() if log > -math.inf and not window.min() <= k <= window.max()}
        if not beyond:
            return found
        x, log_weights = (WIDE.array(list(column))[:, None] for column in (beyond, beyond.values()))
        extra = PoleCells(request.poles, Fraction(0), x, log_weights, np.zeros(x.shape))
        return found.changed(lambda cells: [*cells, extra])

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        return Steps(self.listed(part))

    def listed(self, part: Part) -> Listed:
        return listed_nodes(part, LATTICE_COEFFICIENTS)

    def reach(self, part: Part) -> list[float]:
        """A multiplier can end the support only beside one of its own breakpoints, or beside an end."""
        marks = np.round([*self.ends, *floats(breakpoints_between(part.tree, *np.clip(self.ends, -FAR, FAR).tolist()))])
        beside = np.clip(marks[:, None] + [-1, 0, 1], *self.ends).ravel()
        return list(part.placed(where_not_cut_off(part, beside)))

    def nearest_masses(self, x: Array) -> tuple[Array, Array, Array]:
        nearest = np.clip(np.round(x), *self.ends)
        return nearest, self.function.values(nearest), np.ones(len(x))

    def cut(self, lo: End, hi: End, is_within: Callable[[Array], Array]) -> Source | None:
        nearest = np.round([lo.approximately, hi.approximately])
        first, last = np.where(np.isinf(nearest) | is_within(nearest), nearest, nearest + np.array([1, -1])).tolist()
        first, last = max(first, self.ends[0]), min(last, self.ends[1])
        if first > last:
            return None
        return Lattice(self.function, (first, last), int(min(max(self.centre, first), last)))


def _is_cut_short(sets: TermSets) -> bool:
    """Whether a term that the coarse window leaves out shows beside the largest."""
    if not sets.coarse:
        return True
    (fine,), (coarse,) = sets.fine, sets.coarse
    outer = fine.only(~np.isin(floats(fine.places.offsets), floats(coarse.places.offsets)))
    return outer.log_largest > fine.log_largest + math.log(DOUBLE.eps)


@dataclass(frozen=True, eq=False)
class _Window:
    """The integers k within some radius of a lattice's centre."""

    k: Array
    log_masses: Array
    is_inner: Array  # Within half the radius, or anywhere if the window has all the points.
    log_outer_share: float  # What the others add to the highest absolute moment, relative to the whole.
    shortfall: float  # The mass that lies outside, judged by the sum of those inside.

    @property
    def outer_mass_share(self) -> float:
        return math.exp(_log_share(self.log_masses, ~self.is_inner))


@cached(4)
def _nodes(lattice: Lattice, multiplier: Node, degree: int, bits: int) -> Discretization:
    """The masses in a window so wide that its outer half adds nothing to the highest moment.

    The coarse nodes are the inner half, with each mass perturbed by its likely rounding.
    """
    n = rule_size_for(degree)
    if abs(lattice.centre) + 2 * MAX_RADIUS > FAR:
        raise _too_wide(lattice, "lies where doubles cannot tell one integer from the next")
    _refuse_heavy_tails(lattice, n, degree)
    window = _wide_enough_window(lattice, n, degree)
    if TRUNCATION_FACTOR * window.outer_mass_share >= 1:
        raise _too_wide(lattice, "is spread over more than the million or so integers that can be summed")
    counts = window.log_masses > NEGLIGIBLE_LOG_WEIGHT
    k, log_masses = window.k[counts], window.log_masses[counts]
    rounding = _rounding(k, log_masses)

    wide = wider_than(bits)
    with wide.active():
        fine = Nodes(wide.array(k), wide.array(log_masses), wide)
        perturbed = fine.log_weights + wide.array(rounding * np.random.default_rng(0).uniform(-1, 1, len(k)))
    coarse = replace(fine, log_weights=perturbed).only(window.is_inner[counts])

    truncation_error = min(TRUNCATION_FACTOR * math.exp(window.log_outer_share), 1)
    shares = np.exp(log_masses if lattice.is_whole else log_masses - np.logaddexp.reduce(log_masses))
    rounding_error = float(shares @ rounding) / ROUNDING_CANCELLATION
    error = InputError(gmpy2.mpfr(max(truncation_error, rounding_error)), CAUSE, is_final=True)
    if window.shortfall > error.size:
        cause = f"The masses found add up to {1 - window.shortfall:.12g}, not 1. The rest may lie too far out to sum."
        error = InputError(gmpy2.mpfr(window.shortfall), cause, is_final=True)
    return Discretization(multiplied(fine, multiplier, bits), multiplied(coarse, multiplier, bits), error)


def _too_wide(lattice: Lattice, cause: str) -> TtrvizError:
    return TtrvizError(
        f"The mass of {lattice.function.name} {cause}, around {lattice.centre:.6g}. "
        "Use a continuous distribution that is close to it, or give its moments to tv.from_moments."
    )


def _rounding(k: Array, log_masses: Array) -> Array:
    """The relative error of each mass. Terms of the size of log k! cancel in most formulas for one."""
    return DOUBLE.eps * (abs(log_masses) + abs(k) * np.log(2 + abs(k)))


def _refuse_heavy_tails(lattice: Lattice, n: int, degree: int) -> None:
    """Masses that decay like k^-s have only the moments of degree below s - 1."""
    for direction, end in zip((-1, 1), lattice.span):
        if math.isinf(end) and (s := _tail_exponent(lattice, direction)) is not None:
            highest_degree = math.ceil(s - (1 + EXPONENT_ROUNDING)) - 1
            if highest_degree < degree:
                refuse_missing_moments(highest_degree, direction, n, lattice.function.name)


def _tail_exponent(lattice: Lattice, direction: int) -> float | None:
    """The s of a tail that decays like k^-s, or None for any other."""
    *log_masses, far = lattice.function.values(lattice.centre + direction * 2.0 ** np.r_[TAIL_OCTAVES, FAR_OCTAVE])
    with np.errstate(all="ignore"):
        earlier_s, s = -np.diff(log_masses) / (np.diff(TAIL_OCTAVES) * LN2)
        # Masses that fall no faster than 1/k have no finite sum, so they are still the bulk of a wide distribution.
        is_power = abs(s - earlier_s) < MAX_EXPONENT_DRIFT and s > 1 + EXPONENT_ROUNDING
        floor = log_masses[-1] - s * (FAR_OCTAVE - TAIL_OCTAVES[-1]) * LN2 - MAX_FALL_BELOW_POWER
    # A mass that would underflow anyway shows no fall.
    falls_faster = far < floor and floor > math.log(DOUBLE.tiny)
    return float(s) if is_power and not falls_faster else None


def _wide_enough_window(lattice: Lattice, n: int, degree: int) -> _Window:
    radius = RADIUS_PER_COEFFICIENT * n + MIN_RADIUS
    window = _window(lattice, radius, degree)
    while radius < MAX_RADIUS:
        has_faded = window.log_outer_share < -2 * n - NEGLIGIBLE_MARGIN
        if has_faded and not window.shortfall:
            break
        checkpoint("summing the masses")
        radius *= 2
        try:
            window = _window(lattice, radius, degree)
        except TtrvizError:
            # Past masses that have faded, an undefined one is an overflow. It ends the search for the shortfall.
            if not has_faded:
                raise
            break
    return window


def _window(lattice: Lattice, radius: int, degree: int) -> _Window:
    lo, hi = lattice.span
    k = np.arange(max(lo, lattice.centre - radius), min(hi, lattice.centre + radius) + 1, dtype=float)
    log_masses = lattice.function.values(k)
    is_undefined = np.isnan(log_masses) | (log_masses == math.inf)
    if is_undefined.any():
        raise TtrvizError(f"The mass at {k[is_undefined][0]:g} is undefined.")
    distances = abs(k - lattice.centre)
    has_all_points = lattice.centre - radius <= lo and hi <= lattice.centre + radius
    is_inner = (distances <= radius / 2) | has_all_points
    log_outer_share = _log_share(log_masses + degree * np.log1p(distances), ~is_inner)
    shortfall = _shortfall(k, log_masses) if lattice.is_whole and not has_all_points else 0.0
    return _Window(k, log_masses, is_inner, log_outer_share, shortfall)


def _log_share(log_terms: Array, chosen: Array) -> float:
    return float(np.logaddexp.reduce(log_terms[chosen], initial=-math.inf) - np.logaddexp.reduce(log_terms))


def _shortfall(k: Array, log_masses: Array) -> float:
    counts = log_masses > NEGLIGIBLE_LOG_WEIGHT
    masses = np.exp(log_masses[counts])
    shortfall = float(1 - masses.sum())
    return shortfall if shortfall > MAX_SHORTFALL + masses @ _rounding(k[counts], log_masses[counts]) else 0.0
