"""Shielding our arithmetic from what a user has set for theirs.

`np.seterr`, `scipy.special.seterr` and gmpy2's context can make an underflow or a rounding raise, and the last can
change a result. Every public function and class is `shielded`, so no code behind them need think of that.
"""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

import gmpy2
import numpy as np

from ttrviz.core.caches import cached_property

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_NUMPY_DEFAULTS = {"divide": "warn", "over": "warn", "under": "ignore", "invalid": "warn"}
_DEFAULT_PRECISION = gmpy2.context().precision
# A shield takes some microseconds. These only look something up, and caches and users' loops call them all the time.
_LOOKUPS = ("__hash__", "__eq__", "__len__", "__setattr__", "__delattr__")
_LOOKED_UP_PROPERTIES = ("a", "b", "n", "bits")

_users_precision: ContextVar[int | None] = ContextVar("users_precision", default=None)


@contextmanager
def default_settings() -> Iterator[None]:
    """Within the block, the three libraries are as they start out, except that what was silenced stays so."""
    with ExitStack() as stack:
        modes: Any = np.geterr()
        if loud := {kind: mode for kind, mode in _NUMPY_DEFAULTS.items() if modes[kind] not in ("ignore", mode)}:
            stack.enter_context(np.errstate(**cast(Any, loud)))
        # It is slow to import, and until then it has no settings.
        special: Any = sys.modules.get("scipy.special")
        if hasattr(special, "errstate") and set(special.geterr().values()) != {"ignore"}:
            stack.enter_context(special.errstate(all="ignore"))
        if (precision := gmpy2.get_context().precision) != _DEFAULT_PRECISION:
            stack.callback(_users_precision.reset, _users_precision.set(precision))
        with gmpy2.context():
            yield


@contextmanager
def users_precision() -> Iterator[None]:
    """For calling a user's own function or generator, which may count on the precision that they gave gmpy2.

    An arithmetic of ours that is active keeps its own.
    """
    precision = _users_precision.get() if gmpy2.get_context().precision == _DEFAULT_PRECISION else None
    with nullcontext() if precision is None else gmpy2.context(precision=precision):
        yield


def shielded(function: Function) -> Function:
    """The function under `default_settings`. It must be no generator, whose work is done after it has returned."""

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        with default_settings():
            return function(*args, **kwargs)

    return cast(Function, call)


def shielded_class(kind: Class) -> Class:
    """The class with its public members, operators and cached properties `shielded`, inherited ones too."""
    members = {name: member for base in reversed(kind.__mro__) for name, member in vars(base).items()}
    for name, member in members.items():
        if isinstance(member, cached_property):
            setattr(kind, name, cached_property(shielded(member.compute)))
        elif name in _LOOKUPS or (name.startswith("_") and not name.endswith("_")):
            continue
        elif isinstance(member, property) and member.fget is not None and name not in _LOOKED_UP_PROPERTIES:
            setattr(kind, name, member.getter(shielded(member.fget)))
        elif inspect.isfunction(member):
            setattr(kind, name, shielded(member))
    return kind
