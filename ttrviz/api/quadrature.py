"""Quadrature rules of a measure: Gauss, Radau, Lobatto and Kronrod."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.api.coefficients import problem_of
from ttrviz.api.doubt import report_amplification, report_solution
from ttrviz.api.measure import MeasureLike
from ttrviz.api.rule import Rule, rule_of
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import RealLike
from ttrviz.measures import interval
from ttrviz.measures.sources import support
from ttrviz.solve.rule_matrices import Gauss, Kronrod, Lobatto, Radau
from ttrviz.solve.rules import solve_rule
from ttrviz.solve.solution import Problem


def gauss(mu: MeasureLike, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule that is exact to degree 2n - 1. Each weight is accurate relative to itself.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes, from 1 to 5,000.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    Rule

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n points or 2n moments.

    Warns
    -----
    AccuracyWarning
        If the rule's `error`, or that of its coefficients, is above 1e-10 at 53 bits.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.gauss(tv.jacobi(), 3).weights.round(6)
    array([0.555556, 0.888889, 0.555556])
    """
    problem = problem_of(mu, n, bits)
    return _rule(problem, Gauss(problem.n))


def radau(mu: MeasureLike, n: int, end: RealLike | None = None, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule with one prescribed node, exact to degree 2n - 2.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes, the prescribed one among them.
    end : number or str, optional
        The prescribed node. By default it is the left end of the support, or the right if only that is finite.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    Rule

    Raises
    ------
    TtrvizError
        As `gauss` does, and if `end` is infinite or a zero of p_{n-1}.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.radau(tv.jacobi(), 2).nodes.round(6)
    array([-1.      ,  0.333333])
    """
    problem = problem_of(mu, n, bits)
    if end is None:
        lo, hi = support(problem.parts)
        end = lo if math.isfinite(lo) else hi
    node = _prescribed_node(end, "end", problem.bits)
    return _pinned(_rule(problem, Radau(problem.n, node)), node)


def lobatto(
    mu: MeasureLike, n: int, lo: RealLike | None = None, hi: RealLike | None = None, bits: int = DOUBLE_BITS
) -> Rule:
    """The n-point rule with two prescribed nodes, exact to degree 2n - 3.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes, the prescribed two among them.
    lo, hi : number or str, optional
        The prescribed nodes. By default they are the ends of the support.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    Rule

    Raises
    ------
    TtrvizError
        As `gauss` does, and if a prescribed node is infinite or no rule with positive weights has both.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.lobatto(tv.jacobi(), 3).weights.round(6)
    array([0.333333, 1.333333, 0.333333])
    """
    problem = problem_of(mu, limits.whole_number(n, "n", 2, limits.MAX_N), bits)
    left = _prescribed_node(support(problem.parts)[0] if lo is None else lo, "lo", problem.bits)
    right = _prescribed_node(support(problem.parts)[1] if hi is None else hi, "hi", problem.bits)
    if not left < right:
        raise TtrvizError("The interval of a Lobatto rule is empty or reversed: lo must be below hi.", "hi")
    return _pinned(_rule(problem, Lobatto(problem.n, left, right)), left, right)


def kronrod(mu: MeasureLike, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The rule of 2n + 1 points that keeps the n Gauss nodes, and is exact to degree 3n + 1.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes the Gauss rule has, up to 2,499.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    Rule
        The Gauss nodes are `nodes[1::2]`.

    Raises
    ------
    TtrvizError
        As `gauss` does, and if no extension has real nodes and positive weights.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.kronrod(tv.jacobi(), 7)
    <Kronrod rule: 15 nodes, exact to degree 22>
    """
    n = limits.whole_number(n, "n", 1, (limits.MAX_N - 1) // 2)
    return _rule(problem_of(mu, n, bits), Kronrod(n))


def _rule(problem: Problem, kind: Gauss) -> Rule:
    found = solve_rule(problem, kind)
    report_solution(found.solution)
    report_amplification(found)
    return rule_of(found.nodes, kind.name, kind.degree, problem.bits, found.error)


def _prescribed_node(value: RealLike, name: str, bits: int) -> Fraction:
    exact = interval.end(value, name).exactly(bits + 2 * GUARD_BITS)
    if exact is None:
        raise TtrvizError(f"A prescribed node must be finite, and {name} is not. Give {name} a number.", name)
    return exact


def _pinned(rule: Rule, *prescribed: Fraction) -> Rule:
    """The rule with its prescribed nodes exactly where they were asked for."""
    nodes = rule.nodes.copy()
    for node in prescribed:
        nodes[np.argmin(abs(nodes - float(node)))] = float(node)
    return replace(rule, nodes=nodes)
