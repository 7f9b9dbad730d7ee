"""The names of columns in a comment that does not split into one cell for each, as when a remark follows them."""

import re

from ttrviz.files.rows import Comment, Row
from ttrviz.files.spelling import POSITION_NAMES, WEIGHT_NAMES, name_key
from ttrviz.files.text_rows import WIDE_GAP, split_line

# No name has more words than this, so a long remark need not be cut at each of its own.
MAX_WORDS_IN_NAME = 6

# As in "Columns: x w".
_INTRODUCTION = re.compile(r"\w+:\s+")
# A word, with any unit in brackets after it.
_NAME = re.compile(r"[^\s,;]+(?:\s+[(\[][^\s)\]]*[)\]])?")


def leading_names(comment: Comment, width: int) -> list[str]:
    """The first `width` cells, by the table's delimiter, wide gaps or spaces. There are none if it has fewer."""
    introduction = _INTRODUCTION.match(comment.text)
    text = comment.text[introduction.end() :] if introduction else comment.text
    by_gaps = [str(cell) for cell in split_line(text, WIDE_GAP)]
    by_spaces = _NAME.findall(text)
    # Where spaces are the delimiter, it would part a name from its unit.
    is_spaced = comment.bare.cells == comment.text.split()
    by_delimiter = [] if is_spaced else [str(cell).strip() for cell in comment.bare.cells]
    return next((names[:width] for names in (by_delimiter, by_gaps, by_spaces) if len(names) >= width), [])


def aliases_in(comments: list[Comment], width: int) -> list[list[list[str]]]:
    """For each comment from the last, what it may call each column. The last name may run on into the remark."""
    aliases = []
    for comment in reversed(comments):
        if names := leading_names(comment, width):
            words = names[-1].split()[:MAX_WORDS_IN_NAME]
            beginnings = [" ".join(words[:count]) for count in range(1, len(words) + 1)]
            aliases.append([*([name] for name in names[:-1]), [names[-1], *beginnings]])
    return aliases


def as_heading(comment: Comment, width: int) -> Row | None:
    """The comment as a header, if it has a cell for each column or begins with their usual names.

    Any sentence begins with some words, so other comments name a column only for a user who asks for that name.
    """
    if comment.bare.width == width:
        return comment.bare
    names = leading_names(comment, width)
    keys = {name_key(name) for name in names}
    # "Mass at ..." begins a sentence.
    is_usual = len(keys) > 1 and keys <= {"k", *POSITION_NAMES, *WEIGHT_NAMES} - {"at"}
    return Row(comment.number, list(names)) if is_usual else None
