"""Icons as inline SVG, since a notebook has no icon font offline."""

_STROKES = {
    "add": "M12 5v14M5 12h14",
    "close": "M6 6l12 12M18 6L6 18",
    "code": "M9 7l-5 5 5 5M15 7l5 5-5 5",
    "copy": "M9 9h11v11H9zM5 15V5h10",
    "download": "M12 4v11M7 11l5 5 5-5M5 20h14",
    "link": "M10 8H7a4 4 0 0 0 0 8h3M14 8h3a4 4 0 0 1 0 8h-3M9 12h6",
    "more": "M5 12h1M11.5 12h1M18 12h1",
    "pause": "M9 6v12M15 6v12",
    "play": "M8 6l10 6-10 6z",
    "range": "M4 7v10M20 7v10M8 12h8M10 9l-3 3 3 3M14 9l3 3-3 3",
    "upload": "M12 16V5M7 9l5-5 5 5M5 20h14",
}
_PEN = 'fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"'


def icon(name: str) -> str:
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path {_PEN} d="{_STROKES[name]}"/></svg>'
