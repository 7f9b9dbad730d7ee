"""DP: Freud's equations, which are discrete Painlevé equations (paper, section 2.1).

The paper prints rho (1 + (-1)^n) / 2 on the right. It is rho (1 - (-1)^n) / 2: rho enters at odd n.
"""

from collections.abc import Iterator
from itertools import count

from ttrviz.core.arithmetic import Array, Number, positive_root


def painleve(alpha: int, rho: Number, gammas: Array) -> Iterator[tuple[Number, Number]]:
    """b_n of |x|^rho exp(-|x|^alpha) for alpha = 4 or 6, from gammas[k] = Gamma((2k + 1 + rho) / alpha).

    Cost: O(n). Only one orbit stays positive, and rounding its start leaves it within 30 steps.

    >>> import ttrviz as tv
    >>> tv.recurrence(tv.freud(4), 60, "dp").breakdown < 35
    True
    """
    zero = 0 * rho
    yield zero, positive_root(2 * gammas[0] / alpha)
    orbit = quartic_orbit(rho, 2 * gammas[1] / gammas[0]) if alpha == 4 else sextic_orbit(rho, *sextic_start(gammas))
    for b_squared in orbit:
        yield zero, positive_root(b_squared)


def quartic_orbit(rho: Number, x_1: Number) -> Iterator[Number]:
    """b_1^2, b_2^2, ... by x_{n+1} = (n + rho [n odd]) / x_n - x_n - x_{n-1}, where x_n = 2 b_n^2."""
    previous, x = 0 * x_1, x_1
    for n in count(1):
        yield x / 2
        previous, x = x, (n + rho * (n % 2)) / x - x - previous


def sextic_start(g: Array) -> tuple[Number, Number, Number]:
    y_1 = g[1] / g[0]
    y_2 = g[2] / g[1] - y_1
    y_3 = (g[3] - 2 * (y_1 + y_2) * g[2] + (y_1 + y_2) ** 2 * g[1]) / (y_2 * y_1 * g[0])
    return y_1, y_2, y_3


def sextic_orbit(rho: Number, y_1: Number, y_2: Number, y_3: Number) -> Iterator[Number]:
    """y_n = b_n^2, by the fourth-order equation solved for y_{n+2}."""
    far, previous, y, following = 0 * y_1, y_1, y_2, y_3
    yield from (y_1, y_2)
    for n in count(2):
        yield following
        known = far * previous + previous * (previous + 2 * y + following) + (y + following) ** 2
        far, previous, y, following = previous, y, following, ((n + rho * (n % 2)) / (6 * y) - known) / following
