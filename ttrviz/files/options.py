"""What a user may say about a table, and the refusals that one of these options would settle."""

from collections.abc import Mapping
from dataclasses import dataclass

from ttrviz.core.errors import TtrvizError

# A column as a user gives it: a name, a number from 1, or None to have it found.
Column = str | int | None

DECIMAL_MARKS = (".", ",")

LAST_ROW_CHOICES = ("data", "total")

# What a page calls its control for each option.
LABELS = {
    "column": "Column",
    "weights": "Weights",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "last_row": "Last row",
}


@dataclass(frozen=True)
class Options:
    """What a user says about a table. `tv.read_samples` describes each field."""

    column: Column = None
    weights: Column = None
    decimal: str | None = None
    sheet: str | None = None
    last_row: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise TtrvizError("decimal must be '.' or ','.", "decimal")
        if self.last_row not in (None, *LAST_ROW_CHOICES):
            raise TtrvizError("last_row must be 'data' or 'total'.", "last_row")


class OptionNeeded(TtrvizError):
    """The `problem` names no option, and the advice that follows it does.

    The message ends with `in_code`. `on_page` is that advice for a page, with each option's name in braces.
    """

    def __init__(self, problem: str, field: str | None = None, *, in_code: str = "", on_page: str = "") -> None:
        super().__init__(f"{problem} {in_code}".rstrip(), field)
        self.problem, self.on_page = problem, on_page


def page_message(refusal: TtrvizError, labels: Mapping[str, str] = LABELS) -> str:
    """Any refusal, in the words of a page whose controls have these labels.

    >>> page_message(OptionNeeded("It has two sheets.", in_code="Give sheet=.", on_page="Choose one under {sheet}."))
    'It has two sheets. Choose one under “Sheet”.'
    """
    if not isinstance(refusal, OptionNeeded):
        return str(refusal)
    advice = refusal.on_page.format_map({option: f"“{label}”" for option, label in labels.items()})
    return f"{refusal.problem} {advice}"
