"""Measures from files of samples, masses, densities or moments."""

import os
import warnings
from pathlib import Path
from typing import Literal, NamedTuple, TypedDict, Unpack

import numpy as np

from ttrviz.api.constructors import masses
from ttrviz.api.data import samples, tabulated
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import DataWarning, TtrvizError, callers_level, quoted
from ttrviz.files.moments import measure_of_written_moments
from ttrviz.files.options import Column, Options
from ttrviz.files.table.notes import Reading
from ttrviz.files.table.reader import read_table

FilePath = str | os.PathLike[str]

KINDS = ("samples", "masses", "density", "moments")


class TableOptions(TypedDict, total=False):
    """The keywords that settle what a file leaves open. `read_samples` describes them."""

    decimal: Literal[".", ","] | None
    sheet: str | None
    last_row: Literal["data", "total"] | None


def read_samples(
    path: FilePath, column: Column = None, weights: Column = None, **options: Unpack[TableOptions]
) -> Measure:
    r"""The empirical distribution of a column of a file, as `tv.samples` makes it.

    The encoding, the delimiter, the decimal mark and the header are found from the content.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, text, xlsx, xls, ods or npy file.
    column : str or int, optional
        The column of values, by its name or by its number from 1. It is needed if several have numbers.
    weights : str or int, optional
        The column of weights. Without it the samples count equally.
    **options
        These settle what a file leaves open, and a refusal names the one that is needed.
        `decimal` is "." or ",", where 1,234 could be either. `sheet` is the name of a workbook's sheet.
        `last_row` is "data" or "total", where the last row is the sum of the others.
        An npy file has no use for `decimal` and `sheet`, and a warning says so.

    Returns
    -------
    Measure
        Of mass 1.

    Raises
    ------
    TtrvizError
        If the file cannot be read or is ambiguous, a cell is not a number, or a weight is negative.

    Warns
    -----
    DataWarning
        It names the rows that were left out: totals, remarks, rows that are commented out, headings that may be
        damaged data, and those with an empty or infinite cell or a formula with no saved value.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wind.csv")
    ...     _ = path.write_text("height;speed\n10;1,5\n20;4,5\n")
    ...     tv.read_samples(path, "speed").moments(2)
    array([1., 3.])
    """
    return read(path, "samples", Options(column, weights, **options))


def read_masses(
    path: FilePath, column: Column = None, weights: Column = None, **options: Unpack[TableOptions]
) -> Measure:
    r"""Point masses from two columns of a file, as `tv.masses` makes them.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, text, xlsx, xls, ods or npy file.
    column, weights : str or int, optional
        The columns of positions and of masses, each by its name or by its number from 1. By default the
        positions come first, unless the names say otherwise.
    **options
        `decimal`, `sheet` and `last_row`, as for `read_samples`.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the file cannot be read or is ambiguous, a cell is not a number, or a mass is negative.

    Warns
    -----
    DataWarning
        It names the rows that were left out.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "masses.csv")
    ...     _ = path.write_text("position,mass\n-1,0.5\n2,3\n")
    ...     tv.read_masses(path) == tv.masses([-1, 2], [0.5, 3])
    True
    """
    return read(path, "masses", Options(column, weights, **options))


def read_density(
    path: FilePath,
    column: Column = None,
    weights: Column = None,
    interpolation: str = "pchip",
    **options: Unpack[TableOptions],
) -> Measure:
    r"""A density from two columns of a file, as `tv.tabulated` makes it.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, text, xlsx, xls, ods or npy file.
    column, weights : str or int, optional
        The columns of x and of the density, each by its name or by its number from 1. By default x comes
        first, unless the names say otherwise.
    interpolation : str
        "pchip" joins the points by cubics that never overshoot, and "linear" by straight lines.
    **options
        `decimal`, `sheet` and `last_row`, as for `read_samples`.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the file cannot be read or is ambiguous, a cell is not a number, or the density is negative,
        zero everywhere, or has two values at one x.

    Warns
    -----
    DataWarning
        It names the rows that were left out.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "triangle.csv")
    ...     _ = path.write_text("x,density\n0,0\n1,1\n2,0\n")
    ...     tv.read_density(path, interpolation="linear").moments(2)
    array([1., 1.])
    """
    return read(path, "density", Options(column, weights, **options), interpolation)


