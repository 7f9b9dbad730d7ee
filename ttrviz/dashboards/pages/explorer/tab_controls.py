"""The strip of tabs, and the controls that stand on the card that they change."""

from functools import partial

from markupsafe import Markup

from ttrviz.analysis.comparison import label_of
from ttrviz.builders.remarks import parser_remark
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer.map_tab import map_controls
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES, Store
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row
from ttrviz.dashboards.widgets.sliders import Slider, slider_for, slider_html
from ttrviz.dashboards.widgets.typeset import symbol

# The label of each setting that is typed. A refusal about one stands under its field.
TEXT_SETTINGS = {"degrees": "Degrees", "function": "Function to expand", "integrand": "Integrand"}


def tab_strip(form: Form, store: Store) -> Markup:
    """The method under study changes most cards of its tab, so its list stands over them all."""
    tabs = form.tabs("tab", TAB_NAMES, store.tab, partial(setattr, store, "tab"))
    if store.tab == "Map":
        return row(tabs, map_controls(form, store), class_="tabs")
    if store.tab not in ("Stability", "Inside"):
        return row(tabs, class_="tabs")
    labels = {key: label_of(key) for key in store.method_keys}
    methods = form.select("suspect", labels, store.suspect, partial(setattr, store, "suspect"))
    return row(tabs, field("suspect", "Method", methods, inline=True), class_="tabs")


def points_slider(store: Store) -> Slider:
    return slider_for(store, "points", "Nodes", "gauss")


def text_setting(setting: str, form: Form, store: Store, refusal: TtrvizError | None) -> Markup:
    message = str(refusal) if refusal is not None and refusal.field == setting else ""
    control = form.text(setting, getattr(store, setting), partial(setattr, store, setting), bool(message))
    remark = parser_remark(getattr(store, setting))
    return field(setting, TEXT_SETTINGS[setting], control, message, inline=True, remark=remark)


def controls_of_card(name: str, form: Form, store: Store, refusal: TtrvizError | None) -> Content:
    text = partial(text_setting, form=form, store=store, refusal=refusal)

    def choice(setting: str, options: dict[str, tuple[Content, str]]) -> Markup:
        return form.choice(setting, options, getattr(store, setting), partial(setattr, store, setting))

    match name:
        case "coefficients":
            views = {"b": (symbol("b_n"), "b_n"), "a": (symbol("a_n"), "a_n"), "ratio": ("ratio", "asymptote")}
            return choice("coefficient_view", {**views})
        case "errors":
            views = {"each": ("each n", "relative_error"), "e_N": (symbol("e_N"), "e_N"), "f_N": (symbol("f_N"), "f_N")}
            return choice("error_view", {**views})
        case "polynomials":
            on_ticked = partial(setattr, store, "weighted")
            return text("degrees"), form.checkbox("weighted", "times √w", store.weighted, on_ticked, "weighted")
        case "expansion":
            return text("function")
        case "rules":
            return slider_html(form, points_slider(store))
        case "convergence":
            views = {"sign": ("sign", "anti_gauss"), "size": ("size", "floor")}
            return choice("integral_view", {**views}), text("integrand")
    return NOTHING
