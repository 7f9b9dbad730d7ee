"""Choosing the columns to read: those that were asked for, or else the only ones that can be meant."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats.spelling import POSITION_NAMES, WEIGHT_NAMES, is_like_a_value, name_key
from ttrviz.files.options import Column, OptionNeeded
from ttrviz.files.table.header import Header

# A message lists no more columns than fit on a line or two.
MAX_COLUMNS_LISTED = 12

_COLUMN_NUMBER = re.compile("[0-9]{1,6}")
_TRAILING_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")


def key_without_unit(name: str) -> str:
    return name_key(_TRAILING_UNIT.sub("", name))


# The forms in which names are compared, from the strictest.
_NAME_FORMS: tuple[Callable[[str], str], ...] = (str, name_key, key_without_unit)


def chosen_columns(header: Header, asked: dict[str, Column]) -> list[int]:
    """The column for each option in `asked`, which has "column" and perhaps "weights"."""
    found = {option: _given_column(header, given, option) for option, given in asked.items() if given is not None}
    if len(set(found.values())) < len(found):
        raise TtrvizError("The values and the weights are the same column.", "weights")
    open_options = [option for option in asked if option not in found]
    if open_options:
        unused = [column for column in header.numeric if column not in found.values()]
        likely = _likely_columns(header, unused, len(open_options))
        if len(likely) > len(open_options):
            options = " and ".join(f"{option}= (--{option})" for option in open_options)
            raise OptionNeeded(
                f"Several columns have numbers: {_listing(header, likely)}.",
                open_options[0],
                in_code=f"Choose with {options}.",
                on_page=_choose_under(*open_options),
            )
        if len(likely) < len(open_options):
            raise TtrvizError(
                f"{len(asked)} columns of numbers are needed, but the file has only {_listing(header, header.numeric)}."
            )
        found.update(zip(open_options, likely))
    return [found[option] for option in asked]


def choice_of(header: Header, column: int) -> str | int:
    """What selects this column: its name if no other has that, or else its number from 1.

    To ask for a name is to vouch for it, so one that may be damaged data is not offered.
    """
    label = header.label(column)
    is_name = bool(header.names[column]) and not is_like_a_value(label)
    return label if is_name and _columns_named(header, label) == [column] else column + 1


def _choose_under(*options: str) -> str:
    return "Choose under " + " and ".join("{" + option + "}" for option in options) + "."


def _given_column(header: Header, given: str | int, option: str) -> int:
    """A column by its name or, if none has that name, by its number from 1."""
    text = str(given).strip()
    if _COLUMN_NUMBER.fullmatch(text):
        # A number in a comment is no name.
        header = replace(header, aliases=())
    named = _columns_named(header, text) if isinstance(given, str) else []
    if len(named) > 1:
        numbers = " and ".join(str(column + 1) for column in named)
        raise OptionNeeded(
            f"Columns {numbers} are both named {quoted(text)}.",
            option,
            in_code=f"Give the number (--{option}).",
            on_page=_choose_under(option),
        )
    if named:
        return named[0]
    if _COLUMN_NUMBER.fullmatch(text) and 1 <= int(text) <= header.width:
        return int(text) - 1
    if not header.has_names:
        raise OptionNeeded(
            f"The file has no header, so no column {quoted(text)}.",
            option,
            in_code=f"Give its number from 1 (--{option}).",
            on_page=_choose_under(option),
        )
    raise TtrvizError(
        f"There is no column {quoted(text)}. The columns are {_listing(header, range(header.width))}.", option
    )


def _columns_named(header: Header, name: str) -> list[int]:
    """The columns of this name, in the strictest form that finds any. Those with numbers are preferred."""
    for known_names in (header.names, *header.aliases):
        for form in _NAME_FORMS:
            wanted = form(name)
            matches = [column for column, names in enumerate(known_names) if wanted in map(form, names)]
            if wanted and matches:
                return [column for column in matches if column in header.numeric] or matches
    return []


def _likely_columns(header: Header, columns: list[int], needed: int) -> list[int]:
    """The columns narrowed down towards the number needed, as far as their names allow."""
    if len(columns) > needed:
        columns = [column for column in columns if column not in header.counters] or columns
    return _position_and_weight(header, columns) if needed == 2 else columns


def _position_and_weight(header: Header, columns: list[int]) -> list[int]:
    """The columns as they stand, unless their names show another order or single out two."""
    positions = [column for column in columns if name_key(header.label(column)) in POSITION_NAMES]
    weights = [column for column in columns if name_key(header.label(column)) in WEIGHT_NAMES]
    if len(columns) == 2:
        first, second = columns
        is_swapped = weights == [first] or positions == [second]
        return [second, first] if is_swapped else columns
    if len(positions) == 1 and len(weights) == 1:
        return positions + weights
    return columns


def _listing(header: Header, columns: Sequence[int]) -> str:
    labels = [quoted(header.label(column)) for column in columns[:MAX_COLUMNS_LISTED]]
    if len(columns) > MAX_COLUMNS_LISTED:
        labels.append("…")
    return ", ".join(labels)
