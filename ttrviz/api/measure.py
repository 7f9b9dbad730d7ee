"""The measure: an immutable sum of parts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.doubt import report, report_input
from ttrviz.api.probability import Probabilities
from ttrviz.api.rule import Rule, rule_of
from ttrviz.api.scipy_stats.distributions import scipy_parts
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Doubles, floats
from ttrviz.core.display import printable
from ttrviz.core.errors import TooFewCoefficients, TtrvizError, quoted
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import RealLike, brief_text, exact_number, real_array
from ttrviz.core.shield import shielded_class
from ttrviz.formula.formula import formula as parsed
from ttrviz.measures import describe
from ttrviz.measures.moments import moments
from ttrviz.measures.nodes import discretize
from ttrviz.measures.part import Multiplier, Parts, merged, normalized, support
from ttrviz.measures.pointwise import density


class Distribution(Protocol):
    """What all of SciPy's distributions of one variable have, frozen or not."""

    @property
    def support(self) -> Callable[..., object]: ...


class KernelDensity(Protocol):
    """What marks a scipy.stats.gaussian_kde."""

    @property
    def integrate_box_1d(self) -> Callable[..., object]: ...


@shielded_class
@dataclass(frozen=True, repr=False)
class Measure(Probabilities):
    """A positive measure on the line: an immutable, hashable value. Add two with +, and scale one with * or /.

    Get one from `tv.weight`, `tv.masses` and the other constructors. Its `parts` are the package's own,
    and may change in any release.

    Attributes
    ----------
    support : (float, float)
        The smallest interval that holds it.

    Examples
    --------
    >>> import ttrviz as tv
    >>> (tv.weight("1", 0, 2) + 0.5 * tv.masses([3], [2])).moments(2)
    array([3., 5.])
    """

    parts: Parts

    # Makes numpy_float * measure come here, where NumPy would try to broadcast.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        limits.at_most(len(self.parts), limits.MAX_PIECES, "pieces in the measure")

    def __add__(self, other: "MeasureLike") -> "Measure":
        return self._plus(other)

    def __radd__(self, other: "MeasureLike | int") -> "Measure":
        is_start_of_sum = isinstance(other, int) and other == 0
        return self if is_start_of_sum else self._plus(other)

    def _plus(self, other: object) -> "Measure":
        if not is_measure_like(other):
            raise TtrvizError(f"Only a measure can be added to a measure, not {quoted(other)}.")
        return Measure(merged(self.parts + parts_of(other)))

    def __mul__(self, factor: RealLike) -> "Measure":
        return self._scaled(factor, 1)

    __rmul__ = __mul__

    def __truediv__(self, divisor: RealLike) -> "Measure":
        return self._scaled(divisor, -1)

    def _scaled(self, value: RealLike, power: int) -> "Measure":
        exact = exact_number(value, "scale")
        if exact <= 0:
            cause = "negative" if exact else "zero"
            raise TtrvizError(f"A measure's scale must be positive, but {brief_text(exact)} is {cause}.", "scale")
        return Measure(tuple(replace(part, factor=part.factor * exact**power) for part in self.parts))

    def normalized(self) -> "Measure":
        """The same measure with total mass 1.

        Returns
        -------
        Measure

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.weight("x", 0, 3).normalized().moments(2).round(12)
        array([1., 2.])
        """
        return Measure(normalized(self.parts))

    def affine(self, shift: RealLike = 0, scale: RealLike = 1) -> "Measure":
        """The law of shift + scale x. The mass stays; a_n becomes shift + scale a_n, and b_n becomes |scale| b_n.

        Parameters
        ----------
        shift, scale : number or str
            They are held exactly, so a far shift costs no digits.

        Returns
        -------
        Measure

        Raises
        ------
        TtrvizError
            If either is not a finite number, or the scale is zero.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.jacobi().affine(5, 2).support
        (3.0, 7.0)
        """
        by, times = exact_number(shift, "shift"), exact_number(scale, "scale")
        if not times:
            raise TtrvizError("scale must not be zero: that would squeeze the measure to one point.", "scale")
        return Measure(tuple(replace(p, shift=by + times * p.shift, scale=times * p.scale) for p in self.parts))

    def times(self, formula: str, parameters: Mapping[str, RealLike] | None = None) -> "Measure":
        """The measure multiplied by a formula, such as a polynomial or a quotient.

        Parameters
        ----------
        formula : str
            It must not be negative on the measure. Moments, coefficients, a matrix and a convolution take only
            polynomials.
        parameters : mapping, optional
            A value for each name in the formula other than x.

        Returns
        -------
        Measure

        Raises
        ------
        TtrvizError
            If the formula cannot be read. One that is negative is refused when the product is first used.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.laguerre().times("x^k", {"k": 3}).moments(1).round(12)
        array([6.])
        """
        by = parsed(formula, parameters)
        return Measure(
            tuple(replace(p, multipliers=(*p.multipliers, Multiplier(by, p.shift, p.scale))) for p in self.parts)
        )

    def restricted(self, lo: RealLike = -math.inf, hi: RealLike = math.inf) -> "Measure":
        """What lies from lo to hi, with any masses at those ends. It is not scaled up to the old mass.

        Parameters
        ----------
        lo, hi : number or str
            As the ends of `tv.weight`.

        Returns
        -------
        Measure

        Raises
        ------
        TtrvizError
            If nothing lies there, or the measure is known only by its Gauss rules, as one from moments is.

        Examples
        --------
        >>> import ttrviz as tv
        >>> (tv.laguerre() + tv.masses([1, 5])).restricted(0, 2).support
        (0.0, 2.0)
        """
        from ttrviz.api.derived import restricted_parts  # Loading it here keeps `import ttrviz` quick.

        return Measure(restricted_parts(self.parts, lo, hi))

    def induced(self, k: int) -> "Measure":
        """The measure p_k^2 d mu, which has mass 1. Optimal sampling for least squares draws from these.

        Parameters
        ----------
        k : int
            The degree of the orthonormal polynomial, from 0 to 4,999.

        Returns
        -------
        Measure

        Raises
        ------
        TtrvizError
            If the measure has no p_k, since its points or its moments run out.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.laguerre().induced(3).moments(2).round(12)
        array([1., 7.])
        """
        from ttrviz.api.derived import induced_parts  # Loading it here keeps `import ttrviz` quick.

        return Measure(induced_parts(self.parts, k))

    @property
    def support(self) -> tuple[float, float]:
        """The smallest interval that holds every piece."""
        return support(self.parts)

    def density(self, x: ArrayLike) -> Doubles:
        """The sum of the weights at x. Point masses are not in it.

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
            If x is not real, or the measure is given by its moments or coefficients.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.weight("x", 0, 3).density([2, 4]).round(12)
        array([2., 0.])
        """
        at = real_array(x, "x")
        values, error = density(self.parts, at.ravel())
        report("The density", error)
        return values.reshape(at.shape)

    def moments(self, count: int) -> Doubles:
        """The integrals of 1, x, x^2, ...

        Parameters
        ----------
        count : int
            How many, from 1 to 10,000.

        Returns
        -------
        ndarray
            m_0 .. m_{count-1}, as doubles.

        Raises
        ------
        TtrvizError
            If the measure is not one, or has too few moments.

        Examples
        --------
        >>> import ttrviz as tv
        >>> tv.laguerre().moments(5).round(10)
        array([ 1.,  1.,  2.,  6., 24.])
        """
        count = limits.whole_number(count, "count", 1, 2 * limits.MAX_N)
        try:
            values, error = moments(self.parts, (count + 1) // 2, DOUBLE_BITS, needs_n_points=False)
        except TooFewCoefficients as shortage:
            message = f"{shortage.cause} So count can be at most {2 * shortage.most:,}, not {count:,}."
            raise TtrvizError(message, "count") from None
        report_input(self.parts, error, DOUBLE_BITS)
        return floats(values)[:count]

    def discretize(self, n: int) -> Rule:
        """The nodes and weights that the methods read to find n coefficients.

        Parameters
        ----------
        n : int
            From 1 to 5,000.

        Returns
        -------
        Rule
            It is exact to degree 2n - 1, and has many more nodes than n.

        Raises
        ------
        TtrvizError
            If the measure is not one, or has fewer than n coefficients.

        Examples
        --------
        >>> import ttrviz as tv
        >>> round(tv.laguerre().discretize(3).integrate("x^5"), 10)
        120.0
        """
        n = limits.checked_n(n)
        nodes = discretize(self.parts, n, DOUBLE_BITS)
        report_input(self.parts, nodes.error, DOUBLE_BITS)
        x, log_weights = nodes.fine.in_frame(Frame())
        ascending = Nodes(x, log_weights, nodes.fine.arithmetic).only(np.argsort(x))
        return rule_of(ascending, "Composite", 2 * n - 1, DOUBLE_BITS, nodes.error.size)

    def __repr__(self) -> str:
        return printable(f"<Measure: {describe.words(self.parts)}>")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {describe.latex(self.parts)}$"


# What a user may give where a measure is asked for.
MeasureLike = Measure | Distribution | KernelDensity


def is_measure_like(value: object) -> TypeGuard[MeasureLike]:
    """A distribution is known by its methods, since scipy.stats is slow to import."""
    return isinstance(value, Measure) or hasattr(value, "logpdf") or hasattr(value, "logpmf")


def as_measure(mu: object) -> Measure:
    """A user's argument as a measure, or a refusal if it stands for none."""
    if not is_measure_like(mu):
        raise TtrvizError(f"Expected a measure, such as tv.weight('exp(-x^2)', 0, 'inf'), not {quoted(mu)}.", "mu")
    return mu if isinstance(mu, Measure) else Measure(scipy_parts(mu))


def parts_of(mu: object) -> Parts:
    return as_measure(mu).parts
