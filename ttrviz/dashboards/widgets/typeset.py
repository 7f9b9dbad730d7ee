"""LaTeX as MathML, which browsers draw themselves: no script or font is fetched, and a saved view keeps it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from ttrviz.analysis.wording import MATHEMATICS, unescaped
from ttrviz.core.caches import cached
from ttrviz.dashboards.widgets.markup import joined, tag

# A bracket or a product with more symbols than this is opened up, so that a line may break within it.
MAX_UNBROKEN_LENGTH = 30
# Converting this much LaTeX takes some tenths of a second, with no checkpoint, and the result fills many screens.
MAX_TYPESET_LENGTH = 50_000
_QUAD = "1em"


# Enough for the glossary and the captions, beside the formulas of a class that is moving its sliders.
@cached(512)
def math(latex: str) -> Markup:
    return _markup(_converted(latex))


@cached(32)
def symbol(latex: str) -> Markup:
    """Mathematics that is all a button shows, and so must also be its name."""
    name = " ".join(filter(None, map(_text, _converted(latex).iter())))
    return tag("span", math(latex), role="img", aria_label=name)


def prose(text: str) -> Markup:
    """One of our own sentences, with its LaTeX between dollar signs typeset. A user's text in it is `escaped`."""
    if (text.count("$") - text.count(r"\$")) % 2:
        return joined(unescaped(text))
    # A line may break after mathematics, and so would leave a comma at the start of the next.
    first, *pieces = re.split(f"{MATHEMATICS.pattern}([.,:?]?)", text)
    first, runs = unescaped(first), zip(pieces[::3], pieces[1::3], map(unescaped, pieces[2::3]))
    return joined([first, ((tag("span", math(latex), mark, class_="unbroken"), words) for latex, mark, words in runs)])


def wrapping_math(latex: str) -> Markup:
    """A formula as several elements, between which a line may break. MathML itself never wraps."""
    if len(latex) <= MAX_TYPESET_LENGTH:
        with suppress(RecursionError):
            return _in_runs(latex)
    return joined("This formula is too long, or too deeply nested, to be typeset.")


def _in_runs(latex: str) -> Markup:
    (whole,) = _converted(latex)
    runs: list[list[Element]] = [[]]
    for atom in _atoms(whole):
        if runs[-1] and _may_break(runs[-1], atom):
            runs.append([])
        runs[-1].append(atom)
    # Empty operands keep the spacing of a sign that stands at the end of a run.
    return joined(tag("math", tag("mi"), map(_markup, run), tag("mi")) for run in runs)


def _may_break(run: list[Element], following: Element) -> bool:
    """Before a term, at a wide space, or between two factors of a long product."""
    is_between_factors = "mo" not in (run[-1].tag, following.tag) and sum(map(_length, run)) > MAX_UNBROKEN_LENGTH
    begins_term = following.tag == "mo" and _text(following) in ("+", "−") and run[-1].tag != "mo"
    return begins_term or run[-1].get("width") == _QUAD or is_between_factors


def _converted(latex: str) -> Element:
    """A browser would space a bar, an infinity and a leading minus as if each stood between two terms."""
    root = convert_to_element(latex)
    for parent in root.iter():
        for before, child in zip([None, *parent], parent):
            follows_opening = before is not None and before.tag == "mo" and _text(before) in "([,="
            if child.tag == "mo" and (_text(child) in ("|", "∞") or (_text(child) == "−" and follows_opening)):
                child.attrib.update(lspace="0", rspace="0")
    return root


def _atoms(row: Element) -> Iterator[Element]:
    for child in row:
        if child.tag == "mstyle" or (child.tag == "mrow" and _length(child) > MAX_UNBROKEN_LENGTH):
            yield from _atoms(child)
            continue
        # Its partner may come to stand in another run, of another height.
        if child.tag == "mo":
            child.set("stretchy", "false")
        yield child


def _length(element: Element) -> int:
    return sum(len(_text(each)) for each in element.iter())


def _text(element: Element) -> str:
    # The converter leaves character references in the text of its elements.
    return unescape(element.text or "")


def _markup(element: Element) -> Markup:
    attributes = {name: value for name, value in element.attrib.items() if name not in ("xmlns", "display")}
    return tag(element.tag, _text(element), map(_markup, element), **attributes)
