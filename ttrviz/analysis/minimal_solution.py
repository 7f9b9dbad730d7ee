"""The Cauchy integrals at one point, and what the forward recurrence makes of them in doubles."""

from dataclasses import dataclass

import numpy as np

from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import MeasureLike
from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.complex_numbers import real_or_complex_array
from ttrviz.core.errors import TtrvizError


@dataclass(frozen=True, eq=False)
class ForwardRun:
    """`forward` starts from right[0]. `rounding` is one rounding of that start, times |p_k(z) / p_0|."""

    right: Array
    forward: Array
    rounding: Array


def forward_run(mu: MeasureLike, z: complex, n: int) -> ForwardRun:
    point = real_or_complex_array(z, "z")
    if point.size != 1:
        raise TtrvizError(f"This plot needs one z, not {point.size:,}.", "z")
    r = recurrence(mu, n)
    right = r.cauchy(point.ravel())[:, 0]
    # The integrals follow the recurrence of the p_k, with 1 in the place of p_{-1} = 0.
    previous, rows = np.array([1.0, 0.0]), [np.array([right[0], DOUBLE.eps * right[0]])]
    with np.errstate(all="ignore"):
        for k in range(n - 1):
            following = ((point.item() - r.a[k]) * rows[k] - r.b[k] * previous) / r.b[k + 1]
            previous = rows[k]
            rows.append(following)
        forward, rounding = np.array(rows).T
        return ForwardRun(right, forward, abs(rounding))
