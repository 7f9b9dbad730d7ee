"""Making a measure from a SciPy distribution."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ttrviz.api.constructors import masses
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.measures.function import Function
from ttrviz.measures.interval import interval
from ttrviz.measures.sources import Lattice, Part, Source, Weight


@dataclass(frozen=True)
class LogDensity:
    """A distribution's logpdf or logpmf. One of SciPy's own is known by `key` and `shapes`, and can be saved."""

    name: str
    method: Callable[..., Any]
    shapes: tuple[float, ...] = ()
    key: str | None = None

    def __call__(self, x: Array) -> Any:
        # A weight is sampled at distances at which SciPy's formulas overflow, and say so.
        with warnings.catch_warnings(action="ignore"):
            return self.method(x, *self.shapes)


class Distribution(Protocol):
    """What all of SciPy's distributions of one variable have, frozen or not."""

    @property
    def support(self) -> Callable[..., object]: ...


def from_scipy(distribution: Distribution) -> Measure:
    """A distribution of scipy.stats as a measure of mass 1. It is read through its log density.

    Parameters
    ----------
    distribution : a distribution of one variable
        Frozen, as `stats.gamma(3)`, or new-style, as `stats.Normal()`; continuous or discrete.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If it is no such distribution, or its parameters are missing, arrays, or outside their range.

    Examples
    --------
    >>> import ttrviz as tv
    >>> from scipy import stats
    >>> tv.from_scipy(stats.gamma(3, scale=2)).moments(2).round(12)
    array([1., 6.])
    """
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    if isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return _classic(family, getattr(distribution, "args", ()), getattr(distribution, "kwds", {}))
    return _new_style(distribution)


def _new_style(distribution: Any) -> Measure:
    has_methods = all(hasattr(distribution, name) for name in ("support", "logpdf", "median"))
    if isinstance(distribution, type) or not has_methods:
        raise TtrvizError(
            f"Expected a distribution of one variable, such as stats.gamma(3), not {quoted(distribution)}."
        )
    # SciPy does not export this base class.
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    density = LogDensity(" ".join(str(distribution).split()), distribution.logpmf if discrete else distribution.logpdf)
    source = _source(density, distribution.support(), distribution.median if discrete else None)
    return Measure((Part(source),)).normalized()


def _classic(family: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Measure:
    """The standard form is discretized, and then moved exactly, so `loc` and `scale` cost no digits."""
    names = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], args)) | keywords
    if missing := [name for name in names if name not in given]:
        raise TtrvizError(f"The distribution {family.name} needs its parameter {missing[0]}: call it with a value.")
    if any(np.ndim(value) for value in given.values()):
        raise TtrvizError(f"The parameters of {family.name} are arrays. Give one distribution at a time.")
    if not given.get("scale", 1) > 0:
        raise TtrvizError(f"The scale of {family.name} must be positive.")
    if hasattr(family, "xk"):
        standard = masses(family.xk, family.pk)
    else:
        standard = Measure((Part(standard_form(family, tuple(float(given[name]) for name in names))),))
    return standard.normalized().affine(given.get("loc", 0), given.get("scale", 1))


def standard_form(family: Any, shapes: tuple[float, ...]) -> Source:
    """A classic family with these shape parameters, before `loc` and `scale`."""
    from scipy import stats

    # Freezing copies a family. SciPy's own is put back, so that equal distributions give equal measures.
    own: Any = getattr(stats, str(family.name), None)
    is_own = type(own) is type(family) and (own.a, own.b) == (family.a, family.b)
    if is_own:
        family = own
    discrete = isinstance(family, stats.rv_discrete)
    name = f"{family.name}({', '.join(f'{shape:g}' for shape in shapes)})"
    density = LogDensity(name, family.logpmf if discrete else family.logpdf, shapes, family.name if is_own else None)
    return _source(density, family.support(*shapes), (lambda: family.median(*shapes)) if discrete else None)


def _source(density: LogDensity, support: Any, median: Callable[[], Any] | None) -> Source:
    """A weight or, if there is a `median` to start summing from, masses on the integers."""
    if np.ndim(support[0]):
        raise TtrvizError(f"The parameters of {density.name} are arrays. Give one distribution at a time.")
    lo, hi = map(float, support)
    if math.isnan(lo) or math.isnan(hi):
        raise TtrvizError(f"The parameters of {density.name} are outside their range.")
    function = Function(density, True, lo, hi)
    return Weight(function, *interval(lo, hi)) if median is None else Lattice(function, (lo, hi), int(median()))
