"""Icons as strokes in one SVG sprite, since a page fetches no icon font."""

from markupsafe import Markup

from ttrviz.dashboards.widgets.markup import tag

_LENS = "M4 10a6 6 0 1 0 12 0a6 6 0 1 0-12 0M15 15l5 5"
_STROKES = {
    "add": "M12 5v14M5 12h14",
    "close": "M6 6l12 12M18 6L6 18",
    "code": "M9 7l-5 5 5 5M15 7l5 5-5 5",
    "copy": "M9 9h11v11H9zM5 15V5h10",
    "dark": "M19 14.5A7.5 7.5 0 0 1 9.5 5a7.5 7.5 0 1 0 9.5 9.5z",
    "download": "M12 4v11M7 11l5 5 5-5M5 20h14",
    "expand": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "help": "M2 12a10 10 0 1 0 20 0a10 10 0 1 0-20 0M9 9.5a3 3 0 1 1 4 2.8c-1 .4-1 1-1 1.7M12 17v.5",
    "link": "M10 8H7a4 4 0 0 0 0 8h3M14 8h3a4 4 0 0 1 0 8h-3M9 12h6",
    "more": "M5 12h1M11.5 12h1M18 12h1",
    "next": "M9 6l6 6-6 6",
    "pause": "M9 6v12M15 6v12",
    "pin": "M8 4h8M10 4v6l-3 4h10l-3-4V4M12 14v7",
    "play": "M8 6l10 6-10 6z",
    "previous": "M15 6l-6 6 6 6",
    "projector": "M3 5h18M5 5v10h14V5M12 15v3M8 21l4-3 4 3",
    "range": "M4 7v10M20 7v10M8 12h8M10 9l-3 3 3 3M14 9l3 3-3 3",
    "redo": "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
    "reset": "M4 11l8-7 8 7M6 10v10h12V10",
    "stories": "M12 7c-2-2-5-2-8-2v13c3 0 6 0 8 2c2-2 5-2 8-2V5c-3 0-6 0-8 2v13",
    "undo": "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
    "upload": "M12 16V5M7 9l5-5 5 5M5 20h14",
    "zoom-in": f"{_LENS}M7.5 10h5M10 7.5v5",
    "zoom-out": f"{_LENS}M7.5 10h5",
}


def icon(name: str) -> Markup:
    return _USES[name]


def sprite() -> Markup:
    """What `icon` refers to. A page holds it once."""
    symbols = (
        tag("symbol", tag("path", d=strokes), id=f"icon-{name}", viewBox="0 0 24 24")
        for name, strokes in _STROKES.items()
    )
    return tag("svg", symbols, class_="sprite")


_USES = {name: tag("svg", tag("use", href=f"#icon-{name}"), class_="icon", aria_hidden=True) for name in _STROKES}
