"""The entry of each kind of source in a saved measure, written and read. A convolution is left to saved.py."""

from typing import Any

import numpy as np

from ttrviz.api.constructors import masses, weight
from ttrviz.api.data import tabulated
from ttrviz.api.distributions import Method, as_shape, standard_form
from ttrviz.api.jacobi_measures import from_matrix, given_coefficients
from ttrviz.api.scipy_overrides import as_shipped
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, exact_text, finite_vector
from ttrviz.discretize.restriction import cut_lattice, cut_weight
from ttrviz.files.coefficients import with_errors
from ttrviz.files.moments import exact_moments
from ttrviz.formula.formula import Formula
from ttrviz.measures.function import Function
from ttrviz.measures.interval import interval
from ttrviz.measures.operators import Coefficients, Spectrum
from ttrviz.measures.sources import Atoms, Lattice, Moments, Source, Table, Weight

# An object of the JSON file.
Entry = dict[str, Any]


def formula_entry(each: Formula) -> Entry:
    return {"formula": each.text, "parameters": {name: exact_text(value) for name, value in each.parameters}}


def source_entry(source: Source) -> Entry:
    if isinstance(source, Atoms):
        return {"kind": "masses", "at": source.x.tolist(), "mass": source.values.tolist()}
    if isinstance(source, Table):
        return {
            "kind": "table",
            "x": source.x.tolist(),
            "w": source.values.tolist(),
            "interpolation": source.interpolation,
        } | ({} if source.slopes is None else {"slopes": source.slopes.tolist()})
    if isinstance(source, Coefficients):
        alpha, beta = ([exact_text(value) for value in column] for column in (source.alpha, source.beta))
        return {"kind": "recurrence", "alpha": alpha, "beta": beta, "errors": list(source.errors)}
    if isinstance(source, Spectrum):
        return _matrix_entry(source)
    if isinstance(source, Moments):
        return {
            "kind": "moments",
            "values": [exact_text(value) for value in source.values],
            "uncertainties": [exact_text(uncertainty) for uncertainty in source.uncertainties],
        }
    if isinstance(source, Lattice):
        within = {} if source.is_whole else {"within": [f"{end:.0f}" for end in source.span]}
        return _scipy_entry(source.function) | within
    assert isinstance(source, Weight)
    if not isinstance(source.density, Formula):
        # A distribution that has been cut no longer has the mass 1.
        within = {} if source.density.distribution else {"within": [source.lo.text, source.hi.text]}
        return _scipy_entry(source.density) | within
    return {
        "kind": "weight",
        **formula_entry(source.density),
        "lo": source.lo.text,
        "hi": source.hi.text,
        "exponents": [None if exponent is None else exact_text(exponent) for exponent in source.exponents],
    }


def _matrix_entry(source: Spectrum) -> Entry:
    matrix = source.matrix
    if source.is_code:
        raise TtrvizError("This matrix is Python code, which is never saved. Save its coefficients instead.")
    limits.at_most(matrix.size, limits.MAX_SAVED_MATRIX_ENTRIES, "entries in the matrix to save")
    if isinstance(matrix, np.ndarray):
        return {"kind": "matrix", "v": source.start.tolist(), "rows": matrix.tolist()}
    listed = matrix.tocoo()
    columns = {"i": listed.row, "j": listed.col, "entries": listed.data}
    return {"kind": "sparse matrix", "v": source.start.tolist()} | {key: own.tolist() for key, own in columns.items()}


def _scipy_entry(density: Function) -> Entry:
    """One of SciPy's own distributions is saved by name. Any other function is refused."""
    code = density.function
    if not isinstance(code, Method) or code.key is None:
        raise TtrvizError(
            f"{density.name} is Python code, which is never saved. Give it as a formula, or save its rule."
        )
    return {"kind": "scipy", "name": code.key, "shapes": list(code.shapes)}


def read_source(entry: Entry) -> Source:
    kind = entry["kind"]
    if kind == "scipy":
        return _read_scipy(entry)
    if kind == "moments":
        return _read_moments(entry)
    if kind == "recurrence":
        return with_errors(given_coefficients(entry["alpha"], entry["beta"], "monic"), entry["errors"])
    if kind == "table" and "slopes" in entry:
        return _with_slopes(entry)
    if kind == "matrix":
        made = from_matrix(entry["rows"], entry["v"])
    elif kind == "sparse matrix":
        made = from_matrix(_sparse_matrix(entry), entry["v"])
    elif kind == "weight":
        made = weight(entry["formula"], entry["lo"], entry["hi"], entry["exponents"], entry["parameters"])
    elif kind == "masses":
        made = masses(entry["at"], entry["mass"])
    elif kind == "table":
        made = tabulated(entry["x"], entry["w"], entry["interpolation"])
    else:
        raise TtrvizError(f"Unknown kind {quoted(kind)}.")
    return made.parts[0].source


def _read_scipy(entry: Entry) -> Source:
    from scipy import stats  # It is slow to import, and few measures need it.

    family = getattr(stats, entry["name"], None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise TtrvizError(f"SciPy has no distribution {quoted(entry['name'])}.")
    whole = standard_form(as_shipped(family), tuple(map(as_shape, entry["shapes"])))
    if "within" not in entry:
        return whole
    cut: Source | None
    if isinstance(whole, Lattice):
        cut = cut_lattice(whole, *(float(np.round(float(end))) for end in entry["within"]))
    else:
        assert isinstance(whole, Weight)
        cut = cut_weight(whole, *interval(*entry["within"]))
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
