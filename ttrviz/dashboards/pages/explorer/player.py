"""The Play button of the Zeros tab."""

from collections.abc import Callable

import panel as pn

from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.widgets.form import Form
from ttrviz.dashboards.widgets.markup import Content, tag

STEP_MILLISECONDS = 200
# Play takes one more degree at a step for each this many that it has passed, so that a large N does not take minutes.
SPEEDUP_DEGREES = 60


class Player:
    """Raises `degree` from 1 to the store's N, each step when the last is drawn. N itself stays as it is.

    `degree` is None unless it is playing or paused. `on_step` is called when it has changed by itself.
    """

    def __init__(self, store: Store, is_idle: Callable[[], bool], on_step: Callable[[], None]) -> None:
        self._store, self._is_idle, self._on_step = store, is_idle, on_step
        self.degree: int | None = None
        self._timer: pn.io.PeriodicCallback | None = None

    def html(self, form: Form) -> Content:
        if self._timer is None:
            button = form.button("play", "Play", self._play, "play", class_="outlined")
        else:
            button = form.button("play", "Pause", self._pause, "pause", class_="outlined")
        if self.degree is None:
            return button
        progress = tag("span", f"Degree {self.degree} of N = {self._store.n}")
        return progress, form.icon_button("stop", "Stop, and show N", self.stop, "close"), button

    def stop(self) -> None:
        self._pause()
        self.degree = None

    def _play(self) -> None:
        self.degree = self.degree or 1
        self._timer = pn.state.add_periodic_callback(self._step, STEP_MILLISECONDS)

    def _pause(self) -> None:
        if self._timer is not None:
            self._timer.stop()
        self._timer = None

    def _step(self) -> None:
        if self.degree is None or not self._is_idle():
            return
        self.degree += 1 + self.degree // SPEEDUP_DEGREES
        if self.degree >= self._store.n:
            self.stop()
        self._on_step()
