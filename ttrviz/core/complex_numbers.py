"""Reading an argument that may be complex."""

from typing import Any

from ttrviz.core.arithmetic import Array
from ttrviz.core.numbers import array_of_doubles


def real_or_complex_array(values: Any, name: str) -> Array:
    """An array of real doubles or, if any number is of a complex type, of complex ones."""
    return array_of_doubles(values, name, may_be_complex=True)
