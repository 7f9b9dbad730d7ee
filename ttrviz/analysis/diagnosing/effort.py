"""How far an experiment may go. The work is counted and not timed, so that a verdict is the same on every machine."""

from bisect import bisect_right

from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.measures.nodes import discretize
from ttrviz.solve.named.registry import Approach, Method
from ttrviz.solve.named.runners import thinned_nodes
from ttrviz.solve.solution import Problem
from ttrviz.sources.moments import Moments

# Operations on gmpy2 numbers that one run may take: a few seconds.
MAX_OPERATIONS = 1e7
# An operation on arrays of doubles, or of wide numbers, is at least this much quicker.
SPEEDUP_OF_DOUBLES = 200
# Making a node in gmpy2 numbers takes an exponential and a logarithm, which cost about this many operations.
OPERATIONS_PER_NODE = 100
OPERATIONS_PER_ROTATION = 30
# For each this many bits, a weight takes about as many nodes again as it does in doubles.
BITS_PER_NODE_SET = 200


def affordable_steps(problem: Problem, method: Method, is_rerun: bool = False) -> int:
    """How many of the problem's n steps the method may take. A rerun is in gmpy2 numbers, and has its moments.

    A user's method is taken to cost what ours do on the same input.
    """
    approach, nodes = method.approach, _node_count(problem)
    in_doubles = problem.bits == DOUBLE_BITS and not is_rerun
    allowed = MAX_OPERATIONS * (SPEEDUP_OF_DOUBLES if in_doubles else 1)

    def operations(n: int) -> float:
        moments = 0 if is_rerun else nodes * (OPERATIONS_PER_NODE + 10 * n)
        match approach:
            case Approach.PAINLEVE_EQUATION:
                return 100 * n
            case Approach.ALL_EQUATIONS_AT_ONCE:
                return 1_000 * (n + problem.bits)
            case Approach.MOMENTS:
                return moments + n**3
            case Approach.MODIFIED_MOMENTS:
                return moments + 10 * n**2
            case Approach.ROTATIONS:
                # Each is made in Python, and so is hardly quicker in doubles.
                return nodes * n * OPERATIONS_PER_ROTATION * (SPEEDUP_OF_DOUBLES / 2 if in_doubles else 1)
            case Approach.THREE_TERM_RECURRENCE | Approach.UNDECLARED:
                return nodes * (OPERATIONS_PER_NODE + 10 * n)
            case Approach.REORTHOGONALIZATION:
                return nodes * (OPERATIONS_PER_NODE + 10 * n + 2 * n**2)

    return bisect_right(range(1, problem.n + 1), allowed, key=operations)


def _node_count(problem: Problem) -> int:
    """Those in doubles, which are quick to count. A weight needs more of them for more bits."""
    if problem.rerun is not None and problem.rerun.is_thinned:
        return len(thinned_nodes(problem.parts, problem.n, problem.rerun.steps))
    if all(isinstance(part.source, Moments) for part in problem.parts):
        return problem.n
    count = len(discretize(problem.parts, problem.n, DOUBLE_BITS).fine)
    is_discrete = all(part.source.is_discrete for part in problem.parts)
    return count if is_discrete else count * (1 + problem.bits // BITS_PER_NODE_SET)
