"""The errors and warnings, and helpers for their messages."""

import inspect
from types import FrameType


class TtrvizError(ValueError):
    """Base of every refusal. `field` names the argument at fault, where there is one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class TooFewCoefficients(TtrvizError):
    """The measure has only `most` coefficients: its points or its moments run out.

    `cause` says why in a sentence that names no n, for a caller whose own n is not the number of coefficients.
    """

    def __init__(self, message: str, most: int = 0, cause: str = "") -> None:
        super().__init__(message, "n")
        self.most, self.cause = most, cause


class NoMass(TtrvizError):
    """A weight or a multiplier is zero wherever it counts. Other parts of the same measure may still have mass."""

    def __init__(self, message: str = "The multiplier is zero at every point, so no mass is left.") -> None:
        super().__init__(message, "formula")


class NotApplicable(TtrvizError):
    """A method is not defined for this measure."""


class Breakdown(ArithmeticError):
    """A method met an impossible quantity. It ends up in the result, and is never raised to a user."""


class AccuracyWarning(UserWarning):
    """A result is returned, but with fewer correct digits than were asked for."""


class DataWarning(UserWarning):
    """Input may not have been read as it was meant: a row of a file was left out, or a formula has two readings."""


def callers_level() -> int:
    """The stack level of the user's own line, for a warning that arose however deep in the package."""
    frame: FrameType | None = inspect.currentframe()
    level = 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith("ttrviz"):
        frame, level = frame.f_back, level + 1
    return level


def quoted(value: object, most: int = 40) -> str:
    """A user's value, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun, for a message.

    >>> counted(1, "row"), counted(2000, "mass", "masses")
    ('1 row', '2,000 masses')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
