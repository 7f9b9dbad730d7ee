"""Every way in which ttrviz says no."""

import sys
import warnings
from types import FrameType


class TtrvizError(ValueError):
    """Base of every refusal. `field` names the argument at fault, where there is one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class TooFewCoefficients(TtrvizError):
    """The measure has only `most` coefficients: its points or its moments run out."""

    def __init__(self, message: str, most: int = 0) -> None:
        super().__init__(message, "n")
        self.most = most


class NotApplicable(TtrvizError):
    """A method is not defined for this measure."""


class Breakdown(ArithmeticError):
    """A method met an impossible quantity. It ends up in the result, and is never raised to a user."""


class AccuracyWarning(UserWarning):
    """A result is returned, but with fewer correct digits than were asked for."""


class DataWarning(UserWarning):
    """A row of a file was left out."""


def warn_of_accuracy(message: str) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("ttrviz"):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, AccuracyWarning, stacklevel=depth)


def quoted(value: object, most: int = 40) -> str:
    """A user's value, short and on one line, for a message."""
    text = str(value)
    return repr(text if len(text) <= most else text[: most - 1] + "…")
