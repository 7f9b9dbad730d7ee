"""A weight on the line or a half line as exp(-Q), times powers of the distances from its roots."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.formula.evaluation import polynomial
from ttrviz.measures.part import Part, Parts
from ttrviz.measures.pointwise import log_density

# The equations need few digits of Q, and asking for all of a double's would often need slow arithmetic.
POTENTIAL_TOLERANCE = 1e-9
# Roots are computed in doubles, which split a double root by about the square root of a rounding.
ROOT_TOLERANCE = 1e-6


class Root(NamedTuple):
    """A factor |y - place|^power of the weight."""

    place: float
    power: float


@dataclass(frozen=True, eq=False)
class Potential:
    """Q = -log w as a function of y = side * x, in which a half line runs to the right from its `wall`.

    The line's wall is at minus infinity. The `roots` are divided out of w, since Q would be infinite there.
    """

    weights: Parts
    side: int
    wall: float
    roots: tuple[Root, ...]

    def __call__(self, y: Array) -> Array:
        q = -log_density(self.weights, self.side * y.ravel(), POTENTIAL_TOLERANCE).reshape(y.shape)
        for place, power in self.roots:
            q += power * np.log(abs(y - place))
        return q


def inner_roots(part: Part, side: int, wall: float) -> tuple[Root, ...]:
    """The zeros and poles inside the support that come from a factor such as x^2 or |x^2 - 1|^0.5."""
    roots = []
    for factor in part.tree.args if part.tree.op == "product" else (part.tree,):
        power = 1.0
        while factor.op in ("abs", "inverse") or (factor.op == "power" and factor.args[1].op == "number"):
            power *= float(factor.args[1].value) if factor.op == "power" else -1 if factor.op == "inverse" else 1
            factor = factor.args[0]
        coefficients = polynomial(factor, DOUBLE_BITS) or ()
        for root in np.roots([float(each) for each in reversed(coefficients)]):
            place = side * float(part.placed(root.real))
            slack = ROOT_TOLERANCE * abs(root)
            if abs(root.imag) <= slack and place - wall > slack * abs(part.scale):
                roots.append(Root(place, power))
    return tuple(roots)
