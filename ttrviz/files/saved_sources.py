"""Reading what a source saved of itself, with the checks that any input gets. A convolution is left to saved.py."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ttrviz.api.constructors import masses, weight
from ttrviz.api.data import tabulated
from ttrviz.api.jacobi_measures import from_matrix, given_coefficients
from ttrviz.api.measure import Measure
from ttrviz.api.scipy_stats.distributions import as_shape, standard_form
from ttrviz.api.scipy_stats.overrides import as_shipped
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, finite_vector
from ttrviz.files.coefficients import with_errors
from ttrviz.files.moments import exact_moments
from ttrviz.measures.part import Entry, Source
from ttrviz.quadrature.interval import end
from ttrviz.sources.moments import Moments
from ttrviz.sources.table import Table


def read_source(entry: Entry) -> Source:
    if entry["kind"] not in READERS:
        raise TtrvizError(f"Unknown kind {quoted(entry['kind'])}.")
    return READERS[entry["kind"]](entry)


def _source_of(mu: Measure) -> Source:
    return mu.parts[0].source


def _read_weight(entry: Entry) -> Source:
    return _source_of(weight(entry["formula"], entry["lo"], entry["hi"], entry["exponents"], entry["parameters"]))


def _read_table(entry: Entry) -> Source:
    if "slopes" in entry:
        return _with_slopes(entry)
    return _source_of(tabulated(entry["x"], entry["w"], entry["interpolation"]))


def _read_scipy(entry: Entry) -> Source:
    from scipy import stats  # It is slow to import, and few measures need it.

    family = getattr(stats, entry["name"], None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise TtrvizError(f"SciPy has no distribution {quoted(entry['name'])}.")
    whole = standard_form(as_shipped(family), tuple(map(as_shape, entry["shapes"])))
    if "within" not in entry:
        return whole
    lo, hi = (end(text, "within") for text in entry["within"])
    cut = whole.cut(lo, hi, lambda x: (lo.approximately <= x) & (x <= hi.approximately))
    if cut is None:
        raise TtrvizError(f"{entry['name']} has no mass within its interval.")
    return cut


def _with_slopes(entry: Entry) -> Table:
    table = tabulated(entry["x"], entry["w"], "pchip").parts[0].source
    assert isinstance(table, Table)
    slopes = finite_vector(entry["slopes"], "slopes")
    if not np.array_equal(table.x, entry["x"]) or len(slopes) != len(table.x):
        raise TtrvizError("A table with slopes needs one for each row, and ascending rows.")
    return Table(table.x, table.values, table.interpolation, slopes)


def _sparse_matrix(entry: Entry) -> Any:
    from scipy import sparse

    size = len(entry["v"])
    return sparse.coo_array((np.array(entry["entries"], float), (entry["i"], entry["j"])), shape=(size, size))


def _read_moments(entry: Entry) -> Moments:
    values = exact_moments(entry["values"])
    pairs = zip(values, entry["uncertainties"], strict=True)
    return Moments(values, tuple(exact_number(uncertainty, "uncertainties") for _, uncertainty in pairs))


READERS: dict[str, Callable[[Entry], Source]] = {
    "weight": _read_weight,
    "scipy": _read_scipy,
    "table": _read_table,
    "moments": _read_moments,
    "masses": lambda entry: _source_of(masses(entry["at"], entry["mass"])),
    "matrix": lambda entry: _source_of(from_matrix(entry["rows"], entry["v"])),
    "sparse matrix": lambda entry: _source_of(from_matrix(_sparse_matrix(entry), entry["v"])),
    "recurrence": lambda entry: with_errors(
        given_coefficients(entry["alpha"], entry["beta"], "monic"), entry["errors"]
    ),
}
