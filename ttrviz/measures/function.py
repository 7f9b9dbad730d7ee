"""A weight given as a NumPy function, which is only as good as its float64 values."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, HARDWARE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.evaluation import Logarithm

# Smaller values have begun to lose digits to underflow, and count as unknown.
SMALLEST_VALUE = 1e-305
# A value this far below zero, beside the values around it, is rounding and not a negative weight.
NEGATIVE_NOISE = 1e-13


@dataclass(frozen=True)
class Function:
    """`fingerprint` holds a few values, so that a function whose globals change is not served from a cache."""

    function: Callable[[Array], Any]
    is_log: bool
    lo: float
    hi: float
    fingerprint: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        reach = np.geomspace(1e-3, 1e3, 13)
        lo, hi = max(self.lo, min(self.hi, 0) - 3), min(self.hi, max(self.lo, 0) + 3)
        x = np.r_[lo + (hi - lo) * np.linspace(0.013, 0.987, 23), lo + reach, hi - reach]
        object.__setattr__(self, "fingerprint", self.raw(x[(x > self.lo) & (x < self.hi)]).tobytes())

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def name(self) -> str:
        return str(getattr(self.function, "name", None) or getattr(self.function, "__name__", "function"))

    def raw(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                found = np.asarray(self.function(x.copy()))
            except Exception:
                found = np.array([self._one(point) for point in x.tolist()])
            if found.dtype.kind == "c":
                found = np.where(found.imag == 0, found.real, math.nan)
            if found.dtype.kind not in "fiub" or found.shape not in ((), x.shape):
                raise TtrvizError("The weight function must return one real number for each x.", "formula")
            return np.broadcast_to(found, x.shape).astype(float)

    def _one(self, x: float) -> Any:
        """For a function written for one number at a time, such as one that calls math.exp."""
        try:
            return self.function(x)  # type: ignore[arg-type]
        except (ArithmeticError, ValueError):
            return math.nan
        except Exception as cause:
            raise TtrvizError(f"The weight function failed at x = {x:.6g}: {cause!r}", "formula") from cause

    def signed_log(self, x: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            values = self.raw(x)
            if self.is_log:
                return np.where(np.isnan(values), math.nan, 1.0 * (values > -math.inf)), HARDWARE.array(values)
            below = values < 0
            if below.any():
                reach = 0.01 * np.minimum(np.maximum(abs(x[below]), 1), self.hi - self.lo)
                around = [self.raw(np.clip(x[below] + side * reach, self.lo, self.hi)) for side in (-1, 1)]
                values[below] *= ~(-values[below] < NEGATIVE_NOISE * np.fmax(*around))
            values[abs(values) < SMALLEST_VALUE] = 0
            return np.sign(values), np.log(HARDWARE.array(abs(values)))

    def near(self, anchor: Fraction, step: Fraction, u: Array) -> Logarithm:
        """log w at anchor + step exp(u), which is seldom a double.

        It is interpolated between the two doubles around the point, in the logarithm of their
        distance to the anchor. That is exact for a power of the distance.
        """
        base, side = float(anchor), math.copysign(1, step)
        with HARDWARE.active():
            t = abs(HARDWARE.number(step)) * np.exp(HARDWARE.array(u))
            x = floats(base + side * t)
            x = np.where(x == base, np.nextafter(base, side * math.inf), x)
            other = np.nextafter(x, side * math.inf)
            (sign, here), (other_sign, there) = self.signed_log(x), self.signed_log(other)
            sign, here = np.where(np.isnan(sign), other_sign, sign), np.where(np.isnan(sign), there, here)
            distance = abs(HARDWARE.array(x) - base)
            change = np.where(np.isfinite(there - here), there - here, 0)
            share = np.log(t / distance) / np.log1p(abs(other - x) / distance)
            magnitude = here + change * np.where(abs(share) <= 1, share, 0)
            own = 4 * DOUBLE.eps * (1 + self.is_log * np.where(np.isfinite(here), abs(here), 0))
            return Logarithm(sign, magnitude, abs(change) + own)
