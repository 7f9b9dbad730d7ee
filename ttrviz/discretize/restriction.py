"""The parts of a measure that lie in a closed interval. Each source is cut, so that what is left is a source too."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.numbers import exact_text
from ttrviz.core.places import Places
from ttrviz.discretize.distributions import cut_function
from ttrviz.discretize.interpolant import Interpolant
from ttrviz.discretize.listing import refuse_undetermined
from ttrviz.measures.describe import source_words
from ttrviz.measures.function import Function
from ttrviz.measures.interval import End, end
from ttrviz.measures.sources import Atoms, Lattice, Part, Source, Table, Weight


def restricted(part: Part, lo: End, hi: End) -> Part | None:
    """None if nothing of it lies there."""
    first, last = part.span
    if lo.approximately < first and last < hi.approximately:
        return part
    if (lo.approximately, hi.approximately) == (-math.inf, math.inf):
        return part
    if last < lo.approximately or hi.approximately < first:
        return None
    source = part.source
    left, right = (_in_source(part, each) for each in ((lo, hi) if part.scale > 0 else (hi, lo)))
    cut: Source | None
    if isinstance(source, Weight):
        cut = cut_weight(source, left, right)
    elif isinstance(source, Table):
        cut = _cut_table(source, left.approximately, right.approximately)
    elif isinstance(source, Atoms):
        is_kept = _lie_within(part, source.x, lo, hi)
        cut = Atoms(source.x[is_kept], source.values[is_kept]) if is_kept.any() else None
    elif isinstance(source, Lattice):
        cut = cut_lattice(source, *_integers_within(part, lo, hi, left, right))
    else:
        refuse_undetermined(part, "restriction")
        raise TtrvizError(
            f"The measure ({source_words(source)}) is known by its Gauss rules, which do not tell what lies in an "
            "interval. Restrict tv.masses of its eigenvalues, or tv.tabulated of its density."
        )
    return None if cut is None else replace(part, source=cut)


def _in_source(part: Part, given: End) -> End:
    if given.tree is None:
        return end(given.approximately if part.scale > 0 else -given.approximately, "lo")
    if not part.is_moved:
        return given
    if given.tree.op == "number":
        return end((given.tree.value - part.shift) / part.scale, "lo")
    return end(f"(({given.text}) - ({exact_text(part.shift)})) / ({exact_text(part.scale)})", "lo")


def cut_weight(weight: Weight, lo: End, hi: End) -> Weight | None:
    """An exponent that was declared for an end goes with that end."""
    keeps_lo, keeps_hi = lo.position <= weight.lo.position, weight.hi.position <= hi.position
    if keeps_lo and keeps_hi:
        return weight
    lo, hi = weight.lo if keeps_lo else lo, weight.hi if keeps_hi else hi
    if not lo.position < hi.position:
        return None
    exponents = weight.exponents[0] if keeps_lo else None, weight.exponents[1] if keeps_hi else None
    density = cut_function(weight, lo, hi) if isinstance(weight.density, Function) else weight.density
    return Weight(density, lo, hi, exponents)


def _lie_within(part: Part, x: Array, lo: End, hi: End) -> Array:
    """A mass counts at the double nearest to it, and so does an end: the mass at 0.1 lies in [0, 0.1]."""
    if part.is_moved:
        with WIDE.active():
            x = floats(Places(WIDE.array(x) * WIDE.number(part.scale), part.shift).in_frame(Frame(), WIDE))
    return (lo.approximately <= x) & (x <= hi.approximately)


def _integers_within(part: Part, lo: End, hi: End, left: End, right: End) -> tuple[float, float]:
    nearest = np.round([left.approximately, right.approximately])
    first, last = np.where(np.isinf(nearest) | _lie_within(part, nearest, lo, hi), nearest, nearest + np.array([1, -1]))
    return float(first), float(last)


def cut_lattice(lattice: Lattice, first: float, last: float) -> Lattice | None:
    first, last = max(first, lattice.span[0]), min(last, lattice.span[1])
    return (
        Lattice(lattice.function, (first, last), int(min(max(lattice.centre, first), last))) if first <= last else None
    )


def _cut_table(table: Table, lo: float, hi: float) -> Table | None:
    """The new first and last rows are rounded to doubles, as all rows are."""
    lo, hi = max(lo, table.span[0]), min(hi, table.span[1])
    if (lo, hi) == table.span or not lo < hi:
        return table if lo < hi else None
    interpolant, inner, ends = Interpolant(table), (lo < table.x) & (table.x < hi), np.array([lo, hi])
    (first, last), (first_slope, last_slope) = interpolant.values_and_slopes(ends)
    values = np.r_[first, table.values[inner], last]
    slopes = None if table.interpolation == "linear" else np.r_[first_slope, interpolant.slopes[inner], last_slope]
    return Table(np.r_[lo, table.x[inner], hi], values, table.interpolation, slopes) if values.any() else None
