"""The parts of a restricted or an induced measure, from a user's arguments."""

from dataclasses import replace

from ttrviz.api.doubt import report
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import NoMass, TooFewCoefficients, TtrvizError
from ttrviz.core.numbers import RealLike
from ttrviz.measures.nodes import discretize, exact_to
from ttrviz.measures.part import Part, Parts, Square, merged, normalized
from ttrviz.measures.pointwise import restricted, spelled_out
from ttrviz.quadrature.interval import end
from ttrviz.sources.atoms import Atoms
from ttrviz.sources.convolution import Convolution

# A smaller share has lost digits, or terms of its sum, to underflow.
MIN_LISTED_SHARE = 1e-290


def restricted_parts(parts: Parts, lo: RealLike, hi: RealLike) -> Parts:
    left, right = end(lo, "lo"), end(hi, "hi")
    if left.position > right.position:
        raise TtrvizError(f"The interval from {left.text} to {right.text} is reversed: lo must be below hi.", "hi")
    kept: list[Part] = []
    for part in parts:
        first, last = part.span
        if left.approximately <= first and last <= right.approximately and isinstance(part.source, Convolution):
            kept.append(part)
            continue
        explicit, error = spelled_out((part,))
        report("The masses of the convolution", error)
        cuts = [cut for each in explicit if (cut := restricted(each, left, right)) and _has_mass(cut)]
        if isinstance(part.source, Convolution):
            _refuse_underflow(cuts)
        kept += cuts
    if not kept:
        raise TtrvizError(f"The measure has no mass from {left.text} to {right.text}.", "lo")
    return merged(tuple(kept))


def _refuse_underflow(cuts: list[Part]) -> None:
    """The masses of a convolution are listed as shares in doubles, and polynomials of a high degree need them all."""
    if any(isinstance(cut.source, Atoms) and cut.source.values.min() < MIN_LISTED_SHARE for cut in cuts):
        raise TtrvizError("The masses of this convolution underflow a double in that interval. Give closer ends.", "hi")


def _has_mass(part: Part) -> bool:
    """A formula may be zero all over what is left of its interval. Any other fault shows when the measure is used."""
    try:
        exact_to((part.unplaced,), 0, DOUBLE_BITS)
    except TtrvizError as refusal:
        return not isinstance(refusal, NoMass)
    return True


def induced_parts(parts: Parts, k: int) -> Parts:
    k = limits.whole_number(k, "k", 0, limits.MAX_N - 1)
    if k == 0:
        return normalized(parts)
    try:
        discretize(parts, k + 1, DOUBLE_BITS, degree=2 * k)
    except TooFewCoefficients as shortage:
        raise TtrvizError(f"This measure has no p_{k}. {shortage.cause}", "k") from None
    return tuple(replace(part, squares=(*part.squares, Square(parts, k, part.shift, part.scale))) for part in parts)
