"""Widgets in the pages' one look, and ways to tie them to parameters."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase
from param.parameterized import Event

from ttrviz.core import limits
from ttrviz.dashboards import panel_hooks
from ttrviz.dashboards.widgets import icons

FIELD_LOOK = {"sizing_mode": "stretch_width", "margin": (5, 8)}
SLIDER_LOOK = {"sizing_mode": "stretch_width", "margin": (0, 14), "size": "small"}
# Up to six decimals, without trailing zeros.
SLIDER_FORMAT = "0[.][000000]"

# Roughly geometric, so that the short precisions are as easy to reach as the long ones.
BITS = (11, 13, 16, 20, 24, 28, 32, 38, 45, 53, 64, 72, 80, 96, 113, 128, 160, 192, 224, 256, 320, 400, 512)
NAMED_BITS = {11: "half", 24: "single", 53: "double", 113: "quad", 512: "512"}

# What `hold` last set on each widget.
_held: WeakKeyDictionary[WidgetBase, dict[str, Any]] = WeakKeyDictionary()


def hold(widget: WidgetBase, **values: Any) -> None:
    """Set parameters that only the server changes, such as a label, and keep them so.

    After two quick changes, a busy browser may write the first value back over the second.
    """
    held = _held.setdefault(widget, {})
    unwatched = [name for name in values if name not in held]
    held.update(values)
    if unwatched:
        widget.param.watch(lambda *events: widget.param.update(held), unwatched)
    widget.param.update(values)


def tied(widget: WidgetBase, owner: param.Parameterized, name: str) -> WidgetBase:
    """The widget, following a parameter and setting it."""
    widget.value = getattr(owner, name)
    widget.param.watch(lambda event: setattr(owner, name, event.new), "value")
    owner.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def slider(label: str, *, whole: bool, **options: Any) -> WidgetBase:
    """A slider of whole numbers or of floats."""
    kind = pmui.IntSlider if whole else pmui.FloatSlider
    widget = kind(label=label, **(SLIDER_LOOK | options))
    panel_hooks.disable_debounce(widget)
    return widget


def slider_for(owner: param.Parameterized, name: str, label: str, **options: Any) -> WidgetBase:
    """A slider that sets a parameter, within the bounds that the parameter declares."""
    declared = owner.param[name]
    start, end = declared.bounds
    whole = isinstance(declared, param.Integer)
    if not whole:
        options |= {"step": declared.step, "format": SLIDER_FORMAT}
    widget = slider(label, whole=whole, start=start, end=end, value=getattr(owner, name), **options)

    def moved(event: Event) -> None:
        setattr(owner, name, min(max(without_rounding_noise(event.new), start), end))

    widget.param.watch(moved, "value")
    return widget


def without_rounding_noise(value: float) -> float:
    """The browser adds a slider's steps in floating point, and 4.000000000000001 would not be Freud's quartic."""
    return value if isinstance(value, int) else float(f"{value:.12g}")


def bits_slider(owner: param.Parameterized) -> WidgetBase:
    """A slider over BITS, tied to `owner.bits`. That may lie between two stops, and the label gives it exactly."""
    marks = [{"value": BITS.index(bits), "label": name} for bits, name in NAMED_BITS.items()]
    sx = {"& .MuiSlider-markLabel": {"fontSize": "11px", "top": "22px"}}
    widget = slider(
        "Bits", whole=True, start=0, end=len(BITS) - 1, marks=marks, show_value=False, tooltips=False, sx=sx
    )

    def nearest_stop() -> int:
        return min(range(len(BITS)), key=lambda index: abs(BITS[index] - owner.bits))

    def follow(*events: Event) -> None:
        widget.value = nearest_stop()
        hold(widget, label=f"Bits: {owner.bits}")

    def moved(event: Event) -> None:
        if event.new != nearest_stop():
            owner.bits = BITS[event.new]

    follow()
    owner.param.watch(follow, "bits")
    widget.param.watch(moved, "value")
    return widget


def text_field(label: str, value: str, on_typed: Callable[[str], None], **options: Any) -> pmui.TextInput:
    """A field that reports every keystroke. Nothing is written back, so what was typed stays."""
    # One character too many is let in, so that a longer formula is refused and not silently cut.
    max_length = limits.MAX_FORMULA_LENGTH + 1
    field = pmui.TextInput(label=label, value=value, size="small", max_length=max_length, **(FIELD_LOOK | options))
    panel_hooks.set_value_input(field, value)
    field.param.watch(lambda *events: on_typed(events[-1].new), ["value_input", "value"])
    return field


def tied_text(label: str, owner: param.Parameterized, name: str, **options: Any) -> pmui.TextInput:
    """A text field that follows a parameter, and sets it at every keystroke."""
    field = text_field(label, getattr(owner, name), lambda text: setattr(owner, name, text), **options)
    owner.param.watch(lambda event: set_text(field, event.new), name)
    return field


def set_text(field: pmui.TextInput, text: str) -> None:
    """Show a text in a field, unless it came from there."""
    if text not in (field.value_input, field.value):
        field.value = text
        panel_hooks.set_value_input(field, text)


def show_error(field: pmui.TextInput, message: str) -> None:
    """Put a message under a field, in red. An empty one clears it."""
    hold(field, error_state=bool(message), helper_text=message)


def select(label: str, options: Sequence[str] | Mapping[str, str]) -> pmui.Select:
    return pmui.Select(label=label, options=options, size="small", **FIELD_LOOK)


def radio_buttons(owner: param.Parameterized, name: str) -> pmui.RadioButtonGroup:
    """A button for each choice of a Selector, tied to it."""
    look = {"textTransform": "none", "py": "2px", "whiteSpace": "nowrap", "flex": "none", "width": "auto", "px": "12px"}
    group = pmui.RadioButtonGroup(
        options=dict(owner.param[name].names), size="small", margin=(2, 8), sx={"& .MuiToggleButton-root": look}
    )
    return tied(group, owner, name)


def button(label: str, icon: str, on_click: Callable[[], None], **options: Any) -> pmui.Button:
    look = {"variant": "text", "size": "small", "margin": (0, 4), "sx": {"textTransform": "none"}}
    return pmui.Button(label=label, icon=icons.icon(icon), on_click=lambda _: on_click(), **(look | options))


def icon_button(icon: str, tooltip: str, on_click: Callable[[], None]) -> pmui.IconButton:
    return pmui.IconButton(
        icon=icons.icon(icon),
        description=tooltip,
        size="small",
        margin=0,
        align="center",
        color="default",
        on_click=lambda _: on_click(),
    )
