"""The frame that the three pages share: the bar with their links, the sidebar and the theme."""

import io

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from ttrviz.dashboards import panel_hooks
from ttrviz.dashboards.export import html_of
from ttrviz.dashboards.hosting import is_served

# The title of each page, by its address.
PAGES = {"explorer": "Explorer", "freud": "Freud lab", "paper": "The paper"}
SIDEBAR_WIDTH = 320
# A notebook cell is narrower than a window, and its sidebar has no padding.
NOTEBOOK_SIDEBAR_WIDTH = 290
_BLUE, _LIGHT_BLUE = "#1f5f9e", "#6fb1ee"
_THEME = {"light": {"palette": {"primary": {"main": _BLUE}}}, "dark": {"palette": {"primary": {"main": _LIGHT_BLUE}}}}


def framed(address: str, sidebar: Viewable, main: Viewable) -> Viewable:
    """A full page when served. In a notebook or a script, the sidebar stands beside the rest."""
    if not is_served():
        side = pn.Column(sidebar, width=NOTEBOOK_SIDEBAR_WIDTH, margin=0)
        return pn.Row(side, main, sizing_mode="stretch_width", margin=0)
    links = [_link_to(other, is_current=other == address) for other in PAGES]
    page = pmui.Page(
        title="ttrviz",
        header=[pn.Row(*links, margin=(0, 20), styles={"color": "white"})],
        sidebar=[sidebar],
        main=[main],
        sidebar_width=SIDEBAR_WIDTH,
        theme_config=_THEME,
        busy_indicator=None,
        sx={
            "& .MuiToolbar-root": {"minHeight": "48px !important"},
            "& .MuiAppBar-root": {"background": _BLUE, "color": "white"},
        },
    )
    panel_hooks.disconnect_busy_flag(page)
    return page


def _link_to(address: str, is_current: bool) -> pmui.Button:
    sx = {"color": "inherit", "textTransform": "none", "fontSize": "15px", "fontWeight": 700 if is_current else 400}
    return pmui.Button(label=PAGES[address], href=address, variant="text", margin=(0, 4), align="center", sx=sx)


def formula_pane(latex: str | None = None) -> pn.pane.LaTeX:
    """A pane for LaTeX. Bokeh's MathJax draws it as SVG with no fonts to fetch, but clashes with JupyterLab's."""
    return pn.pane.LaTeX(
        latex,
        renderer="mathjax" if is_served() else "katex",
        sizing_mode="stretch_width",
        margin=(0, 8),
        align="center",
        styles={"overflow": "auto hidden", "min-width": "0", "font-size": "17px"},
        stylesheets=["mjx-container[display] { margin: 0 !important; text-align: left !important; }"],
    )


def save_button(view: Viewable) -> pmui.FileDownload:
    """Downloads the view as it stands when the button is pressed."""
    return pmui.FileDownload(
        callback=lambda: io.BytesIO(html_of(view).encode()),
        filename="view.html",
        label="Save this view as HTML",
        variant="text",
        size="small",
        sx={"textTransform": "none"},
    )
