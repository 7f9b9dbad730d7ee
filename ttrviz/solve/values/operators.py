"""Matrices for spectral methods: connection coefficients, differentiation and triple products.

A polynomial is the vector of its coefficients in orthonormal polynomials, and x acts on it as their Jacobi matrix.
So the three-term recurrence, run on such vectors, gives all three with no quadrature.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np

from ttrviz.core.arithmetic import Array, Number, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.polynomials import forward
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.checked import TOLERANCE, Coefficients, affordable_coefficients
from ttrviz.solve.solution import Solution
from ttrviz.solve.values.evaluation import Values

# The n^3 triple products then take 64 MB.
MAX_TRIPLE_N = 200
# An entry of these matrices takes about this share of the time of a corrected polynomial's value, the unit of work.
ENTRY_COST = 0.25

# Takes Jacobi matrices of one arithmetic, which is active, and gives the rows of a result, one or several at a time.
Rows = Callable[..., Iterator[Array]]


def connection(p: Solution, q: Solution) -> Values:
    """C with p = C q, of the shape (n, n), and the error of each row. q must be as long as p."""
    n = len(p.matrix)
    attempts = _together(affordable_coefficients(p, ENTRY_COST * n), affordable_coefficients(q, ENTRY_COST * n))
    rows, errors = _confirmed(connection_rows, attempts)
    return Values(np.array(rows), errors)


def differentiation(solution: Solution) -> Values:
    """D with p' = D p, and the error of each row."""
    attempts = affordable_coefficients(solution, ENTRY_COST * len(solution.matrix))
    rows, errors = _confirmed(_derivative_rows, ([each.symmetrized()] for each in attempts))
    return Values(np.array(rows), errors)


def triple_products(solution: Solution) -> Values:
    """The integrals of p_i p_j p_k, and the largest error for each least index."""
    n, longer = len(solution.matrix), _long_enough_for_triples(solution)
    attempts = affordable_coefficients(longer, ENTRY_COST * n * n / 2)
    if solution.estimate is None:
        attempts = (_starting_with(solution.matrix, each) for each in attempts)
    slabs, errors = _confirmed(lambda matrix: _product_slabs(matrix, n), ([each.symmetrized()] for each in attempts))
    found: Array = np.empty((n, n, n))
    # Each entry is taken from the order i <= j <= k, in which the recurrence is shortest.
    for i, slab in enumerate(slabs):
        j, k = np.triu_indices(n - i)
        for order in permutations((i, i + j, i + k)):
            found[order] = slab[j, i + k]
    return Values(found, errors)


def connection_rows(p: JacobiMatrix, q: JacobiMatrix) -> Iterator[Array]:
    q, arithmetic = q.first(len(p)), q.arithmetic
    a, b = p.in_frame(q.frame, arithmetic)
    start = arithmetic.full(len(p))
    start[0] = q.b[0] / b[0]
    return forward(a, b, partial(_shifted_product, q), start, stage="connecting")


def _derivative_rows(matrix: JacobiMatrix) -> Iterator[Array]:
    """The derivative of the recurrence has the further term p_k."""
    n, arithmetic = len(matrix), matrix.arithmetic
    per_unit, zero = arithmetic.number(1 / matrix.frame.scale), arithmetic.full(n)
    terms = (np.hstack([zero[:k], per_unit, zero[k + 1 :]]) for k in range(n))
    return forward(matrix.a, matrix.b, partial(_shifted_product, matrix), zero, terms, "differentiating")


def _product_slabs(matrix: JacobiMatrix, n: int) -> Iterator[Array]:
    """For each i, the first n coefficients of p_i p_j, for j from i up to n."""
    a, b, arithmetic = matrix.a, matrix.b, matrix.arithmetic
    previous, current = arithmetic.full((n, len(a))), arithmetic.full((n, len(a)))
    current[np.arange(n), np.arange(n)] = 1 / matrix.first(1).in_frame(Frame(), arithmetic)[1][0]
    yield current[:, :n]
    for i in range(n - 1):
        checkpoint("triple products", i, n)
        following = _shifted_product(matrix, a[i], current[1:]) - previous[1:] * b[i]
        previous, current = current[1:], following / b[i + 1]
        yield current[:, :n]


