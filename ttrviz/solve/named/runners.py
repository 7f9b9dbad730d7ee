"""Running each named method: its input is prepared, right to the last of the problem's bits, and handed to it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS, Arithmetic, Array, arithmetic_of, log, wider_than
from ttrviz.core.errors import Breakdown, NotApplicable, TooFewCoefficients
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.steps import Steps, collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import brief_text
from ttrviz.measures.moments import moments
from ttrviz.measures.nodes import discretize, discretize_any, discretize_each, log_factor
from ttrviz.measures.part import Parts
from ttrviz.measures.shapes import Freud, freud_shape
from ttrviz.methods import pcl
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.modified_chebyshev import modified_chebyshev
from ttrviz.methods.painleve import painleve
from ttrviz.quadrature.discretization import InputError, worst_of
from ttrviz.solve.named.modified_moments import basis_coefficients, modified_moments
from ttrviz.solve.solution import Problem, Unsettled


class Run(NamedTuple):
    """What a method reached, and the error of the input that it was given."""

    matrix: JacobiMatrix
    input_error: InputError
    unsettled: Unsettled | None = None


# Takes a Problem, and the method's options as keywords.
Runner = Callable[..., Run]

# LZ keeps n vectors of all the nodes: 1.6 GB of doubles.
MAX_LANCZOS_ENTRIES = 200_000_000
# A gmpy2 number takes about the memory of this many doubles.
DOUBLES_PER_PRECISE_NUMBER = 20


def on_moments(algorithm: Callable[..., Steps]) -> Runner:
    """The runner of an algorithm whose arguments are the 2n moments and then its options."""

    def run(problem: Problem, **options: object) -> Run:
        arithmetic, n = working_arithmetic(problem), step_count(problem)
        m, input_error = moments(problem.parts, problem.n, problem.bits)
        with arithmetic.active():
            steps = algorithm(rounded_input(problem, m[: 2 * n]), **options)
        return Run(collect(steps, n, Frame(), arithmetic, algorithm.__name__), input_error)

    return run


def on_nodes(algorithm: Callable[..., Steps]) -> Runner:
    """The runner of an algorithm whose arguments are the measure as `Vectors` and then its options."""

    def run(problem: Problem, **options: object) -> Run:
        mu, input_error = _vectors(problem)
        steps = algorithm(mu, **options)
        return Run(collect(steps, step_count(problem), mu.frame, mu.arithmetic, algorithm.__name__), input_error)

    return run


def _vectors(problem: Problem) -> tuple[Vectors, InputError]:
    nodes = discretize(problem.parts, problem.n, problem.bits)
    given = input_nodes(problem, nodes.fine)
    return Vectors(given, given.frame(), working_arithmetic(problem)), nodes.error


def run_lanczos(problem: Problem) -> Run:
    n = step_count(problem)
    mu, input_error = _vectors(problem)
    if n * len(mu.x) * (DOUBLES_PER_PRECISE_NUMBER if mu.arithmetic.precise else 1) > MAX_LANCZOS_ENTRIES:
        raise NotApplicable(f"LZ would keep {n:,} vectors of {len(mu.x):,} nodes, which is past its limit. Use auto.")
    return Run(collect(lanczos(mu, n), n, mu.frame, mu.arithmetic, "lanczos"), input_error)


def run_modified_chebyshev(problem: Problem, basis: str | Parts | None = None) -> Run:
    arithmetic, n = working_arithmetic(problem), step_count(problem)
    nodes = discretize(problem.parts, problem.n, problem.bits)
    c, d = (column[: 2 * n] for column in basis_coefficients(problem, basis))
    m = modified_moments(nodes.fine, c, d, problem.bits)
    with arithmetic.active():
        steps = modified_chebyshev(*(rounded_input(problem, column) for column in (m, c, d)))
    return Run(collect(steps, n, Frame(), arithmetic, "modified Chebyshev"), nodes.error)


def painleve_weight(parts: Parts) -> Freud:
    """The measure as one of the Freud weights that DP is defined for."""
    shape = freud_shape(parts[0]) if len(parts) == 1 else None
    if shape is None or shape.half or shape.rate != 1 or parts[0].is_moved:
        raise NotApplicable("DP applies only to Freud weights with alpha = 4 or 6.")
    if shape.alpha not in (4, 6):
        raise NotApplicable(f"DP applies only to alpha = 4 or 6, not {brief_text(shape.alpha)}.")
    return shape


def painleve_gammas(shape: Freud, arithmetic: Arithmetic) -> Array:
    """The four values of the gamma function from which DP starts, correctly rounded."""
    with Arithmetic(arithmetic.bits + GUARD_BITS).active():
        gammas = [gmpy2.gamma(gmpy2.mpfr((2 * k + 1 + shape.rho) / shape.alpha)) for k in range(4)]
    with arithmetic.active():
        return arithmetic.array(np.array(gammas))


def run_painleve(problem: Problem) -> Run:
    shape, arithmetic = painleve_weight(problem.parts), arithmetic_of(problem.bits)
    frame = Frame(log_mass=log_factor(problem.parts[0], max(problem.bits, DOUBLE_BITS), shape.height))
    with arithmetic.active():
        start = rounded_input(problem, np.r_[arithmetic.number(shape.rho), painleve_gammas(shape, arithmetic)])
    steps = painleve(int(shape.alpha), start[0], start[1:])
    return Run(collect(steps, step_count(problem), frame, working_arithmetic(problem)), InputError())


def run_pcl(problem: Problem, adaptive: bool = True, weights: str = "accurate") -> Run:
    """On masses alone PCL is LZ, and on one weight alone it is PC."""
    parts, n, steps, arithmetic = problem.parts, problem.n, step_count(problem), working_arithmetic(problem)
    if all(part.source.is_discrete for part in parts):
        nodes = discretize(parts, n, problem.bits)
        return Run(pcl.lanczos_on(input_nodes(problem, nodes.fine), steps, arithmetic), nodes.error)
    if len(parts) == 1:
        nodes = discretize(parts, n, problem.bits)
        return Run(pcl.predictor_corrector_on(input_nodes(problem, nodes.fine), steps, arithmetic), nodes.error)
    # In exact arithmetic the first round is right, so a rerun needs no other.
    return _pcl_rounds(problem, pcl.rule_sizes(n) if adaptive and problem.rerun is None else [n], weights)


def _pcl_rounds(problem: Problem, sizes: Iterable[int], weights: str) -> Run:
    """Discretize the weights anew for each N_s, until the result settles. If a round fails, the one before stands."""
    n, bits, arithmetic = problem.n, problem.bits, working_arithmetic(problem)
    continuous = tuple(part for part in problem.parts if not part.source.is_discrete)
    discrete = tuple(part for part in problem.parts if part.source.is_discrete)
    masses = discretize_any(discrete, n, bits)
    input_error = worst_of([piece.error for piece in masses + discretize_each(continuous, n, bits)])
    last: JacobiMatrix | None = None
    unsettled: Unsettled | None = None
    for size in sizes:
        try:
            pieces = [input_nodes(problem, piece.fine) for piece in discretize_each(continuous, size, bits)]
            points = [input_nodes(problem, piece.fine) for piece in masses]
            matrix = pcl.pcl(pieces, points, step_count(problem), size, arithmetic, weights)
        except TooFewCoefficients:
            break
        except Breakdown as cause:
            if last is None:
                last = JacobiMatrix(np.zeros(0), np.zeros(0), Frame(), arithmetic, str(cause))
            break
        earlier, last = last, matrix
        if earlier is None:
            continue
        if pcl.has_settled(earlier, last):
            return Run(last, input_error)
        if not (earlier.breakdown_cause or last.breakdown_cause):
            unsettled = Unsettled(pcl.change(earlier, last), f"It could not go past N_s = {size:,}.")
    assert last is not None
    return Run(last, input_error, unsettled)


def working_arithmetic(problem: Problem) -> Arithmetic:
    return arithmetic_of(problem.bits) if problem.rerun is None else Arithmetic(problem.rerun.bits)


def step_count(problem: Problem) -> int:
    return problem.n if problem.rerun is None else problem.rerun.steps


def rounded_input(problem: Problem, values: Array) -> Array:
    """Rounded to the problem's bits. gmpy2 takes such numbers as exact, at whatever precision it then works."""
    arithmetic = arithmetic_of(problem.bits) if problem.rerun is None else Arithmetic(problem.bits)
    with arithmetic.active():
        return arithmetic.array(values)


def input_nodes(problem: Problem, nodes: Nodes) -> Nodes:
    """A method rounds its nodes as it reads them. A rerun would not, so it gets them rounded in just that way."""
    if problem.rerun is None:
        return nodes
    frame, wide = nodes.frame(), Arithmetic(problem.rerun.bits + GUARD_BITS)
    read = Vectors(nodes, frame, Arithmetic(problem.bits))
    with wide.active():
        rounded = Nodes(read.x * wide.number(frame.scale), 2 * log(read.start), wide, frame.origin, frame.log_mass)
    return rounded.using(wider_than(problem.rerun.bits))
