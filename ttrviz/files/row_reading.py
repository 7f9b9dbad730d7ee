"""From the rows of a text or a sheet to columns of numbers, accounting for each row that is not among them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile

import numpy as np

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.files import gaps
from ttrviz.files.body import Body, read_body
from ttrviz.files.cells import Notation, column_values
from ttrviz.files.columns import Column, chosen_columns
from ttrviz.files.comments import first_rows, with_marked_data
from ttrviz.files.header import Content, Header, find_header
from ttrviz.files.headings import is_rule, suspect_headings
from ttrviz.files.lookalikes import is_one_name
from ttrviz.files.notes import Reading
from ttrviz.files.rows import SAMPLE_ROWS, UNSAVED_FORMULA, Comment, Row, SheetRow, without_comments
from ttrviz.files.text_rows import ANY_GAP, WIDE_GAP, TextRows
from ttrviz.files.totals import Labelled, totals_among
from ttrviz.files.workbooks import SheetRows

# A lone line of this many cells is a list of values. Two are more likely a position and its weight.
MIN_VALUES_ON_ONE_LINE = 3

_UNSAVED = "a formula with no saved value (saving the workbook from a spreadsheet program stores it)"


def read_rows(
    source: TextRows | SheetRows, asked: dict[str, Column], decimal: str | None, last_row: str | None, exact: bool
) -> Reading:
    """With `exact` the rows are moments, so that one which may be lost is refused and not only named."""
    rest: Iterator[Row | Comment] = with_marked_data(source, exact)
    sample = first_rows(rest)
    if asked == {"column": None} and (one_column := lone_line_as_column(sample)):
        sample, rest = one_column[:SAMPLE_ROWS], iter(one_column[SAMPLE_ROWS:])
    header = find_header(sample, fractions=exact)
    if exact:
        # The orders are checked as far as there can be moments.
        sample += islice(rest, 2 * limits.MAX_N)
    plain = without_comments(sample)
    below = [row for row in plain if row.number > header.last_row]
    orders = gaps.order_columns(below, header) if exact else []
    chosen = _chosen(replace(header, counters=(*header.counters, *orders)), asked)
    if asked["column"] is None:
        gaps.refuse_orders_as_moments(header, chosen[0], orders)
    suspects = suspect_headings(plain, header, chosen, [name for name in asked.values() if isinstance(name, str)])
    rules = _rules_under_names(below, header) if exact else []
    header = replace(header, last_row=max([header.last_row, *rules]))

    body = read_body(chain(sample, rest), header, chosen, source.delimiter in (ANY_GAP, WIDE_GAP), exact)
    first_cells = [row.cell(column) for row in below for column in header.numeric]
    notation = Notation(decimal, has_semicolons=source.delimiter == ";", sample=first_cells, exact=exact)
    reading = _reading_of(body, [header.label(column) for column in chosen], notation, last_row)
    reading.notes[:0] = [suspect.note for suspect in suspects]
    if exact:
        other_orders = [column for column in orders if column not in chosen]
        reading.notes += gaps.check(below, header, body, other_orders, suspects)
    if header.is_one_column:
        reading.note_left_out(rules, "taken as a line under the name, and not as a missing moment")
        _account_for_blank_rows(reading, body, _name_above(plain, header, chosen[0]), exact)
    if isinstance(source, SheetRows):
        _account_for_unsaved_formulas(reading, body, exact)
    return reading


def lone_line_as_column(sample: list[Row | Comment]) -> list[Row | Comment]:
    """A row for each cell, if the table is a single line of values. Otherwise no rows."""
    lines = without_comments(sample)
    if len(lines) != 1 or len(lines[0].cells) < MIN_VALUES_ON_ONE_LINE:
        return []
    (line,) = lines
    filled = line.filled()
    # A sheet's table may begin in any column, and a delimiter at the end of a line begins no cell.
    first = min(filled) if isinstance(line, SheetRow) else 0
    return [Row(line.number, [line.cell(column)]) for column in range(first, max(filled, default=0) + 1)]


def _chosen(header: Header, asked: dict[str, Column]) -> list[int]:
    # One bare column is the one that was meant, whatever the user called it.
    is_bare_column = len(asked) == 1 and header.width == 1 and not header.has_names
    return [0] if is_bare_column else chosen_columns(header, asked)


def _rules_under_names(below: list[Row], header: Header) -> list[int]:
    """The first rows that only underline the names or stand for no unit, and so are no missing moments."""

    def is_no_moment(row: Row) -> bool:
        if header.from_zero:
            return header.content(row) is Content.NOTHING
        # A spreadsheet shows #### for a number that is too wide.
        return is_rule(row) and not any("#" in str(cell) for cell in row.cells)

    return [row.number for row in takewhile(is_no_moment, below)] if header.last_row else []


def _reading_of(body: Body, names: list[str], notation: Notation, last_row: str | None) -> Reading:
    _set_totals_aside(body, names, notation, last_row)
    columns = [column_values(name, body.row_numbers, cells, notation) for name, cells in zip(names, body.columns)]
    reading = Reading(names, np.array(body.row_numbers, int), columns)
    reading.ends_with_total = max(body.totals, default=0) > body.last_row
    reading.note_left_out(sorted(body.totals + body.remarks), "totals or a closing remark, and no data")
    reading.note_left_out(body.commented_out, "taken as a comment, for the mark that it begins with")
    return reading


def _set_totals_aside(body: Body, names: list[str], notation: Notation, last_row: str | None) -> None:
    """Move the labelled rows that are totals out of the body's columns."""
    if not body.labelled:
        return
    last_place = len(body.row_numbers) - 1
    if notation.exact:
        # The moments may well be labelled "total mass" and "mean", so only the last row can be a total.
        last = [row for row in body.labelled if row.place == last_place > 0]
        totals = [row for row in last if row.has_gaps or row.label.statistic == "sum"]
    else:
        totals = _totals_by_value(body, names, notation)
    places = {row.place for row in totals}
    if last_row == "data" and any(row.place == last_place and row.label.is_everyday_word for row in totals):
        places.remove(last_place)
    body.totals = sorted(body.totals + [body.row_numbers[place] for place in places])
    body.row_numbers, body.columns = body.without(places)


