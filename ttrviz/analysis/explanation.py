"""Why a run went as it did. Finding that out can take seconds, so each part is found when it is first read."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ttrviz.core.caches import cached_property

Kind = Literal["stable", "ill-conditioned", "unstable", "out of range", "unknown"]


class Verdict(NamedTuple):
    """`remedy` looks for one and gives a sentence on it. A run that is good to the end needs none."""

    kind: Kind
    words: str
    remedy: Callable[[], str] | None = None


# A verdict, or the experiment that gives one.
Finding = Verdict | Callable[[], Verdict]


class Explanation:
    def __init__(self, finding: Finding) -> None:
        self._finding = finding

    @cached_property
    def verdict(self) -> Verdict:
        return self._finding() if callable(self._finding) else self._finding

    @cached_property
    def text(self) -> str:
        _, words, remedy = self.verdict
        return words if remedy is None else f"{words} {remedy()}"

    @property
    def takes_experiment(self) -> bool:
        """It does for a built-in method that is not stable here."""
        return callable(self._finding)

    @property
    def has_verdict(self) -> bool:
        return not self.takes_experiment or "verdict" in vars(self)

    @property
    def is_complete(self) -> bool:
        return self.has_verdict and (self.verdict.remedy is None or "text" in vars(self))

    @property
    def text_so_far(self) -> str:
        """As much as takes no time to read."""
        if self.is_complete:
            return self.text
        if self.has_verdict:
            return f"{self.verdict.words} No remedy is tried yet."
        return "The cause is not measured yet."
