"""A weight given as a NumPy function, which is only as good as its float64 values."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID, uuid4

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.mpmath_numbers import as_doubles, is_complex, point_by_point, scaled_into_range
from ttrviz.core.shield import users_precision

# A value of mpmath's beyond 2 to this power, or to minus this, is near the end of a double's range.
MAX_BINARY_EXPONENT = 1_000


@dataclass(frozen=True)
class Probability:
    """Says that a function is the log density of a distribution, whose mass is 1.

    `cdf` is None if it has no formula. The density of a histogram is constant between the function's landmarks.
    """

    cdf: Callable[[Array], Array] | None = None
    is_histogram: bool = False


@dataclass(frozen=True, eq=False)
class Function:
    """A user's function on the interval from `lo` to `hi`. With `is_log`, it returns the weight's logarithm.

    What a function returns may depend on anything, so each one that is made here is new to every cache, and equals
    only its own copies. The exception has a `key`, which says all that its values depend on.

    `scan` is the number of points at which rough places are looked for, or None for the full scan. `landmarks` are
    such places that are known beforehand. `noise` is the error of log w, where it was measured.
    """

    function: Callable[[Any], Any]
    is_log: bool
    lo: float
    hi: float
    scan: int | None = None
    landmarks: tuple[float, ...] = ()
    noise: float = 0.0
    distribution: Probability | None = None
    key: Hashable = None
    token: UUID = field(default_factory=uuid4, repr=False)

    @property
    def _identity(self) -> Hashable:
        # A deep copy keeps the token. If it has its own callable, that can be changed apart from the original.
        origin = (self.token, id(self.function)) if self.key is None else self.key
        return origin, self.is_log, self.lo, self.hi, self.scan, self.landmarks, self.noise

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def given_name(self) -> str:
        """The callable's `name`, which the density of a SciPy distribution has. Most have none, and it is empty."""
        return str(getattr(self.function, "name", None) or "")

    @property
    def name(self) -> str:
        return self.given_name or str(getattr(self.function, "__name__", "function"))

    def values(self, x: Array) -> Array:
        """What the function returns, as one double for each x. It is NaN where the function has no real value."""
        return self._doubles(self._returned(x), x)

    def scaled_values(self, x: Array) -> Array:
        """Two rows m and e, for the values m 2^e. e is 0 except where mpmath goes beyond the range of a double."""
        found, exponents = self._returned(x), np.zeros(x.shape)
        if found.dtype == object and found.shape == x.shape and x.size and not self.is_log:
            found, exponents = np.frompyfunc(scaled_into_range, 2, 2)(found, MAX_BINARY_EXPONENT)
        return np.array([self._doubles(np.asarray(found), x), exponents], float)

    def is_complex_at(self, x: Array) -> bool:
        """Whether it returns a number that is not real at any of these points."""
        return any(is_complex(value) and value.imag != 0 for value in self._returned(x).flat)

    def _returned(self, x: Array) -> Array:
        with np.errstate(all="ignore"), users_precision():
            try:
                return np.asarray(self.function(x.copy()))
            except Exception:
                return np.array(point_by_point(self._value, x))

    def _doubles(self, returned: Array, x: Array) -> Array:
        with np.errstate(all="ignore"):
            found = as_doubles(returned)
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
