"""The methods of a measure that treat it as a probability law, or integrate against it."""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.doubt import report, report_integral
from ttrviz.core import limits
from ttrviz.core.arithmetic import Doubles
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import real_array
from ttrviz.formula.formula import Integrand
from ttrviz.measures.cumulative.law import law_for_draws, law_of
from ttrviz.measures.integrals import integral
from ttrviz.measures.part import Parts
from ttrviz.measures.pointwise import spelled_out
from ttrviz.quadrature.discretization import worst_of


class Probabilities:
    """A base of `Measure`, whose `parts` it reads."""

    parts: Parts

    def cdf(self, x: ArrayLike) -> Doubles:
        """The share of the mass at or below x. It is right relative to itself, also far out in the left tail.

        Parameters
        ----------
        x : array_like
            A point mass counts at the double that is nearest to it.

        Returns
        -------
        ndarray
            Of the shape of x.

        Raises
        ------
        TtrvizError
            If x is not real or is NaN, or the measure is known only by moments or coefficients.

        Examples
        --------
        >>> import ttrviz as tv
        >>> (tv.weight("1", 0, 2) + tv.masses([1], [2])).cdf([0.5, 1]).round(12)
        array([0.125, 0.75 ])
        """
        at = real_array(x, "x")
        if np.isnan(at).any():
            raise TtrvizError("x must be numbers, but one is NaN.", "x")
        values, error = law_of(self.parts).cdf(at.ravel())
        report("The probabilities", error)
        return values.reshape(at.shape)[()]

    def quantile(self, q: ArrayLike) -> Doubles:
        """The least x at which `cdf` reaches q. At 0 and 1 it gives the ends of the support.

        Parameters
        ----------
        q : array_like
            From 0 to 1.

        Returns
        -------
        ndarray
            Of the shape of q.

        Raises
        ------
        TtrvizError
            As `cdf` does, and if a q is outside [0, 1].

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.weight("x", 0, 2).quantile([0.25, 1]).round(12)
        array([1., 2.])
        """
        shares = real_array(q, "q")
        if (outside := shares[~((shares >= 0) & (shares <= 1))]).size:
            raise TtrvizError(f"q is a probability, so it must be from 0 to 1, not {outside[0]:g}.", "q")
        values, error = law_of(self.parts).quantiles(shares.ravel())
        report("The probabilities at these quantiles", error)
        return values.reshape(shares.shape)[()]

    def sample(self, size: int | tuple[int, ...], rng: int | np.random.Generator | None = None) -> Doubles:
        """Independent draws from the measure, scaled to mass 1.

        Parameters
        ----------
        size : int or tuple of int
            The shape of the result, with up to 100 million entries.
        rng : int or numpy.random.Generator, optional
            A seed, or the generator to use.

        Returns
        -------
        ndarray
            Their distribution function is within about 1e-12 of `cdf`.

        Raises
        ------
        TtrvizError
            If `size` or `rng` is not valid, or the measure is known only by moments or coefficients.

        Examples
        --------
        >>> import ttrviz as tv
        >>> round(float(tv.laguerre(2).sample(100_000, rng=0).mean()), 1)
        3.0
        """
        lengths = size if isinstance(size, tuple | list) else (size,)
        shape = tuple(limits.whole_number(length, "size", 0, limits.MAX_DRAWS) for length in lengths)
        limits.at_most(math.prod(shape), limits.MAX_DRAWS, "draws", "size")
        try:
            generator = np.random.default_rng(rng)
        except (TypeError, ValueError):
            raise TtrvizError(f"rng must be a seed from 0 or a NumPy Generator, not {quoted(rng)}.", "rng") from None
        report("The distribution of the draws", law_for_draws(self.parts).whole_error)
        return law_for_draws(self.parts).draw(math.prod(shape), generator).reshape(shape)

    @overload
    def integrate(self, f: str) -> float: ...

    @overload
    def integrate(self, f: Integrand) -> float | complex | Doubles: ...

    def integrate(self, f: Integrand) -> float | complex | Doubles:
        """The integral of f, which may have kinks, jumps, integrable singularities and narrow peaks.

        It is right to about 1e-14 of the integral of |f|, or there is an `AccuracyWarning`.

        Parameters
        ----------
        f : str or function
            A formula in x, or a function of an array or of one number. It may be complex, or return a vector for
            each x, with x along the last axis.

        Returns
        -------
        float, complex or ndarray
            Of the kind that f returns.

        Raises
        ------
        TtrvizError
            If f is undefined on the measure, or is not integrable.

        Examples
        --------
        >>> import ttrviz as tv
        >>> round(tv.weight("1", 0, 1).integrate("log(x)"), 12)
        -1.0
        """
        explicit, listing_error = spelled_out(self.parts)
        total, error = integral(explicit, f)
        report_integral(worst_of([error, listing_error]))
        return total.item() if total.ndim == 0 else total
