"""The methods of a `Recurrence` that spectral, Galerkin and boundary integral codes ask for.

What computes them is imported on first use, which keeps `import ttrviz` quick.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttrviz.api.doubt import report_errors
from ttrviz.core import limits
from ttrviz.core.arithmetic import Doubles
from ttrviz.core.complex_numbers import real_or_complex_array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.places import given_places
from ttrviz.solve.solution import Solution

if TYPE_CHECKING:
    from ttrviz.api.recurrence import Recurrence
    from ttrviz.discretize.poles.cells import Poles


class SpectralMethods:
    """A part of `Recurrence`, which is its only subclass."""

    solution: Solution
    _first: Callable[[int], JacobiMatrix]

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
        from ttrviz.solve import checked, operators

        if not isinstance(other, SpectralMethods):
            given = type(other).__name__
            raise TtrvizError(f"other must be the result of tv.recurrence(nu, n), not a {given}.", "other")
        n = len(self._whole().matrix)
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
        from ttrviz.solve import checked, operators

        values, errors = operators.differentiation(self._whole())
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
        from ttrviz.solve import checked, operators

        limits.at_most(self.solution.problem.n, operators.MAX_TRIPLE_N, "polynomials for triple products", "n")
        values, errors = operators.triple_products(self._whole())
        report_errors("The triple products", "slice", errors, checked.CAUSE)
        return values

    def cauchy(self, z: ArrayLike) -> NDArray[Any]:
        """The Cauchy integrals, or functions of the second kind: row k is the integral of p_k(x) / (z - x).

        Row 0 times b_0 is the Stieltjes transform. For a real z inside the support, they are principal values.

        Each is right to about 1e-14 of itself, however far it has decayed, or there is an `AccuracyWarning`. Near a
        zero of one row, that is of the size of its neighbours. A principal value is the real part of the limit from
        above, and as right as that is. A named method gives the integrals of its own polynomials, which stop
        decaying at the level of their error.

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
        from ttrviz.solve import cauchy

        solution, (poles, shape) = self._whole(), given_poles(z, self.solution.problem.n)
        if not poles.real:
            return np.zeros((len(solution.matrix), *shape), float if poles.imag is None else complex)
        values, errors, cause = cauchy.cauchy(solution, poles)
        report_errors("The Cauchy integrals", "point", errors, cause)
        return values.reshape(len(values), *shape)

    def _whole(self) -> Solution:
        """The solution, or a refusal if the method broke down."""
        self._first(self.solution.problem.n)
        return self.solution


def given_poles(z: ArrayLike, n: int) -> tuple["Poles", tuple[int, ...]]:
    """A user's z, flattened, and its shape. A real one keeps its digits, as the x of `polynomials` does."""
    from ttrviz.discretize.poles.cells import Poles

    numbers = real_or_complex_array(z, "z")
    limits.at_most(numbers.size * n, limits.MAX_CAUCHY_VALUES, "Cauchy integrals, n for each z", "z")
    if not np.isfinite(numbers).all():
        raise TtrvizError(f"z must be finite, not {numbers[~np.isfinite(numbers)][0]}.", "z")
    is_complex = np.iscomplexobj(numbers)
    places, shape = given_places(numbers.real if is_complex else z)
    return Poles(places.exactly(), numbers.imag.ravel() if is_complex else None), shape
