"""Quadrature rules of a measure: Gauss, Radau, Lobatto, Kronrod, anti-Gauss and Patterson."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.api.coefficients import long_problem_of, problem_of
from ttrviz.api.doubt import report_solution
from ttrviz.api.measure import MeasureLike
from ttrviz.api.rule import Rule, report_amplification, rule_of
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, GUARD_BITS, Doubles
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import RealLike
from ttrviz.measures.part import support
from ttrviz.quadrature import interval
from ttrviz.solve.rules.checked_rules import RuleSolution, rule_of_solution, solve_rule
from ttrviz.solve.rules.rule_matrices import AntiGauss, Gauss, Kronrod, Lobatto, Radau
from ttrviz.solve.solution import Problem


def gauss(mu: MeasureLike, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule that is exact to degree 2n - 1. Each weight is accurate relative to itself.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes, from 1 to 5,000. At 53 bits, up to a million for Jacobi's and Laguerre's weights, and for
        exp(-Q) with a polynomial Q.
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
    problem = long_problem_of(mu, n, bits)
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
        As `gauss` does, and if no extension has real nodes and positive weights. `anti_gauss` then
        still gives an estimate of the error.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.kronrod(tv.jacobi(), 7)
    <Kronrod rule: 15 nodes, exact to degree 22>
    """
    n = limits.whole_number(n, "n", 1, (limits.MAX_N - 1) // 2)
    return _rule(problem_of(mu, n, bits), Kronrod(n))


def anti_gauss(mu: MeasureLike, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """Laurie's rule of n + 1 points, whose error is minus that of the n-point Gauss rule up to degree 2n + 1.

    Half the difference of the two rules estimates the Gauss rule's error. They often bracket an integral, but not
    always. Unlike a Kronrod rule, this one exists wherever the Gauss rule of n + 1 points does.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes the Gauss rule has, up to 4,999.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    Rule
        It is exact to degree 2n - 1. Its weights are positive, and the Gauss nodes lie between its own.
        A node may fall outside the support: the first, the last, or one in a gap.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n + 1 points or 2n + 2 moments.

    Warns
    -----
    AccuracyWarning
        If the rule's `error`, or that of its coefficients, is above 1e-10 at 53 bits.

    Examples
    --------
    >>> import ttrviz as tv
    >>> [round(rule(tv.laguerre(), 2).integrate("x^4"), 10) for rule in (tv.gauss, tv.anti_gauss)]  # 4! = 24
    [20.0, 28.0]
    """
    n = limits.whole_number(n, "n", 1, limits.MAX_N - 1)
    (rule,) = anti_gauss_rules(problem_of(mu, n, bits), [n])
    return rule


def anti_gauss_rules(problem: Problem, sizes: Sequence[int]) -> list[Rule]:
    """For each of some ascending n, from one solution."""
    *smaller, largest = kinds = [AntiGauss(n) for n in sizes]
    last = solve_rule(problem, largest)
    solved = [*(rule_of_solution(last.solution, kind) for kind in smaller), last]
    _report_worst(solved)
    rules = [rule_of(each.nodes, kind.name, kind.degree, problem.bits, each.error) for each, kind in zip(solved, kinds)]
    return [_onto_ends([rule], problem)[0] for rule in rules]


def patterson(mu: MeasureLike, sizes: Iterable[int], bits: int = DOUBLE_BITS) -> list[Rule]:
    """Nested rules: a Gauss rule, and then each time the extension of the highest degree that keeps all nodes.

    The problem is very ill-conditioned, so it is solved with as many bits as a second run shows to be needed.
    A Python function or a SciPy distribution is known only to doubles, and supports only the smaller rules.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    sizes : list of int
        How many nodes each rule has, up to 511. Each step must add more nodes than the one before.
        Patterson's rules for `jacobi()` have 1, 3, 7, 15, ..., and Genz and Keister's for `hermite()` 1, 3, 9, 19, 35.
    bits : int
        The precision, from 11 to 4,096.

    Returns
    -------
    list of Rule
        A node is the same number in every rule that has it. Adding m nodes to n gives at least the degree
        n + 2m - 1, and `degree` has any more that the measure's moments show. A weight may be negative, and
        `log_weights` is log |w|. As in a Kronrod rule, a node may fall outside the support: compare `mu.support`.

    Raises
    ------
    TtrvizError
        Naming the step, if its new nodes are complex or repeated, if its system is singular, or if the measure has
        too few points, moments or digits for it.

    Warns
    -----
    AccuracyWarning
        If a rule's `error`, or that of the coefficients, is above 1e-10 at 53 bits.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.patterson(tv.hermite(), [1, 3, 9])[1:]
    [<Patterson rule: 3 nodes, exact to degree 5>, <Patterson rule: 9 nodes, exact to degree 15>]
    """
    sizes = checked_sizes(sizes)
    problem = problem_of(mu, sizes[-1], bits)
    from ttrviz.solve.rules.patterson import solve_nested  # Loading it here keeps `import ttrviz` quick.

    nested = solve_nested(problem, sizes)
    _report_worst([each.found for each in nested])
    kinds = itertools.chain([Gauss.name], itertools.repeat("Patterson"))
    rules = [
        rule_of(each.found.nodes, kind, each.degree, problem.bits, each.found.error, each.found.signs)
        for each, kind in zip(nested, kinds)
    ]
    return _onto_ends(rules, problem)


def checked_sizes(sizes: Iterable[int]) -> list[int]:
    """The sizes of nested rules, or a refusal."""
    try:
        # More than this many cannot ascend within the limit, and an iterator may have no end.
        given = [] if isinstance(sizes, str | bytes) else list(itertools.islice(sizes, limits.MAX_NESTED_SIZE + 1))
    except TypeError:
        given = []
    if not given:
        raise TtrvizError(f"sizes must be a list of numbers of nodes, such as [1, 3, 7], not {quoted(sizes)}.", "sizes")
    try:
        checked = [limits.whole_number(size, "The size of a nested rule", 1, limits.MAX_NESTED_SIZE) for size in given]
    except TtrvizError as refusal:
        raise TtrvizError(str(refusal), "sizes") from None
    for before, size in itertools.pairwise(checked):
        if size <= before:
            raise TtrvizError(f"The sizes of nested rules must increase, and {size} follows {before}.", "sizes")
    return checked


def _onto_ends(rules: list[Rule], problem: Problem) -> list[Rule]:
    """Nested rules, without the rounding that can leave a node at 0 just outside a support that ends there."""
    lo, hi = support(problem.parts)
    finest = rules[-1].nodes
    if len(finest) < 2:
        return rules
    slack = DOUBLE.eps * np.diff(finest).min()

    def moved(x: Doubles) -> Doubles:
        inside = x.clip(lo, hi)
        return np.where(abs(x - inside) <= slack, inside, x)

    return [replace(rule, nodes=moved(rule.nodes)) for rule in rules]


def _rule(problem: Problem, kind: Gauss) -> Rule:
    found = solve_rule(problem, kind)
    _report_worst([found])
    return rule_of(found.nodes, kind.name, kind.degree, problem.bits, found.error)


def _report_worst(rules: Sequence[RuleSolution]) -> None:
    worst = max(rules, key=lambda found: found.error)
    report_solution(worst.solution)
    report_amplification(worst)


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