def read_moments(path: FilePath, column: Column = None, **options: Unpack[TableOptions]) -> Measure:
    r"""The measure whose moments m_0, m_1, ... are a column of a file, as `tv.from_moments` makes it.

    Every digit is kept, and a moment may be a fraction such as 1/3. If the two longest decimals have about
    the same length, of six digits or more, the decimals count as rounded and error estimates include that.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, text, xlsx, xls, ods or npy file.
    column : str or int, optional
        The column, by its name or by its number from 1. One that only counts the rows is passed over.
    **options
        `decimal`, `sheet` and `last_row`, as for `read_samples`.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the file cannot be read or is ambiguous, or a moment may be missing or damaged: its cell is empty, is not a
        number or is a formula with no saved value, or the column of orders skips it.

    Warns
    -----
    DataWarning
        It names the rows that were left out as totals, remarks or comments.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "moments.csv")
    ...     _ = path.write_text("k,m\n0,1\n1,1/2\n2,1/3\n3,1/4\n")
    ...     tv.recurrence(tv.read_moments(path), 2).a
    array([0.5, 0.5])
    """
    return read(path, "moments", Options(column, **options))


def read(path: FilePath, kind: str, options: Options, interpolation: str = "pchip") -> Measure:
    """The measure in a file of one of the `KINDS`. Refusals and warnings begin with the file's name."""
    content = content_of(path)
    try:
        with np.errstate(all="ignore"):
            mu, reading = measure_in(content, kind, options, interpolation)
    except TtrvizError as cause:
        raise TtrvizError(f"{Path(path).name}: {cause}", cause.field) from None
    for note in reading.notes:
        warnings.warn(f"{Path(path).name}: {note}", DataWarning, stacklevel=callers_level())
    return mu


def content_of(path: FilePath) -> bytes:
    try:
        limits.at_most(Path(path).stat().st_size, limits.MAX_FILE_BYTES, "bytes in the file")
        with Path(path).open("rb") as file:
            # A pipe or a device states no size, and may never end.
            content = file.read() if Path(path).is_file() else file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, TypeError) as cause:
        reason = cause.strerror if isinstance(cause, OSError) else None
        raise TtrvizError(f"Cannot read {quoted(path, 200)}: {reason or 'it is no path'}.") from None
    limits.at_most(len(content), limits.MAX_FILE_BYTES, "bytes or more in the file")
    return content


def measure_in(content: bytes, kind: str, options: Options, interpolation: str = "pchip") -> tuple[Measure, Reading]:
    """The measure in a file's content, and the table that was read for it."""
    reading = read_table(content, *table_request(kind, options))
    return measure_of(reading, kind, interpolation), reading


class TableRequest(NamedTuple):
    """The arguments of `read_table`. Kinds that make the same request can share its result."""

    options: Options
    with_weights: bool
    exact: bool


def table_request(kind: str, options: Options) -> TableRequest:
    has_weights = options.weights is not None
    if kind == "moments" and has_weights:
        raise TtrvizError("Moments have no weights.", "weights")
    return TableRequest(options, with_weights=has_weights or kind in ("masses", "density"), exact=kind == "moments")


def measure_of(reading: Reading, kind: str, interpolation: str = "pchip") -> Measure:
    if kind == "moments":
        return measure_of_written_moments(list(reading.columns[0]))
    if len(reading.columns) == 1:
        return samples(reading.columns[0])
    x, weights = reading.columns
    if (negative := weights < 0).any():
        row, value = reading.rows[negative][0], weights[negative][0]
        raise TtrvizError(f"Row {row} has {value:g} in column {quoted(reading.names[1])}, which must not be negative.")
    if kind == "density":
        return tabulated(x, weights, interpolation)
    if kind == "samples":
        return samples(x, weights)
    return masses(x, weights)
