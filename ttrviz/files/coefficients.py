"""Saved coefficients, read back as the measure that they define. results.py writes them."""

import io
import math
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from ttrviz.api.jacobi_measures import given_coefficients
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, nearest_double
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number
from ttrviz.files.formats.rows import SAMPLE_ROWS, Cell, Row
from ttrviz.files.formats.spelling import name_key, readings, significant_digits, whole_number_in
from ttrviz.files.options import Options
from ttrviz.files.results import COEFFICIENTS_FORMAT, VERSION
from ttrviz.files.table.reader import rows_of
from ttrviz.files.table.values import marks_proved_by
from ttrviz.measures.part import Part
from ttrviz.sources.coefficients import Coefficients

COLUMNS = {"paper": ("a", "b"), "monic": ("alpha", "beta")}
# Coefficients are taken as they are written. An estimate of their error goes with them only if it is above this.
CARRIED_ERROR = 1e-14
# A double is written with at most this many digits. With from 6 to 14, a spreadsheet has probably rounded it.
DOUBLE_DIGITS, ROUNDED_DIGITS = 17, range(6, 15)
# An array of ours takes less than this once it is unpacked, even at the most bits.
MAX_ARRAY_BYTES = 50_000_000

NEITHER = "This is not a saved measure, nor a table of coefficients with columns named a and b, or alpha and beta."


def is_npz(content: bytes) -> bool:
    """An xlsx file is a zip archive too, but its first entry is no array."""
    return content.startswith(b"PK") and b".npy" in content[:64]


def measure_of_npz(content: bytes) -> Measure:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            sizes = [entry.file_size for entry in archive.infolist()]
        with np.load(io.BytesIO(content)) as arrays:
            document = {name: arrays[name].tolist() for name in arrays} if sum(sizes) <= MAX_ARRAY_BYTES else {}
    except Exception:
        raise TtrvizError("The npz file is cut short, or holds Python objects and not numbers.") from None
    precise = {name.removeprefix("precise_"): texts for name, texts in document.items() if name.startswith("precise_")}
    return measure_of_document(document | {"precise": precise})


def measure_of_document(document: Mapping[str, Any]) -> Measure:
    """From the names and lists of a JSON or an npz file."""
    if (kind := document.get("format", "other data")) != COEFFICIENTS_FORMAT:
        raise TtrvizError(f"This file holds {quoted(kind)}, not a measure or its coefficients.")
    _check_version(document.get("version"))
    convention, count = str(document.get("convention")), document.get("breakdown")
    if convention not in COLUMNS:
        raise TtrvizError(f"The saved coefficients have the convention {quoted(convention)}, not 'paper' or 'monic'.")
    try:
        columns = document["precise"] if document.get("bits", DOUBLE_BITS) != DOUBLE_BITS else document
        a, b = (columns[name][:count] for name in COLUMNS[convention])
        errors = [1.0 if error is None else float(error) for error in document.get("error", [])]
    except (KeyError, TypeError, ValueError):
        raise TtrvizError("The saved coefficients are damaged: a column is missing, or is no list.") from None
    return _measure(a, b, convention, errors)


def _check_version(version: object) -> None:
    if str(version) != str(VERSION):
        raise TtrvizError(
            f"These coefficients have format version {quoted(version)}, and this ttrviz reads {VERSION}. Upgrade it."
        )


def _measure(a: Sequence[Any], b: Sequence[Any], convention: str, errors: Sequence[float]) -> Measure:
    return Measure((Part(with_errors(given_coefficients(a, b, convention), errors)),))


def with_errors(source: Coefficients, errors: Sequence[float]) -> Coefficients:
    if len(errors) not in (0, len(source.alpha)) or not all(error >= 0 for error in errors):
        raise TtrvizError("The saved coefficients are damaged: each needs an error, which is not negative.")
    if max(errors, default=0) <= CARRIED_ERROR:
        return source
    return replace(source, errors=tuple(min(error, 1.0) for error in errors))


def measure_of_table(content: bytes) -> Measure:
    """From a CSV file or a workbook, however a spreadsheet has saved it since."""
    try:
        rows = (row for row in rows_of(content, Options(), 2) if isinstance(row, Row) and row.filled())
        header = next((row for row in islice(rows, SAMPLE_ROWS) if _convention_of(row)), None)
    except TtrvizError as cause:
        raise TtrvizError(f"{NEITHER} {cause}") from None
    if header is None:
        raise TtrvizError(NEITHER)
    convention, places = _convention_of(header), _places(header)
    body = list(islice(rows, limits.MAX_N + 1))
    limits.at_most(len(body), limits.MAX_N, "rows or more of coefficients")
    _check_rows(body, header, places.get("k"), places.get(f"{convention}formatversion"))
    # A named method has NaN from its breakdown on.
    while body and all(body[-1].text(places[name]).lower() == "nan" for name in COLUMNS[convention]):
        body.pop()
    names = [name for name in (*COLUMNS[convention], "error") if name in places]
    marks = marks_proved_by([row.cell(places[name]) for row in body for name in names])
    a, b, *rest = ([_plain(row, places[name], name, marks) for row in body] for name in names)
    errors = [float(text) for column in rest for text in column]
    digits = max(map(significant_digits, a + b), default=0)
    if errors and digits in ROUNDED_DIGITS:
        errors = [error + 5 * 10.0**-digits for error in errors]
    are_doubles = digits <= DOUBLE_DIGITS and min(errors, default=1) > DOUBLE.eps / 2
    exact_a, exact_b = ([_value(text, are_doubles) for text in column] for column in (a, b))
    return _measure(exact_a, exact_b, convention, errors)


def _places(header: Row) -> dict[str, int]:
    return {name_key(str(cell)): column for column, cell in header.filled().items()}


def _convention_of(row: Row) -> str:
    """It is empty unless the row is the header."""
    return next((convention for convention, names in COLUMNS.items() if set(names) <= set(_places(row))), "")


def _check_rows(body: list[Row], header: Row, counter: int | None, version: int | None) -> None:
    for k, row in enumerate(body):
        if max(row.filled()) > max(header.filled()):
            raise TtrvizError(f"Row {row.number} has more cells than the header.")
        if counter is not None and whole_number_in(row.cell(counter)) != k:
            raise TtrvizError(f"Row {row.number} should have k = {k}, not {quoted(row.text(counter))}.")
        if version is not None:
            if not row.text(version):
                raise TtrvizError(f"Row {row.number} is cut short.")
            _check_version(whole_number_in(row.cell(version)) or row.text(version))


def _plain(row: Row, column: int, name: str, marks: set[str]) -> str:
    cell: Cell = row.cell(column)
    found = {
        text for mark, text in readings(cell, fractions=name != "error").items() if len(marks) != 1 or mark in marks
    }
    if len(found) != 1:
        fault = "could have either decimal mark" if found else "is not a finite number"
        raise TtrvizError(f"Row {row.number} has {quoted(cell)} in column {name}, which {fault}.")
    return found.pop()


def _value(text: str, is_double: bool) -> Fraction:
    exact = exact_number(text, "A coefficient")
    nearest = nearest_double(exact)
    return Fraction(nearest) if is_double and "/" not in text and DOUBLE.tiny < abs(nearest) < math.inf else exact
