"""Running each named method: its input is prepared, right to the last of the problem's bits, and handed to it."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    GUARD_BITS,
    Arithmetic,
    Array,
    arithmetic_of,
    exp,
    floats,
    log,
    wider_than,
)
from ttrviz.core.caches import cached
from ttrviz.core.errors import Breakdown, NotApplicable, TooFewCoefficients
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.steps import Steps, collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes
from ttrviz.measures.moments import moments
from ttrviz.measures.nodes import discretize, discretize_any, discretize_each
from ttrviz.measures.part import Parts
from ttrviz.methods import pcl
from ttrviz.methods.declaration import Reads, reads_of
from ttrviz.methods.freud_equations import Equations
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.modified_chebyshev import modified_chebyshev
from ttrviz.methods.newton import newton
from ttrviz.methods.painleve import painleve
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.rotations import rotations
from ttrviz.quadrature.discretization import Discretization, InputError, worst_of
from ttrviz.solve.automatic.auto import placed
from ttrviz.solve.automatic.reduction import reduced
from ttrviz.solve.named.freud_input import Start, newton_start, painleve_start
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
# RKPW makes each rotation in Python, and this many take about a minute.
MAX_ROTATIONS = 20_000_000


class Input(NamedTuple):
    """What a declared method is given before n, the units in which it answers, and the error of that input."""

    arguments: tuple[Any, ...]
    frame: Frame
    error: InputError


def input_of(problem: Problem, reads: Reads) -> Input:
    """Of the moments, only the 2n that fix the coefficients."""
    if reads == "moments":
        m, error = moments(problem.parts, problem.n, problem.bits)
        return Input((rounded_input(problem, m[: 2 * step_count(problem)]),), Frame(), error)
    nodes, error = _nodes(problem)
    if reads == "vectors":
        given = input_nodes(problem, nodes)
        mu = Vectors(given, given.frame(), working_arithmetic(problem))
        return Input((mu,), mu.frame, error)
    x, log_weights = nodes.only(np.argsort(floats(nodes.x), kind="stable")).in_frame(Frame())
    with nodes.arithmetic.active():
        w = exp(log_weights)
    return Input((rounded_input(problem, x), rounded_input(problem, w)), Frame(), error)


def _nodes(problem: Problem) -> tuple[Nodes, InputError]:
    if problem.rerun is not None and problem.rerun.is_thinned:
        return thinned_nodes(problem.parts, problem.n, problem.rerun.steps), InputError()
    found = discretize(problem.parts, problem.n, problem.bits)
    return found.fine, found.error


@cached(8)
def thinned_nodes(parts: Parts, n: int, steps: int) -> Nodes:
    """A Gauss rule with the same coefficients for twice the steps, so that its zeros settle just as early."""
    nodes = discretize(parts, n, DOUBLE_BITS).fine
    return reduced(Problem(parts, 2 * steps), Discretization(nodes, nodes)).fine


def run_declared(algorithm: Callable[..., Steps], problem: Problem, **options: object) -> Run:
    """One of ours that is declared with `method`."""
    reads = reads_of(algorithm)
    assert reads is not None
    given = input_of(problem, reads)
    steps = algorithm(*given.arguments, step_count(problem), **options)
    return Run(_collected(problem, steps, given.frame, algorithm.__name__), given.error)


def _collected(problem: Problem, steps: Steps, frame: Frame, stage: str = "") -> JacobiMatrix:
    with watched(problem):
        return collect(steps, step_count(problem), frame, working_arithmetic(problem), stage)


def run_lanczos(problem: Problem) -> Run:
    n, count = step_count(problem), len(_nodes(problem)[0])
    if n * count * _cost_of_a_number(problem) > MAX_LANCZOS_ENTRIES:
        raise NotApplicable(f"LZ would keep {n:,} vectors of {count:,} nodes, which is past its limit. Use auto.")
    return run_declared(lanczos, problem)


def run_rotations(problem: Problem) -> Run:
    if (count := step_count(problem) * len(_nodes(problem)[0])) > MAX_ROTATIONS:
        raise NotApplicable(f"RKPW would make {count:,} rotations, past its limit of {MAX_ROTATIONS:,}. Use auto.")
    return run_declared(rotations, problem)


def _cost_of_a_number(problem: Problem) -> int:
    return DOUBLES_PER_PRECISE_NUMBER if working_arithmetic(problem).precise else 1


def run_modified_chebyshev(problem: Problem, basis: str | Parts | None = None) -> Run:
    nodes = discretize(problem.parts, problem.n, problem.bits)
    c, d = (column[: 2 * step_count(problem)] for column in basis_coefficients(problem, basis))
    m = modified_moments(nodes.fine, c, d, problem.bits)
    steps = modified_chebyshev(*(rounded_input(problem, column) for column in (m, c, d)))
    return Run(_collected(problem, steps, Frame(), "modified Chebyshev"), nodes.error)


def run_painleve(problem: Problem) -> Run:
    start = painleve_start(problem.parts, problem.bits)
    table = rounded_input(problem, start.table)
    a = [0] * len(table) if start.potential.is_even else list(table[:, 1])
    return _run_on_equations(problem, start, painleve(equations_of(problem, start), a, list(table[:, 0])))


def run_newton(problem: Problem) -> Run:
    arithmetic = working_arithmetic(problem)
    start = newton_start(problem.parts, step_count(problem), problem.bits)
    steps = newton(equations_of(problem, start), rounded_input(problem, start.table), arithmetic)
    return _run_on_equations(problem, start, steps)


def equations_of(problem: Problem, start: Start) -> Equations:
    potential, wide = start.potential, wider_than(problem.bits)
    with wide.active():
        *slope, rho = rounded_input(problem, wide.numbers([*potential.slope, potential.rho]))
    return Equations(slope, rho, potential.is_even)


def _run_on_equations(problem: Problem, start: Start, steps: Steps) -> Run:
    """They are those of the source, centred. Moving the result adds no error of its own."""
    matrix, part = _collected(problem, steps, start.frame), problem.parts[0]
    return Run(
        placed(matrix.using(matrix.wide_arithmetic) if part.scale != 1 else matrix, part, problem.bits), start.error
    )


def run_pcl(problem: Problem, adaptive: bool = True, weights: str = "accurate") -> Run:
    """On masses alone PCL is LZ, and on one weight alone it is PC."""
    parts, n = problem.parts, problem.n
    if all(part.source.is_discrete for part in parts):
        return run_declared(lanczos, problem)
    if len(parts) == 1:
        return run_declared(predictor_corrector, problem)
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
            with watched(problem):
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
    return arithmetic_of(problem.bits) if problem.rerun is None else problem.rerun.arithmetic


def step_count(problem: Problem) -> int:
    return problem.n if problem.rerun is None else problem.rerun.steps


def watched(problem: Problem) -> AbstractContextManager[None]:
    watcher = problem.rerun and problem.rerun.watcher
    return watcher.watching() if watcher else nullcontext()


def _rounding(problem: Problem) -> Arithmetic | None:
    """That of the input, if it is not simply the arithmetic that the method works in."""
    rerun = problem.rerun
    return None if rerun is None or rerun.rounding == rerun.arithmetic else rerun.rounding


def rounded_input(problem: Problem, values: Array) -> Array:
    """In the numbers that the method works in."""
    for arithmetic in filter(None, (_rounding(problem), working_arithmetic(problem))):
        with arithmetic.active():
            values = arithmetic.array(values)
    return values


def input_nodes(problem: Problem, nodes: Nodes) -> Nodes:
    """A method rounds its nodes as it reads them. A rerun would not, so it gets them rounded in just that way."""
    if (rounding := _rounding(problem)) is None:
        return nodes
    bits = working_arithmetic(problem).bits
    frame, wide = nodes.frame(), Arithmetic(bits + GUARD_BITS)
    read = Vectors(nodes, frame, Arithmetic(rounding.bits))
    with wide.active():
        rounded = Nodes(read.x * wide.number(frame.scale), 2 * log(read.start), wide, frame.origin, frame.log_mass)
    return rounded.using(wider_than(bits))
