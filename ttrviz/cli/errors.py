"""A mistake in the command line itself, which has an exit status of its own."""

from ttrviz.core.errors import TtrvizError


class UsageError(TtrvizError):
    """The words of a command do not fit together."""
