"""The methods of a `Recurrence` that spectral, Galerkin and boundary integral codes ask for."""

from typing import TYPE_CHECKING

import numpy as np

from ttrviz.api.doubt import report_errors
from ttrviz.core import limits
from ttrviz.core.arithmetic import Doubles
from ttrviz.core.errors import TtrvizError
from ttrviz.solve import operators, second_runs
from ttrviz.solve.solution import Solution

if TYPE_CHECKING:
    from ttrviz.api.recurrence import Recurrence


class SpectralMethods:
    """A part of `Recurrence`, which is its only subclass."""

    solution: Solution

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
        report_errors("The connection matrix", "row", errors, second_runs.CAUSE)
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
        values, errors = operators.differentiation(self._whole())
        report_errors("The differentiation matrix", "row", errors, second_runs.CAUSE)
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
        limits.at_most(self.solution.problem.n, operators.MAX_TRIPLE_N, "polynomials for triple products", "n")
        values, errors = operators.triple_products(self._whole())
        report_errors("The triple products", "slice", errors, second_runs.CAUSE)
        return values

    def _whole(self) -> Solution:
        """The solution, or a refusal if the method broke down."""
        matrix = self.solution.matrix
        if len(matrix) < self.solution.problem.n:
            reason = f"At n = {len(matrix)}, {matrix.breakdown_cause}."
            raise TtrvizError(f"Only {len(matrix)} coefficients were computed. {reason}")
        return self.solution
