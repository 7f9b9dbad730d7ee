"""The one look of the three pages, and what a server needs to be set up with."""

import sys
from functools import cache
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.io.resources import LOCAL_DIST
from threadpoolctl import threadpool_limits

from ttrviz.core.display import in_notebook

PAGES = {"explorer": "Explorer", "freud": "Freud lab", "paper": "The paper"}
SIDEBAR_WIDTH = 320
_THEME = {"light": {"palette": {"primary": {"main": "#1f5f9e"}}}, "dark": {"palette": {"primary": {"main": "#6fb1ee"}}}}


def is_served() -> bool:
    return pn.state.curdoc is not None and pn.state.curdoc.session_context is not None


def set_up() -> None:
    """Load what the pages need, from this installation and from no other host."""
    if is_served():
        _tune_server()
        # Panel sets this when it writes the HTML. With several processes, the websocket may reach one that wrote
        # none, and that one would send the browser to a CDN for its style sheets.
        pn.state.curdoc.template_variables.setdefault("dist_url", LOCAL_DIST)
        pn.extension("mathjax")
    elif in_notebook():
        _load_in_notebook()


@cache
def _load_in_notebook() -> None:
    pn.extension("katex", inline=True)


@cache
def _tune_server() -> None:
    # The matrices are small, and BLAS threads would fight the other server processes for the cores.
    threadpool_limits(1, "blas")
    # The event loop waits this long for the interpreter, each time, while a job computes.
    sys.setswitchinterval(0.0005)


def typeset() -> Any:
    """A pane for LaTeX. Bokeh's MathJax draws it as SVG with no fonts to fetch, but clashes with JupyterLab's."""
    styles = {"overflow": "auto hidden", "min-width": "0", "font-size": "17px"}
    sheet = "mjx-container[display] { margin: 0 !important; text-align: left !important; }"
    return pn.pane.LaTeX(
        renderer="mathjax" if is_served() else "katex",
        sizing_mode="stretch_width",
        margin=(0, 8),
        align="center",
        styles=styles,
        stylesheets=[sheet],
    )


def state_in_address() -> str:
    values = pn.state.session_args.get("state", []) if is_served() else []
    return values[0].decode(errors="replace") if values else ""


def page(name: str, sidebar: Any, main: Any) -> Any:
    """A full page when served. In a notebook or a file, the sidebar stands beside the rest."""
    if not is_served():
        side = [pn.Column(sidebar, width=SIDEBAR_WIDTH - 30, margin=0)] if sidebar is not None else []
        return pn.Row(*side, main, sizing_mode="stretch_width", margin=0)
    links = [
        pmui.Button(
            label=title,
            href=other,
            variant="text",
            margin=(0, 4),
            align="center",
            sx={
                "color": "inherit",
                "textTransform": "none",
                "fontSize": "15px",
                "fontWeight": 700 if other == name else 400,
            },
        )
        for other, title in PAGES.items()
    ]
    served = pmui.Page(
        title="ttrviz",
        header=[pn.Row(*links, margin=(0, 20), styles={"color": "white"})],
        sidebar=[] if sidebar is None else [sidebar],
        main=[main],
        sidebar_width=SIDEBAR_WIDTH,
        theme_config=_THEME,
        busy_indicator=None,
        sx={
            "& .MuiToolbar-root": {"minHeight": "48px !important"},
            "& .MuiAppBar-root": {"background": "#1f5f9e", "color": "white"},
        },
    )
    # Following the server's busy flag would make the browser render the whole page twice for each slider move.
    with param.edit_constant(served):
        served.param.busy.readonly = False
        served.busy = False
    return served
