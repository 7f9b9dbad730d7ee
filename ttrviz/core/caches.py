"""The one kind of cache in the package: bounded, shared by all threads, and possible to set aside."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Inside `cold_start`: the caches that replace the shared ones, by the function that each belongs to.
_cold_caches: ContextVar[dict[object, Any] | None] = ContextVar("cold_caches", default=None)


def cached(entries: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Keep a function's latest results. Its arguments must be hashable, and nobody may change a result."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        shared: Any = lru_cache(entries)(function)

        @wraps(function)
        def lookup(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            cold = _cold_caches.get()
            if cold is None:
                return shared(*args, **kwargs)
            if function not in cold:
                cold[function] = lru_cache(entries)(function)
            return cold[function](*args, **kwargs)

        return lookup

    return decorate


class cached_property(Generic[Result]):
    """As that of functools, which in Python 3.11 holds one lock for all instances while it computes.

    A job that gave way at a checkpoint under that lock would block the next for good. Here, two may compute at once.
    """

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        if instance is None:
            return self  # type: ignore[return-value]
        return instance.__dict__.setdefault(self.compute.__name__, self.compute(instance))


@contextmanager
def cold_start() -> Iterator[None]:
    """Run a block as if every cache were empty, to time it. Other threads keep what they have cached."""
    token = _cold_caches.set({})
    try:
        yield
    finally:
        _cold_caches.reset(token)
