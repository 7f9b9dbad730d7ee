"""Arrays of wide numbers: double-doubles with an exponent of their own, which are the same on every machine.

A `WideArray` stands in for a NumPy array wherever the package needs more digits or more range than a double has.
It supports the operators, and the NumPy functions in the two tables below. Any other raises a TypeError, so
nothing is rounded to doubles unasked. An array with no axes is a single number.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ttrviz import kernels
from ttrviz.kernels import layout
from ttrviz.kernels.layout import BLOCK_BITS, EQUAL, GREATER, LARGEST_HIGH, LESS, MAX_BLOCK, SMALLEST_HIGH, UNORDERED

# The last axis is (high, low, block), as kernels/layout.py defines them.
Triples = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Up to here, every integer is a double.
MAX_EXACT_INTEGER = 2**53


def _parts_of_number(value: Any) -> tuple[float, float, float]:
    """Any real number, rounded."""
    if isinstance(value, float) and (SMALLEST_HIGH <= abs(value) < LARGEST_HIGH or not 0 < abs(value) < math.inf):
        return value, 0.0, 0.0
    if isinstance(value, np.generic) or (isinstance(value, int) and abs(value) <= MAX_EXACT_INTEGER):
        return _parts_of_number(float(value))
    if isinstance(value, gmpy2.mpfr):
        is_in_range = gmpy2.is_regular(value) and abs(gmpy2.get_exp(value)) <= (MAX_BLOCK + 1) * BLOCK_BITS
        if not is_in_range:
            return float(value), 0.0, 0.0
    return _parts_of_ratio(*map(int, value.as_integer_ratio()))


def _parts_of_ratio(numerator: int, denominator: int) -> tuple[float, float, float]:
    if not numerator:
        return 0.0, 0.0, 0.0
    block = (numerator.bit_length() - denominator.bit_length() + BLOCK_BITS // 2) // BLOCK_BITS
    if block > 0:
        denominator <<= block * BLOCK_BITS
    else:
        numerator <<= -block * BLOCK_BITS
    # Lengths in bits give the size only to a factor of 2, which matters at the edge of a block.
    if abs(numerator / denominator) < SMALLEST_HIGH:
        numerator, block = numerator << BLOCK_BITS, block - 1
    elif abs(numerator / denominator) >= LARGEST_HIGH:
        denominator, block = denominator << BLOCK_BITS, block + 1
    high = numerator / denominator
    if abs(block) > MAX_BLOCK:
        return high * (math.inf if block > 0 else 0.0), 0.0, 0.0
    top, bottom = high.as_integer_ratio()
    return high, (numerator * bottom - top * denominator) / (denominator * bottom), block


def _mpfr_of_parts(high: float, low: float, block: float) -> Any:
    # With a precision of 1, gmpy2 takes a double exactly, so only the sum is rounded.
    total = gmpy2.mpfr(high, 1) + gmpy2.mpfr(low, 1)
    bits = int(block) * BLOCK_BITS
    return gmpy2.mul_2exp(total, bits) if bits >= 0 else gmpy2.div_2exp(total, -bits)


def _parts(value: Any) -> Triples:
    """The parts of a number or an array of any kind. Those of a wide array are not copied."""
    if type(value) is WideArray:
        return value.parts
    if not isinstance(value, (np.ndarray, list, tuple)):
        return np.array(_parts_of_number(value), float)
    source = np.asarray(value)
    if source.dtype == object:
        return np.array([_parts_of_number(each) for each in source.flat], float).reshape(*source.shape, 3)
    parts = np.empty((*source.shape, 3))
    kernels.widen(source.astype(float, copy=False).ravel(), parts.ravel())
    return parts


def _spread(parts: Triples, shape: tuple[int, ...]) -> Triples:
    if parts.shape == shape:
        return parts
    spread = np.empty(shape)
    spread[...] = parts
    return spread


def _operands(left: Any, right: Any) -> tuple[Triples, Triples, tuple[int, ...]]:
    """Two flat operands, and the shape of their result's parts. A kernel broadcasts only a single number itself."""
    x, y = _parts(left), _parts(right)
    shape = x.shape
    if x.ndim == 1:
        shape = y.shape
    elif y.ndim > 1 and y.shape != shape:
        shape = np.broadcast(x, y).shape
        x, y = _spread(x, shape), _spread(y, shape)
    return x.ravel(), y.ravel(), shape


def _operate(operation: int, left: Any, right: Any) -> "WideArray":
    x, y, shape = _operands(left, right)
    found = np.empty(shape)
    kernels.operate(operation, x, y, found.ravel())
    return WideArray(found)


def _apply(function: int, value: "WideArray") -> "WideArray":
    found = np.empty(value.parts.shape)
    kernels.apply(function, value.parts.ravel(), found.ravel())
    return WideArray(found)


def _compare(relations: int, left: Any, right: Any) -> Any:
    x, y, shape = _operands(left, right)
    found = np.empty(shape[:-1], bool)
    kernels.compare(relations, x, y, found.ravel())
    return found[()]


