"""The numbers that a user's method gets at any bits but 53.

They are gmpy2's, in a wrapper: NumPy computes `np.sqrt` and the like of an object by calling its method of that name,
which gmpy2's own numbers lack. The wrapper also notices when it is turned into a double.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Array

# NumPy's functions, with gmpy2's name for each.
_FUNCTIONS = {
    **{name: name for name in ("sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log2", "log10", "hypot", "rint")},
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
}
_as_double: ContextVar[Callable[[Any], float]] = ContextVar("as_double", default=float)


class Rounded:
    """Each operation rounds to the precision of gmpy2's context."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __float__(self) -> float:
        return _as_double.get()(self.value)

    def __mpfr__(self) -> Any:
        return self.value

    def __int__(self) -> int:
        return int(gmpy2.trunc(self.value))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __format__(self, form: str) -> str:
        return format(self.value, form) if form else repr(self)

    def __repr__(self) -> str:
        return str(self.value)

    def conjugate(self) -> "Rounded":
        return self


def bare(number: Any) -> Any:
    """A number that gmpy2 can compute with."""
    if type(number) is Rounded:
        return number.value
    return number.item() if isinstance(number, np.generic) else number


class _RoundedArray(np.ndarray):
    """It changes no result. A product of matrices is made of the bare numbers, which is several times as quick."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc is np.matmul and not options:
            return _product(ufunc, *inputs)
        if "out" in options:
            options["out"] = tuple(map(_as_ndarray, options["out"]))
        return _as_ours(getattr(ufunc, method)(*map(_as_ndarray, inputs), **options))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.dot and not options and len(arguments) == 2:
            return _product(function, *arguments)
        return super().__array_function__(function, types, arguments, options)


def _as_ndarray(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _RoundedArray) else value


def _as_ours(value: Any) -> Any:
    return value.view(_RoundedArray) if isinstance(value, np.ndarray) and value.dtype == object else value


def _product(multiply: Callable[..., Any], *factors: Any) -> Any:
    arrays = [np.asarray(each) for each in factors]
    if all(each.dtype != object for each in arrays):
        return multiply(*arrays)
    return _as_ours(_wrap_each(multiply(*(_getattr_of_each(each, "value", each) for each in arrays))))


_getattr_of_each = np.frompyfunc(getattr, 3, 1)
_wrap_each = np.frompyfunc(lambda value: Rounded(value) if isinstance(value, gmpy2.mpfr) else value, 1, 1)


def wrapped(values: Array) -> Array:
    """A new array, of `Rounded` numbers if these are gmpy2's."""
    return _as_ours(_wrap_each(values)) if values.dtype == object else values.copy()


@contextmanager
def conversions_by(as_double: Callable[[Any], float]) -> Iterator[None]:
    """Within the block, this turns the value of each `Rounded` number into a double."""
    token = _as_double.set(as_double)
    try:
        yield
    finally:
        _as_double.reset(token)


def _binary(operation: Callable[[Any, Any], Any]) -> Callable[[Rounded, Any], Any]:
    def method(self: Rounded, other: Any) -> Any:
        if type(other) is Rounded:
            # Most of a run is spent here, and a call of __init__ would add half to it.
            result = object.__new__(Rounded)
            result.value = operation(self.value, other.value)
            return result
        return Rounded(operation(self.value, bare(other))) if isinstance(bare(other), Real) else NotImplemented

    return method


def _swapped(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: operation(right, left)


def _comparison(relation: Callable[[Any, Any], bool]) -> Callable[[Rounded, Any], Any]:
    return lambda self, other: relation(self.value, bare(other))


def _function(function: Callable[..., Any]) -> Callable[..., Rounded]:
    return lambda *numbers: Rounded(function(*map(bare, numbers)))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(Rounded, f"__{_name}__", _binary(getattr(operator, _name)))
    setattr(Rounded, f"__r{_name}__", _binary(_swapped(getattr(operator, _name))))
for _name in ("lt", "le", "eq", "ne", "ge", "gt"):
    setattr(Rounded, f"__{_name}__", _comparison(getattr(operator, _name)))
for _name in ("neg", "pos", "abs"):
    setattr(Rounded, f"__{_name}__", _function(getattr(operator, _name)))
for _name, _their_name in _FUNCTIONS.items():
    setattr(Rounded, _name, _function(getattr(gmpy2, _their_name)))
