"""Making a measure from a SciPy distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ttrviz.api.constructors import masses
from ttrviz.api.kernel_density import from_kde
from ttrviz.api.measure import Distribution, KernelDensity, Measure
from ttrviz.api.scipy_lattices import IndexedLogMass, defines, heaviest_index, progression
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.quiet import quietly
from ttrviz.measures.function import Function, Probability
from ttrviz.measures.interval import interval
from ttrviz.measures.sources import Lattice, Part, Source, Weight

# The points of a density's first scan. They find its kinks; a peak between them shows as mass that is missing.
SCAN = 1_000

# A shape parameter is a number, except for a family such as poisson_binom, which has a list of them.
Shape = float | tuple[float, ...]


@dataclass(frozen=True)
class Method:
    """A distribution's logpdf or the like. One of SciPy's own is known by `key` and `shapes`, and can be saved."""

    name: str
    method: Callable[..., Any]
    shapes: tuple[Shape, ...] = ()
    key: str | None = None

    def __call__(self, x: Array | float) -> Any:
        # A weight is sampled at distances at which SciPy's formulas overflow, and say so.
        with quietly():
            return self.method(x, *map(np.asarray, self.shapes))


def from_scipy(distribution: Distribution | KernelDensity) -> Measure:
    """A distribution of scipy.stats as a measure of mass 1. It is read through its log density.

    A function that takes a measure also takes the distribution itself.

    Parameters
    ----------
    distribution : a distribution of one variable
        Frozen, as `stats.gamma(3)`, or new-style, as `stats.Normal()`; continuous or discrete. A discrete
        one has the step `inc`. `stats.vonmises`, which is periodic, is taken on the period around its `loc`.
        A `stats.gaussian_kde` is taken as the sum of Gaussians that it is.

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

    if isinstance(distribution, stats.gaussian_kde):
        return from_kde(distribution, SCAN)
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
    name = " ".join(str(distribution).split())
    support = _support(name, distribution.support())
    source: Source
    # SciPy does not export this base class.
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__):
        function = Function(Method(name, distribution.logpmf), True, *support)
        source = Lattice(function, support, int(distribution.median()))
    else:
        cdf = Method(name, distribution.cdf) if hasattr(distribution, "cdf") else None
        source = _weight(Method(name, distribution.logpdf), Probability(cdf), support, _component_places(distribution))
    return Measure((Part(source),)).normalized()


def _component_places(mixture: Any) -> tuple[float, ...]:
    """Where each component of a mixture starts, ends, and has its bulk."""
    places = [float(x) for part in getattr(mixture, "components", ()) for x in (*part.support(), part.median())]
    return tuple(x for x in places if math.isfinite(x))


def _classic(family: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Measure:
    """The standard form is discretized, and then moved exactly, so `loc` and `scale` cost no digits."""
    names = (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], args)) | keywords
    if missing := [name for name in names if name not in given]:
        raise TtrvizError(f"The distribution {family.name} needs its parameter {missing[0]}: call it with a value.")
    loc, scale = given.get("loc", 0), given.get("scale", 1)
    if np.ndim(loc) or np.ndim(scale) or any(np.ndim(given[name]) > 1 for name in names):
        raise _many_distributions(family.name)
    if not scale > 0:
        raise TtrvizError(f"The scale of {family.name} must be positive.")
    if hasattr(family, "xk"):
        standard = masses(family.xk, family.pk)
    else:
        shapes = tuple(as_shape(given[name]) for name in names)
        standard = _off_the_integers(family, shapes) or Measure((Part(standard_form(family, shapes)),))
    return standard.normalized().affine(loc, scale)


def as_shape(value: Any) -> Shape:
    return tuple(map(float, value)) if np.ndim(value) else float(value)


def _off_the_integers(family: Any, shapes: tuple[Shape, ...]) -> Measure | None:
    """A discrete family with another step or start, as masses on the integers that are moved. None for any other."""
    from scipy import stats

    if not isinstance(family, stats.rv_discrete):
        return None
    name = _name(family, shapes)
    points = progression(family, shapes, _support(name, family.support(*map(np.asarray, shapes))))
    if points is None:
        return None
    function = Function(Method(name, IndexedLogMass(family, points), shapes), True, *points.span)
    centre = heaviest_index(function)
    if centre is None and points.start.is_integer() and points.step.is_integer():
        # Its points are integers all the same, but `a` is not one of them.
        return None
    if centre is None:
        raise TtrvizError(
            f"{name} has no mass at {points.start:g} or at steps of {points.step:g} from there. "
            "Give its first point as a."
        )
    return Measure((Part(Lattice(function, points.span, centre)),)).affine(points.start, points.step)


def standard_form(family: Any, shapes: tuple[Shape, ...]) -> Source:
    """A classic family with these shape parameters, before `loc` and `scale`."""
    from scipy import stats

    # Freezing copies a family. SciPy's own is put back, so that equal distributions give equal measures.
    own: Any = getattr(stats, str(family.name), None)
    is_own = type(own) is type(family) and (own.a, own.b) == (family.a, family.b)
    if is_own:
        family = own
    name, key = _name(family, shapes), family.name if is_own else None
    lo, hi = _support(name, family.support(*map(np.asarray, shapes)))
    if isinstance(family, stats.rv_discrete):
        function = _function(Method(name, family.logpmf, shapes, key), (lo, hi))
        # SciPy's median fails on a long list of parameters.
        has_list = any(isinstance(shape, tuple) for shape in shapes)
        centre = heaviest_index(function) if has_list else Method(name, family.ppf, shapes)(0.5)
        return Lattice(function, (lo, hi), int(centre or 0))
    if isinstance(family, type(stats.vonmises)) and hi - lo == math.inf:
        # It lives on a circle, and SciPy repeats its density along the whole line.
        lo, hi = -math.pi, math.pi
    # The generic cdf integrates the density, and so knows nothing more.
    cdf = Method(name, family.cdf, shapes) if defines(family, "_cdf") else None
    # A histogram has no public way to its edges. Without them, they would be found by the search.
    edges = tuple(map(float, getattr(family, "_hbins", ())))
    is_histogram = len(edges) > 0 and type(family) is stats.rv_histogram
    return _weight(Method(name, family.logpdf, shapes, key), Probability(cdf, is_histogram), (lo, hi), edges)


def _name(family: Any, shapes: tuple[Shape, ...]) -> str:
    texts = (f"{len(shape)} values" if isinstance(shape, tuple) else f"{shape:g}" for shape in shapes)
    return f"{family.name}({', '.join(texts)})"


def _many_distributions(name: str) -> TtrvizError:
    return TtrvizError(f"The parameters of {name} are arrays. Give one distribution at a time.")


def _support(name: str, ends: Any) -> tuple[float, float]:
    if np.ndim(ends[0]):
        raise _many_distributions(name)
    lo, hi = map(float, ends)
    if math.isnan(lo) or math.isnan(hi):
        raise TtrvizError(f"The parameters of {name} are outside their range.")
    return lo, hi


def _function(log_density: Method, support: tuple[float, float]) -> Function:
    key = None if log_density.key is None else (log_density.key, log_density.shapes)
    return Function(log_density, True, *support, key=key)


def _weight(log_density: Method, known: Probability, support: tuple[float, float], places: tuple[float, ...]) -> Weight:
    function = replace(_function(log_density, support), scan=SCAN, landmarks=places, distribution=known)
    return Weight(function, *interval(*support))
