"""`auto`: the cheapest route on which two independent runs agree to the last digits.

The two runs differ in their nodes and in every rounding. Their difference is the error estimate.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial

import gmpy2
import numpy as np

from ttrviz.core import chebyshev, spectrum
from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    GUARD_BITS,
    WIDE,
    Arithmetic,
    Array,
    Number,
    exp,
    floats,
    half_to_the,
    log,
    sqrt,
)
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, largest, relative_errors
from ttrviz.measures import given_moments
from ttrviz.measures.discretization import Parts, discretize, log_factor
from ttrviz.measures.nodes import Discretization, Nodes, Vectors
from ttrviz.measures.shapes import freud_shape, is_symmetric
from ttrviz.measures.sources import Moments, Part
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.rotations import rotations
from ttrviz.methods.steps import collect
from ttrviz.methods.stieltjes import stieltjes

# Two runs in doubles that agree this well are both right to 1e-14.
AGREEMENT = 4e-15
# What remains when rounding is out of the way is the coarse rule's error; the fine rule's is far less.
COARSE_ALLOWANCE = 5e-13
# n^2 M beyond which rotations beat Lanczos.
MOST_LANCZOS_WORK = 1e9
# n M beyond which another, longer arithmetic would take minutes.
MOST_PRECISE_WORK = 2e7
# Closer nodes would make a chunk's Gauss weights lose more than the long arithmetic has to spare.
MOST_CHUNK_CROWDING = 100
EXTRA_BITS = (64, 192, 512, 1_280, 3_072)


@dataclass(frozen=True, eq=False)
class Solution:
    """`errors` is the estimate at each index, and `worst` its largest, which cannot underflow."""

    matrix: JacobiMatrix
    route: str
    errors: Array
    worst: Number
    caveat: str | None = None


def solve(parts: Parts, n: int, bits: int, beyond_double: bool = False) -> Solution:
    """n coefficients right to `bits`. `beyond_double` asks at 53 bits for about three digits more."""
    return _solve(parts, n, max(bits, DOUBLE_BITS), beyond_double and bits <= DOUBLE_BITS)


@lru_cache(maxsize=16)
def _solve(parts: Parts, n: int, bits: int, beyond_double: bool) -> Solution:
    solution = _from_moments(parts[0], n, bits) if len(parts) == 1 else None
    solution = solution or _from_nodes(parts, n, bits, beyond_double)
    if is_symmetric(parts):
        matrix = solution.matrix
        with matrix.arithmetic.active():
            matrix = replace(matrix, a=matrix.arithmetic.full(n), frame=replace(matrix.frame, origin=Fraction(0)))
        solution = replace(solution, matrix=matrix)
    return solution


def _from_moments(part: Part, n: int, bits: int) -> Solution | None:
    """Chebyshev's algorithm with many bits, where the moments are given, or have a closed form that pays."""
    precision = bits + GUARD_BITS
    arithmetic = Arithmetic(precision)
    shape = freud_shape(part) if bits > DOUBLE_BITS else None
    errors, caveat = np.zeros(n), None
    if isinstance(part.source, Moments):
        matrix, errors, caveat = given_moments.coefficients(part.source, part.tree, n, precision)
    elif shape and (runs := chebyshev.settled_coefficients(lambda using: shape.moments(2 * n, using), n, precision)):
        with arithmetic.active():
            matrix = JacobiMatrix(arithmetic.array(runs[0][0]), sqrt(runs[0][1]), Frame(), arithmetic)
    else:
        return None
    with arithmetic.active():
        scale = arithmetic.number(part.scale)
        a, b = matrix.a * scale, np.r_[matrix.b[:1], matrix.b[1:] * abs(scale)]
    frame = Frame(part.shift + part.scale * matrix.frame.origin, 0, matrix.frame.log_mass + log_factor(part, precision))
    return Solution(JacobiMatrix(a, b, frame, arithmetic), "chebyshev", errors, largest(errors), caveat)


