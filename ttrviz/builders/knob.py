"""A parameter with a range."""

import math
from typing import Any

import param

STEPS_IN_A_RANGE = 100


class Knob(param.Parameterized):
    """A value, and the range that a slider gives it. The range widens to hold the value."""

    value = param.Number(1.0)
    lo = param.Number(-5.0)
    hi = param.Number(5.0)
    step = param.Number(0.1, bounds=(0, None), inclusive_bounds=(False, True))

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._widen()

    @param.depends("value", watch=True)
    def _widen(self) -> None:
        self.param.update(lo=min(self.lo, self.value), hi=max(self.hi, self.value))

    def set_range(self, lo: float, hi: float) -> None:
        """Give it another range, with a round step, and bring the value inside."""
        step = self.step if isinstance(self.step, int) else 10.0 ** round(math.log10((hi - lo) / STEPS_IN_A_RANGE))
        self.param.update(lo=lo, hi=hi, step=step, value=min(max(self.value, lo), hi))
