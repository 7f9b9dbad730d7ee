"""The precision of a method's input and that of its arithmetic, which are the same except in a `Rerun`."""

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, arithmetic_of, log, wider_than
from ttrviz.core.nodes import Nodes
from ttrviz.core.vectors import Vectors
from ttrviz.solve.solution import Problem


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
