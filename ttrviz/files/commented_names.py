"""The names of columns in a comment, where a remark may follow them."""

import re
from collections.abc import Iterable

from ttrviz.files.rows import Comment, Row
from ttrviz.files.spelling import POSITION_NAMES, WEIGHT_NAMES, name_key
from ttrviz.files.text_rows import ANY_GAP, WIDE_GAP, split_line

# No name has more words than this, so a long remark need not be cut at each of its own.
MAX_WORDS_IN_NAME = 6

# As in "Columns: x w".
_INTRODUCTION = re.compile(r"\w+:\s+")
# What follows a second mark or a dash, or several words in brackets at the end.
_REMARK = re.compile(r"\s(?:#|--?|–|—|//|<--?)\s.*|\s\([^\s()]+\s[^()]*\)$")
# A word, with any unit in brackets after it.
_NAME = re.compile(r"[^\s,;]+(?:\s+[(\[][^\s)\]]*[)\]])?")


def leading_names(comment: Comment, width: int) -> list[str]:
    """The first `width` cells. There are none if it has fewer."""
    return next((cells[:width] for cells in _splittings(comment) if len(cells) >= width), [])


def _splittings(comment: Comment) -> list[list[str]]:
    """The cells before any marked remark: by the table's delimiter, by wide gaps and by spaces."""
    introduction = _INTRODUCTION.match(comment.text)
    text = _REMARK.sub("", comment.text[introduction.end() if introduction else 0 :])
    # Spaces as the delimiter would part a name from its unit.
    delimiters = [WIDE_GAP] if comment.delimiter == ANY_GAP else [comment.delimiter, WIDE_GAP]
    return [*([cell.strip() for cell in split_line(text, each)] for each in delimiters), _NAME.findall(text)]


def aliases_in(comments: list[Comment], width: int) -> list[list[list[str]]]:
    """For each comment from the last, what it may call each column. The last name may run on into the remark."""
    aliases = []
    for comment in reversed(comments):
        if names := leading_names(comment, width):
            words = names[-1].split()[:MAX_WORDS_IN_NAME]
            beginnings = [" ".join(words[:count]) for count in range(1, len(words) + 1)]
            aliases.append([*([name] for name in names[:-1]), [names[-1], *beginnings]])
    return aliases


def commented_headings(comments: list[Comment], width: int) -> list[Row]:
    """The comments that are headers, the likeliest first: those with the usual names, and then from the last."""
    headings = [heading for comment in reversed(comments) if (heading := _as_heading(comment, width))]
    return sorted(headings, key=lambda row: not _are_usual(map(str, row.cells)))


def _as_heading(comment: Comment, width: int) -> Row | None:
    """The comment as a header, if it shows where its names end or begins with the usual ones.

    Any sentence begins with some words, so other comments name a column only for a user who asks for that name.
    """
    if comment.bare.width == width and not _REMARK.search(comment.text):
        return comment.bare
    names = leading_names(comment, width)
    is_set_off = width > 1 and any(len(cells) == width for cells in _splittings(comment))
    if is_set_off or _are_usual(names):
        return Row(comment.number, names)
    return comment.bare if comment.bare.width == width else None


def _are_usual(names: Iterable[str]) -> bool:
    keys = {name_key(name) for name in names}
    # "Mass at ..." begins a sentence.
    return len(keys) > 1 and keys <= {"k", *POSITION_NAMES, *WEIGHT_NAMES} - {"at"}
