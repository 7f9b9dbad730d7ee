"""Recognizing a weight exp(-Q) with a polynomial Q, and the smooth curves that its coefficients approach."""

import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ttrviz.core.arithmetic import Arithmetic, Array, nearest_double
from ttrviz.core.caches import cached, cached_property
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.formula.polynomials import Polynomial, moved
from ttrviz.formula.tree import Node
from ttrviz.measures.classical import EXTRA_BITS, Product, ProductReader
from ttrviz.measures.part import Part, Parts
from ttrviz.methods.freud_equations import Equations

# An equation costs the square of the degree, and Newton's method its cube.
MAX_DEGREE = 32
# Its coefficients must lie this far within the range of a double, for their powers.
MAX_COEFFICIENT = 1e60
# The curves are tabulated from a share of one zero to a few million, and the degree grows by this share between points.
LEAST_DEGREE, MOST_DEGREE, SPACING = 0.1, 4e6, 0.1
MAX_POINTS, BISECTIONS = 2_000, 60
# The coefficients count as regular where a disturbance dies away at least at this rate for each step.
MIN_DECAY = 0.15
# For one power of x up to the highest degree, it is at least this over the root of that degree, or of 7.
DECAY_OF_A_POWER = 3.4


class Curves(NamedTuple):
    """At each of the `degrees`, the zeros fill a ± 2 sqrt(beta). A disturbance there falls like exp(-decay k)."""

    degrees: Array
    a: Array
    beta: Array
    decay: Array


