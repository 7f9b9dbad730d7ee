"""The form in which every kind of asymptote is given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from ttrviz.core.arithmetic import Array, Doubles
from ttrviz.core.numbers import real_array
from ttrviz.core.shield import shielded

Indices = NDArray[np.integer] | NDArray[np.floating]


class Obstacle(Enum):
    """Why a measure has no asymptote. Each value ends the sentence "No asymptote ..."."""

    UNKNOWN = "is known here"
    HEAVY_TAIL = "is drawn for so heavy a tail"
    OSCILLATION = "is drawn for a tail that oscillates"


@dataclass(frozen=True)
class Asymptote:
    """The behaviour of a measure's coefficients and zeros for large n. Get one from `tv.asymptote`.

    Attributes
    ----------
    name : str
        What the asymptote is called, as in a plot's title.
    a, b : function
        For an array k of indices, what `a[k]` and `b[k]` of a recurrence approach. NaN where no value is
        known, as at a k for which the zeros fill more than one interval.
    density_name : str
        What the limit density of the zeros is called.
    zero_density : function
        For an array x and a degree n, the density of the zeros of p_n, of mass 1. NaN where `b(n)` is.
    capacity : float or None
        Of a weight on bounded intervals: the limit of the geometric mean of `b[1]`, ..., `b[k]`.
    is_mean : bool
        Whether the coefficients need have no limit, so that `a` gives only their mean and `b` the capacity.
    is_split : function
        For an array k, whether `b(k)` is NaN because the zeros of p_k were found to fill more than one interval.

    Examples
    --------
    >>> import numpy as np, ttrviz as tv
    >>> limit = tv.asymptote(tv.hermite())
    >>> limit.name, limit.b(np.array([2, 50])).round(9)
    ("Freud's asymptote", array([1., 5.]))
    """

    name: str
    a: Callable[[Indices], Doubles]
    b: Callable[[Indices], Doubles]
    density_name: str
    zero_density: Callable[[Doubles, int], Doubles]
    capacity: float | None = None
    is_mean: bool = False
    is_split: Callable[[Indices], NDArray[np.bool_]] = lambda k: np.full(np.shape(k), False)


def taking_any_numbers(found: Asymptote) -> Asymptote:
    """The same for a user, whose k and x may be lists, or numbers of another library."""
    return replace(
        found,
        a=shielded(lambda k: found.a(real_array(k, "k"))),
        b=shielded(lambda k: found.b(real_array(k, "k"))),
        zero_density=shielded(lambda x, n: found.zero_density(real_array(x, "x"), real_array(n, "n").item())),
        is_split=shielded(lambda k: found.is_split(real_array(k, "k"))),
    )


def reciprocal_root(values: Array) -> Array:
    """1 / sqrt(values) where they are positive, and 0 elsewhere."""
    return np.where(values > 0, values, np.inf) ** -0.5
