"""HTML from Python. Any text is escaped unless it is `Markup` already, so a user's text stays text."""

from collections.abc import Iterable

from markupsafe import Markup, escape

Content = str | Iterable["Content"]
Attribute = str | float | bool | None

NOTHING = Markup()
_VOID_TAGS = ("br", "input")


def tag(name: str, /, *children: Content, **attributes: Attribute) -> Markup:
    """An element. An attribute that is None or False is left out, except that ARIA spells out "false".

    >>> print(tag("p", "a < b", class_="hint", aria_hidden=False, hidden=False))
    <p class="hint" aria-hidden="false">a &lt; b</p>
    """
    opening = f"<{name}{''.join(_attribute(key, value) for key, value in attributes.items())}>"
    return Markup(opening if name in _VOID_TAGS else f"{opening}{joined(children)}</{name}>")


def joined(content: Content) -> Markup:
    return escape(content) if isinstance(content, str) else Markup("".join(map(joined, content)))


def _attribute(keyword: str, value: Attribute) -> str:
    name = keyword.removesuffix("_").replace("_", "-")
    if isinstance(value, bool) and name.startswith("aria-"):
        value = str(value).lower()
    if value is None or value is False:
        return ""
    return f" {name}" if value is True else f' {name}="{escape(value)}"'


def classes(*always: str, **optional: bool) -> str:
    return " ".join([*always, *(name for name, is_on in optional.items() if is_on)])


def row(*children: Content, class_: str = "") -> Markup:
    return tag("div", *children, class_=f"{class_} row".strip())


def paragraph(text: str, class_: str | None = None) -> Markup:
    """No text gives no paragraph."""
    return tag("p", text, class_=class_) if text else NOTHING


def alert(text: str) -> Markup:
    """A refusal, which a screen reader announces."""
    return tag("p", text, class_="bad", role="alert") if text else NOTHING


def table(head: Iterable[Content], rows: Iterable[Iterable[Content]], class_: str | None = None) -> Markup:
    return table_of_rows(head, (tag("tr", (tag("td", cell) for cell in cells)) for cells in rows), class_)


def table_of_rows(head: Iterable[Content], rows: Iterable[Markup], class_: str | None = None) -> Markup:
    return tag("table", tag("thead", tag("tr", (tag("th", name) for name in head))), tag("tbody", rows), class_=class_)


def scrolling(content: Content, label: str, class_: str = "scrolling") -> Markup:
    """A box that may have scroll bars, and so must be reachable by keyboard."""
    return tag("div", content, class_=class_, tabindex=0, role="group", aria_label=label)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}…"
