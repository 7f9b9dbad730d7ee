"""The steps from a file to its columns of numbers, with a note on every row that was left out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats.delimiter import delimited
from ttrviz.files.formats.npy import array_columns, is_npy
from ttrviz.files.formats.rows import SAMPLE_ROWS, Comment, Row, SheetRow, without_comments
from ttrviz.files.formats.text import ANY_GAP, WIDE_GAP, TextRows, decoded
from ttrviz.files.formats.workbooks import SheetRows, Workbook, is_workbook
from ttrviz.files.options import Column, Options
from ttrviz.files.table import gaps
from ttrviz.files.table.body import Body, read_body, set_totals_aside
from ttrviz.files.table.columns import chosen_columns
from ttrviz.files.table.comments import first_rows, with_marked_data
from ttrviz.files.table.header import Header, find_header
from ttrviz.files.table.headings import suspect_headings
from ttrviz.files.table.notes import Reading
from ttrviz.files.table.totals import ask_about_sum, leave_out_last_row
from ttrviz.files.table.values import Notation, column_values

# A lone line of this many cells is a list of values. Two are more likely a position and its weight.
MIN_VALUES_ON_ONE_LINE = 3


def read_table(content: bytes, options: Options, with_weights: bool = False, exact: bool = False) -> Reading:
    """A column of values, and perhaps one of weights. With `exact`, numbers stay text and none may be missing."""
    asked = {"column": options.column}
    if with_weights:
        asked["weights"] = options.weights
    is_array = is_npy(content)
    if is_array:
        reading = _read_array(content, asked)
        unused = [name for name in ("decimal", "sheet") if getattr(options, name) is not None]
        reading.notes += [f"The option {name} has no effect on an npy file." for name in unused]
    else:
        reading = _read_rows(rows_of(content, options, len(asked)), asked, options, exact)
    gaps.leave_out_missing(reading, exact)
    if not len(reading.rows):
        raise TtrvizError(f"Column {quoted(reading.names[0])} has no numbers.")
    if options.last_row == "total":
        leave_out_last_row(reading)
    elif options.last_row is None and not exact and not is_array:
        ask_about_sum(reading)
    return reading


def _read_array(content: bytes, asked: dict[str, Column]) -> Reading:
    arrays = array_columns(content)
    header = Header(last_row=0, names=[[name] for name in arrays], numeric=list(range(len(arrays))))
    names = [header.label(column) for column in chosen_columns(header, asked)]
    length = len(arrays[names[0]])
    limits.at_most(length, limits.MAX_POINTS, "rows in the file")
    return Reading(names, np.arange(1, length + 1), [arrays[name] for name in names])


def rows_of(content: bytes, options: Options, columns_needed: int) -> TextRows | SheetRows:
    column_name = str(options.column or "")
    if is_workbook(content):
        return Workbook(content).sheet(options.sheet, column_name)
    if options.sheet is not None:
        raise TtrvizError("Only a workbook has sheets.", "sheet")
    return delimited(decoded(content, column_name), options, columns_needed)


def _read_rows(source: TextRows | SheetRows, asked: dict[str, Column], options: Options, exact: bool) -> Reading:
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
    rules = gaps.rules_under_names(below, header) if exact else []
    header = replace(header, last_row=max([header.last_row, *rules]))

    body = read_body(chain(sample, rest), header, chosen, source.delimiter in (ANY_GAP, WIDE_GAP), exact)
    first_cells = [row.cell(column) for row in below for column in header.numeric]
    notation = Notation(options.decimal, has_semicolons=source.delimiter == ";", sample=first_cells, exact=exact)
    reading = _reading_of(body, [header.label(column) for column in chosen], notation, options.last_row)
    reading.notes[:0] = [suspect.note for suspect in suspects]
    if exact:
        other_orders = [column for column in orders if column not in chosen]
        reading.notes += gaps.check(below, header, body, other_orders, suspects)
    if header.is_one_column:
        reading.note_left_out(rules, "taken as a line under the name, and not as a missing moment")
        gaps.account_for_blank_rows(reading, body, gaps.name_above(plain, header, chosen[0]), exact)
    if isinstance(source, SheetRows):
        gaps.account_for_unsaved_formulas(reading, body, exact)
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


def _reading_of(body: Body, names: list[str], notation: Notation, last_row: str | None) -> Reading:
    set_totals_aside(body, names, notation, last_row)
    columns = [column_values(name, body.row_numbers, cells, notation) for name, cells in zip(names, body.columns)]
    reading = Reading(names, np.array(body.row_numbers, int), columns)
    reading.ends_with_total = max(body.totals, default=0) > body.last_row
    reading.note_left_out(sorted(body.totals + body.remarks), "totals or a closing remark, and no data")
    reading.note_left_out(body.commented_out, "taken as a comment, for the mark that it begins with")
    return reading
