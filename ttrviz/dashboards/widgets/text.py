"""A pane of HTML. Panel's own panes lay the whole page out again on every change; this one does not."""

from collections.abc import Iterable
from html import escape
from typing import ClassVar

import param
from panel.custom import JSComponent

# Saved views use it too.
STYLE_SHEET = """
:host { font: 13px/1.35 system-ui, sans-serif; color: inherit; }
h3 { margin: 0; font-size: 15px; font-weight: 600; }
p { margin: 0; }
a { color: inherit; }
.hint { opacity: 0.72; font-size: 12px; }
.bad { color: #e5484d; overflow-wrap: anywhere; }
.off { opacity: 0.55; }
.advice { margin-top: 5px; font-weight: 600; }
.legend { display: flex; flex-wrap: wrap; gap: 0 9px; margin-top: 2px; font-size: 12.5px; }
.legend svg { width: 16px; height: 12px; margin-right: 2px; vertical-align: -1px; }
.dot { display: inline-block; width: 9px; height: 9px; margin-right: 5px; border-radius: 50%; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: 1px 8px 1px 0; text-align: left; border-bottom: 1px solid #8883; white-space: nowrap; }
th { font-size: 11.5px; font-weight: 600; vertical-align: bottom; }
td.words { white-space: normal; font-size: 11.5px; line-height: 1.2; width: 100%; }
"""


class Text(JSComponent):
    """HTML that this package wrote. Whatever came from a user must be escaped before it gets here."""

    html = param.String("")

    _esm = """
    export function render({model, el}) {
      const show = () => { el.innerHTML = model.html }
      model.on("html", show)
      show()
    }
    """
    _stylesheets: ClassVar[list[str]] = [STYLE_SHEET]


def paragraph(text: str, css_class: str = "") -> str:
    """The text escaped, as a paragraph of a class in the style sheet. No text gives no paragraph."""
    return f'<p class="{css_class}">{escape(text)}</p>' if text else ""


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A table whose cells are all escaped."""
    names = "".join(f"<th>{escape(name)}</th>" for name in head)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><tr>{names}</tr>{body}</table>"