@dataclass(frozen=True)
class PolynomialPotential:
    """The weight |y|^rho exp(-Q(y)), up to a constant, in the variable y of a `frame`. `slope` is Q'."""

    frame: Frame
    slope: Polynomial
    rho: Fraction

    @property
    def is_even(self) -> bool:
        return not any(self.slope[::2])

    @property
    def is_one_power(self) -> bool:
        return not any(self.slope[:-1])

    def equations(self, arithmetic: Arithmetic) -> Equations:
        """Call it where the arithmetic is active."""
        slope = [arithmetic.number(each) if each else 0 for each in self.slope]
        return Equations(slope, arithmetic.number(self.rho), self.is_even)

    @property
    def regular_from(self) -> float:
        """From this degree on, the zeros fill one interval for good. It is infinite if that is past a million."""
        return float(self._curves.degrees[0]) if len(self._curves.degrees) > 1 else math.inf

    def smooth_table(self, degrees: Array) -> Array:
        """The asymptote of Mhaskar, Rakhmanov and Saff, as a table for Newton's method. It is level until regular."""
        curves = self._curves
        at, known = np.log(np.maximum(degrees + float(self.rho) / 2, LEAST_DEGREE)), np.log(curves.degrees)
        beta = np.where(degrees > 0, np.exp(np.interp(at, known, np.log(curves.beta))), 0)
        return beta[:, None] if self.is_even else np.c_[beta, np.interp(at, known, curves.a)]

    def steps_to_forget(self, degree: int, bits: int) -> int:
        """How far beyond a degree an error of 1 must lie, to change none of these bits there."""
        curves = self._curves
        decay = curves.decay[max(np.searchsorted(curves.degrees, degree) - 1, 0) :].min()
        # A large rho opens a gap at 0, as a second well does, but one that closes only slowly.
        slowing = 1 + abs(float(self.rho)) / (degree + 1)
        return math.ceil(bits * math.log(2) / decay * min(slowing, 2)) + len(self.slope)

    @cached_property
    def _curves(self) -> Curves:
        """Where the coefficients are regular.

        The zeros stay in one interval once their density is positive on it, and Q is convex outside it.
        """
        slope, degree = np.array([float(each) for each in self.slope]), len(self.slope)
        if self.is_one_power:
            degrees = np.array([LEAST_DEGREE, MOST_DEGREE])
            beta = (degrees / (slope[-1] * math.comb(degree - 1, degree // 2))) ** (2 / degree)
            return Curves(degrees, np.zeros(2), beta, np.full(2, DECAY_OF_A_POWER / math.sqrt(max(degree, 7))))
        # No zero of Q' lies further out than twice this.
        radius = (abs(slope[:-1] / slope[-1]) ** (1 / np.arange(degree - 1, 0, -1))).max()
        least = LEAST_DEGREE / (slope[-1] * degree * (2 + 4 * radius) ** (degree - 2))
        most = (radius + (MOST_DEGREE / slope[-1]) ** (1 / degree)) ** 2
        count = min(math.ceil(math.log(most / least) * degree / (2 * SPACING)), MAX_POINTS)
        beta = np.geomspace(least, most, count)
        z = chebyshev.chebpts1(degree)
        offsets = 2 * np.sqrt(beta)[:, None] * z
        a = np.zeros(count) if self.is_even else _balanced_centres(slope, offsets, 2 * radius + 2 * np.sqrt(beta))
        series = polynomial.polyval(a[:, None] + offsets, slope) @ chebyshev.chebvander(z, degree - 1) * (2 / degree)
        degrees, decay = np.sqrt(beta) * series[:, 1] / 2, _decay(series)
        is_regular = (degrees > 0) & (decay >= MIN_DECAY)
        roots = polynomial.polyroots(polynomial.polyder(slope))
        bends = roots.real[abs(roots.imag) <= 1e-9 * radius]
        is_regular &= (abs(bends - a[:, None]) <= 2 * np.sqrt(beta)[:, None]).all(axis=1)
        first = np.flatnonzero(~is_regular).max(initial=-1) + 1
        return Curves(degrees[first:], a[first:], beta[first:], decay[first:])


def _balanced_centres(slope: Array, offsets: Array, bounds: Array) -> Array:
    """For each row of offsets, a centre about which the mean of Q' is 0."""
    lo, hi = -bounds, bounds
    for _ in range(BISECTIONS):
        middle = (lo + hi) / 2
        is_past = polynomial.polyval(middle[:, None] + offsets, slope).sum(axis=1) > 0
        lo, hi = np.where(is_past, lo, middle), np.where(is_past, middle, hi)
    return (lo + hi) / 2


def _decay(series: Array) -> Array:
    """From the Chebyshev series of Q' on each interval, where T_j gives U_{j-1} sqrt(1 - z^2) to the density of zeros.

    A zero of that sum at z lets a disturbance fall by |z + sqrt(z^2 - 1)|^2 at each step.
    """
    count, size = len(series), series.shape[1] - 1
    second_kind = np.eye(size)
    for j in range(1, size):
        second_kind[j] = 2 * np.roll(second_kind[j - 1], 1) - (second_kind[j - 2] if j > 1 else 0)
    powers, companion = series[:, 1:] @ second_kind, np.tile(np.eye(size - 1, k=-1), (count, 1, 1))
    with np.errstate(all="ignore"):
        # Its eigenvalues are the inverses of the zeros, since the highest power may be lost in rounding.
        companion[:, 0] = np.nan_to_num(-powers[:, 1:] / powers[:, :1], posinf=MAX_COEFFICIENT, neginf=-MAX_COEFFICIENT)
        inverses = np.linalg.eigvals(companion).astype(complex)
        decay = 2 * abs(np.log(abs((1 + np.sqrt(1 - inverses**2)) / inverses))).min(axis=1)
    return np.where(powers[:, 0] > 0, decay, 0)


def potential_of(parts: Parts, bits: int) -> PolynomialPotential | None:
    """That of the source of a measure of one part, with its multipliers."""
    part = parts[0]
    is_on_the_line = part.source.formula is not None and part.source.span == (-math.inf, math.inf)
    return _potential(part.unplaced, bits) if len(parts) == 1 and is_on_the_line and not part.squares else None


@cached(16)
def _potential(part: Part, bits: int) -> PolynomialPotential | None:
    def read(lo: Fraction | None, hi: Fraction | None, tree: Node = part.tree) -> Product | None:
        return ProductReader(lo, hi, bits, Fraction(0), MAX_DEGREE).product(tree)

    factors = part.tree.args if part.tree.op == "product" else (part.tree,)
    readings = [read(None, None, each) for each in factors]
    smooth = reduce(operator.mul, filter(None, readings), Product())
    Q = [-each for each in smooth.exponent]
    while Q and not Q[-1]:
        Q.pop()
    degree = len(Q) - 1
    if degree < 2 or degree % 2 or Q[-1] < 0:
        return None
    centre = -Q[-2] / (degree * Q[-1])
    right, left = (smooth, smooth) if None not in readings else (read(centre, None), read(None, centre))
    if right is None or left is None or right.left != left.right or right.left <= -1:
        return None
    power = round((Q[-1].denominator.bit_length() - Q[-1].numerator.bit_length()) / degree)
    in_frame = moved(tuple(Q), centre, Fraction(2) ** power, bits + EXTRA_BITS // 2)
    slope = tuple(j * each for j, each in enumerate(in_frame))[1:]
    found = PolynomialPotential(Frame(centre, power), slope, right.left)
    is_in_range = all(abs(nearest_double(each)) < MAX_COEFFICIENT for each in (*slope, found.rho))
    return found if is_in_range and right.exponent == smooth.exponent and (found.is_even or not found.rho) else None
