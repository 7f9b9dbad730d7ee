"""Reading an argument that may be complex."""

from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.mpmath_numbers import is_complex, unpacked_matrix
from ttrviz.core.numbers import real_array


def real_or_complex_array(values: Any, name: str) -> Array:
    """An array of real doubles or, if any number is of a complex type, of complex ones."""
    try:
        given = np.asarray(unpacked_matrix(values))
        has_complex = np.iscomplexobj(given) or (given.dtype == object and any(map(is_complex, given.flat)))
        return given.astype(complex) if has_complex and not np.ma.is_masked(values) else real_array(values, name)
    except (TypeError, ValueError, OverflowError) as cause:
        reason = str(cause).rpartition("real numbers: ")[2][:80].rstrip(".")
        raise TtrvizError(f"{name} must be real or complex numbers: {reason}.", name) from None
