"""What a subclass of a SciPy distribution, or a setting on an instance, has changed."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

# SciPy writes these on instances itself, and they change no density.
HARMLESS_SETTINGS = ("__doc__", "_support")


def _owners(distribution: Any) -> list[Any]:
    """Where Python looks for an attribute, in order."""
    return [distribution, *type(distribution).__mro__]


def depth(distribution: Any, *names: str) -> float:
    """How far up the first of these attributes is defined: 0 on the instance, 1 in its class, and inf nowhere."""
    has_one = (any(name in getattr(owner, "__dict__", ()) for name in names) for owner in _owners(distribution))
    return next((index for index, found in enumerate(has_one) if found), math.inf)


def overrides(distribution: Any, *names: str) -> bool:
    """Whether any of these attributes comes from the instance, or from a class that is not SciPy's."""
    index = depth(distribution, *names)
    if index in (0, math.inf):
        return index == 0
    return not _owners(distribution)[int(index)].__module__.startswith("scipy.")


def spellings(method: str) -> tuple[str, ...]:
    """A public method, and the hooks behind it in a classic and in a new-style distribution."""
    return method, f"_{method}", f"_{method}_formula"


def has_own_density(distribution: Any) -> bool:
    methods = ("pdf", "logpdf", "pmf", "logpmf")
    return any(overrides(distribution, name) for method in methods for name in spellings(method))


def log_method(distribution: Any, method: str, prefix: str = "") -> Callable[..., Any]:
    """The logarithm of "pdf" or "pmf". One that is inherited from above a user's density is that of another."""
    plain, logarithm = spellings(method), spellings(f"log{method}")
    if overrides(distribution, *plain) and depth(distribution, *plain) < depth(distribution, *logarithm):
        return partial(_log_of, getattr(distribution, prefix + method))
    found: Callable[..., Any] = getattr(distribution, f"{prefix}log{method}")
    return found


def _log_of(method: Callable[..., Any], *args: Any) -> Any:
    return np.log(method(*args))


def snapshot(family: Any) -> Any:
    """A copy that later settings do not reach. `copy.copy` would lose how poisson_binom reads its parameters."""
    copy = object.__new__(type(family))
    vars(copy).update(vars(family))
    return copy


def settings(family: Any) -> list[str]:
    """The attributes of an instance that differ from its class's, such as levy_stable's `parameterization`."""
    kind = type(family)
    shadowing = (name for name in vars(family) if hasattr(kind, name) and name not in HARMLESS_SETTINGS)
    return [name for name in shadowing if not np.array_equal(getattr(family, name), getattr(kind, name))]


def as_shipped(family: Any) -> Any:
    """One of the instances in scipy.stats, without anything that has been set on it since."""
    plain = snapshot(family)
    for name in settings(family):
        delattr(plain, name)
    # SciPy keeps the constructor's arguments for freezing. An end of None is infinite.
    first = getattr(family, "_ctor_param", {})
    for name, default in (("a", -math.inf), ("b", math.inf), ("inc", 1)):
        if name in first:
            setattr(plain, name, default if first[name] is None else first[name])
    return plain


def is_shipped(family: Any) -> bool:
    """Whether a classic family is the one that SciPy has under its name. Only then does the name stand for it."""
    from scipy import stats

    own = getattr(stats, str(family.name), None)
    if type(own) is not type(family) or settings(family):
        return False
    plain = as_shipped(own)
    return all(getattr(plain, name, None) == getattr(family, name, None) for name in ("a", "b", "inc"))