def _from_nodes(parts: Parts, n: int, bits: int, beyond_double: bool) -> Solution:
    target = AGREEMENT if bits == DOUBLE_BITS else half_to_the(bits - 3)
    smooth = not any(part.is_discrete for part in parts)
    best: Solution | None = None
    for extra in (0, *EXTRA_BITS):
        nodes = discretize(parts, n, bits + extra, partial(_shortened, n, target))
        found, agreed = _climb(nodes, n, target, smooth, beyond_double)
        if found is not None and (agreed or best is None or found.worst < best.worst):
            best = found
        if agreed and nodes.doubt <= 8 * target:
            break
        if nodes.final or n * len(nodes.fine) > MOST_PRECISE_WORK or (extra and nodes.doubt > target):
            break
    if best is None:
        cause = nodes.caveat or "Its points lie too close together, or its masses too far apart."
        raise TtrvizError(f"{n} coefficients of this measure cannot be computed. {cause}")
    return best


def _climb(
    nodes: Discretization, n: int, target: Number, smooth: bool, beyond_double: bool
) -> tuple[Solution | None, bool]:
    """The best solution on these nodes, and whether its two runs agree."""
    best: Solution | None = None
    spread_in_doubles = gmpy2.inf()
    for route, arithmetic in _routes(nodes, n, smooth):
        if (found := _checked_run(nodes, n, route, arithmetic)) is None:
            continue
        spread, allowed = found.worst, target
        if arithmetic == DOUBLE:
            spread_in_doubles = min(spread_in_doubles, spread)
        elif arithmetic == WIDE and spread_in_doubles * half_to_the(WIDE.bits - DOUBLE_BITS) < target / 4:
            allowed = COARSE_ALLOWANCE
        found = replace(found, errors=found.errors + float(nodes.doubt), worst=spread + nodes.doubt)
        if spread <= max(allowed, nodes.doubt) and not (beyond_double and arithmetic == DOUBLE):
            return found, spread <= allowed
        best = found if best is None or found.worst < best.worst else best
    return best, False


def _routes(nodes: Discretization, n: int, smooth: bool) -> Iterator[tuple[str, Arithmetic]]:
    """The routes worth trying, cheapest first. Stieltjes is not among them where masses are known to upset it."""
    wide, count = nodes.fine.arithmetic, len(nodes.fine)
    if smooth or count > 4 * n * n:
        yield from [("sp", DOUBLE)] * (wide == WIDE)
        yield "sp", wide
    if wide == WIDE and n * n * count < MOST_LANCZOS_WORK:
        yield "lz", DOUBLE
    if wide.precise or nodes.fine.log_weights.min() > log(wide.tiny) / 1.1:
        yield "rotations", wide


def _shortened(n: int, target: Number, chunk: Discretization) -> Discretization:
    """A chunk of masses as the Gauss rule of its Jacobi matrix; or as it is, if that cannot be trusted."""
    found, agreed = _climb(chunk, n, target, smooth=False, beyond_double=False)
    if found is None or not agreed:
        return chunk
    wide = chunk.fine.arithmetic
    rule = Nodes.of_matrix(found.matrix.using(wide))
    with wide.active():
        if spectrum.crowding(rule.x, rule.x[:1], 0 * rule.x) > MOST_CHUNK_CROWDING * n * n:
            return chunk
    return Discretization(rule, rule, found.worst)


def _checked_run(nodes: Discretization, n: int, route: str, arithmetic: Arithmetic) -> Solution | None:
    first = run_route(nodes.fine, nodes.fine.frame(), n, route, arithmetic)
    reordered = nodes.coarse.only(slice(None, None, -1))
    second = run_route(reordered, reordered.frame(nudge=1), n, route, arithmetic) if len(first) == n else first
    if len(second) < n:
        return None
    differences = relative_errors(second, first, centered=True)
    errors = np.maximum.accumulate(np.nan_to_num(floats(differences), nan=np.inf))
    return Solution(first, route, errors, largest(differences), nodes.caveat)


def run_route(nodes: Nodes, frame: Frame, n: int, route: str, arithmetic: Arithmetic) -> JacobiMatrix:
    if len(nodes) < n:
        return JacobiMatrix(np.zeros(0), np.zeros(0), frame, arithmetic)
    if route == "rotations":
        x, log_weights = nodes.in_frame(frame)
        with arithmetic.active():
            steps = rotations(x, exp(log_weights), n, arithmetic)
    else:
        mu = Vectors(nodes, frame, arithmetic)
        steps = stieltjes(mu) if route == "sp" else lanczos(mu, n)
    return collect(steps, n, frame, arithmetic, "coefficients").matrix
