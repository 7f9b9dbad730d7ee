"""A parameter with a range."""

import math

import param

from ttrviz.core.mpmath_numbers import from_mpmath, is_constant

# A sidebar slider is some 200 pixels long, so each of this many steps can be reached by dragging.
STEPS_IN_A_RANGE = 100


class _Value(param.Number):
    """A constant of mpmath can be called, so param would call it, and get only the digits of the moment."""

    def __set__(self, owner: object, value: object) -> None:
        super().__set__(owner, from_mpmath(value) if is_constant(value) else value)

    def _validate_bounds(self, *arguments: object) -> None:
        """A value outside the bounds widens them. They cannot be soft bounds, which Panel's sliders do not follow."""


class Knob(param.Parameterized):
    """A value, and the range that a slider gives it. The range widens to hold the value.

    Attributes
    ----------
    value : float
    lo, hi : float
        The ends of the slider.
    step : float or int
        The slider's step. An int makes it a slider of whole numbers.

    Examples
    --------
    >>> knob = Knob(value=2, lo=0, hi=5)
    >>> knob.value = 8
    >>> knob.hi
    8
    """

    value = _Value(1.0)
    lo = param.Number(-5.0)
    hi = param.Number(5.0)
    step = param.Number(0.1, bounds=(0, None), inclusive_bounds=(False, True))

    def __init__(self, **values: float | str) -> None:
        super().__init__(**values)
        self._widen()
        self._shape_slider()

    @param.depends("lo", "hi", "step", watch=True)
    def _shape_slider(self) -> None:
        self.param.value.bounds, self.param.value.step = (self.lo, self.hi), self.step

    @param.depends("value", watch=True)
    def _widen(self) -> None:
        self.param.update(lo=min(self.lo, self.value), hi=max(self.hi, self.value))

    def set_range(self, lo: float, hi: float) -> None:
        """Give the knob another range, with a round step, and bring its value inside.

        Parameters
        ----------
        lo, hi : float
            The new ends, with lo below hi.

        Examples
        --------
        >>> knob = Knob(value=1)
        >>> knob.set_range(10, 110)
        >>> knob.value, knob.step
        (10, 1.0)
        """
        step = self.step if isinstance(self.step, int) else round_step(lo, hi)
        self.param.update(lo=lo, hi=hi, step=step, value=min(max(self.value, lo), hi))


def round_step(lo: float, hi: float) -> float:
    """The power of ten that suits a slider from lo to hi."""
    return 10.0 ** round(math.log10((hi - lo) / STEPS_IN_A_RANGE))
