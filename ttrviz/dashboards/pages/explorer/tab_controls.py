"""The strip of tabs, and the controls that stand above the cards of each."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from ttrviz.analysis.comparison import label_of
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer.store import MAX_RULE_POINTS, TAB_NAMES, Store
from ttrviz.dashboards.widgets import controls, icons

PLAY_STEP_MILLISECONDS = 200
# Play takes one more degree at a step for each this many that it has passed, so that a large N does not take minutes.
PLAY_SPEEDUP_DEGREES = 60
_FIXED_WIDTH = {"sizing_mode": "fixed", "width": 260}


def tab_strip(store: Store) -> pmui.Tabs:
    """Tabs with nothing in them, tied to `store.tab`. The board under them shows the cards."""
    look = {"minHeight": "36px", "textTransform": "none", "fontSize": "15px", "py": 0}
    tabs = pmui.Tabs(
        *((name, pn.Spacer(height=0, margin=0)) for name in TAB_NAMES),
        active=TAB_NAMES.index(store.tab),
        sizing_mode="stretch_width",
        margin=0,
        sx={"& .MuiTabs-root, & .MuiTab-root": look},
    )
    tabs.param.watch(lambda event: setattr(store, "tab", TAB_NAMES[event.new]), "active")
    store.param.watch(lambda event: setattr(tabs, "active", TAB_NAMES.index(event.new)), "tab")
    return tabs


class TabControls:
    """Each tab's controls, made when it is first opened. `is_idle` says whether the last picture is finished."""

    def __init__(self, store: Store, is_idle: Callable[[], bool]) -> None:
        self._store, self._is_idle = store, is_idle
        self._rows: dict[str, pn.FlexBox] = {}
        self._fields: dict[str, pmui.TextInput] = {}

    def of(self, tab: str) -> pn.FlexBox:
        if tab not in self._rows:
            self._rows[tab] = pn.FlexBox(*self._widgets(tab), align_items="center", margin=(4, 0, 2, 0))
        return self._rows[tab]

    def show_refusal(self, refusal: TtrvizError | None) -> bool:
        """Put a refusal under the field that it is about, and clear every other. Returns whether there is one."""
        at_fault = refusal.field if refusal else None
        for setting, field in self._fields.items():
            controls.show_error(field, str(refusal) if setting == at_fault else "")
        return at_fault in self._fields

    def _widgets(self, tab: str) -> list[Viewable]:
        store = self._store
        match tab:
            case "Overview":
                return [controls.radio_buttons(store, "coefficient_view"), controls.radio_buttons(store, "error_view")]
            case "Polynomials":
                weighted = controls.tied(pmui.Switch(label="times √w", size="small", margin=(0, 16)), store, "weighted")
                return [self._field("Degrees", "degrees"), weighted, self._field("Function to expand", "function")]
            case "Zeros":
                return [Player(store, self._is_idle).button]
            case "Quadrature":
                points = controls.slider("Nodes of each rule", whole=True, start=2, end=MAX_RULE_POINTS, **_FIXED_WIDTH)
                return [controls.tied(points, store, "points"), self._field("Integrand", "integrand")]
            case "Stability":
                options = {label_of(key): key for key in store.method_keys}
                method = pmui.Select(label="Method", options=options, size="small", width=160, margin=(5, 8))
                return [controls.tied(method, store, "suspect")]
        return []

    def _field(self, label: str, setting: str) -> pmui.TextInput:
        self._fields[setting] = controls.tied_text(label, self._store, setting, **_FIXED_WIDTH)
        return self._fields[setting]


class Player:
    """The Play button of the Zeros tab. It sweeps N from 1 up to where it stood, each step when the last is drawn."""

    def __init__(self, store: Store, is_idle: Callable[[], bool]) -> None:
        self._store, self._is_idle = store, is_idle
        self._last_n = store.n
        self._timer: pn.io.PeriodicCallback | None = None
        self.button = controls.button("Play", "play", self._toggle, variant="outlined")

    def _toggle(self) -> None:
        if self._timer is None:
            self._last_n = self._store.n
            self._store.n = 1
            self._timer = pn.state.add_periodic_callback(self._step, PLAY_STEP_MILLISECONDS)
            self.button.param.update(label="Pause", icon=icons.icon("pause"))
        else:
            self._timer.stop()
            self._timer = None
            self.button.param.update(label="Play", icon=icons.icon("play"))

    def _step(self) -> None:
        n = self._store.n
        if n >= self._last_n or self._store.tab != "Zeros":
            self._toggle()
        elif self._is_idle():
            self._store.n = min(self._last_n, n + 1 + n // PLAY_SPEEDUP_DEGREES)
