"""Very many masses, reduced a chunk at a time to Gauss rules, so that time and memory stay linear in their number."""

from dataclasses import replace

from ttrviz.core.jacobi import spectrum
from ttrviz.core.nodes import Nodes
from ttrviz.measures.nodes import discretize, reduced_chunks
from ttrviz.quadrature.discretization import Discretization, InputError
from ttrviz.solve.automatic.routes import try_routes
from ttrviz.solve.solution import Problem

# A Gauss rule's nodes crowd like n^2 at an end. With this many times more, its weights would lose more digits
# than the wide arithmetic has to spare.
MAX_CROWDING = 100


def discretize_reduced(problem: Problem, bits: int) -> Discretization:
    """Nodes for a problem, held to `bits`, in which each chunk of masses is replaced by its n-point Gauss rule."""
    substitutes = reduced_chunks(
        problem.parts, problem.n, bits, lambda part, chunk: reduced(replace(problem, parts=(part,)), chunk)
    )
    return discretize(problem.parts, problem.n, bits, substitutes, problem.degree)


def reduced(problem: Problem, chunk: Discretization) -> Discretization:
    """The Gauss rule of a chunk; or the chunk as it is, if that rule saves little or cannot be trusted."""
    if len(chunk.fine) <= 2 * problem.n:
        return chunk
    solution, runs_agree = try_routes(problem, chunk)
    if solution is None or not runs_agree:
        return chunk
    wide = chunk.fine.arithmetic
    rule = Nodes.of_matrix(solution.matrix.using(wide))
    with wide.active():
        if spectrum.crowding(rule.x, abs(rule.x[0])) > MAX_CROWDING * problem.n**2:
            return chunk
    return Discretization(rule, rule, InputError(solution.worst_error))
