"""Recurrence coefficients as the user gets them, and what follows from them.

What few callers ask for is imported on first use, which keeps `import ttrviz` quick.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttrviz.api.doubt import TRUSTED, Doubt, report, report_errors, report_integral, report_solution
from ttrviz.api.rule import Rule, report_amplification, rule_of
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Doubles, PreciseNumbers, floats, rounded_to
from ttrviz.core.caches import cached_property
from ttrviz.core.display import html_table, printable
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.numbers import real_array, real_or_complex_array
from ttrviz.core.places import given_places
from ttrviz.core.shield import shielded_class
from ttrviz.formula.formula import Integrand
from ttrviz.solve import checked
from ttrviz.solve.rules.checked_rules import gauss_of_solution, rule_nodes
from ttrviz.solve.rules.rule_matrices import Gauss
from ttrviz.solve.solution import Solution
from ttrviz.solve.values import evaluation
from ttrviz.solve.values.expansion import expansion
from ttrviz.solve.values.sensitive_points import sensitivity_cause


@shielded_class
class Recurrence:
    """n coefficients of x p_k = b_k p_{k-1} + a_{k+1} p_k + b_{k+1} p_{k+1}, with p_0 = 1/b_0.

    Get one from `tv.recurrence`. Its `solution` is the package's own, and may change in any release.

    Attributes
    ----------
    a, b : ndarray
        Read-only doubles: `a[k]` is a_{k+1} and `b[k]` is b_k. Both are NaN from `breakdown` on.
    n, bits : int
        Their length, and the precision of the run.
    precise : (ndarray, ndarray) or None
        (a, b) as gmpy2 numbers, when `bits` is not 53.
    error : ndarray or None
        The estimated relative error at each index. A named method has none.
    method : str
        What ran. For "auto", the route that it took.
    breakdown, reason : int or None, str or None
        The first index that could not be computed, and why.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.recurrence(tv.laguerre(), 3, "sp")
    <Recurrence: 3 coefficients by sp at 53 bits>
    """

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        report_solution(solution)

    def __len__(self) -> int:
        return self.n

    @property
    def n(self) -> int:
        return self.solution.problem.n

    @property
    def bits(self) -> int:
        return self.solution.problem.bits

    @property
    def method(self) -> str:
        return self.solution.method

    @property
    def a(self) -> Doubles:
        return self._doubles[0]

    @property
    def b(self) -> Doubles:
        return self._doubles[1]

    @cached_property
    def _doubles(self) -> tuple[Doubles, Doubles]:
        a, b = self.solution.rounded
        return rounded_to(a, DOUBLE_BITS), rounded_to(b, DOUBLE_BITS)

    @property
    def precise(self) -> tuple[PreciseNumbers, PreciseNumbers] | None:
        return None if self.bits == DOUBLE_BITS else self.solution.rounded

    @property
    def error(self) -> Doubles | None:
        return self.solution.errors

    @property
    def breakdown(self) -> int | None:
        reached = len(self.solution.matrix)
        return reached if reached < self.n else None

    @property
    def reason(self) -> str | None:
        cause = self.solution.matrix.breakdown_cause
        return None if cause is None else f"At n = {self.breakdown}, {cause}."

    def monic(self) -> tuple[Doubles, Doubles]:
        """The coefficients in Gautschi's convention: pi_{k+1} = (x - alpha_k) pi_k - beta_k pi_{k-1}.

        Returns
        -------
        alpha, beta : ndarray
            beta[0] is the total mass.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 4).monic()[1].round(12)
        array([1., 1., 4., 9.])
        """
        with self.solution.matrix.wide_arithmetic.active():
            return self.a, floats(self.solution.unrounded[1] ** 2)

    def polynomials(self, x: ArrayLike, derivative: int = 0, weighted: bool = False) -> Doubles:
        """The orthonormal polynomials p_0 .. p_{n-1} at x.

        They are right at and near a mass too, where they decay, or there is an `AccuracyWarning`. A named
        method gives the polynomials of its own coefficients.

        Parameters
        ----------
        x : array_like
            Fractions and numbers of gmpy2 or mpmath keep their digits. Near a mass, the last digit of x matters.
            Its size times n may be up to 500 million.
        derivative : int
            The order of the derivative to take.
        weighted : bool
            Whether to multiply by the square root of the weight, which may underflow where p_k overflows. The weight
            is `mu.density(x)`. For a measure of masses alone, it is the mass whose nearest double is x, or 0.

        Returns
        -------
        ndarray
            Row k is p_k, so the shape is (n, *x.shape). Rows past a breakdown are NaN.

        Raises
        ------
        TtrvizError
            If x is not real or is past the limit, or `derivative` is not a whole number from 0. With `weighted`, if
            there is a `derivative`, or the measure is given by moments, coefficients, a matrix or a convolution.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).polynomials(4.0).round(12)
        array([1., 3., 1.])
        >>> tv.recurrence(tv.laguerre(), 501).polynomials([1900, 2000], weighted=True)[500].round(4)
        array([0.0286, 0.0381])
        """
        derivative = limits.whole_number(derivative, "derivative", 0, limits.MAX_N)
        places, shape = given_places(x)
        limits.at_most(len(places) * self.n, limits.MAX_POLYNOMIAL_VALUES, "values of polynomials, n for each x", "x")
        if not weighted:
            values = self._reported(evaluation.polynomial_values(self.solution, places, derivative))
        elif derivative:
            raise TtrvizError("Weighted polynomials have no derivatives here. Give one or the other.", "derivative")
        else:
            values = self._reported(evaluation.weighted_by_measure(self.solution, places))
        if len(values) < self.n:
            values = np.vstack([values, np.full((self.n - len(values), len(places)), np.nan)])
        return values.reshape(self.n, *shape)

    def christoffel(self, x: ArrayLike) -> Doubles:
        """The Christoffel function 1 / (p_0^2 + ... + p_{n-1}^2). At a Gauss node it is the node's weight.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        ndarray
            Of the shape of x.

        Raises
        ------
        TtrvizError
            If x is not real, or the method broke down.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 5).christoffel([0]).round(12)
        array([0.2])
        """
        places, shape = given_places(x)
        return self._reported(evaluation.christoffel_values(self._whole(), places)).reshape(shape)

    def kernel(self, x: ArrayLike, y: ArrayLike, weighted: bool = False) -> Doubles:
        """The Christoffel-Darboux kernel: the sum of p_k(x) p_k(y) over k below n.

        It is summed as it stands, so x may be as near y as you like. Its error is relative to the root of
        K(x, x) K(y, y).

        Parameters
        ----------
        x, y : array_like
            They broadcast. n times the size of either may be up to 500 million.
        weighted : bool
            Whether to multiply by sqrt(w(x) w(y)), as `polynomials` does.

        Returns
        -------
        ndarray
            Of their common shape.

        Raises
        ------
        TtrvizError
            If x and y do not broadcast, or the method broke down.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.jacobi(), 2).kernel(1, [0, 1]).round(12)
        array([0.5, 2. ])
        """
        self._whole()
        shapes = real_array(x, "x").shape, real_array(y, "y").shape
        try:
            size = math.prod(np.broadcast_shapes(*shapes))
        except ValueError:
            raise TtrvizError("x and y must broadcast, and their shapes are {} and {}.".format(*shapes), "y") from None
        limits.at_most(size, limits.MAX_POLYNOMIAL_VALUES, "values of the kernel", "y")
        at_x = self.polynomials(x, weighted=weighted)
        return np.einsum("k...,k...->...", at_x, at_x if y is x else self.polynomials(y, weighted=weighted))

    def expand(self, f: Integrand) -> Doubles:
        """The coefficients of a function in the polynomials: the n integrals of f p_k.

        f may have kinks, jumps, integrable singularities and narrow peaks. The integrals are right to about
        1e-14 of its size, or there is an `AccuracyWarning`. A named method uses its own n-point rule, since
        nothing may repair it.

        Parameters
        ----------
        f : str or function
            A formula in x, or a function of an array or of one number.

        Returns
        -------
        ndarray

        Raises
        ------
        TtrvizError
            If f is undefined on the measure or is not integrable, or the method broke down.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).expand("x^2").round(10)
        array([2., 4., 2.])
        """
        coefficients, error = expansion(self._short(), f)
        report_integral(error)
        return coefficients

    def series(self, coefficients: ArrayLike, x: ArrayLike) -> Doubles:
        """The sum of coefficients[k] p_k(x), which is right wherever `polynomials` is.

        Parameters
        ----------
        coefficients : array_like
            At most n numbers, such as `expand` returns.
        x : array_like

        Returns
        -------
        ndarray
            Of the shape of x.

        Raises
        ------
        TtrvizError
            If there are more coefficients than polynomials, or a number is not real.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).series([2, 4, 2], [3, 5]).round(10)
        array([ 9., 25.])
        """
        c, matrix = np.atleast_1d(real_array(coefficients, "coefficients")), self.solution.matrix
        if c.ndim != 1 or len(c) > len(matrix):
            raise TtrvizError(f"Give one list of at most {len(matrix)} coefficients.", "coefficients")
        places, shape = given_places(x)
        return self._reported(evaluation.series_values(self.solution, c, places)).reshape(shape)

    def density(self, x: ArrayLike) -> Doubles:
        """The weight, estimated from these coefficients alone: each Gauss weight over the spacing of the nodes there.

        It is an estimate, which improves with n and is best where the weight is smooth. Point masses are not in it.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        ndarray
            Of the shape of x. It is 0 in a gap, and beyond the outermost nodes.

        Raises
        ------
        TtrvizError
            If x is not real, or the method broke down.

        Warns
        -----
        AccuracyWarning
            If it may be off by more than 1e-3, judged by the estimate from fewer coefficients.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.jacobi(1, 1), 200).density([0, 0.5]).round(4)
        array([1.  , 0.75])
        """
        from ttrviz.solve.values import derivative_rule

        estimate = derivative_rule.DensityEstimate(self._short()).at(real_array(x, "x"))
        doubt = Doubt(min(estimate.worst_error, 1), derivative_rule.CAUSE)
        report("The estimated density", doubt, tolerance=derivative_rule.TRUSTED_DENSITY_ERROR)
        return estimate.values

    def gauss(self, n: int | None = None) -> Rule:
        """The Gauss rule of these coefficients. Those of a named method are taken as they are, right or wrong.

        Parameters
        ----------
        n : int, optional
            How many of the coefficients to use. By default all.

        Returns
        -------
        Rule

        Raises
        ------
        TtrvizError
            If fewer than n coefficients were computed.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.freud(4), 60, "hd").gauss(10)
        <Gauss rule: 10 nodes, exact to degree 19>
        """
        count = self.n if n is None else limits.whole_number(n, "n", 1, self.n)
        kind = Gauss(count)
        if self.error is None:
            return rule_of(rule_nodes(self._first(count)), kind.name, kind.degree, self.bits)
        found = gauss_of_solution(self.solution, count)
        report_amplification(found)
        return rule_of(found.nodes, kind.name, kind.degree, self.bits, found.error)

    def connection(self, other: "Recurrence") -> Doubles:
        """The lower triangular C with p = C q, where q are the polynomials of another recurrence.

        So a series in p with the coefficients c has the coefficients c @ C in q. Each entry is right to the last
        digits of the largest in its row, or there is an `AccuracyWarning`. A named method gives the matrix of its own
        coefficients.

        Parameters
        ----------
        other : Recurrence
            It must be at least as long as this one.

        Returns
        -------
        ndarray
            Of the shape (n, other.n). Columns from n on are zero.

        Raises
        ------
        TtrvizError
            If `other` is too short, a method broke down, or an entry is beyond the range of a double.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).connection(tv.recurrence(tv.laguerre(1), 3)).round(3)
        array([[1.   , 0.   , 0.   ],
               [1.   , 1.414, 0.   ],
               [0.   , 1.414, 1.732]])
        """
        from ttrviz.solve.values import operators

        if not isinstance(other, Recurrence):
            given = type(other).__name__
            raise TtrvizError(f"other must be the result of tv.recurrence(nu, n), not a {given}.", "other")
        n = len(self._short().matrix)
        if len(other.solution.matrix) < n:
            raise TtrvizError(
                f"These {n} polynomials need {n} of the other, which has only {len(other.solution.matrix)}. "
                f"{other.reason or 'Make that recurrence longer, or this one shorter.'}",
                "other",
            )
        values, errors = operators.connection(self.solution, other.solution)
        report_errors("The connection matrix", "row", errors, checked.CAUSE)
        return np.pad(values, ((0, 0), (0, other.n - n)))

    def differentiation(self) -> Doubles:
        """The strictly lower triangular D with p' = D p.

        So the derivative of a series with the coefficients c has the coefficients c @ D. Each entry is right to the
        last digits of the largest in its row, or there is an `AccuracyWarning`. A named method gives the matrix of
        its own coefficients.

        Returns
        -------
        ndarray
            Of the shape (n, n).

        Raises
        ------
        TtrvizError
            If the method broke down, or an entry is beyond the range of a double.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).differentiation()
        array([[ 0.,  0.,  0.],
               [ 1.,  0.,  0.],
               [-1.,  1.,  0.]])
        """
        from ttrviz.solve.values import operators

        values, errors = operators.differentiation(self._short())
        report_errors("The differentiation matrix", "row", errors, checked.CAUSE)
        return values

    def triple_products(self) -> Doubles:
        """T[i, j, k], the integral of p_i p_j p_k, for n up to 200. So T[i, j] expands p_i p_j, as far as n goes.

        Each entry is right to the last digits of the largest in its row T[i, j], or there is an `AccuracyWarning`.
        It is exactly 0 where one index exceeds the sum of the others, and where a symmetric measure has an odd sum.

        The measure must have about 3n/2 coefficients, unless it has finitely many points. A named method's own n are
        continued by those of "auto".

        Returns
        -------
        ndarray
            Of the shape (n, n, n), and exactly symmetric.

        Raises
        ------
        TtrvizError
            If n is past the limit, the measure has too few moments, the method broke down, or an entry is beyond
            the range of a double.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.recurrence(tv.laguerre(), 3).triple_products()[1, 1]
        array([1., 2., 2.])
        """
        from ttrviz.solve.values import operators

        limits.at_most(self.n, operators.MAX_TRIPLE_N, "polynomials for triple products", "n")
        values, errors = operators.triple_products(self._whole())
        report_errors("The triple products", "slice", errors, checked.CAUSE)
        return values

    def cauchy(self, z: ArrayLike) -> NDArray[Any]:
        """The Cauchy integrals, or functions of the second kind: row k is the integral of p_k(x) / (z - x).

        Row 0 times b_0 is the Stieltjes transform. For a real z inside the support, they are principal values.

        Each is right to about 1e-14 of itself, however far it has decayed, or there is an `AccuracyWarning`. Only near
        a zero of a row after the first may as few as six digits go unwarned. A principal value is the real part of the
        limit from above. A named method gives the integrals of its own polynomials, which stop decaying at the level
        of their error.

        Parameters
        ----------
        z : array_like
            Real or complex, and as near the support as you like. Its size times n may be up to 5 million.

        Returns
        -------
        ndarray
            Of the shape (n, *z.shape), and real if z is.

        Raises
        ------
        TtrvizError
            If z is not finite, or is at a mass, at a jump of the density, or at an end where that does not vanish.
            Or if the method broke down.

        Examples
        --------
        >>> import ttrviz as tv
        >>> semicircle = tv.recurrence(tv.weight("sqrt(4 - x^2)", -2, 2).normalized(), 3)
        >>> semicircle.cauchy([2.5, 1]).round(12)
        array([[ 0.5  ,  0.5  ],
               [ 0.25 , -0.5  ],
               [ 0.125, -1.   ]])
        """
        from ttrviz.quadrature.poles.cells import Poles
        from ttrviz.solve.values import cauchy

        solution, numbers = self._short(), real_or_complex_array(z, "z")
        limits.at_most(numbers.size * self.n, limits.MAX_CAUCHY_VALUES, "Cauchy integrals, n for each z", "z")
        if not np.isfinite(numbers).all():
            raise TtrvizError(f"z must be finite, not {numbers[~np.isfinite(numbers)][0]}.", "z")
        if not numbers.size:
            return np.zeros((self.n, *numbers.shape), numbers.dtype)
        # A real z keeps its digits, as the x of `polynomials` does.
        is_complex = np.iscomplexobj(numbers)
        places, shape = given_places(numbers.real if is_complex else z)
        poles = Poles(places.exactly(), numbers.imag.ravel() if is_complex else None)
        values, errors, cause = cauchy.cauchy(solution, poles)
        report_errors("The Cauchy integrals", "point", errors, cause)
        return values.reshape(len(values), *shape)

    def _reported(self, found: evaluation.Values) -> Doubles:
        if len(errors := found.errors[found.errors > TRUSTED]):
            doubt = Doubt(float(errors.max()), sensitivity_cause(self.solution.problem.parts))
            report(f"The values at {counted(len(errors), 'point')}", doubt)
        return found.values

    def _short(self) -> Solution:
        """For a result whose size or time grows like n^2."""
        limits.at_most(self.n, limits.MAX_N, "coefficients, for a result that grows like their square", "n")
        return self._whole()

    def _whole(self) -> Solution:
        """The solution, or a refusal if the method broke down."""
        self._first(self.n)
        return self.solution

    def _first(self, count: int) -> JacobiMatrix:
        """The matrix of `count` coefficients, or a refusal if the method broke down before that."""
        matrix = self.solution.matrix
        if len(matrix) < count:
            raise TtrvizError(f"Only {len(matrix)} coefficients were computed. {self.reason}")
        return matrix.first(count)

    @property
    def _summary(self) -> str:
        words = f"Recurrence: {self.n} coefficients by {self.method} at {self.bits} bits"
        if self.error is not None:
            words += f", estimated error {self.error.max():.0e}"
        return f"{words}. {self.reason}" if self.reason else words

    def __repr__(self) -> str:
        return printable(f"<{self._summary}>")

    def _repr_html_(self) -> str:
        columns: dict[str, Any] = {"k": range(self.n), "a[k]": self.a, "b[k]": self.b}
        if self.error is not None:
            columns["error"] = [f"{error:.0e}" for error in self.error]
        return html_table(self._summary, columns)