def _operator(function: Callable[[int, Any, Any], Any], code: int) -> Callable[[Any, Any], Any]:
    return lambda self, other: function(code, self, other)


def _reflected(code: int) -> Callable[[Any, Any], Any]:
    return lambda self, other: _operate(code, other, self)


class WideArray:
    """An array of numbers with about 32 digits, from 1e-5000 to 1e5000.

    >>> float((WideArray.of(1) + 1e-25) - 1), float(np.log(WideArray.of(10) ** 1000) / np.log(WideArray.of(10)))
    (1e-25, 1000.0)
    """

    __slots__ = ("parts",)

    def __init__(self, parts: Triples) -> None:
        self.parts = parts

    @staticmethod
    def of(values: Any) -> "WideArray":
        """A new array from numbers of any kind."""
        return values.copy() if isinstance(values, WideArray) else WideArray(_parts(values))

    @staticmethod
    def of_ratios(values: Sequence[Fraction]) -> "WideArray":
        return WideArray(np.array([_parts_of_ratio(value.numerator, value.denominator) for value in values], float))

    @staticmethod
    def full(shape: int | tuple[int, ...], value: Any) -> "WideArray":
        lengths = shape if isinstance(shape, tuple) else (shape,)
        return WideArray(_parts(value)[None].repeat(math.prod(lengths), axis=0).reshape(*lengths, 3))

    @staticmethod
    def of_pairs(pairs: NDArray[np.float64]) -> "WideArray":
        """From a row of high parts and a row of low parts, as the kernels give them."""
        return _operate(layout.ADD, pairs[0], pairs[1])

    def pairs(self) -> NDArray[np.float64]:
        """A row of high parts and a row of low parts, as the kernels take them. They may overflow or underflow."""
        found = np.empty((2, self.size))
        kernels.narrow(self.parts.ravel(), found)
        return found

    def doubles(self) -> NDArray[np.float64]:
        found = np.empty((1, self.size))
        kernels.narrow(self.parts.ravel(), found)
        return found.reshape(self.shape)

    def to_mpfr(self) -> Any:
        """A single number, rounded to the precision of gmpy2's context."""
        return _mpfr_of_parts(*self.parts.tolist())

    def to_precise(self) -> NDArray[np.object_]:
        """The same for an array."""
        numbers = [_mpfr_of_parts(*parts) for parts in self.parts.reshape(self.size, 3).tolist()]
        return np.array(numbers, object).reshape(self.shape)

    def as_integer_ratio(self) -> tuple[int, int]:
        """Of a single number. It may not be in lowest terms."""
        high, low, block = self.parts.tolist()
        (top, bottom), (low_top, low_bottom) = high.as_integer_ratio(), low.as_integer_ratio()
        top, bottom, bits = top * low_bottom + low_top * bottom, bottom * low_bottom, int(block) * BLOCK_BITS
        return (top << bits, bottom) if bits >= 0 else (top, bottom << -bits)

    def __float__(self) -> float:
        high, _, block = self.parts.tolist()
        return self.doubles().item() if block else high

    def __bool__(self) -> bool:
        return bool(self.parts[..., 0])

    def __repr__(self) -> str:
        return f"WideArray({self.doubles()})"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.parts.shape[:-1]

    @property
    def ndim(self) -> int:
        return self.parts.ndim - 1

    @property
    def size(self) -> int:
        return self.parts.size // 3

    def __len__(self) -> int:
        if not self.ndim:
            raise TypeError("A single number has no length.")
        return len(self.parts)

    def __iter__(self) -> Iterator["WideArray"]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> "WideArray":
        if isinstance(key, np.ndarray) and key.dtype.kind == "i":
            # This is several times quicker than indexing.
            return WideArray(self.parts.take(key, axis=0))
        parts = self.parts[(*key, slice(None)) if isinstance(key, tuple) else key]
        # As in NumPy, a single number is no view.
        return WideArray(parts.copy() if parts.ndim == 1 else parts)

    def __setitem__(self, key: Any, values: Any) -> None:
        self.parts[(*key, slice(None)) if isinstance(key, tuple) else key] = _parts(values)

    def copy(self) -> "WideArray":
        return WideArray(self.parts.copy())

    def reshape(self, *shape: Any) -> "WideArray":
        return WideArray(self.parts.reshape(*(shape[0] if isinstance(shape[0], tuple) else shape), 3))

    def ravel(self) -> "WideArray":
        return self.reshape(self.size)

    __add__ = __radd__ = _operator(_operate, layout.ADD)
    __mul__ = __rmul__ = _operator(_operate, layout.MULTIPLY)
    __sub__, __rsub__ = _operator(_operate, layout.SUBTRACT), _reflected(layout.SUBTRACT)
    __truediv__, __rtruediv__ = _operator(_operate, layout.DIVIDE), _reflected(layout.DIVIDE)
    __lt__, __le__ = _operator(_compare, LESS), _operator(_compare, LESS | EQUAL)
    __gt__, __ge__ = _operator(_compare, GREATER), _operator(_compare, GREATER | EQUAL)
    __eq__, __ne__ = _operator(_compare, EQUAL), _operator(_compare, LESS | GREATER | UNORDERED)

    def __neg__(self) -> "WideArray":
        return _apply(layout.NEGATIVE, self)

    def __abs__(self) -> "WideArray":
        return _apply(layout.ABSOLUTE, self)

    def __pow__(self, power: int) -> "WideArray":
        """A whole power other than 0, by squaring."""
        if power < 0:
            return 1 / self**-power
        found = self
        for bit in f"{power:b}"[1:]:
            found = found * found * self if bit == "1" else found * found
        return found

    def any(self) -> bool:
        return bool(self.parts[..., 0].any())

    def all(self) -> bool:
        return bool(self.parts[..., 0].all())

    def sum(self, axis: int | None = None) -> "WideArray":
        return self._reduced(layout.ADD, axis)[0]

    def max(self, axis: int | None = None) -> "WideArray":
        return self._reduced(layout.MAXIMUM, axis)[0]

    def min(self, axis: int | None = None) -> "WideArray":
        return self._reduced(layout.MINIMUM, axis)[0]

    def argmax(self, axis: int | None = None) -> Any:
        return self._reduced(layout.MAXIMUM, axis)[1][()]

    def _reduced(self, operation: int, axis: int | None) -> tuple["WideArray", NDArray[np.int64]]:
        if axis is None:
            rows = self.parts.reshape(self.size, 3)
        else:
            rows = self.parts if axis % self.ndim == self.ndim - 1 else np.moveaxis(self.parts, axis % self.ndim, -2)
        shape, width = rows.shape[:-2], rows.shape[-2]
        if not width:
            raise ValueError("An empty array cannot be reduced.")
        found, columns = np.empty((*shape, 3)), np.empty(shape, np.int64)
        kernels.reduce_rows(operation, rows.ravel(), width, found.ravel(), columns.ravel())
        return WideArray(found), columns

    def __array__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("NumPy would round a wide array to doubles here. Use a function that WideArray supports.")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **kwargs: Any) -> Any:
        is_supported = ufunc in _UFUNCS and method == "__call__" and not kwargs
        return _UFUNCS[ufunc](*args) if is_supported else NotImplemented

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return _FUNCTIONS[function](*args, **kwargs) if function in _FUNCTIONS else NotImplemented


