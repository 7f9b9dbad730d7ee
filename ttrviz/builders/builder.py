"""What all builders share: the last good measure, as a parameter."""

from collections import deque
from typing import Any

import param
from param.parameterized import batch_call_watchers, discard_events, edit_constant

from ttrviz.api.measure import Measure
from ttrviz.builders.checking import checked_measure
from ttrviz.builders.state import MeasureState
from ttrviz.core.errors import TtrvizError

# `pn.Param` shows no widget for a parameter of negative precedence.
HIDDEN = -1
# Of the edits that nobody has watched or read, this many are searched for the last good one.
MAX_UNCHECKED_EDITS = 100


def is_watched(owner: param.Parameterized, name: str) -> bool:
    return bool(owner.param.watchers.get(name, {}).get("value"))


class _Outcome(param.Dynamic):
    """Brought up to date when it is read. It is Dynamic because param reads all other kinds at every `trigger`."""

    def __get__(self, builder: "Builder | None", owner: type | None = None) -> Any:
        if builder is not None:
            builder._catch_up()  # noqa: SLF001
        return super().__get__(builder, owner)


class Builder(param.Parameterized):
    """A check can be slow, so an edit is checked at once only if `value` or `refusal` is watched.

    The explorer, which edits on the server's event loop, watches `changed` and checks in a job.
    """

    value = _Outcome(None, constant=True, precedence=HIDDEN, doc="The last good Measure, or None.")
    refusal = _Outcome(None, constant=True, precedence=HIDDEN, doc="The TtrvizError of the present fields, or None.")
    changed = param.Event(precedence=HIDDEN, doc="Fires on every edit, good or not.")

    def __init__(self, **params: object) -> None:
        if params.keys() & {"value", "refusal"}:
            raise TypeError("A builder's value and refusal are read-only. MeasureBuilder.of(mu) starts from a measure.")
        self._unchecked: deque[MeasureState] = deque(maxlen=MAX_UNCHECKED_EDITS)
        super().__init__(**params)

    def __repr__(self) -> str:
        self._catch_up()
        return str(super().__repr__())

    def _state(self) -> MeasureState:
        raise NotImplementedError

    def _checked(self, state: MeasureState) -> Measure | None:
        return checked_measure(state, 1).whole

    def _start_here(self) -> None:
        """The steps of construction are no edits, and `value` must not fall back to one of them."""
        self._unchecked.clear()
        self._unchecked.append(self._state())

    def _announce(self, *events: object) -> None:
        self.param.trigger("changed")

    @param.depends("changed", watch=True)
    def _record(self) -> None:
        if is_watched(self, "value") or is_watched(self, "refusal"):
            self._catch_up()
            self._publish(self._outcome([self._state()]))
        else:
            self._unchecked.append(self._state())

    def _catch_up(self) -> None:
        """In silence, since these edits were made before anybody watched."""
        if states := list(self._unchecked):
            outcome = self._outcome(states)
            self._unchecked.clear()
            with discard_events(self):
                self._publish(outcome)

    def _outcome(self, states: list[MeasureState]) -> dict[str, object]:
        """The refusal of the last state, and the measure of the last good one if there is such."""
        outcome: dict[str, object] = {}
        for state in reversed(states):
            try:
                return {"refusal": None, **outcome, "value": self._checked(state)}
            except TtrvizError as refusal:
                outcome.setdefault("refusal", refusal)
        return outcome

    def _publish(self, outcome: dict[str, object]) -> None:
        # param takes any two objects of a class that it does not know for different.
        news = {name: new for name, new in outcome.items() if new != getattr(self, name)}
        with batch_call_watchers(self), edit_constant(self):
            self.param.update(news)
