"""Diagnoses as text: the rows of a comparison's table, and the advice under it."""

from collections.abc import Mapping
from typing import NamedTuple

from ttrviz.analysis.diagnosing.diagnosis import Diagnosis, digits_asked
from ttrviz.analysis.wording import one_digit

USE_AUTO = 'In Python, use method="auto".'


class SummaryRow(NamedTuple):
    """One method's diagnosis as text. For a method that has not run, `cause` says why."""

    good_to: str = ""
    digits_lost: str = ""
    worst_error: str = ""
    time: str = ""
    first_impossible: str = ""
    cause: str = ""


def row_of(diagnosis: Diagnosis, n: int, may_experiment: bool = True) -> SummaryRow:
    seconds = diagnosis.seconds
    return SummaryRow(
        good_to=_good_to_text(diagnosis.good_to, n),
        digits_lost=f"{diagnosis.digits_lost_per_step:.2f}",
        worst_error=f"{diagnosis.worst_error:.0e}",
        time=f"{1e3 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.1f} s",
        first_impossible=diagnosis.first_impossible or "",
        cause=diagnosis.explanation.text if may_experiment else diagnosis.explanation.text_so_far,
    )


def _good_to_text(good_to: int | None, n: int) -> str:
    if good_to is None:
        return "none"
    return f"all {n}" if good_to == n - 1 else str(good_to)


def columns_of(labels: list[str], rows: list[SummaryRow], bits: int) -> Mapping[str, list[str]]:
    """The table by its headings."""
    return {
        "method": labels,
        f"{digits_asked(bits)} digits to n": [row.good_to for row in rows],
        "digits lost a step": [row.digits_lost for row in rows],
        "worst error": [row.worst_error for row in rows],
        "time": [row.time for row in rows],
        "first impossible quantity": [row.first_impossible for row in rows],
        "cause": [row.cause for row in rows],
    }


def advice_to_use(label: str, diagnosis: Diagnosis) -> str:
    """It says nothing of cost: times of a millisecond change places from one run to the next."""
    worst = one_digit(diagnosis.worst_error)
    if diagnosis.explanation.takes_experiment:
        return f"Use {label} only if relative errors of {worst} will do: it loses digits here. {USE_AUTO}"
    return f"Use {label}: it is among the most accurate here, with relative errors up to {worst}."


def advice_when_all_fail(n: int, bits: int) -> str:
    count = digits_asked(bits)
    digits = "1 digit" if count == 1 else f"{count} digits"
    return f"No method shown keeps {digits} up to n = {n - 1}. {USE_AUTO}"
