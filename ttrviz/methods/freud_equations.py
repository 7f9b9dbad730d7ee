"""Freud's equations, for the weight |x|^rho exp(-Q) with a polynomial Q. With the Jacobi matrix J, they are

    Q'(J)[k, k] = 0    and    b_k Q'(J)[k, k - 1] = k + rho [k odd],

and they come from integrating (p_k^2 w)' and (p_k p_{k-1} w)' over the line. DP runs them forwards, and Newton's method
solves them all at once. The paper has rho at even k, which is a misprint.
"""

import operator
from collections import defaultdict
from functools import reduce
from typing import NamedTuple

from ttrviz.core.arithmetic import Array, Number


class Equations(NamedTuple):
    """`slope` has the coefficients of Q', from the constant up. If Q `is_even`, every a is 0."""

    slope: list[Number]
    rho: Number
    is_even: bool

    @property
    def reach(self) -> int:
        """Equation k holds the coefficients from k - reach to k + reach."""
        return len(self.slope) // 2 - 1

    def left_sides(self, a: Array, beta: Array, k: int | Array) -> tuple[Number, Number]:
        """Of both equations, at one k or at many. beta is b^2, with beta[0] = 0.

        They are the shares of pi_k and pi_{k-1} in Q' pi_k, for the monic pi. Horner's rule finds them, since
        x pi_j = pi_{j+1} + a[j] pi_j + beta[j] pi_{j-1}.
        """
        shares = {0: self.slope[-1]}
        for power in reversed(range(len(self.slope) - 1)):
            # From further away, the steps that are left do not lead back to k or k - 1.
            needed, terms = range(-1 - power, power + 1), defaultdict(list)
            for j, share in shares.items():
                if j + 1 in needed:
                    terms[j + 1].append(share)
                if j in needed and not self.is_even:
                    terms[j].append(share * a[k + j])
                if j - 1 in needed:
                    terms[j - 1].append(share * beta[k + j])
            if self.slope[power]:
                terms[0].append(self.slope[power])
            shares = {j: reduce(operator.add, each) for j, each in terms.items()}
        return shares.get(0, 0), shares.get(-1, 0)
