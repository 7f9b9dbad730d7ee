"""Measures from files of samples, masses, densities or moments."""

import os
import re
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ttrviz.api.constructors import from_moments, masses
from ttrviz.api.data import samples, tabulated
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import DataWarning, TtrvizError, quoted
from ttrviz.files.table import Options, Reading, read_table
from ttrviz.measures.sources import Moments, Part

FilePath = str | os.PathLike[str]
Column = str | int | None

KINDS = ("samples", "masses", "density", "moments")
# Decimals that all stop at about the same length, and at this one or more, were rounded there.
LEAST_ROUNDED_DIGITS = 6


def content_of(path: FilePath) -> bytes:
    try:
        limits.at_most(Path(path).stat().st_size, limits.MAX_FILE_BYTES, "bytes in the file")
        with Path(path).open("rb") as file:
            content = file.read() if Path(path).is_file() else file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, TypeError) as cause:
        raise TtrvizError(
            f"Cannot read {quoted(path, 200)}: {getattr(cause, 'strerror', None) or 'it is no path'}."
        ) from None
    limits.at_most(len(content), limits.MAX_FILE_BYTES, "bytes or more in the file")
    return content


def measure_in(content: bytes, kind: str, options: Options, interpolation: str = "pchip") -> tuple[Measure, Reading]:
    """The measure, and what was read."""
    if kind == "moments":
        if options.weights is not None:
            raise TtrvizError("Moments have no weights.", "weights")
        reading = read_table(content, options, 1, exact=True)
        return _moments(reading), reading
    reading = read_table(content, options, 1 if kind == "samples" and options.weights is None else 2)
    if len(reading.columns) == 2 and (negative := reading.columns[1] < 0).any():
        row, value = reading.rows[negative][0], reading.columns[1][negative][0]
        raise TtrvizError(f"Row {row} has {value:g} in column {quoted(reading.names[1])}, which must not be negative.")
    if kind == "density":
        return tabulated(reading.columns[0], reading.columns[1], interpolation), reading
    return (samples if kind == "samples" else masses)(*reading.columns), reading


def _moments(reading: Reading) -> Measure:
    values = list(reading.columns[0])
    mu = from_moments(values)
    decimals = [text for text in values if isinstance(text, str) and re.search("[.eE]", text)]
    lengths = sorted(len(re.sub(r"[eE].*|\D", "", text).strip("0")) for text in decimals)
    if len(lengths) < 2 or not LEAST_ROUNDED_DIGITS <= lengths[-1] <= lengths[-2] + 1:
        return mu
    source = mu.parts[0].source
    assert isinstance(source, Moments)
    unit = Fraction(1, 10 ** (15 if 15 <= lengths[-1] <= 17 else lengths[-1] - 1)) / 2
    uncertainties = tuple(abs(value) * unit * (text in decimals) for value, text in zip(source.values, values))
    return Measure((Part(replace(source, uncertainties=uncertainties)),))


def read(path: FilePath, kind: str, options: Options, interpolation: str = "pchip") -> Measure:
    content = content_of(path)
    try:
        with np.errstate(all="ignore"):
            mu, reading = measure_in(content, kind, options, interpolation)
    except TtrvizError as cause:
        raise TtrvizError(f"{Path(path).name}: {cause}", cause.field) from None
    for note in reading.notes:
        warnings.warn(f"{Path(path).name}: {note}", DataWarning, stacklevel=3)
    return mu


def read_samples(path: FilePath, column: Column = None, weights: Column = None, **options: Any) -> Measure:
    """`tv.samples` of a column of a CSV, TSV, text, xlsx or npy file.

    A column is given by its name, or by its number from 1. The `options` settle what a file leaves
    open: decimal="." or ",", sheet=name, last_row="data" or "total". A row that is left out is named
    in a DataWarning.
    """
    return read(path, "samples", Options(column, weights, **options))


def read_masses(path: FilePath, column: Column = None, weights: Column = None, **options: Any) -> Measure:
    """`tv.masses` with positions in `column` and masses in `weights`. See `read_samples`."""
    return read(path, "masses", Options(column, weights, **options))


def read_density(
    path: FilePath, column: Column = None, weights: Column = None, interpolation: str = "pchip", **options: Any
) -> Measure:
    """`tv.tabulated` with x in `column` and the density in `weights`. See `read_samples`."""
    return read(path, "density", Options(column, weights, **options), interpolation)


def read_moments(path: FilePath, column: Column = None, **options: Any) -> Measure:
    """`tv.from_moments` of a column, with every digit. Decimals that were evidently rounded count as uncertain."""
    return read(path, "moments", Options(column, **options))
