"""Reading a SciPy distribution as the parts of a measure."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ttrviz.api.atoms import atoms
from ttrviz.api.scipy_stats.kernel_density import kde_weight
from ttrviz.api.scipy_stats.lattices import IndexedLogMass, defines, heaviest_index, progression
from ttrviz.api.scipy_stats.overrides import (
    depth,
    has_own_density,
    is_shipped,
    log_method,
    overrides,
    snapshot,
    spellings,
)
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, finite_vector
from ttrviz.core.quiet import quietly
from ttrviz.measures.part import Part, Parts, Source, normalized
from ttrviz.quadrature.function import Function, Probability
from ttrviz.quadrature.interval import interval
from ttrviz.sources.lattice import Lattice
from ttrviz.sources.weight import Weight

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


def scipy_parts(distribution: Any) -> Parts:
    """What `tv.from_scipy` makes its measure of."""
    from scipy import stats

    if isinstance(distribution, stats.gaussian_kde):
        return (Part(kde_weight(distribution, SCAN)),)
    if isinstance(distribution, stats.rv_continuous | stats.rv_discrete):
        return _classic(snapshot(distribution), (), {})
    family = getattr(distribution, "dist", None)
    if isinstance(family, stats.rv_continuous | stats.rv_discrete) and not has_own_density(distribution):
        return _classic(snapshot(family), getattr(distribution, "args", ()), getattr(distribution, "kwds", {}))
    # SciPy does not export the base class of new-style discrete distributions.
    is_discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    return normalized((Part(_by_its_methods(distribution, is_discrete or isinstance(family, stats.rv_discrete))),))


def _by_its_methods(distribution: Any, is_discrete: bool) -> Source:
    """A new-style distribution, or any other object that has the same methods."""
    needed = ("support", "logpmf" if is_discrete else "logpdf", "median")
    if isinstance(distribution, type) or not all(hasattr(distribution, name) for name in needed):
        raise TtrvizError(
            f"Expected a distribution of one variable, such as stats.gamma(3), not {quoted(distribution)}."
        )
    name = " ".join(str(distribution).split())
    support = _support(name, distribution.support())
    if is_discrete:
        function = Function(Method(name, log_method(distribution, "pmf")), True, *support)
        return Lattice(function, support, _centre(function, distribution.median, lambda: distribution.mean()))
    cdf = Method(name, distribution.cdf) if _has_matching_cdf(distribution) else None
    log_density = Method(name, log_method(distribution, "pdf"))
    return _weight(log_density, Probability(cdf), support, _component_places(distribution))


def _has_matching_cdf(distribution: Any) -> bool:
    """One that is inherited from above a user's density is that of another."""
    density = (*spellings("pdf"), *spellings("logpdf"))
    is_stale = overrides(distribution, *density) and depth(distribution, *density) < depth(
        distribution, *spellings("cdf")
    )
    return hasattr(distribution, "cdf") and not is_stale


def _centre(function: Function, *guesses: Callable[[], Any]) -> int:
    """An integer in the bulk: the first guess that is finite, or else the result of a search."""
    with quietly():
        found = next((x for x in (float(guess()) for guess in guesses) if math.isfinite(x)), None)
    return int(heaviest_index(function) or 0) if found is None else int(found)


def _component_places(mixture: Any) -> tuple[float, ...]:
    """Where each component of a mixture starts, ends, and has its bulk."""
    places = [float(x) for part in getattr(mixture, "components", ()) for x in (*part.support(), part.median())]
    return tuple(x for x in places if math.isfinite(x))


def _classic(family: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Parts:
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
    if hasattr(family, "xk") and hasattr(family, "pk") and not has_own_density(family):
        x = finite_vector(family.xk, "xk")
        standard = Part(atoms(x, np.where((family.a <= x) & (x <= family.b), family.pk, 0), "pk"))
    else:
        shapes = tuple(as_shape(given[name]) for name in names)
        standard = _off_the_integers(family, shapes) or Part(standard_form(family, shapes))
    (part,), by, times = normalized((standard,)), exact_number(loc, "loc"), exact_number(scale, "scale")
    return (replace(part, shift=by + times * part.shift, scale=times * part.scale),)


def as_shape(value: Any) -> Shape:
    return tuple(map(float, value)) if np.ndim(value) else float(value)


def _off_the_integers(family: Any, shapes: tuple[Shape, ...]) -> Part | None:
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
    start, step = exact_number(points.start, "a"), exact_number(points.step, "inc")
    return Part(Lattice(function, points.span, centre), shift=start, scale=step)


def standard_form(family: Any, shapes: tuple[Shape, ...]) -> Source:
    """A classic family with these shape parameters, before `loc` and `scale`."""
    from scipy import stats

    name, key = _name(family, shapes), family.name if is_shipped(family) else None
    lo, hi = _support(name, family.support(*map(np.asarray, shapes)))
    if isinstance(family, stats.rv_discrete):
        function = _function(Method(name, log_method(family, "pmf"), shapes, key), (lo, hi))
        # SciPy's median fails on a long list of parameters, and is NaN for some large ones.
        has_list = any(isinstance(shape, tuple) for shape in shapes)
        guesses = () if has_list else (partial(family.ppf, 0.5, *shapes), partial(family.mean, *shapes))
        return Lattice(function, (lo, hi), _centre(function, *guesses))
    if isinstance(family, type(stats.vonmises)) and hi - lo == math.inf and not has_own_density(family):
        # It lives on a circle, and SciPy repeats its density along the whole line.
        lo, hi = -math.pi, math.pi
    # The generic cdf integrates the density, and so knows nothing more.
    cdf = Method(name, family.cdf, shapes) if defines(family, "_cdf") and _has_matching_cdf(family) else None
    # A histogram has no public way to its edges. Without them, they would be found by the search.
    edges = tuple(map(float, getattr(family, "_hbins", ())))
    is_histogram = edges[:1] + edges[-1:] == (lo, hi) and not has_own_density(family)
    log_density = Method(name, log_method(family, "pdf"), shapes, key)
    return _weight(log_density, Probability(cdf, is_histogram), (lo, hi), edges)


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
