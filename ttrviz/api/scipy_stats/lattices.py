"""The points of a discrete SciPy distribution that are not simply the integers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ttrviz.api.scipy_stats.overrides import log_method
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.quadrature.function import Function

# The last point may pass the end of the support by this share of a step, since a step such as 0.1 is rounded.
STEP_ROUNDING = 1e-9
# The largest mass is looked for at every index up to 256 or so, and then at 256 in each octave.
SEARCHED_INDEXES = np.unique(np.r_[0, np.round(2.0 ** np.arange(0, 30, 1 / 256))])


@dataclass(frozen=True)
class Progression:
    """The points start + step k, for the integers k of `span`."""

    start: float
    step: float
    span: tuple[float, float]


def progression(family: Any, shapes: tuple[Any, ...], support: tuple[float, float]) -> Progression | None:
    """The points that `inc` and the ends of the support declare. None if they are the integers."""
    step, (lo, hi) = float(family.inc), support
    if not 0 < step < math.inf:
        raise TtrvizError(f"The step inc of {family.name} must be positive, not {step:g}.")
    if math.isfinite(lo):
        last = float(np.floor((hi - lo) / step + STEP_ROUNDING))
        points = Progression(lo, step, (0, last))
    elif math.isfinite(hi):
        points = Progression(hi, step, (-math.inf, 0))
    else:
        points = Progression(0.0 if step == 1 else _some_point(family, shapes), step, (-math.inf, math.inf))
    return None if step == 1 and points.start.is_integer() else points


def _some_point(family: Any, shapes: tuple[Any, ...]) -> float:
    """With no end to count from, SciPy counts from the median. It can find one only if the family says how."""
    if not (defines(family, "_ppf") or defines(family, "_cdf")):
        return 0.0
    return float(family.median(*shapes))


def defines(family: Any, method: str) -> bool:
    """Whether a classic family has its own formula for a method, in place of SciPy's generic sum or integral."""
    from scipy import stats

    generic = stats.rv_discrete if isinstance(family, stats.rv_discrete) else stats.rv_continuous
    return getattr(type(family), method) is not getattr(generic, method)


@dataclass(frozen=True)
class IndexedLogMass:
    """A family's log mass as a function of the index of the point."""

    family: Any
    points: Progression

    def __call__(self, k: Array, *shapes: Any) -> Any:
        # The public logpmf is -inf off the integers. SciPy documents the hooks that a subclass defines.
        log_mass = log_method(self.family, "pmf", prefix="_")
        return log_mass(*np.broadcast_arrays(self.points.start + self.points.step * np.atleast_1d(k), *shapes))


def heaviest_index(function: Function) -> int | None:
    """An index in the bulk, or None if no mass is seen. SciPy's median is of no use: it sums in steps of 1."""
    k = np.r_[SEARCHED_INDEXES, -SEARCHED_INDEXES[1:]]
    k = k[(k >= function.lo) & (k <= function.hi)]
    log_masses = function.values(k)
    # Far out, the formula for a mass may overflow.
    log_masses = np.where(np.isfinite(log_masses), log_masses, -math.inf)
    return int(k[log_masses.argmax()]) if log_masses.max() > -math.inf else None
