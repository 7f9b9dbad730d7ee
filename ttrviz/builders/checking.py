"""Trying each term of a measure by itself, so that an editor can show a refusal beside the term at fault."""

from dataclasses import dataclass

from ttrviz.api.measure import Measure
from ttrviz.builders.state import DataState, MassesState, MeasureState, PieceState, total
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.shield import shielded
from ttrviz.measures.nodes import discretize, discretize_each


class TermError(TtrvizError):
    """A refusal of one term: the piece with the index `piece` or, if that is None, the masses or the data."""

    def __init__(self, cause: TtrvizError, piece: int | None) -> None:
        super().__init__(str(cause), cause.field)
        self.piece = piece


@dataclass(frozen=True)
class CheckedMeasure:
    """`without_masses` lacks the masses that can be edited, and is None if there is nothing else."""

    whole: Measure
    without_masses: Measure | None


@shielded
def checked_measure(state: MeasureState, n: int) -> CheckedMeasure:
    """The measure, if each of its terms can be discretized for n coefficients."""
    measures, without_masses = [], []
    for index, term in enumerate(state.terms):
        try:
            mu = term.measure()
            if not isinstance(term, DataState):
                discretize_each(mu.parts, n, DOUBLE_BITS)
        except TtrvizError as cause:
            if _is_fault_of_n(cause):
                raise
            raise TermError(cause, index if isinstance(term, PieceState) else None) from None
        measures.append(mu)
        if not isinstance(term, MassesState):
            without_masses.append(mu)
    return CheckedMeasure(total(measures), total(without_masses) if without_masses else None)


def starting_n(mu: Measure, wanted: int) -> int:
    """`wanted`, or fewer if the measure has no more. Any other fault is left for `checked_measure` to place."""
    try:
        discretize(mu.parts, wanted, DOUBLE_BITS)
    except TtrvizError as refusal:
        if isinstance(refusal, TooFewCoefficients):
            return max(refusal.most, 1)
    return wanted


def _is_fault_of_n(refusal: TtrvizError) -> bool:
    """Whether a smaller n would do."""
    return isinstance(refusal, TooFewCoefficients) and refusal.most > 0