def _shifted_product(matrix: JacobiMatrix, shift: Number, vectors: Array) -> Array:
    """The product of x - shift with each polynomial, whose coefficients are along the last axis."""
    product = vectors * (matrix.a - shift)
    product[..., 1:] = product[..., 1:] + vectors[..., :-1] * matrix.b[1:]
    product[..., :-1] = product[..., :-1] + vectors[..., 1:] * matrix.b[1:]
    return product


def _confirmed(rows: Rows, attempts: Iterable[list[Coefficients]]) -> tuple[list[Array], Array]:
    """The rows as doubles, and their errors relative to the largest entry of each."""
    last_worst = math.inf
    for coefficients in attempts:
        found, errors = [], []
        perturbed = [each.perturbed(seed) for seed, each in enumerate(coefficients)]
        with coefficients[0].matrix.arithmetic.active():
            for first, second in zip(rows(*(each.matrix for each in coefficients)), rows(*perturbed)):
                found.append(floats(first) + 0.0)
                errors.append(_relative_difference(first, second))
        # An error of order 1 says nothing of how many bits are missing.
        is_at_limit = last_worst / 2 < max(errors) < math.sqrt(TOLERANCE)
        if max(errors) <= TOLERANCE or is_at_limit:
            break
        last_worst = max(errors)
    if not all(np.isfinite(row).all() for row in found):
        raise TtrvizError("Some entries are beyond the range of a double. Use a smaller n, or other units.", "n")
    return found, np.array(errors)


def _relative_difference(first: Array, second: Array) -> float:
    if not (first.any() or second.any()):
        return 0.0
    ratios = abs(first - second).max(axis=-1) / abs(first).max(axis=-1)
    return float(np.nan_to_num(floats(ratios), nan=math.inf, posinf=math.inf).max())


def _together(first: Iterator[Coefficients], second: Iterator[Coefficients]) -> Iterator[list[Coefficients]]:
    """Pairs in the longer of their arithmetics, until neither gets any better."""
    pair = [next(first), next(second)]
    while True:
        arithmetic = max((each.matrix.arithmetic for each in pair), key=lambda each: each.bits)
        yield [each.using(arithmetic) for each in pair]
        better = [next(first, None), next(second, None)]
        if not any(better):
            return
        pair = [new or old for new, old in zip(better, pair)]


def _long_enough_for_triples(solution: Solution) -> Solution:
    """Its Gauss rule is exact to degree 3 (n - 1), or is the measure itself."""
    problem = solution.problem
    degree = 3 * (problem.n - 1)
    length = degree // 2 + 1
    try:
        return auto(replace(problem, n=length, has_last_a=degree % 2 == 1))
    except TooFewCoefficients as shortage:
        if all(part.source.has_finitely_many_points for part in problem.parts):
            return auto(replace(problem, n=shortage.most))
        raise TooFewCoefficients(
            f"The triple products of {problem.n} polynomials need the moments up to degree {degree}, which is "
            f"{length} coefficients, and this measure has {shortage.most}. {shortage.cause} Use a smaller n.",
            shortage.most,
            shortage.cause,
        ) from None


def _starting_with(own: JacobiMatrix, longer: Coefficients) -> Coefficients:
    """A named method's coefficients, continued by those of the measure."""
    matrix, n = longer.matrix, len(own)
    a, b = own.in_frame(matrix.frame, matrix.arithmetic)
    return longer._replace(matrix=replace(matrix, a=np.hstack([a, matrix.a[n:]]), b=np.hstack([b, matrix.b[n:]])))
