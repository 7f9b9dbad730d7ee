"""How far an experiment may go. The work is counted and not timed, so that a verdict is the same on every machine."""

from bisect import bisect_right

from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.measures.nodes import discretize
from ttrviz.solve.named.registry import METHODS, Approach
from ttrviz.solve.solution import Problem
from ttrviz.sources.moments import Moments

# Operations on gmpy2 numbers that one run may take: a few seconds.
MAX_OPERATIONS = 1e7
# An operation on arrays of doubles, or of wide numbers, is at least this much quicker.
SPEEDUP_OF_DOUBLES = 200
# Making a node in gmpy2 numbers takes an exponential and a logarithm, which cost about this many operations.
OPERATIONS_PER_NODE = 100
# For each this many bits, a weight takes about as many nodes again as it does in doubles.
BITS_PER_NODE_SET = 200


def affordable_steps(problem: Problem, key: str, is_rerun: bool = False) -> int:
    """How many of the problem's n steps the method may take. A rerun is in gmpy2 numbers, and has its moments."""
    approach, nodes = METHODS[key].approach, _node_count(problem)
    in_doubles = problem.bits == DOUBLE_BITS and not is_rerun
    allowed = MAX_OPERATIONS * (SPEEDUP_OF_DOUBLES if in_doubles else 1)

    def operations(n: int) -> float:
        moments = 0 if is_rerun else nodes * (OPERATIONS_PER_NODE + 10 * n)
        match approach:
            case Approach.PAINLEVE_EQUATION:
                return 100 * n
            case Approach.MOMENTS:
                return moments + n**3
            case Approach.MODIFIED_MOMENTS:
                return moments + 10 * n**2
            case Approach.THREE_TERM_RECURRENCE:
                return nodes * (OPERATIONS_PER_NODE + 10 * n)
            case Approach.REORTHOGONALIZATION:
                return nodes * (OPERATIONS_PER_NODE + 10 * n + 2 * n**2)

    return bisect_right(range(1, problem.n + 1), allowed, key=operations)


def _node_count(problem: Problem) -> int:
    """Those in doubles, which are quick to count. A weight needs more of them for more bits."""
    if all(isinstance(part.source, Moments) for part in problem.parts):
        return problem.n
    count = len(discretize(problem.parts, problem.n, DOUBLE_BITS).fine)
    is_discrete = all(part.source.is_discrete for part in problem.parts)
    return count if is_discrete else count * (1 + problem.bits // BITS_PER_NODE_SET)
