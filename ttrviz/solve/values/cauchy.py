"""The Cauchy integrals of the polynomials, rho_k(z), which are those of p_k(x) / (z - x).

They are the solution of the recurrence that decays, so running it forwards loses them, and running it backwards
needs ever more coefficients as z nears the support. Their own integrands cancel. But for j <= k, by orthogonality,

    p_j(z) rho_k(z) = integral of p_j(x) p_k(x) / (z - x),

and with j = k that is about as large as its integrand. j = k - 1 serves at a zero of p_k, and j = 0 beside a mass.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, GUARD_BITS, LN2, WIDE, Arithmetic, Array, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import polynomials
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.measures.cauchy import cell_sets, refuse_divergence
from ttrviz.measures.part import Part, Parts
from ttrviz.measures.pointwise import spelled_out
from ttrviz.measures.shapes import is_symmetric
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, PoleCells, Poles
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.checked import Coefficients, affordable_coefficients
from ttrviz.solve.solution import Solution, trusted_error
from ttrviz.solve.values import operators
from ttrviz.solve.values.evaluation import weighted_values
from ttrviz.solve.values.sensitive_points import TOLERANCE, sensitivity_cause

# Nodes times the larger of n and the number of points, in one block.
BLOCK_ENTRIES = 500_000
# A value of the polynomials at a complex z costs about as much as this many at a real one, in its two runs.
COMPLEX_COST = 4
# A measure that is known only through coefficients is given Gauss rules of these multiples of n + SPARE_NODES nodes.
RULE_LENGTHS, SPARE_NODES = (2, 8, 32), 24
# Row k has k zeros, so some value of a large table is near one by chance. After row 0, only a larger error is told.
MAX_ERROR_NEAR_A_ZERO = 1e-6

CANCELLATION_CAUSE = "The two sides of z all but cancel, so the value is right only beside the size of each."


class Cauchy(NamedTuple):
    """`values` has a column for each z, and `errors` the largest relative error of each, for the reason `cause`."""

    values: Array
    errors: Array
    cause: str


class _Sums(NamedTuple):
    """The integrals for j = k, k - 1 and 0, of the shape (3, n, poles), their errors, and those of each p_k^2."""

    values: Array
    errors: Array
    norms: Array


def cauchy(solution: Solution, poles: Poles) -> Cauchy:
    if solution.estimate is None:
        return _of_named_method(solution, poles)
    return _held_to_themselves(solution, _beside_neighbours(solution, poles), poles)


def _beside_neighbours(solution: Solution, poles: Poles) -> Cauchy:
    n, parts = solution.problem.n, [each for part in solution.problem.parts for each in _with_densities(part)]
    with WIDE.active():
        matrix = solution.matrix.using(WIDE)
        zeros = floats(matrix.frame.to_user(WIDE.array(matrix.rough_eigenvalues), WIDE))
        for multiple in RULE_LENGTHS:
            sets = [cell_sets(part, CellRequest(n, poles, zeros, multiple * (n + SPARE_NODES))) for part in parts]
            found = _from_cells(solution, sets, poles)
            if found.errors.max() <= TOLERANCE or not any(each.can_grow for each in sets):
                break
    # At a singular point, large terms cancel on the two sides: the more, the shorter other poles have made the cells.
    for place in {limit.place for each in sets for limit in each.sided_limits if limit.exponent < 0}:
        if len(own := poles.at(place)) < len(poles.real):
            found.values[:, own], found.errors[own], _ = _beside_neighbours(solution, poles.only(own))
    return found


def _of_named_method(solution: Solution, poles: Poles) -> Cauchy:
    """Its polynomials are not quite orthogonal, so they are expanded in those that are."""
    right = auto(solution.problem)
    matrix, errors = operators.connection(solution, right)
    found = cauchy(right, poles)
    return found._replace(values=matrix @ found.values, errors=found.errors + errors.max())


def _with_densities(part: Part) -> Parts:
    """The convolution of a density with masses is a sum of its copies, which z may come near."""
    if not part.source.is_indirect or part.source.has_only_masses:
        return (part,)
    copies, _ = spelled_out((part,))
    return (part,) if any(each.source.is_indirect for each in copies) else copies


def _from_cells(solution: Solution, sets: list[CellSets], poles: Poles) -> Cauchy:
    frame = solution.matrix.frame
    refuse_divergence(
        [limit for each in sets for limit in each.sided_limits], float(frame.log_mass) - frame.power * LN2
    )
    shared = float(solution.worst_error + max(each.error.size for each in sets)) + DOUBLE.eps
    total, by_part = _sums(solution, [], poles, shared), []
    whole_difference = np.zeros_like(total.values)
    for each in sets:
        fine = _sums(solution, each.fine, poles, shared)
        difference = 0 if each.coarse is each.fine else fine.values - _sums(solution, each.coarse, poles).values
        total = _Sums(total.values + fine.values, total.errors + fine.errors, total.norms + fine.norms)
        whole_difference += difference
        by_part.append(np.nan_to_num(fine.errors + abs(difference), nan=math.inf).sum())
    values, errors = _divided(solution, total._replace(errors=total.errors + abs(whole_difference)), poles)
    # Any mass that the cells have missed shows in the norms.
    errors = errors + abs(total.norms - 1).max()
    worst = sets[int(np.argmax(by_part))]
    return Cauchy(values, errors, worst.cause or sensitivity_cause(solution.problem.parts))


def _held_to_themselves(solution: Solution, found: Cauchy, poles: Poles) -> Cauchy:
    """So far, an error near a zero of one row is relative to its neighbours. Now it counts what has cancelled."""
    values = found.values
    before = np.vstack([np.full(values.shape[1], float(solution.unrounded[1][0])), abs(values[:-1])])
    with WIDE.active():
        usual = _neighbour_shares(solution.matrix.using(WIDE), poles) * before
        own = found.errors * (1 + 2 * usual / (abs(values) + DOUBLE.tiny))
    own[1:] = np.where(own[1:] > MAX_ERROR_NEAR_A_ZERO, own[1:], found.errors)
    if is_symmetric(solution.problem.parts):
        # At the centre, the even rows have odd integrands.
        centre = poles.at(Fraction(0))
        values[::2, centre], own[::2, centre] = 0, found.errors[centre]
    has_other_cause = found.errors.max() > trusted_error(DOUBLE_BITS)
    return Cauchy(values, own.max(axis=0), found.cause if has_other_cause else CANCELLATION_CAUSE)


def _sums(solution: Solution, all_cells: list[PoleCells], poles: Poles, shared_error: float | None = None) -> _Sums:
    """For the measure scaled to mass 1. The errors are left at 0 unless that which all terms share is given."""
    n, count = solution.problem.n, len(poles.real)
    values = np.zeros((3, n, count), float if poles.imag is None else complex)
    errors, norms = np.zeros(values.shape), np.zeros(n)
    for cells in all_cells:
        for block, factors in cells.blocks(BLOCK_ENTRIES // max(n, count)):
            checkpoint("Cauchy integrals")
            table, point_errors = weighted_values(solution, block.places, block.log_weights.ravel())
            products = table * np.array([table, np.roll(table, 1, axis=0), table[:1].repeat(n, axis=0)])
            values += _times(products, factors)
            norms += products[0].sum(axis=-1)
            if shared_error is not None:
                errors += (abs(products) * (shared_error + point_errors + block.errors.ravel())) @ abs(factors).T
    return _Sums(values, errors, norms)


def _times(products: Array, factors: Array) -> Array:
    real = products @ factors.real.T.copy()
    return real + 1j * (products @ factors.imag.T.copy()) if np.iscomplexobj(factors) else real


def _divided(solution: Solution, sums: _Sums, poles: Poles) -> tuple[Array, Array]:
    """Each rho_k from the j that serves it best. Where the digits of p_j(z) are the limit, it is given more."""
    values, errors = np.zeros_like(sums.values[0]), np.zeros(len(poles.real))
    pending, shares = np.arange(len(errors)), _neighbour_shares(solution.matrix.using(WIDE), poles)
    for coefficients in affordable_coefficients(solution, COMPLEX_COST * len(errors)):
        inverses, inverse_errors = (_for_each_j(each) for each in _inverse_polynomials(coefficients, poles, pending))
        candidates = sums.values[..., pending] * inverses
        from_sums = sums.errors[..., pending] * abs(inverses)
        both = np.nan_to_num(from_sums + abs(candidates) * inverse_errors, nan=math.inf, posinf=math.inf)
        # There is no p_{-1}.
        both[1, 0] = math.inf
        found = np.take_along_axis(candidates, both.argmin(axis=0)[None], axis=0)[0]
        scales = abs(found) + shares[:, pending] * abs(np.vstack([inverses[2, :1], found[:-1]])) + DOUBLE.tiny
        values[:, pending] = found
        errors[pending] = np.nan_to_num(both.min(axis=0) / scales, nan=math.inf, posinf=math.inf).max(axis=0)
        least = (np.fmin.reduce(from_sums, axis=0) / scales).max(axis=0)
        pending = pending[errors[pending] > 2 * least + TOLERANCE]
        if not len(pending):
            break
    return values, errors


def _for_each_j(rows: Array) -> Array:
    return np.array([rows, np.roll(rows, 1, axis=0), rows[:1].repeat(len(rows), axis=0)])


def _neighbour_shares(matrix: JacobiMatrix, poles: Poles) -> Array:
    """About how far rho_k falls below the one before, or below b_0, by decay alone. If less, it is near a zero."""
    frame, a, b = matrix.frame, floats(matrix.a)[:, None], floats(matrix.b)[:, None]
    unit = float(WIDE.number(frame.scale))
    distances = abs(poles.with_imag(floats(poles.offsets(frame.origin, frame.scale)) * unit) - a * unit)
    coupling = b * unit
    return np.vstack([[[1.0]], coupling[1:]]) / (distances + coupling + np.vstack([coupling[1:], coupling[-1:]]))


def _inverse_polynomials(coefficients: Coefficients, poles: Poles, chosen: Array) -> tuple[Array, Array]:
    """1 / p_k at some poles, as doubles, and the relative error of each."""
    matrix = coefficients.matrix
    precise = matrix.arithmetic if matrix.arithmetic.precise else Arithmetic(WIDE.bits + GUARD_BITS)
    dtype = float if poles.imag is None else complex
    inverses, errors = np.empty((len(matrix), len(chosen)), dtype), np.empty((len(matrix), len(chosen)))
    first, second = matrix.using(precise), coefficients.perturbed().using(precise)
    with precise.active():
        y = precise.numbers([(poles.real[index] - matrix.frame.origin) / matrix.frame.scale for index in chosen])
        if poles.imag is not None:
            y = y + precise.array(poles.imag[chosen]) * gmpy2.mpc(0, precise.number(1 / matrix.frame.scale))
        root_mass = first.first(1).in_frame(Frame(), precise)[1][0]
        runs = (polynomials.forward(each.a, each.b, y, 0 * y + 1) for each in (first, second))
        for k, (p, again) in enumerate(zip(*runs)):
            inverse = 1 / p
            inverses[k], errors[k] = inverse * root_mass, abs(((again - p) * inverse).astype(dtype))
    return inverses, errors
