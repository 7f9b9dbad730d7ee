"""Experiments on why a method fails: orthogonality that is lost as a zero settles, and what more bits buy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosing.precision import own_precision
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sampling import spaced_integers
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure
from ttrviz.api.own_methods import own_method
from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    Arithmetic,
    Array,
    arithmetic_of,
    floats,
    leading_count,
    nearest_double,
)
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.jacobi.steps import Steps, collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes
from ttrviz.core.watching import Recorder
from ttrviz.measures.nodes import discretize
from ttrviz.methods.declaration import name_of
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.named.registry import METHODS, Method, method_key
from ttrviz.solve.solution import Problem
from ttrviz.solve.solver import solve

# A zero this small beside the centre of the measure is what rounding left of x = 0.
CANCELLATION_NOISE = 1e-13
# Each residual costs an eigendecomposition, and this many draw a smooth curve.
MAX_RESIDUALS = 40
# A coefficient with a larger error than this is ruined: its curve visibly leaves the true one.
RUINED_ERROR = 1e-2
# Half, single, double and quadruple precision, with steps between and beyond them.
PRECISIONS = (11, 16, 24, 32, 43, 53, 80, 113, 160, 224, 320, 512)


class SettledZero(NamedTuple):
    """A zero of p_k, and its residual as an eigenvalue of the whole Jacobi matrix, relative to that matrix's size."""

    x: float
    residual: float


def most_settled_zero(truth: JacobiMatrix, k: int) -> SettledZero:
    """The zero of p_k that has converged furthest. Its residual is b_k times the last entry of its eigenvector.

    Paige showed that Stieltjes's vectors lose orthogonality in proportion to 1 / residual.
    """
    a, b = floats(truth.a[:k]), floats(truth.b[1 : k + 1])
    zeros, eigenvectors = eigh_tridiagonal(a, b[:-1])
    last_entries = abs(eigenvectors[-1])
    best = int(np.argmin(last_entries))
    matrix_size = max(abs(a).max(), b.max())
    return SettledZero(_in_users_units(truth, zeros[best]), float(last_entries[best] * b[-1] / matrix_size))


def nearest_node(truth: JacobiMatrix, x: float) -> float:
    """The eigenvalue of the whole matrix that is nearest to x. A zero that settles there has converged further."""
    return min((_in_users_units(truth, y) for y in truth.rough_eigenvalues), key=lambda node: abs(node - x))


def _in_users_units(truth: JacobiMatrix, y: float) -> float:
    origin = nearest_double(truth.frame.origin)
    x = origin + nearest_double(truth.frame.scale) * y
    return 0.0 if abs(x) <= CANCELLATION_NOISE * abs(origin) else float(x)


@dataclass(frozen=True, eq=False)
class Orthogonality:
    """`overlaps[key][k]` is the largest |<p_k, p_j>| for j < k. `residuals` are those of the most settled zero."""

    overlaps: dict[str, Array]
    degrees: list[int]
    residuals: Array


def lost_orthogonality(mu: Measure, n: int, bits: int) -> Orthogonality:
    """How orthogonal the polynomials of SP and of LZ are, as each computes them on the nodes."""
    reference = working_reference(mu, n).solution
    degrees = spaced_integers(2, n - 1, MAX_RESIDUALS)
    residuals = np.array([most_settled_zero(reference.matrix, k).residual for k in degrees])
    nodes = discretize(mu.parts, n, bits).fine
    overlaps = {
        "sp": _largest_overlaps(stieltjes, nodes, n, bits),
        "lz": _largest_overlaps(lanczos, nodes, n, bits),
    }
    return Orthogonality(overlaps, degrees, residuals)


def recorded(algorithm: Callable[..., Steps], nodes: Nodes, shown: Array, n: int, arithmetic: Arithmetic) -> Array:
    """Row k is the `p` of SP, PC or LZ at step k: sqrt(w) p_k at the shown nodes, in the algorithm's own numbers."""
    vectors = Vectors(nodes, nodes.frame(), arithmetic)
    recorder = Recorder(algorithm, lambda variables: variables["p"][shown])
    with recorder.watching():
        count = len(collect(algorithm(vectors, n), n, vectors.frame, arithmetic, "polynomials on the nodes"))
    return np.array(recorder.records[:count])


def _largest_overlaps(algorithm: Callable[..., Steps], nodes: Nodes, n: int, bits: int) -> Array:
    arithmetic = arithmetic_of(bits)
    P = recorded(algorithm, nodes, np.arange(len(nodes)), n, arithmetic)
    # Doubles hold shorter numbers exactly, and multiply them faster.
    P = P if bits > DOUBLE_BITS else floats(P)
    overlaps = np.full(n, np.nan)
    with arithmetic.active():
        for k in range(1, len(P)):
            checkpoint("inner products", k, n)
            overlaps[k] = abs(floats(P[:k] @ P[k])).max()
    return overlaps


class Reach(NamedTuple):
    """At `bits`, the first index at which a method breaks down or is ruined; n if there is none."""

    bits: int
    first_ruined: int


def moment_methods() -> list[str]:
    return [key for key, row in METHODS.items() if row.approach.reads_moments]


def one_method(choice: MethodChoice) -> Method:
    """`auto` is refused: it chooses its own precision."""
    return own_method(choice, name_of(choice).strip("<>")) if callable(choice) else METHODS[method_key(choice, also=())]


def reach_by_bits(mu: Measure, n: int, method: Method) -> Iterator[Reach]:
    """The method's reach at rising precision, until it gets through in doubles or more."""
    problem = working_reference(mu, n).solution.problem
    for bits in PRECISIONS:
        reach = _reach(problem, method, bits)
        yield reach
        if reach.first_ruined == n and bits >= DOUBLE_BITS:
            return


def why_bits_buy_little(mu: Measure, n: int, method: Method) -> str:
    """A sentence that lacks its subject, if the method does not follow the bits."""
    own = own_precision(method, Problem(mu.parts, n))
    return own.words if own else ""


# The explorer asks for every precision again whenever its slider of bits moves.
@cached(256)
def _reach(problem: Problem, method: Method, bits: int) -> Reach:
    """Only errors of 1% count, so one reference in doubles serves every precision."""
    found = solve(replace(problem, bits=bits), method)
    return Reach(bits, first_ruined(errors.relative(found, solve(problem).matrix)))


def first_ruined(relative_errors: Array) -> int:
    return leading_count(relative_errors <= RUINED_ERROR)
