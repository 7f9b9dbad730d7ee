"""A measure as versioned JSON, which loads back equal. docs/formats.md gives the format."""

import json
from fractions import Fraction

from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, exact_text
from ttrviz.files.coefficients import is_npz, measure_of_document, measure_of_npz, measure_of_table
from ttrviz.files.formats.text import decoded
from ttrviz.files.formats.workbooks import is_workbook
from ttrviz.files.reading import FilePath, content_of
from ttrviz.files.saved_sources import read_source
from ttrviz.formula.formula import formula
from ttrviz.measures.part import Entry, Multiplier, Part, Parts, Source, Square
from ttrviz.sources.convolution import Convolution
from ttrviz.sources.weight import formula_entry

FORMAT = "ttrviz measure"
VERSION = 2
# A measure of only these kinds, and with none of these fields, is written as version 1, which every release reads.
FIRST_KINDS = {"weight", "scipy", "table", "moments", "masses"}
LATER_FIELDS = {"slopes", "within", "squares"}


def encoded(mu: Measure) -> bytes:
    listing = _Listing()
    indexes = [listing.index_of(part) for part in mu.parts]
    has_later_field = any(LATER_FIELDS & set(entry) for entry in listing.part_entries + listing.source_entries)
    is_later = has_later_field or any(entry["kind"] not in FIRST_KINDS for entry in listing.source_entries)
    document = {
        "format": FORMAT,
        "version": VERSION if is_later else 1,
        "sum": indexes,
        "parts": listing.part_entries,
        "sources": listing.source_entries,
    }
    return (json.dumps(document, ensure_ascii=False) + "\n").encode()


class _Listing:
    """Sources and parts are listed once and referred to by index, since a normalized measure holds itself."""

    def __init__(self) -> None:
        self.source_indexes: dict[Source, int] = {}
        self.part_indexes: dict[Part, int] = {}
        self.part_entries: list[Entry] = []
        self.source_entries: list[Entry] = []

    def index_of(self, part: Part) -> int:
        """The index of a part. A new one is listed, after the parts that it refers to."""
        if part not in self.part_indexes:
            entry = {
                "source": self._index_of_source(part.source),
                "factor": exact_text(part.factor),
                **_placement_entry(part),
                "times": [formula_entry(each.formula) | _placement_entry(each) for each in part.multipliers],
                "over_mass_of": [self._indexes(divisor) for divisor in part.divisors],
            }
            if part.squares:
                entry["squares"] = [
                    {"degree": each.degree, "of": self._indexes(each.measure), **_placement_entry(each)}
                    for each in part.squares
                ]
            self.part_indexes[part] = len(self.part_entries)
            self.part_entries.append(entry)
        return self.part_indexes[part]

    def _indexes(self, parts: Parts) -> list[int]:
        return [self.index_of(part) for part in parts]

    def _index_of_source(self, source: Source) -> int:
        if source not in self.source_indexes:
            entry = source.entry(self._indexes)
            self.source_indexes[source] = len(self.source_entries)
            self.source_entries.append(entry)
        return self.source_indexes[source]


def _placement_entry(placed: Part | Multiplier | Square) -> Entry:
    return {"shift": exact_text(placed.shift), "scale": exact_text(placed.scale)}


def load(path: FilePath) -> Measure:
    """A measure that `tv.save` wrote, or that of saved coefficients, as by `tv.from_recurrence`.

    The file holds no code, and none is run.

    Parameters
    ----------
    path : str or path
        A measure's .json file, or the .csv, .json or .npz file of a `Recurrence`.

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
    if is_npz(content):
        return measure_of_npz(content)
    if is_workbook(content) or not decoded(content).lstrip().startswith(("{", "[")):
        return measure_of_table(content)
    document = _document(content)
    if document["format"] != FORMAT:
        return measure_of_document(document)
    try:
        # A convolution refers to parts, so it is read with the first part that needs it.
        sources = [entry if entry["kind"] == "convolution" else read_source(entry) for entry in document["sources"]]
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
    """The file's JSON, if it names its format. A measure must be of a version that is known here."""
    try:
        document = json.loads(decoded(content))
        kind, version = document["format"], document["version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise TtrvizError(
            "This is not a saved measure: it is not the JSON that ttrviz writes, or is cut short."
        ) from None
    if kind == FORMAT and version not in range(1, VERSION + 1):
        raise TtrvizError(
            f"This measure has format version {quoted(version)}, and this ttrviz reads 1 to {VERSION}. Upgrade it."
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


def _read_part(entry: Entry, sources: list[Source | Entry], earlier: list[Part]) -> Part:
    factor = exact_number(entry["factor"], "factor")
    if factor <= 0:
        raise TtrvizError("A factor is not positive.")
    multipliers = tuple(
        Multiplier(formula(each["formula"], each["parameters"]), *_read_placement(each)) for each in entry["times"]
    )
    divisors = tuple(_picked(earlier, indexes) for indexes in entry["over_mass_of"])
    squares = tuple(_read_square(each, earlier) for each in entry.get("squares", ()))
    source = sources[entry["source"]]
    if isinstance(source, dict):
        source = _read_convolution(source, earlier)
    return Part(source, factor, *_read_placement(entry), multipliers, divisors, squares)


def _read_square(entry: Entry, earlier: list[Part]) -> Square:
    degree = limits.whole_number(entry["degree"], "degree", 1, limits.MAX_N - 1)
    return Square(_picked(earlier, entry["of"]), degree, *_read_placement(entry))


def _read_convolution(entry: Entry, earlier: list[Part]) -> Convolution:
    limits.whole_number(len(entry["terms"]), "The number of a convolution's terms", 2, limits.MAX_CONVOLVED_TERMS)
    return Convolution(tuple(_picked(earlier, indexes) for indexes in entry["terms"]))
