"""What the methods are measured against, and what the plots draw as the truth."""

from ttrviz.api.coefficients import problem_of
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.solve.solver import solve


def working_reference(mu: Measure, n: int, bits: int = DOUBLE_BITS) -> Recurrence:
    """`auto` with just enough digits in hand to measure a run at `bits`, which keeps a slider live."""
    return Recurrence(solve(problem_of(mu, n, max(bits, DOUBLE_BITS))))


def available_n(mu: Measure, wanted: int) -> int:
    """As many coefficients as are wanted, or as the measure has."""
    try:
        return working_reference(mu, wanted).n
    except TooFewCoefficients as shortage:
        if not shortage.most:
            raise
        return shortage.most
