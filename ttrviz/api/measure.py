"""The measure: an immutable sum of parts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ttrviz.api.doubt import report_input
from ttrviz.api.rule import Rule, rule_of
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, floats
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import exact_number, exact_text, real_array
from ttrviz.discretize import pointwise
from ttrviz.discretize.moments import moments
from ttrviz.discretize.parts import discretize
from ttrviz.formula.formula import formula as parsed
from ttrviz.measures import describe
from ttrviz.measures.sources import Multiplier, Part, merged, support


@dataclass(frozen=True, repr=False)
class Measure:
    """A positive measure on the line. Add two with +, and scale one with * or /.

    >>> import ttrviz as tv
    >>> (tv.weight("1", 0, 2) + 0.5 * tv.masses([3], [2])).moments(2)
    array([3., 5.])
    """

    parts: tuple[Part, ...]

    # Makes numpy_float * measure come here, where NumPy would try to broadcast.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        limits.at_most(len(self.parts), limits.MAX_PIECES, "pieces in the measure")

    def __add__(self, other: "Measure") -> "Measure":
        if not isinstance(other, Measure):
            raise TtrvizError(f"Only a measure can be added to a measure, not {quoted(other)}.")
        return Measure(merged(self.parts + other.parts))

    def __radd__(self, other: Any) -> "Measure":
        return self if isinstance(other, int) and other == 0 else self + other

    def __mul__(self, factor: Any) -> "Measure":
        return self._scaled(factor, 1)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Measure":
        return self._scaled(divisor, -1)

    def _scaled(self, value: Any, power: int) -> "Measure":
        exact = exact_number(value, "scale")
        if exact <= 0:
            cause = "negative" if exact else "zero"
            raise TtrvizError(f"A measure's scale must be positive, but {exact_text(exact)} is {cause}.", "scale")
        return Measure(tuple(replace(part, factor=part.factor * exact**power) for part in self.parts))

    def normalized(self) -> "Measure":
        """The same measure with total mass 1."""
        before = tuple(replace(part, divisors=part.divisors[:-1]) for part in self.parts)
        if all(part.divisors[-1:] == (before,) for part in self.parts):
            return self
        return Measure(tuple(replace(part, divisors=(*part.divisors, self.parts)) for part in self.parts))

    def affine(self, shift: Any = 0, scale: Any = 1) -> "Measure":
        """The law of shift + scale x. The mass stays; a_n becomes shift + scale a_n, and b_n |scale| b_n."""
        by, times = exact_number(shift, "shift"), exact_number(scale, "scale")
        if not times:
            raise TtrvizError("scale must not be zero: that would squeeze the measure to one point.", "scale")
        return Measure(tuple(replace(p, shift=by + times * p.shift, scale=times * p.scale) for p in self.parts))

    def times(self, formula: str, parameters: Mapping[str, Any] | None = None) -> "Measure":
        """The measure multiplied by a formula that is not negative on it, such as a polynomial or a quotient."""
        by = parsed(formula, parameters)
        return Measure(
            tuple(replace(p, multipliers=(*p.multipliers, Multiplier(by, p.shift, p.scale))) for p in self.parts)
        )

    @property
    def support(self) -> tuple[float, float]:
        """The smallest interval that holds every piece."""
        return support(self.parts)

    def density(self, x: Any) -> Array:
        """The sum of the weights at x. Point masses are not in it."""
        at = real_array(x, "x")
        with np.errstate(all="ignore"):
            return np.exp(pointwise.log_density(self.parts, at.ravel())).reshape(at.shape)

    def moments(self, count: int) -> Array:
        """m_0 .. m_{count-1}, as doubles."""
        count = limits.whole_number(count, "count", 1, 2 * limits.MAX_N)
        values, error = moments(self.parts, (count + 1) // 2, DOUBLE_BITS)
        report_input(self.parts, error, DOUBLE_BITS)
        return floats(values)[:count]

    def discretize(self, n: int) -> Rule:
        """The nodes and weights that the methods read to find n coefficients."""
        n = limits.checked_n(n)
        nodes = discretize(self.parts, n, DOUBLE_BITS)
        report_input(self.parts, nodes.error, DOUBLE_BITS)
        x, log_weights = nodes.fine.in_frame(Frame())
        ascending = Nodes(x, log_weights, nodes.fine.arithmetic).only(np.argsort(x))
        return rule_of(ascending, "Composite", 2 * n - 1, DOUBLE_BITS)

    def __repr__(self) -> str:
        return f"<Measure: {describe.words(self.parts)}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {describe.latex(self.parts)}$"


def parts_of(mu: Any) -> tuple[Part, ...]:
    if not isinstance(mu, Measure):
        raise TtrvizError(f"Expected a measure, such as tv.weight('exp(-x^2)', 0, 'inf'), not {quoted(mu)}.", "mu")
    return mu.parts
