"""A measure as versioned JSON, which loads back equal. docs/formats.md gives the format."""

import json
from fractions import Fraction
from typing import Any

from ttrviz.api.constructors import masses, weight
from ttrviz.api.data import tabulated
from ttrviz.api.distributions import Method, as_shape, standard_form
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, exact_text
from ttrviz.files.encoding import decoded
from ttrviz.files.moments import exact_moments
from ttrviz.files.reading import FilePath, content_of
from ttrviz.formula.formula import Formula, formula
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Atoms, Lattice, Moments, Multiplier, Part, Source, Table

FORMAT = "ttrviz measure"
VERSION = 1

# An object of the JSON file.
Entry = dict[str, Any]


def encoded(mu: Measure) -> bytes:
    listing = _Listing()
    indexes = [listing.index_of(part) for part in mu.parts]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "sum": indexes,
        "parts": listing.part_entries,
        "sources": [_source_entry(source) for source in listing.source_indexes],
    }
    return (json.dumps(document, ensure_ascii=False) + "\n").encode()


class _Listing:
    """Sources and parts are listed once and referred to by index, since a normalized measure holds itself."""

    def __init__(self) -> None:
        self.source_indexes: dict[Source, int] = {}
        self.part_indexes: dict[Part, int] = {}
        self.part_entries: list[Entry] = []

    def index_of(self, part: Part) -> int:
        """The index of a part. A new one is listed, after the parts that it refers to."""
        if part not in self.part_indexes:
            entry = {
                "source": self.source_indexes.setdefault(part.source, len(self.source_indexes)),
                "factor": exact_text(part.factor),
                **_placement_entry(part),
                "times": [_formula_entry(each.formula) | _placement_entry(each) for each in part.multipliers],
                "over_mass_of": [[self.index_of(other) for other in divisor] for divisor in part.divisors],
            }
            self.part_indexes[part] = len(self.part_entries)
            self.part_entries.append(entry)
        return self.part_indexes[part]


def _placement_entry(placed: Part | Multiplier) -> Entry:
    return {"shift": exact_text(placed.shift), "scale": exact_text(placed.scale)}


def _formula_entry(each: Formula) -> Entry:
    return {"formula": each.text, "parameters": {name: exact_text(value) for name, value in each.parameters}}


def _source_entry(source: Source) -> Entry:
    if isinstance(source, Atoms):
        return {"kind": "masses", "at": source.x.tolist(), "mass": source.values.tolist()}
    if isinstance(source, Table):
        return {
            "kind": "table",
            "x": source.x.tolist(),
            "w": source.values.tolist(),
            "interpolation": source.interpolation,
        }
    if isinstance(source, Moments):
        return {
            "kind": "moments",
            "values": [exact_text(value) for value in source.values],
            "uncertainties": [exact_text(uncertainty) for uncertainty in source.uncertainties],
        }
    if isinstance(source, Lattice):
        return _scipy_entry(source.function)
    if not isinstance(source.density, Formula):
        return _scipy_entry(source.density)
    return {
        "kind": "weight",
        **_formula_entry(source.density),
        "lo": source.lo.text,
        "hi": source.hi.text,
        "exponents": [None if exponent is None else exact_text(exponent) for exponent in source.exponents],
    }


def _scipy_entry(density: Function) -> Entry:
    """One of SciPy's own distributions is saved by name. Any other function is refused."""
    code = density.function
    if not isinstance(code, Method) or code.key is None:
        raise TtrvizError(
            f"{density.name} is Python code, which is never saved. Give it as a formula, or save its rule."
        )
    return {"kind": "scipy", "name": code.key, "shapes": list(code.shapes)}


def load(path: FilePath) -> Measure:
    """A measure that `tv.save` wrote. The file holds no code, and none is run.

    Parameters
    ----------
    path : str or path
        A .json file.

    Returns
    -------
    Measure
        Equal to the one that was saved.

    Raises
    ------
    TtrvizError
        If the file cannot be read, is damaged, holds something else, or is of a later version of the format.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "freud.json")
    ...     tv.save(tv.freud(6), path)
    ...     tv.load(path) == tv.freud(6)
    True
    """
    return measure_in(content_of(path))


def measure_in(content: bytes) -> Measure:
    document = _document(content)
    try:
        sources = [_read_source(entry) for entry in document["sources"]]
        parts: list[Part] = []
        for entry in document["parts"]:
            parts.append(_read_part(entry, sources, parts))
        return Measure(_picked(parts, document["sum"]))
    except TtrvizError as cause:
        raise TtrvizError(f"The saved measure is not valid. {cause}") from None
    except KeyError as key:
        raise TtrvizError(f"The saved measure is damaged: {key} is missing.") from None
    except (TypeError, ValueError, IndexError, AttributeError):
        raise TtrvizError("The saved measure is damaged.") from None


def _document(content: bytes) -> Entry:
    """The file's JSON, if it says that it is a measure in this version of the format."""
    try:
        document = json.loads(decoded(content))
        kind, version = document["format"], document["version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise TtrvizError(
            "This is not a saved measure: it is not the JSON that ttrviz writes, or is cut short."
        ) from None
    if kind != FORMAT:
        raise TtrvizError(f"This file holds {quoted(kind)}, not a measure.")
    if version != VERSION:
        raise TtrvizError(
            f"This measure has format version {quoted(version)}, and this ttrviz reads {VERSION}. Upgrade it."
        )
    return document


def _picked(parts: list[Part], indexes: list[int]) -> tuple[Part, ...]:
    limits.at_most(len(indexes), limits.MAX_PIECES, "pieces in the measure")
    if min(indexes) < 0:
        raise IndexError("a negative index would count from the end")
    return tuple(parts[index] for index in indexes)


def _read_placement(entry: Entry) -> tuple[Fraction, Fraction]:
    shift, scale = exact_number(entry["shift"], "shift"), exact_number(entry["scale"], "scale")
    if not scale:
        raise TtrvizError("A scale is zero.")
    return shift, scale


def _read_part(entry: Entry, sources: list[Source], earlier: list[Part]) -> Part:
    factor = exact_number(entry["factor"], "factor")
    if factor <= 0:
        raise TtrvizError("A factor is not positive.")
    multipliers = tuple(
        Multiplier(formula(each["formula"], each["parameters"]), *_read_placement(each)) for each in entry["times"]
    )
    divisors = tuple(_picked(earlier, indexes) for indexes in entry["over_mass_of"])
    return Part(sources[entry["source"]], factor, *_read_placement(entry), multipliers, divisors)


def _read_source(entry: Entry) -> Source:
    kind = entry["kind"]
    if kind == "scipy":
        return _read_scipy(entry)
    if kind == "moments":
        return _read_moments(entry)
    if kind == "weight":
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
    return standard_form(family, tuple(map(as_shape, entry["shapes"])))


def _read_moments(entry: Entry) -> Moments:
    values = exact_moments(entry["values"])
    pairs = zip(values, entry["uncertainties"], strict=True)
    return Moments(values, tuple(exact_number(uncertainty, "uncertainties") for _, uncertainty in pairs))