def _where(condition: Flags, chosen: Any, other: Any) -> WideArray:
    return WideArray(np.where(np.asarray(condition)[..., None], _parts(chosen), _parts(other)))


def _concatenate(arrays: Sequence[Any]) -> WideArray:
    return WideArray(np.concatenate([_parts(array) for array in arrays]))


def _hstack(pieces: Sequence[Any]) -> WideArray:
    """Of single numbers and arrays of one axis."""
    return WideArray(np.vstack([_parts(piece) for piece in pieces]))


def _argsort(values: WideArray) -> NDArray[np.intp]:
    """Of an array of one axis whose numbers are within the range of doubles."""
    high, low = values.pairs()
    return np.lexsort((low, high))


def _ldexp(values: WideArray, powers: Any) -> WideArray:
    blocks, bits = np.divmod(np.asarray(powers) + BLOCK_BITS // 2, BLOCK_BITS)
    mantissas = np.ldexp(1.0, (bits - BLOCK_BITS // 2).astype(np.int32))
    return values * WideArray(np.stack([mantissas, np.zeros_like(mantissas), blocks], axis=-1))


_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: partial(_operate, layout.ADD),
    np.subtract: partial(_operate, layout.SUBTRACT),
    np.multiply: partial(_operate, layout.MULTIPLY),
    np.divide: partial(_operate, layout.DIVIDE),
    np.maximum: partial(_operate, layout.MAXIMUM),
    np.minimum: partial(_operate, layout.MINIMUM),
    np.less: partial(_compare, LESS),
    np.less_equal: partial(_compare, LESS | EQUAL),
    np.greater: partial(_compare, GREATER),
    np.greater_equal: partial(_compare, GREATER | EQUAL),
    np.equal: partial(_compare, EQUAL),
    np.sqrt: partial(_apply, layout.SQRT),
    np.exp: partial(_apply, layout.EXP),
    np.expm1: partial(_apply, layout.EXPM1),
    np.log: partial(_apply, layout.LOG),
    np.sin: partial(_apply, layout.SIN),
    np.cos: partial(_apply, layout.COS),
    np.ldexp: _ldexp,
    np.sign: lambda values: np.sign(values.parts[..., 0]),
    np.isnan: lambda values: np.isnan(values.parts[..., 0]),
    np.isfinite: lambda values: np.isfinite(values.parts[..., 0]),
}
_FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.concatenate: _concatenate,
    np.hstack: _hstack,
    np.argmax: WideArray.argmax,
    np.argsort: _argsort,
    np.diff: lambda values: values[1:] - values[:-1],
    np.ptp: lambda values: values.max() - values.min(),
    np.repeat: lambda values, count: WideArray(np.repeat(values.parts, count, axis=0)),
}
