"""Quadrature rules of a measure: Gauss, Radau, Lobatto and Kronrod."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.api.coefficients import problem_of
from ttrviz.api.doubt import report_solution
from ttrviz.api.measure import Measure
from ttrviz.api.rule import Rule, rule_of
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.numbers import RealLike
from ttrviz.measures import interval
from ttrviz.solve import rules
from ttrviz.solve.solution import Solution


def gauss(mu: Measure, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule that is exact to degree 2n - 1. Each weight is accurate relative to itself.

    Parameters
    ----------
    mu : Measure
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
        If the coefficients that the rule comes from are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.gauss(tv.jacobi(), 3).weights.round(6)
    array([0.555556, 0.888889, 0.555556])
    """
    problem = problem_of(mu, n, bits)
    solution = rules.solve_for_rule(problem)
    return _rule(solution, solution.matrix, "Gauss", 2 * problem.n - 1)


def radau(mu: Measure, n: int, end: RealLike | None = None, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule with one prescribed node, exact to degree 2n - 2.

    Parameters
    ----------
    mu : Measure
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
    solution = rules.solve_for_rule(problem)
    if end is None:
        lo, hi = mu.support
        end = lo if math.isfinite(lo) else hi
    node = _prescribed_node(end, "end", problem.bits)
    return _pinned(_rule(solution, rules.radau_matrix(solution, node), "Radau", 2 * problem.n - 2), node)


def lobatto(
    mu: Measure, n: int, lo: RealLike | None = None, hi: RealLike | None = None, bits: int = DOUBLE_BITS
) -> Rule:
    """The n-point rule with two prescribed nodes, exact to degree 2n - 3.

    Parameters
    ----------
    mu : Measure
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
    solution = rules.solve_for_rule(problem)
    left = _prescribed_node(mu.support[0] if lo is None else lo, "lo", problem.bits)
    right = _prescribed_node(mu.support[1] if hi is None else hi, "hi", problem.bits)
    if not left < right:
        raise TtrvizError("The interval of a Lobatto rule is empty or reversed: lo must be below hi.", "hi")
    matrix = rules.lobatto_matrix(solution, left, right)
    return _pinned(_rule(solution, matrix, "Lobatto", 2 * problem.n - 3), left, right)


def kronrod(mu: Measure, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The rule of 2n + 1 points that keeps the n Gauss nodes, and is exact to degree 3n + 1.

    Parameters
    ----------
    mu : Measure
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
    solution = rules.solve_for_rule(problem_of(mu, (3 * n + 1) // 2 + 1, bits))
    return _rule(solution, rules.kronrod_matrix(solution, n), "Kronrod", 3 * n + 1)


def _rule(solution: Solution, matrix: JacobiMatrix, kind: str, degree: int) -> Rule:
    """The rule of a matrix that was derived from a solution, and so shares its doubts."""
    report_solution(solution)
    return rule_of(rules.rule_nodes(matrix), kind, degree, solution.problem.bits)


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
