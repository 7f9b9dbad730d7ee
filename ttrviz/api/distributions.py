"""Making a measure from a SciPy distribution."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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
        # The survey goes to distances at which SciPy's formulas overflow, and say so.
        with warnings.catch_warnings(action="ignore"):
            return self.method(x, *self.shapes)


def from_scipy(distribution: Any) -> Measure:
    """A distribution of scipy.stats, frozen or new-style, continuous or discrete. It is read through its log density.

    >>> from scipy import stats
    >>> from_scipy(stats.gamma(3, scale=2)).moments(2).round(12)
    array([1., 6.])
    """
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    if isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return _classic(family, getattr(distribution, "args", ()), getattr(distribution, "kwds", {}))
    if isinstance(distribution, type) or not all(
        hasattr(distribution, name) for name in ("support", "logpdf", "median")
    ):
        raise TtrvizError(
            f"Expected a distribution of one variable, such as stats.gamma(3), not {quoted(distribution)}."
        )
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    density = LogDensity(" ".join(str(distribution).split()), distribution.logpmf if discrete else distribution.logpdf)
    return Measure(
        (Part(_source(density, distribution.support(), distribution.median if discrete else None)),)
    ).normalized()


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
    from scipy import stats

    own = getattr(stats, str(family.name), None)
    is_own = type(own) is type(family) and (own.a, own.b) == (family.a, family.b)  # type: ignore[union-attr]
    family, discrete = own if is_own else family, isinstance(family, stats.rv_discrete)
    name = f"{family.name}({', '.join(f'{shape:g}' for shape in shapes)})"
    density = LogDensity(name, family.logpmf if discrete else family.logpdf, shapes, family.name if is_own else None)
    return _source(density, family.support(*shapes), (lambda: family.median(*shapes)) if discrete else None)


def _source(density: LogDensity, support: Any, median: Callable[[], Any] | None) -> Source:
    if np.ndim(support[0]):
        raise TtrvizError(f"The parameters of {density.name} are arrays. Give one distribution at a time.")
    lo, hi = map(float, support)
    if math.isnan(lo) or math.isnan(hi):
        raise TtrvizError(f"The parameters of {density.name} are outside their range.")
    function = Function(density, True, lo, hi)
    return Weight(function, *interval(lo, hi)) if median is None else Lattice(function, (lo, hi), int(median()))
