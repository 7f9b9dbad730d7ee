"""A weight given as a NumPy function, which is only as good as its float64 values."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError

# A fingerprint is taken on a stretch of the interval near 0, where most weights live. It extends this far.
FINGERPRINT_RADIUS = 3
# Shares of that stretch. They are not round, since round numbers are where functions are singular.
FINGERPRINT_SHARES = np.linspace(0.013, 0.987, 23)
# Distances from the ends of that stretch, for weights that live on a smaller or a larger scale.
FINGERPRINT_DISTANCES = np.geomspace(1e-3, 1e3, 13)


@dataclass(frozen=True)
class Function:
    """A user's function on the interval from `lo` to `hi`. With `is_log`, it returns the weight's logarithm.

    `fingerprint` holds a few values, so that a function whose globals change is not served from a cache.
    """

    function: Callable[[Any], Any]
    is_log: bool
    lo: float
    hi: float
    fingerprint: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        lo = max(self.lo, min(self.hi, 0) - FINGERPRINT_RADIUS)
        hi = min(self.hi, max(self.lo, 0) + FINGERPRINT_RADIUS)
        x = np.r_[lo + (hi - lo) * FINGERPRINT_SHARES, lo + FINGERPRINT_DISTANCES, hi - FINGERPRINT_DISTANCES]
        inside = (x > self.lo) & (x < self.hi)
        object.__setattr__(self, "fingerprint", self.values(x[inside]).tobytes())

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def given_name(self) -> str:
        """The callable's `name`, which the density of a SciPy distribution has. Most have none, and it is empty."""
        return str(getattr(self.function, "name", None) or "")

    @property
    def name(self) -> str:
        return self.given_name or str(getattr(self.function, "__name__", "function"))

    def values(self, x: Array) -> Array:
        """What the function returns, as one double for each x. It is NaN where the function has no real value."""
        with np.errstate(all="ignore"):
            try:
                found = np.asarray(self.function(x.copy()))
            except Exception:
                found = np.array([self._value(point) for point in x.tolist()])
            if found.dtype.kind == "c":
                found = np.where(found.imag == 0, found.real, math.nan)
            is_real = found.dtype.kind in "fiub"
            if not is_real or found.shape not in ((), x.shape):
                raise TtrvizError("The weight function must return one real number for each x.", "formula")
            return np.broadcast_to(found, x.shape).astype(float)

    def _value(self, x: float) -> Any:
        """For a function written for one number at a time, such as one that calls math.exp."""
        try:
            return self.function(x)
        except (ArithmeticError, ValueError):
            return math.nan
        except Exception as cause:
            raise TtrvizError(f"The weight function failed at x = {x:.6g}: {cause!r}", "formula") from cause
