"""A quicker way than `auto`'s to the coefficients of very many masses, where they lie densely.

A run of neighbouring masses is close to a smooth weight on its span, so its Legendre moments are well conditioned.
They take one pass over the points, and give the Gauss rule that stands for the run.
"""

import math
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, exact_log, fraction
from ttrviz.core.checkpoints import slices
from ttrviz.core.errors import Breakdown
from ttrviz.core.jacobi import classical
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, largest, random_signs, relative_errors
from ttrviz.core.nodes import Nodes
from ttrviz.core.wide import WideArray
from ttrviz.formula.tree import ONE
from ttrviz.kernels.layout import LANES
from ttrviz.measures.nodes import discretize
from ttrviz.measures.part import Part
from ttrviz.methods.modified_chebyshev import modified_chebyshev
from ttrviz.quadrature.discretization import Discretization, InputError, summed
from ttrviz.solve.automatic.reduction import reduced
from ttrviz.solve.automatic.routes import try_routes
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve
from ttrviz.sources.atoms import MIN_CHUNK, POINTS_PER_N_SQUARED, Atoms

# A run has at least this many masses, so that its pass outweighs the work on its rule.
MIN_RUN = 2**17
# Data thin out at their ends, where this many masses stay as they are.
END_MASSES = 1_024
# The error of a moment, relative to the mass: the rounding of a long sum of wide numbers.
MOMENT_ERROR = 2.0**-96
# A run whose coefficients that would move by more than this, as one with a gap in it, is reduced as `auto` would.
MAX_ERROR = 1e-24


def solve_points(points: Atoms, shift: Fraction, n: int) -> Solution:
    """What `solve` gives for these masses, moved by `shift`."""
    part, count = Part(points, shift=shift), len(points.x)
    problem, runs = Problem((part,), n), (count - 2 * END_MASSES) // max(MIN_RUN, POINTS_PER_N_SQUARED * n * n)
    if runs < 1:
        return solve(problem)
    pieces = [points.nodes_of(end, ONE, DOUBLE_BITS) for end in (slice(END_MASSES), slice(-END_MASSES, None))]
    for first, stop in pairwise(np.linspace(END_MASSES, count - END_MASSES, runs + 1, dtype=int)):
        if (rule := _gauss_rule(points.x[first:stop], points.values[first:stop], n)) is not None:
            pieces.append(rule)
            continue
        for start in range(first, stop, MIN_CHUNK):
            chunk = slice(start, min(start + MIN_CHUNK, stop))
            pieces.append(reduced(problem, points.nodes_of(chunk, ONE, DOUBLE_BITS)))
    solution, runs_agree = try_routes(problem, discretize(problem.parts, n, DOUBLE_BITS, {part: summed(pieces)}))
    return solution if solution is not None and runs_agree and solution.count_in_range == n else solve(problem)


def _gauss_rule(x: Array, masses: Array, n: int) -> Discretization | None:
    """That of ascending x, or None if their moments do not settle it."""
    centre, heaviest = x[0] / 2 + x[-1] / 2, float(masses.max())
    half, power = math.frexp(x[-1] - centre)
    with WIDE.active():
        c, d = classical.jacobi(2 * n + 1, Fraction(0), Fraction(0), WIDE)
        d[1:] = d[1:] * half
        y, weights = np.array([np.ldexp(x, -power), 0 * x]), (WIDE.array(masses) / heaviest).pairs()
        basis = (c[:-1] + math.ldexp(centre, -power)).pairs(), d[:-1].pairs(), (1 / d[1:]).pairs()
        sums = np.zeros((2, 2 * n))
        for first, stop in slices(len(x), 2 * n, "reducing the points", LANES):
            kernels.add_projections(*basis, y, weights, first, stop, sums)
        moments = WideArray.of_pairs(sums)
        frame = Frame(Fraction(centre), power, exact_log(Fraction(heaviest) * fraction(moments[0]), DOUBLE_BITS))
        moments = moments / moments[0]
        perturbed = moments + MOMENT_ERROR * random_signs(2 * n)
        try:
            matrix, again = (_matrix(each, c, d, frame) for each in (moments, perturbed))
        except Breakdown:
            return None
    error = largest(relative_errors(again, matrix, centered=True))
    if error > MAX_ERROR:
        return None
    rule = Nodes.of_matrix(matrix)
    return Discretization(rule, rule, InputError(error))


def _matrix(moments: Array, c: Array, d: Array, frame: Frame) -> JacobiMatrix:
    a, b = zip(*islice(modified_chebyshev(moments, c, d), len(moments) // 2))
    return JacobiMatrix(np.hstack(a), np.hstack(b), frame, WIDE)
