"""What is drawn of a weight exp(-Q): b_n far out, a double well's two branches, its equations, and its kernel."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import special

from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sampling import zeros
from ttrviz.api.coefficients import long_problem_of
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, nearest_double
from ttrviz.formula.polynomials import Polynomial, moved
from ttrviz.measures.polynomial_potential import PolynomialPotential, potential_of
from ttrviz.solve.automatic import freud_route
from ttrviz.solve.automatic.auto import has_quick_route
from ttrviz.solve.solver import solve

# Every b_n is drawn up to here, or through an irregular start. Beyond, this many pairs are in each decade.
DENSE_COUNT, PAIRS_PER_DECADE = 60, 8
# Exact arithmetic needs no more bits than this to move a polynomial.
EXACT = 10_000


def goes_to_a_million(mu: Measure) -> bool:
    return has_quick_route(mu.parts)


def spread_coefficients(mu: Measure, n: int) -> tuple[Array, Array]:
    """Degrees below n that fill a logarithmic axis, and b at each. Far out, they come in pairs of neighbours."""
    problem, potential = long_problem_of(mu, n, DOUBLE_BITS), potential_of(mu.parts, DOUBLE_BITS)
    dense = int(min(DENSE_COUNT if potential is None else max(DENSE_COUNT, freud_route.head_count(potential)), n))
    count = math.ceil(PAIRS_PER_DECADE * math.log10(n / dense))
    pairs = np.geomspace(max(n - 2, 1), dense, count, endpoint=False).round().astype(int)[::-1]
    # The equations about a pair are solved alone, if they all lie where the coefficients are regular.
    far = [k for k in pairs if potential is not None and k - 2 * potential.steps_to_forget(k, DOUBLE_BITS) > dense]
    near = np.union1d(np.arange(1, dense), np.add.outer(pairs[: count - len(far)], [0, 1]))
    b = Recurrence(solve(replace(problem, n=int(near[-1]) + 1))).b[near]
    if potential is None or not far:
        return near, b
    far_b = _unit(mu, potential) * np.sqrt(freud_route.squares_at(potential, np.array(far)))
    return np.r_[near, np.add.outer(far, [0, 1]).ravel()], np.r_[b, far_b.ravel()]


def _unit(mu: Measure, potential: PolynomialPotential) -> float:
    return nearest_double(abs(potential.frame.scale * mu.parts[0].scale))


def slope_of(mu: Measure) -> Polynomial | None:
    """Q' in the measure's own x, if Q is a polynomial."""
    if (potential := potential_of(mu.parts, DOUBLE_BITS)) is None:
        return None
    origin, scale = mu.parts[0].placed_exactly(potential.frame.origin), mu.parts[0].scale * potential.frame.scale
    return tuple(each / scale for each in moved(potential.slope, -origin / scale, 1 / scale, EXACT))


def two_branches(mu: Measure, count: int) -> tuple[Array, Array] | None:
    """For a double well, n and b along the curve on which b_n alternates, from n = 1 and back again.

    With Q' = c x^3 - d x and two values of b^2 in turn, Freud's equation says that both solve c y^2 - d y + n = 0.
    """
    potential = potential_of(mu.parts, DOUBLE_BITS)
    if potential is None or len(potential.slope) != 4 or not potential.is_even or potential.rho:
        return None
    c, d = float(potential.slope[3]), -float(potential.slope[1])
    if d <= 0 or d * d <= 4 * c:
        return None
    n = (d * d / (4 * c)) ** np.sin(np.linspace(0, np.pi / 2, count))
    upper = (d + np.sqrt(np.maximum(d * d - 4 * c * n, 0))) / (2 * c)
    return np.r_[n, n[::-1]], _unit(mu, potential) * np.sqrt(np.r_[upper, (n / (c * upper))[::-1]])


def equations_latex(mu: Measure) -> str:
    """Spelled out for an even quartic, and otherwise by entries of the Jacobi matrix. It is empty if there are none."""
    slope, potential = slope_of(mu), potential_of(mu.parts, DOUBLE_BITS)
    if slope is None or potential is None:
        return ""
    right = "n" + (_sum([(potential.rho, r"\,[n \text{ odd}]")], follows=True) if potential.rho else "")
    is_even = not any(slope[::2])
    if is_even and len(slope) <= 4:
        cubic = [(slope[3], "b_n^2 (b_{n-1}^2 + b_n^2 + b_{n+1}^2)")] if len(slope) == 4 else []
        return f"{_sum([*cubic, (slope[1], 'b_n^2')])} = {right}"
    powers = ["I", "J", *(f"J^{{{j}}}" for j in range(2, len(slope)))]
    matrix = _sum(list(zip(slope, powers))[::-1])
    if is_even:
        return f"b_n ({matrix})_{{n,n-1}} = {right}"
    return rf"M = {matrix}, \quad M_{{n,n}} = 0, \quad b_n M_{{n,n-1}} = {right}"


def _sum(terms: list[tuple[Fraction, str]], follows: bool = False) -> str:
    written = ""
    for factor, symbol in terms:
        if factor:
            digits, _, power = f"{nearest_double(abs(factor)):.6g}".partition("e")
            size = rf"{digits} \cdot 10^{{{int(power)}}}" if power else "" if digits == "1" and not follows else digits
            written += f" {'-' if factor < 0 else '+' if written or follows else ''} {size} {symbol}"
    return written


class ScaledKernel(NamedTuple):
    """A kernel about `centre`, at the scaled places `s`, and its limit for large n."""

    centre: float
    s: Array
    values: Array
    limit: Array


def kernel_in_the_bulk(mu: Measure, n: int) -> ScaledKernel:
    """K(x, y) for x and y on either side of a zero, s mean spacings apart, beside the sine kernel.

    The zero has a quarter of the others to its right: at the middle there may be a gap, or a power of |x|.
    """
    r, s = working_reference(mu, n), np.linspace(-4, 4, 161)
    centre = float(zeros(r, n)[3 * n // 4])
    spacing = 1 / r.kernel(centre, centre, weighted=True)
    values = spacing * r.kernel(centre - s * spacing / 2, centre + s * spacing / 2, weighted=True)
    return ScaledKernel(centre, s, values, np.sinc(s))


def kernel_at_the_edge(mu: Measure, n: int) -> ScaledKernel:
    """K(x, x), scaled so that the two largest zeros fall on the first two of Airy's function, beside Airy's kernel."""
    r, s = working_reference(mu, n), np.linspace(-6, 2, 161)
    (second, first), (airy_first, airy_second) = zeros(r, n)[-2:], special.ai_zeros(2)[0]
    unit = (first - second) / (airy_first - airy_second)
    x, (ai, slope, *_) = first + unit * (s - airy_first), special.airy(s)
    return ScaledKernel(first - unit * airy_first, s, unit * r.kernel(x, x, weighted=True), slope**2 - s * ai**2)
