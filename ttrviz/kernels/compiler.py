"""How a kernel is compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.extending import intrinsic
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Doubles = NDArray[np.float64]

# The types of arguments. Every array is contiguous, and one that is only read may be read-only.
INDEX = types.int64
PAIR = types.UniTuple(types.float64, 2)
VECTOR = types.Array(types.float64, 1, "C", readonly=True)
ROWS = types.Array(types.float64, 2, "C", readonly=True)
OUT_VECTOR = types.Array(types.float64, 1, "C")
OUT_ROWS = types.Array(types.float64, 2, "C")
OUT_FLAGS = types.Array(types.bool_, 1, "C")
OUT_INDEXES = types.Array(types.int64, 1, "C")

# A division by zero gives an infinity or NaN, as in NumPy. Raising instead would keep a loop from being vectorized.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# A function that Python never calls and that allocates nothing compiles sooner without the means to.
_INTERNAL_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}

# numba notices a change to a kernel's own file, but not to the files of the functions that the kernel calls.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.blake2b(_SOURCES, digest_size=4).hexdigest()


class _Notice(event.Listener):
    """Tells a terminal or a notebook, once, why it has to wait. numba reports only what is not in its cache."""

    given = False

    def on_start(self, compiling: event.Event) -> None:
        is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        if is_watched and not self.given:
            print("ttrviz: compiling for this machine. This takes seconds, once.", file=sys.stderr)
        self.given = True

    def on_end(self, compiled: event.Event) -> None:
        pass


_notice = _Notice()


def kernel(*argument_types: types.Type) -> Callable[[Function], Function]:
    """Compile a function that Python calls, or load it from the cache.

    The cache lies beside this file or, if that folder is read-only, in the user's own cache folder.
    """

    def decorate(function: Function) -> Function:
        function.__qualname__ += f"_{_VERSION}"
        with event.install_listener("numba:compile", _notice):
            try:
                return _through_cache(function, argument_types)
            except (RuntimeError, OSError):
                # No folder at all can be written to, or the disk is full.
                return numba.njit(argument_types, nogil=True, **_OPTIONS)(function)

    return decorate


def _through_cache(function: Function, argument_types: tuple[types.Type, ...]) -> Function:
    compiled = numba.njit(argument_types, cache=True, nogil=True, **_OPTIONS)
    try:
        return compiled(function)
    except Exception:
        # Unpickling a damaged file can raise anything. With no types given, recompiling only empties the cache's index.
        numba.njit(cache=True)(function).recompile()
        return compiled(function)


def inlined(function: Function) -> Function:
    """A small function that only kernels call. It becomes part of their loops, which can then be vectorized."""
    return numba.njit(forceinline=True, **_INTERNAL_OPTIONS)(function)


def inlined_for(*argument_types: types.Type) -> Callable[[Function], Function]:
    """The same, with its types given. Otherwise numba compiles it anew for each constant that it is called with."""
    return numba.njit(argument_types, forceinline=True, **_INTERNAL_OPTIONS)


def subroutine(function: Function) -> Function:
    """A larger function that only kernels call."""
    return numba.njit(**_INTERNAL_OPTIONS)(function)


@intrinsic
def _fused_multiply_add(typing_context: Any, x: Any, y: Any, z: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


# x y + z with one rounding. On a processor without that instruction, the C library does the same more slowly.
fma: Callable[[float, float, float], float] = _fused_multiply_add
