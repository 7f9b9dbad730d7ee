"""From a measure back to the pieces that would build it, where there are such."""

import math
from fractions import Fraction

from ttrviz.api.families import FAMILIES, Family
from ttrviz.api.measure import Measure, parts_of
from ttrviz.builders.piece import PieceBuilder
from ttrviz.builders.state import FORMULA
from ttrviz.core import limits
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, exact_text
from ttrviz.formula.formula import Formula
from ttrviz.measures.part import Part
from ttrviz.sources.atoms import Atoms
from ttrviz.sources.weight import Weight


def as_family(mu: Measure) -> PieceBuilder | None:
    """The piece of a family that equals the measure. Each family is built from guessed values, and compared."""
    first = parts_of(mu)[0]
    for key, family in FAMILIES.items():
        values = _guessed_values(first, family)
        if values is None:
            continue
        try:
            member = family.make(**values)
            scale = first.factor / member.parts[0].factor
            if member * scale == mu:
                return PieceBuilder(values, kind=key, scale=exact_text(scale))
        except TtrvizError:
            continue  # The family has no member with these values.
    return None


def as_formula(part: Part) -> PieceBuilder | None:
    """The typed piece that equals a part: a formula on an interval, at most multiplied by a number."""
    source = part.source
    if not isinstance(source, Weight) or not isinstance(source.density, Formula):
        return None
    values = _slider_values(source.density)
    if values is None or part != Part(source, factor=part.factor):
        return None
    left, right = map(_exponent_text, source.exponents)
    piece = PieceBuilder(
        values,
        kind=FORMULA,
        formula=source.density.text,
        lo=source.lo.text,
        hi=source.hi.text,
        scale=exact_text(part.factor),
        left_exponent=left,
        right_exponent=right,
    )
    for knob in piece.knobs.values():
        # A value at the end of its range could be moved only one way.
        if knob.value in (knob.lo, knob.hi) and math.isfinite(2 * knob.value):
            knob.param.update(lo=min(knob.lo, 2 * knob.value), hi=max(knob.hi, 2 * knob.value))
    return piece


def as_mass_rows(part: Part) -> list[tuple[float, float]] | None:
    """The (position, mass) rows of a part that is point masses just as they were given."""
    source = part.source
    if isinstance(source, Atoms) and part == Part(source) and len(source.x) <= limits.PAGE_MAX_MASSES:
        return list(zip(source.x.tolist(), source.values.tolist()))
    return None


def _guessed_values(part: Part, family: Family) -> dict[str, float] | None:
    """The values at which a family might give this part: a formula's parameters, or a number of points."""
    source, names = part.source, [slider.name for slider in family.sliders]
    if isinstance(source, Weight) and isinstance(source.density, Formula):
        values = _slider_values(source.density)
        return values if values is not None and set(values) == set(names) else None
    if isinstance(source, Atoms) and _takes_only_a_count(family) and len(source.x) <= limits.PAGE_MAX_MASSES:
        return {names[0]: len(source.x)}
    return None


def _takes_only_a_count(family: Family) -> bool:
    return len(family.sliders) == 1 and isinstance(family.sliders[0].step, int)


def _slider_values(density: Formula) -> dict[str, float] | None:
    """The parameters as sliders would hold them, unless that would round one or there are too many."""
    values = {name: nearest_double(value) for name, value in density.parameters}
    are_exact = all(exact_number(values[name], name) == value for name, value in density.parameters)
    return values if are_exact and len(values) <= limits.MAX_SLIDERS else None


def _exponent_text(exponent: Fraction | None) -> str:
    return "" if exponent is None else exact_text(exponent)
