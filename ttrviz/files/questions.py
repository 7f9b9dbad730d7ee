"""Refusals that an option would settle. Code and the command line name an option one way, and a page another."""

from collections.abc import Mapping

from ttrviz.core.errors import TtrvizError

# What a page calls its control for each option.
LABELS = {
    "column": "Column",
    "weights": "Weights",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "last_row": "Last row",
}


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