def _totals_by_value(body: Body, names: list[str], notation: Notation) -> list[Labelled]:
    places = [row.place for row in body.labelled]
    rows, columns = body.without(set(places))
    values = np.full((len(names), len(body.row_numbers)), np.nan)
    is_plain = np.ones(len(body.row_numbers), bool)
    is_plain[places] = False
    values[:, is_plain] = [column_values(name, rows, cells, notation) for name, cells in zip(names, columns)]
    return totals_among(body.labelled, list(values))


def _name_above(rows: list[Row], header: Header, column: int) -> int | None:
    """The number of the last heading, if that is a name. A blank line below a title is no empty cell."""
    is_name = any(row.number == header.last_row and is_one_name(row.text(column)) and not is_rule(row) for row in rows)
    return header.last_row if is_name else None


def _account_for_blank_rows(reading: Reading, body: Body, name_row: int | None, exact: bool) -> None:
    """A spreadsheet saves an empty cell of a single column as a blank line."""
    filled = zip(reversed(body.row_numbers), reversed(body.columns[0]))
    last = next((number for number, cell in filled if cell != ""), None)
    if last is None:
        return
    blank, is_even = body.blank_rows(name_row or body.row_numbers[0], last)
    if exact and not is_even:
        # A blank line beside a comment was typed to set that off.
        beside_comments = {number + step for number in body.comments for step in (-1, 1)}
        if empty := [number for number in blank.tolist() if number not in beside_comments]:
            raise gaps.missing_moment(empty, "is blank")
    if exact or not is_even:
        reading.note_left_out(blank, "blank, which in a single column may be an empty cell")


def _account_for_unsaved_formulas(reading: Reading, body: Body, exact: bool) -> None:
    is_unsaved = np.array([UNSAVED_FORMULA in cells for cells in zip(*body.columns)], bool)
    if exact and is_unsaved.any():
        raise gaps.missing_moment(reading.rows[is_unsaved].tolist(), f"is {_UNSAVED}")
    if is_unsaved.any() and is_unsaved.all():
        raise TtrvizError(f"Every row has {_UNSAVED}.")
    reading.leave_out(is_unsaved, _UNSAVED)
