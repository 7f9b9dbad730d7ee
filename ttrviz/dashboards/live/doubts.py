"""Doubts on a page: reporting those that a cache would hide, choosing the largest, and putting it in words.

A result reports its doubt when it is made. A page that shows results from a cache, such as the paper's reports,
calls `report_reference` for their measures.
"""

from collections.abc import Sequence

from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.wording import one_digit
from ttrviz.api.doubt import Doubt, report_solution
from ttrviz.api.measure import Measure
from ttrviz.core.caches import cached
from ttrviz.solve.solution import Solution


def largest_doubt(doubts: Sequence[Doubt]) -> Doubt | None:
    return max(doubts, key=lambda doubt: doubt.size, default=None)


def with_remark(doubt: Doubt | None, remark: str) -> Doubt | None:
    """The doubt, with one more thing that must be said of the results. Alone, that is a doubt of size 0."""
    if not remark:
        return doubt
    return Doubt(0, remark) if doubt is None else Doubt(doubt.size, f"{doubt.cause} {remark}".strip())


def doubt_sentence(doubt: Doubt | None) -> str:
    """What a page says of a doubt, and nothing if there is none."""
    if doubt is None:
        return ""
    if not doubt.size:
        return doubt.cause
    return f"Even the true values shown may be off by {one_digit(float(doubt.size))}. {doubt.cause}".strip()


def report_reference(mu: Measure, n: int) -> None:
    """Report the doubt of the reference, or refuse if the measure has fewer than n coefficients."""
    report_solution(_reference_solution(mu, n))


# The paper's page asks for the references of its 15 measures at each edit.
@cached(32)
def _reference_solution(mu: Measure, n: int) -> Solution:
    return working_reference(mu, n).solution
