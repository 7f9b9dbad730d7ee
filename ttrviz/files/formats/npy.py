"""The columns of an npy file."""

import io

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError

_NPY_SIGNATURE = b"\x93NUMPY"

# NumPy's letters for signed integers, unsigned integers and floats.
_REAL_KINDS = "iuf"


def is_npy(content: bytes) -> bool:
    return content.startswith(_NPY_SIGNATURE)


def array_columns(content: bytes) -> dict[str, Array]:
    """The columns of real numbers, by their names or else by their numbers from 1."""
    array = _stored_array(content)
    columns = _columns(np.atleast_1d(array.squeeze()))
    real = {name: column for name, column in columns.items() if column.dtype.kind in _REAL_KINDS and column.ndim == 1}
    if not real:
        raise TtrvizError(
            f"The npy file has no columns of real numbers: it holds {array.dtype} in the shape {array.shape}."
        )
    return real


def _stored_array(content: bytes) -> Array:
    """A view of the content. So nothing is unpickled, and a false header cannot ask for memory."""
    try:
        stream = io.BytesIO(content)
        major_version, _ = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if major_version == 1 else np.lib.format.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        if major_version >= 3 and dtype.names:
            # Version 3 is version 2 in UTF-8, and NumPy's public reader takes it for Latin-1.
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
        return np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape, order="F" if is_fortran else "C")
    except Exception:
        raise TtrvizError("The npy file is cut short, or holds Python objects and not numbers.") from None


def _columns(array: Array) -> dict[str, Array]:
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.ndim != 2:
        return {"1": array}
    # np.save(path, (x, w)) stores each column as a row.
    height, width = array.shape
    is_pair_of_rows = height == 2 and width > 2
    return {str(number): column for number, column in enumerate(array if is_pair_of_rows else array.T, 1)}
