"""A card as HTML: a title, its controls, what to look for, and a note or the place of a plot."""

import re
import unicodedata
from dataclasses import dataclass

from bokeh.models import Plot
from markupsafe import Markup

from ttrviz.analysis.wording import plain
from ttrviz.dashboards.widgets import words
from ttrviz.dashboards.widgets.form import browser_button
from ttrviz.dashboards.widgets.legend import legend
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, Content, classes, joined, paragraph, scrolling, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.terms import help_button
from ttrviz.dashboards.widgets.typeset import prose
from ttrviz.plots.chart import Chart
from ttrviz.plots.rendered import Rendered


@dataclass(frozen=True)
class CardLook:
    """`terms` are the glossary's keys for what is on the card. A `wide` one spans its grid."""

    terms: str = ""
    wide: bool = False


def _tool(action: str, label: str) -> Markup:
    return browser_button(action, "", action, class_="plain", aria_label=label, title=label)


def _picture_tool(ending: str) -> Markup:
    label = f"Save as {ending.upper()}"
    return browser_button(ending, ending.upper(), "", class_="plain format", aria_label=label, title=label)


_EXPAND_TOOL = _tool("expand", "Enlarge")
_PLOT_TOOLS = joined(
    [
        _EXPAND_TOOL,
        _tool("zoom-in", "Zoom in"),
        _tool("zoom-out", "Zoom out"),
        _tool("reset", "Reset the zoom"),
        _picture_tool("png"),
        _picture_tool("svg"),
    ]
)


def card_html(
    name: str,
    content: Chart | Rendered | Note | None,
    holder: int | None,
    look: CardLook,
    controls: Content = NOTHING,
    *,
    is_working: bool = True,
    **attributes: Attribute,
) -> Markup:
    """`holder` is the number of the Bokeh pane that holds a chart's figure. No content means none has come yet."""
    title = "" if content is None else content.title
    asked = content.size if isinstance(content, Rendered) else {}
    is_whole = isinstance(content, Rendered) and not isinstance(content.figure, Plot)
    typeset = words.line if isinstance(content, Rendered) and not content.is_ours else prose
    heading = tag("h2", typeset(title), help_button(plain(title), look.terms)) if title else NOTHING
    return tag(
        "section",
        tag("header", heading, controls),
        NOTHING if content is None else paragraph(prose(content.look_for), "hint"),
        legend(content.legend) if isinstance(content, Chart | Rendered) else NOTHING,
        tag("div", _waiting(is_working) if content is None else _body(content, holder), class_="content"),
        class_=classes("card", wide=look.wide or "width" in asked or is_whole, sized="height" in asked, whole=is_whole),
        data_key=name,
        data_name=_file_name(title),
        **attributes,
    )


def _file_name(title: str) -> str:
    """Subscripts become plain letters, and all else that is not one becomes a hyphen."""
    letters = unicodedata.normalize("NFKD", title).lower().replace("'", "")
    return re.sub(r"[^a-z0-9]+", "-", letters).strip("-") or "plot"


def _body(content: Chart | Rendered | Note, holder: int | None) -> Content:
    title, caption = plain(content.title), plain(content.look_for)
    if isinstance(content, Note):
        if not content.html:
            return NOTHING
        return scrolling(content.html, title or "Results", class_="note"), tag("div", _EXPAND_TOOL, class_="tools")
    names = {"data_title": title, "data_caption": caption, "aria_label": f"Plot: {title}. {caption}"}
    size, tools = None, _PLOT_TOOLS
    if isinstance(content, Rendered):
        size = "".join(f"--plot-{side}: {pixels}px;" for side, pixels in content.size.items())
        tools = _EXPAND_TOOL if content.has_toolbar else tools
    plot = tag("div", class_="plot", role="img", data_plot=holder, style=size or None, **names)
    return plot, tag("div", tools, class_="tools")


def _waiting(is_working: bool) -> Markup:
    if is_working:
        return tag("p", tag("progress", aria_label="Computing"), "Computing…", class_="waiting")
    return tag("p", "Nothing is drawn until the input is mended.", class_="waiting")
