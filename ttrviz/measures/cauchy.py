"""The cells of a part for its Cauchy integrals, and the refusal of a pole at which those do not exist."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, floats, nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.places import Places
from ttrviz.measures.nodes import log_factor, log_squares_at
from ttrviz.measures.part import Part
from ttrviz.measures.pointwise import nearest_masses
from ttrviz.quadrature.adaptive.segments import log_abs
from ttrviz.quadrature.discretization import worst_of
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, PoleCells, Poles, SidedLimit

# The densities on the two sides of a place are equal if they agree to this, which allows for a function's rounding.
MAX_MISMATCH = 1e-11
# A density with no power law has vanished if, at its innermost samples, it is below this share of a typical one.
VANISHED = 1e-12


def cell_sets(part: Part, request: CellRequest) -> CellSets:
    """The source lays them out in its own variable. They are then moved and scaled as the part says."""
    poles, scale, level = request.poles, part.scale, log_factor(part, DOUBLE_BITS)
    if part.source.is_discrete:
        masses = {mass.place for mass in nearest_masses((part,), poles.real) if mass.log_mass > -math.inf}
        if at_poles := masses.intersection(poles.on_the_line()):
            _refuse_mass_at(min(at_poles))
    imag = None if poles.imag is None else poles.imag / nearest_double(scale)
    own = Poles(list(map(part.in_source_exactly, poles.real)), imag)
    found = part.source.cauchy_cells(part.unplaced, request._replace(poles=own, zeros=part.in_source(request.zeros)))

    def placed(cells: PoleCells) -> PoleCells:
        # The coarse cells may have moved their poles a little.
        moved = poles if cells.poles is own else poles._replace(real=list(map(part.placed_exactly, cells.poles.real)))
        log_weights = cells.log_weights + WIDE.number(level)
        origin = part.placed_exactly(cells.origin)
        return replace(cells, poles=moved, origin=origin, scale=scale, log_weights=log_weights)

    def placed_limit(limit: SidedLimit) -> SidedLimit:
        log_size = limit.log_size + float(level) - (1 + float(limit.exponent)) * log_abs(scale)
        side = limit.side if scale > 0 else -limit.side
        return limit._replace(place=part.placed_exactly(limit.place), side=side, log_size=log_size)

    with WIDE.active():
        found = found.changed(lambda each: list(map(placed, each)))
    if found.place_error:
        _refuse_computed_masses(found.fine[0], found.place_error)
    return replace(found, sided_limits=list(map(placed_limit, found.sided_limits)))


def cells_times_squares(found: CellSets, part: Part) -> CellSets:
    if not part.squares:
        return found
    errors = [found.error]

    def log_squares(places: Places) -> Array:
        values, error = log_squares_at(part, places)
        errors.append(error)
        return values

    def multiplied(cells: PoleCells) -> PoleCells:
        return replace(cells, log_weights=cells.log_weights + log_squares(cells.places).reshape(cells.x.shape))

    fine, coarse = found.both(lambda each: list(map(multiplied, each)))
    sided_limits = [
        limit._replace(log_size=limit.log_size + float(log_squares(Places(np.zeros(1), limit.place))[0]))
        for limit in found.sided_limits
    ]
    return CellSets(fine, coarse, worst_of(errors), found.cause, sided_limits)


def _refuse_computed_masses(cells: PoleCells, share: float) -> None:
    with WIDE.active():
        x = cells.x.ravel()
        tolerance = share * floats(abs(x)).max()
        for place in set(cells.poles.on_the_line()):
            if np.min(floats(abs(x - WIDE.number((place - cells.origin) / cells.scale)))) <= tolerance:
                _refuse_mass_at(place)


def _refuse_mass_at(place: Fraction) -> NoReturn:
    message = f"The measure has a mass at z = {nearest_double(place):.15g}, where the integrals are infinite."
    raise TtrvizError(f"{message} Move z off it.", "z")


def refuse_divergence(sided_limits: list[SidedLimit], log_typical_density: float) -> None:
    """A principal value exists only where the density, of all parts together, is the same on both sides."""
    groups = defaultdict(list)
    for limit in sided_limits:
        if limit.log_size > (-math.inf if limit.is_power else log_typical_density + math.log(VANISHED)):
            groups[limit.place, limit.exponent].append(limit)
    for (place, _), group in groups.items():
        top = max(limit.log_size for limit in group)
        if abs(sum(limit.side * math.exp(limit.log_size - top) for limit in group)) > MAX_MISMATCH:
            what = "jumps" if len({limit.side for limit in group}) > 1 else "starts or ends without vanishing"
            raise TtrvizError(
                f"The integrals diverge at z = {nearest_double(place):.15g}, where the density {what}. Move z off it.",
                "z",
            )
