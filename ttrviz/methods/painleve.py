"""DP: Freud's equations run forwards (paper, section 2.1). For exp(-x^4) they are a discrete Painlevé equation,

4 b_k^2 (b_{k-1}^2 + b_k^2 + b_{k+1}^2) = k.
"""

import math
from collections.abc import Iterator
from itertools import count

from ttrviz.core.arithmetic import Number, positive_root
from ttrviz.methods.freud_equations import Equations


def painleve(equations: Equations, a: list[Number], beta: list[Number]) -> Iterator[tuple[Number, Number]]:
    """For mass 1, from the first few a and beta = b^2.

    Cost: O(n). Only one orbit stays positive, and rounding its start leaves it within some 30 steps.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.freud(4), 60, "dp").breakdown < 35
    True
    """
    for k, (a_k, beta_k) in enumerate(orbit(equations, a, beta)):
        yield a_k, positive_root(beta_k) if k else 1


def orbit(equations: Equations, a: list[Number], beta: list[Number]) -> Iterator[tuple[Number, Number]]:
    """Each equation is linear in its latest coefficient. So put 0 for that, and see what is then missing."""
    reach, highest = equations.reach, equations.slope[-1]
    yield from zip(a[:reach], beta)
    a, beta = a[:reach], beta[: reach + 1]
    for k in count():
        a.append(0)
        if k:
            beta.append(0)
            missing = k + equations.rho * (k % 2) - equations.left_sides(a, beta, k)[1]
            beta[-1] = missing / (highest * math.prod(beta[k:-1]))
        if not equations.is_even:
            a[-1] = -equations.left_sides(a, beta, k)[0] / (highest * math.prod(beta[k + 1 :]))
        yield a[-1], beta[-1]
