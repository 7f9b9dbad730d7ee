"""Inside SP, PC and LZ: each p_k on the nodes, as the vector sqrt(w) p_k that the method holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ttrviz.analysis.sampling import spaced_integers
from ttrviz.analysis.stability import recorded
from ttrviz.core import limits
from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    Arithmetic,
    Array,
    arithmetic_of,
    floats,
    leading_count,
    unit_roundoff,
)
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.steps import Steps
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes, joined
from ttrviz.measures.nodes import discretize
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.quadrature.discretization import Discretization
from ttrviz.solve.automatic.reduction import reduced
from ttrviz.solve.solution import Problem

Algorithm = Callable[[Vectors, int], Steps]

# About as many markers as a plot can keep apart. Recording no more also bounds the memory.
EVENLY_SHOWN = 120
# Polynomials decay first at nodes that are outermost, heavy or far from others. This many of each kind are shown too.
SPECIALLY_SHOWN = 10
# The exact values get this many bits beyond the method's and beyond their own growth, so that its errors show.
SPARE_BITS = DOUBLE_BITS
# Room for those and as many bits of growth, also where the method has the most bits that are allowed.
MAX_EXACT_BITS = limits.MAX_BITS + 2 * SPARE_BITS


@dataclass(frozen=True, eq=False)
class NodeValues:
    """Row k holds |sqrt(w) p_k| at the nodes x, which are some of `count`. `found` ends at a breakdown.

    `exact` has a row for every step. It is NaN where it would take more bits than the library allows.
    `errors` has the differences, taken with their signs and before either was rounded to a double.
    `watched` is the column in which the exact values decay most.
    """

    x: Array
    count: int
    found: Array
    exact: Array
    errors: Array
    watched: int

    def __len__(self) -> int:
        return len(self.found)


def node_values(algorithm: Algorithm, problem: Problem, truth: JacobiMatrix) -> NodeValues:
    nodes = discretize(problem.parts, problem.n, problem.bits).fine
    shown = shown_nodes(nodes)
    found = recorded(algorithm, nodes, shown, problem.n, arithmetic_of(problem.bits))
    exact = _exact_values(nodes, shown, problem, truth)
    arithmetic = Arithmetic(problem.bits + SPARE_BITS)
    with arithmetic.active():
        errors = abs(floats(arithmetic.array(found) - exact[: len(found)]))
    found, exact = abs(floats(found)), abs(floats(exact))
    return NodeValues(places(nodes.only(shown)), len(nodes), found, exact, errors, _most_decayed(exact, problem.bits))


def places(nodes: Nodes) -> Array:
    """The nodes as doubles, in the user's units."""
    return floats(nodes.in_frame(Frame())[0])


def shown_nodes(nodes: Nodes) -> Array:
    """The indices of the nodes that are drawn, from left to right."""
    order = np.argsort(floats(nodes.x), kind="stable")
    gaps = np.diff(floats(nodes.x)[order], prepend=-np.inf, append=np.inf)
    isolation, weight = np.minimum(gaps[:-1], gaps[1:]), floats(nodes.log_weights)[order]
    ranks = np.arange(len(nodes))
    special = (ranking[-SPECIALLY_SHOWN:] for ranking in (ranks, ranks[::-1], isolation.argsort(), weight.argsort()))
    return order[np.unique(np.concatenate([spaced_integers(0, len(nodes) - 1, EVENLY_SHOWN), *special]))]


def _exact_values(nodes: Nodes, shown: Array, problem: Problem, truth: JacobiMatrix) -> Array:
    """By Stieltjes, with so many bits that its rounding stays below the method's however much it grows."""
    others = np.ones(len(nodes), bool)
    others[shown] = False
    few = nodes.only(shown)
    if others.any():
        few = joined([few, _condensed(nodes.only(others), problem)])
    bits = problem.bits + SPARE_BITS + _growth_in_bits(few, truth)
    steps = leading_count(bits <= MAX_EXACT_BITS)
    arithmetic = Arithmetic(int(bits[steps - 1]))
    rows = recorded(stieltjes, few.using(arithmetic), np.arange(len(shown)), steps, arithmetic)
    with arithmetic.active():
        # What is smaller than this may be rounding.
        rows[abs(rows) < unit_roundoff(problem.bits + SPARE_BITS)] = 0
    return np.vstack([rows, np.full((problem.n - len(rows), len(shown)), np.nan)])


def _condensed(nodes: Nodes, problem: Problem) -> Nodes:
    """Their n-point Gauss rule, which changes no p_k below degree n. Only the compiled loops make it pay."""
    if nodes.arithmetic.precise:
        return nodes
    return reduced(replace(problem, bits=DOUBLE_BITS), Discretization(nodes, nodes)).fine


def _growth_in_bits(nodes: Nodes, truth: JacobiMatrix) -> Array:
    """For each k, a bound on how much the recurrence up to p_k magnifies an error at any node."""
    x, a, b = floats(nodes.in_frame(truth.frame)[0]), floats(truth.a), floats(truth.b)
    with np.errstate(all="ignore"):
        factors = (np.maximum(x.max() - a, a - x.min())[:-1] + np.r_[0, b[1:]][:-1]) / b[1:]
        return np.r_[0, np.log2(np.maximum(factors, 1)).cumsum()]


def _most_decayed(exact: Array, bits: int) -> int:
    """The column that lies furthest below its peak so far, summed over the steps. So an early decay counts most."""
    known = exact[np.isfinite(exact[:, 0])].clip(min=max(2.0**-bits, np.finfo(float).tiny))
    # One p_k may have a zero at a node by chance, but two in a row cannot.
    envelope = np.log(np.maximum(known[1:], known[:-1]))
    return int(np.argmax((np.maximum.accumulate(envelope) - envelope).sum(axis=0)))
