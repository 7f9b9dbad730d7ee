"""The equilibrium measure of exp(-Q) on one interval c ± h, which gives a_n ~ c and b_n ~ h / 2.

If Q(c + h cos t) = sum q_j cos(jt), the zeros have the density (1 - sum j q_j cos(jt) / 2n) / pi in t.
"""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval

from ttrviz.analysis.asymptotics import splitting
from ttrviz.analysis.asymptotics.endpoints import is_resolved, solved_ends
from ttrviz.analysis.asymptotics.field import Field
from ttrviz.analysis.asymptotics.potential import Potential, Root
from ttrviz.analysis.asymptotics.result import Asymptote, Indices, reciprocal_root
from ttrviz.core.arithmetic import Array, Doubles
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.measures.shapes import is_symmetric

# So many q_j draw a density to the width of a pixel. Q is sampled at twice as many points.
DRAWN_TERMS = 1024
# A root that the zeros are about to reach fits neither within the interval nor beyond it. Taking it as within puts
# b_n off by about a quarter of power / n, which is 1% at this bound.
MAX_OUTSIDE_POWER = 0.04
# Terms of the density below this are rounding.
NEGLIGIBLE_TERM = 1e-12


class Supports(NamedTuple):
    """For each n, the interval of the zeros in the field's variable, or NaN, and whether they fill several."""

    centre: Array
    radius: Array
    is_split: Array


def equilibrium_asymptote(field: Field) -> Asymptote:
    direction = 0 if is_symmetric(field.potential.weights) else field.potential.side

    def supports(n: Indices) -> Supports:
        found = _supports(field, tuple(np.ravel(n).astype(float).tolist()))
        return Supports(*(column.reshape(np.shape(n)).copy() for column in found))

    return Asymptote(
        name="MRS asymptote",
        # a[k] stands between b[k] and b[k + 1].
        a=lambda k: direction * supports(np.asarray(k, float) + 0.5).centre + 0.0,
        b=lambda k: np.where(np.asarray(k) == 0, 0, supports(k).radius / 2),
        density_name="equilibrium density",
        zero_density=lambda x, n: _zero_density(field, field.potential.side * np.asarray(x, float), n),
        is_split=lambda k: supports(k).is_split,
    )


@cached(32)
def _supports(field: Field, degrees: tuple[float, ...]) -> Supports:
    """A root within the interval is divided out of the weight, and one beyond it is left in Q."""
    n, roots = np.array(degrees), field.potential.roots
    with np.errstate(all="ignore"):
        ends, is_split = _equilibria(field, n)
        is_beyond = _is_beyond(roots, ends)
        ends[:, is_beyond @ [abs(root.power) for root in roots] > MAX_OUTSIDE_POWER * n] = np.nan
        for pattern in np.unique(is_beyond[is_beyond.any(axis=1)], axis=0):
            rows = np.flatnonzero((is_beyond == pattern).all(axis=1))
            again, _ = _equilibria(field.with_roots(tuple(compress(roots, ~pattern))), n[rows])
            is_consistent = (_is_beyond(roots, again) == pattern).all(axis=1)
            ends[:, rows[is_consistent]] = again[:, is_consistent]
        left, right = ends
        return Supports((left + right) / 2, (right - left) / 2, is_split)


def _is_beyond(roots: tuple[Root, ...], ends: Array) -> Array:
    """A row for each interval, and a column for each root."""
    places, (left, right) = np.array([root.place for root in roots]), ends[..., None]
    return (places < left) | (right < places)


def _equilibria(field: Field, degrees: Array) -> tuple[Array, Array]:
    n = _with_roots(field.potential, degrees)
    ends, is_split = np.full((2, len(n)), np.nan), np.full(len(n), False)
    # The zeros may cover all the wells that are low enough, or keep to the deepest.
    wide, narrow = field.reach(2 * n, within_well=False), field.reach(2 * n, within_well=True)
    for start, is_new in ((wide, True), (narrow, (narrow != wide).any(axis=0))):
        todo = np.flatnonzero((n > 0) & np.isnan(ends[0]) & is_new)
        if len(todo):
            ends[:, todo], splits = _checked_ends(field, n[todo], start[:, todo])
            is_split[todo] |= splits
    return ends, is_split & np.isnan(ends[0])


def _with_roots(potential: Potential, n: Array) -> Array:
    """p_n^2 |x - root|^power is like the square of a polynomial with power / 2 more zeros."""
    return n + sum(root.power for root in potential.roots) / 2


def _checked_ends(field: Field, n: Array, start: Array) -> tuple[Array, Array]:
    """The solutions that are the equilibrium, with NaN for the rest, and which of the rest were found not to be."""
    try:
        left, right = ends = solved_ends(field, n, start)
        centre, radius = (left + right)[:, None] / 2, (right - left)[:, None] / 2
        q = _cosine_series(field.potential, centre, radius, splitting.CHECKED_TERMS)
        is_split = splitting.is_split(field, n, ends, q)
        is_smooth = is_resolved(field, n, ends) & np.isfinite(q[:, 0])
    except TtrvizError:
        # A user's function may fail at a point that no integral needed.
        return np.full(start.shape, np.nan), np.full(len(n), False)
    return np.where(is_smooth & ~is_split, ends, np.nan), is_split


def _cosine_series(potential: Potential, centre: Array, radius: Array, terms: int) -> Array:
    """The first q_j, a row for each interval."""
    count = 2 * terms
    values = potential(centre + radius * np.cos((np.arange(count) + 0.5) * np.pi / count))
    transform = np.fft.rfft(np.hstack([values, values[:, ::-1]]))[:, :terms]
    q = (transform * np.exp(-0.5j * np.pi * np.arange(terms) / count)).real / count
    q[:, 0] /= 2
    return q


def _zero_density(field: Field, y: Array, degree: int) -> Doubles:
    centre, radius, _ = _supports(field, (float(degree),))
    if np.isnan(radius[0]):
        return np.full(y.shape, np.nan)
    inner = tuple(root for root in field.potential.roots if abs(root.place - centre[0]) <= radius[0])
    potential = replace(field.potential, roots=inner)
    with np.errstate(all="ignore"):
        j = np.arange(DRAWN_TERMS)
        # The last terms fade out smoothly, so that a corner of Q does not ring all over the interval.
        fading = NEGLIGIBLE_TERM ** ((j / DRAWN_TERMS) ** 6)
        q = _cosine_series(potential, centre[:, None], radius[:, None], DRAWN_TERMS)[0]
        terms = -j * q * fading / (2 * _with_roots(potential, np.array(degree)))
        terms[0] = 1
        terms = terms[: np.flatnonzero(~(abs(terms) < NEGLIGIBLE_TERM))[-1] + 1]
        u = np.clip((y - centre[0]) / radius[0], -1, 1)
        return np.maximum(chebval(u, terms), 0) * reciprocal_root(1 - u * u) / (np.pi * radius[0])
