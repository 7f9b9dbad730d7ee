"""Widgets tied to parameters, shared by all pages."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from ttrviz.core import limits
from ttrviz.dashboards import icons

COMPACT = {"sizing_mode": "stretch_width", "margin": (5, 8)}
SLIDER = {"sizing_mode": "stretch_width", "margin": (0, 14), "size": "small"}
DECIMALS = "0[.][000000]"

# Roughly geometric, so that the short precisions are as easy to reach as the long ones.
BITS = (11, 13, 16, 20, 24, 28, 32, 38, 45, 53, 64, 72, 80, 96, 113, 128, 160, 192, 224, 256, 320, 400, 512)
NAMED_BITS = {11: "half", 24: "single", 53: "double", 113: "quad", 512: "512"}


def slider(label: str, whole: bool = False, **options: Any) -> Any:
    made = (pmui.IntSlider if whole else pmui.FloatSlider)(label=label, **(SLIDER | options))
    # Panel holds each change back for 50 ms, to merge it with the next. `Live` merges them without waiting.
    made._debounce = 0
    return made


def slider_for(owner: Any, name: str, label: str, **options: Any) -> Any:
    """A slider with the range that a parameter declares."""
    declared = owner.param[name]
    whole, (start, end) = isinstance(declared, param.Integer), declared.bounds
    steps = {} if whole else {"step": declared.step, "format": DECIMALS}
    widget = slider(label, whole, start=start, end=end, value=getattr(owner, name), **steps, **options)
    widget.param.watch(lambda event: setattr(owner, name, min(max(tidied(event.new), start), end)), "value")
    return widget


def tidied(value: float) -> float:
    """The browser adds a slider's steps in floating point, and 4.000000000000001 would not be Freud's quartic."""
    return value if isinstance(value, int) else float(f"{value:.12g}")


def tied(widget: Any, owner: Any, name: str) -> Any:
    """The widget, following a parameter and setting it."""
    widget.value = getattr(owner, name)
    widget.param.watch(lambda event: setattr(owner, name, event.new), "value")
    owner.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def text_field(label: str, value: str, typed: Callable[[str], None], **options: Any) -> Any:
    """A field that reports every keystroke. Nothing is written back, so what was typed stays."""
    limit = limits.MAX_FORMULA_LENGTH + 1
    field = pmui.TextInput(label=label, value=value, size="small", max_length=limit, **(COMPACT | options))
    _set_value_input(field, value)
    field.param.watch(lambda *events: typed(events[-1].new), ["value_input", "value"])
    return field


def tied_text(label: str, owner: Any, name: str, **options: Any) -> Any:
    field = text_field(label, getattr(owner, name), lambda text: setattr(owner, name, text), **options)
    owner.param.watch(lambda event: set_text(field, event.new), name)
    return field


def set_text(field: Any, text: str) -> None:
    if text not in (field.value_input, field.value):
        field.value = text
        _set_value_input(field, text)


def _set_value_input(field: Any, text: str) -> None:
    # Newer versions of panel-material-ui keep it in step themselves, and let nobody else.
    if not field.param.value_input.readonly:
        field.value_input = text


def mark(field: Any, message: str) -> None:
    field.param.update(error_state=bool(message), helper_text=message)


def switch_between(owner: Any, name: str) -> Any:
    sx = {
        "& .MuiToggleButton-root": {
            "textTransform": "none",
            "py": "2px",
            "whiteSpace": "nowrap",
            "flex": "none",
            "width": "auto",
            "px": "12px",
        }
    }
    group = pmui.RadioButtonGroup(options=dict(owner.param[name].names), size="small", margin=(2, 8), sx=sx)
    return tied(group, owner, name)


def icon_button(icon: str, label: str, clicked: Callable[[], None]) -> Any:
    return pmui.IconButton(
        icon=icons.icon(icon),
        description=label,
        size="small",
        margin=0,
        align="center",
        color="default",
        on_click=lambda _: clicked(),
    )


def button(label: str, icon: str, clicked: Callable[[], None], **options: Any) -> Any:
    look = {"variant": "text", "size": "small", "margin": (0, 4), "sx": {"textTransform": "none"}}
    return pmui.Button(label=label, icon=icons.icon(icon), on_click=lambda _: clicked(), **(look | options))


def bits_slider(owner: Any) -> Any:
    marks = [{"value": BITS.index(bits), "label": name} for bits, name in NAMED_BITS.items()]
    sx = {"& .MuiSlider-markLabel": {"fontSize": "11px", "top": "22px"}}
    widget = slider("Bits", True, start=0, end=len(BITS) - 1, marks=marks, show_value=False, tooltips=False, sx=sx)

    def nearest() -> int:
        return min(range(len(BITS)), key=lambda index: abs(BITS[index] - owner.bits))

    def follow(*events: Any) -> None:
        widget.param.update(value=nearest(), label=f"Bits: {owner.bits}")

    def moved(event: Any) -> None:
        if event.new != nearest():
            owner.bits = BITS[event.new]

    follow()
    owner.param.watch(follow, "bits")
    widget.param.watch(moved, "value")
    return widget


def row(*objects: Any, **options: Any) -> Any:
    return pn.Row(*objects, **({"sizing_mode": "stretch_width", "margin": 0} | options))


def column(*objects: Any, **options: Any) -> Any:
    return pn.Column(*objects, **({"sizing_mode": "stretch_width", "margin": 0} | options))
