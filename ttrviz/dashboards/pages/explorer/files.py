"""The files that the explorer exports, besides its view."""

from functools import partial

from ttrviz.api.coefficients import recurrence
from ttrviz.api.quadrature import gauss
from ttrviz.dashboards.pages.download import FileChoice
from ttrviz.dashboards.pages.explorer.store import Snapshot
from ttrviz.files import results, saved


def _coefficients(ending: str, state: Snapshot, convention: str) -> bytes:
    return results.encoded(recurrence(state.measure.measure(), state.n, bits=state.bits), ending, convention)


def _rule(ending: str, state: Snapshot, convention: str) -> bytes:
    return results.encoded(gauss(state.measure.measure(), state.n, state.bits), ending)


def _measure(state: Snapshot, convention: str) -> bytes:
    return saved.encoded(state.measure.measure())


FILES = (
    *(FileChoice(f"coefficients.{end}", partial(_coefficients, end), has_convention=True) for end in results.FORMATS),
    *(FileChoice(f"rule.{end}", partial(_rule, end)) for end in results.FORMATS),
    FileChoice("measure.json", _measure),
)
