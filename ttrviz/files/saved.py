"""A measure as versioned JSON, which loads back equal. docs/formats.md gives the format."""

import json
from fractions import Fraction
from typing import Any

from ttrviz.api.constructors import from_moments, masses, weight
from ttrviz.api.data import tabulated
from ttrviz.api.distributions import standard_form
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, exact_text
from ttrviz.files.reading import FilePath, content_of
from ttrviz.files.text_rows import decoded
from ttrviz.formula.formula import Formula, formula
from ttrviz.measures.sources import Atoms, Lattice, Moments, Multiplier, Part, Source, Table, Weight

FORMAT = "ttrviz measure"
VERSION = 1


def encoded(mu: Measure) -> bytes:
    """Sources and parts are listed once and referred to by index, since a normalized measure holds itself."""
    sources: dict[Source, int] = {}
    parts: dict[Part, int] = {}
    listed: list[dict[str, Any]] = []

    def index(part: Part) -> int:
        if part not in parts:
            entry = {
                "source": sources.setdefault(part.source, len(sources)),
                **{name: exact_text(getattr(part, name)) for name in ("factor", "shift", "scale")},
                "times": [
                    _formula(m.formula) | {"shift": exact_text(m.shift), "scale": exact_text(m.scale)}
                    for m in part.multipliers
                ],
                "over_mass_of": [[index(other) for other in divisor] for divisor in part.divisors],
            }
            parts[part] = len(listed)
            listed.append(entry)
        return parts[part]

    total = [index(part) for part in mu.parts]
    whole = {
        "format": FORMAT,
        "version": VERSION,
        "sum": total,
        "parts": listed,
        "sources": [_source(s) for s in sources],
    }
    return (json.dumps(whole, ensure_ascii=False) + "\n").encode()


def _formula(each: Formula) -> dict[str, Any]:
    return {"formula": each.text, "parameters": {name: exact_text(value) for name, value in each.parameters}}


def _source(source: Source) -> dict[str, Any]:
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
            "values": [*map(exact_text, source.values)],
            "uncertainties": [*map(exact_text, source.uncertainties)],
        }
    density = source.function if isinstance(source, Lattice) else source.density
    if isinstance(density, Formula):
        assert isinstance(source, Weight)
        exponents = [None if each is None else exact_text(each) for each in source.exponents]
        return {
            "kind": "weight",
            **_formula(density),
            "lo": source.lo.text,
            "hi": source.hi.text,
            "exponents": exponents,
        }
    if getattr(density.function, "key", None) is None:
        raise TtrvizError(
            f"{density.name} is Python code, which is never saved. Give it as a formula, or save its rule."
        )
    return {"kind": "scipy", "name": density.function.key, "shapes": list(density.function.shapes)}  # type: ignore[attr-defined]


def load(path: FilePath) -> Measure:
    """A measure that `tv.save` wrote."""
    return measure_in(content_of(path))


def measure_in(content: bytes) -> Measure:
    try:
        whole = json.loads(decoded(content))
        kind, version = whole["format"], whole["version"]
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
    try:
        sources = [_read_source(entry) for entry in whole["sources"]]
        parts: list[Part] = []
        for entry in whole["parts"]:
            parts.append(_read_part(entry, sources, parts))
        return Measure(_picked(parts, whole["sum"]))
    except TtrvizError as cause:
        raise TtrvizError(f"The saved measure is not valid. {cause}") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as cause:
        missing = f": {cause} is missing" if isinstance(cause, KeyError) else ""
        raise TtrvizError(f"The saved measure is damaged{missing}.") from None


def _picked(parts: list[Part], indexes: list[int]) -> tuple[Part, ...]:
    limits.at_most(len(indexes), limits.MAX_PIECES, "pieces in the measure")
    if min(indexes) < 0:
        raise IndexError
    return tuple(parts[index] for index in indexes)


def _move(entry: dict[str, Any]) -> tuple[Fraction, Fraction]:
    shift, scale = exact_number(entry["shift"], "shift"), exact_number(entry["scale"], "scale")
    if not scale:
        raise TtrvizError("A scale is zero.")
    return shift, scale


def _read_part(entry: dict[str, Any], sources: list[Source], earlier: list[Part]) -> Part:
    factor = exact_number(entry["factor"], "factor")
    if factor <= 0:
        raise TtrvizError("A factor is not positive.")
    multipliers = tuple(
        Multiplier(formula(each["formula"], each["parameters"]), *_move(each)) for each in entry["times"]
    )
    divisors = tuple(_picked(earlier, indexes) for indexes in entry["over_mass_of"])
    return Part(sources[entry["source"]], factor, *_move(entry), multipliers, divisors)


def _read_source(entry: dict[str, Any]) -> Source:
    kind = entry["kind"]
    if kind == "scipy":
        from scipy import stats

        family = getattr(stats, entry["name"], None)
        if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
            raise TtrvizError(f"SciPy has no distribution {quoted(entry['name'])}.")
        return standard_form(family, tuple(map(float, entry["shapes"])))
    if kind == "moments":
        values = from_moments(entry["values"]).parts[0].source.values  # type: ignore[union-attr]
        pairs = zip(values, entry["uncertainties"], strict=True)
        return Moments(tuple(values), tuple(exact_number(each, "uncertainties") for _, each in pairs))
    if kind == "weight":
        made = weight(entry["formula"], entry["lo"], entry["hi"], entry["exponents"], entry["parameters"])
    elif kind == "masses":
        made = masses(entry["at"], entry["mass"])
    elif kind == "table":
        made = tabulated(entry["x"], entry["w"], entry["interpolation"])
    else:
        raise TtrvizError(f"Unknown kind {quoted(kind)}.")
    return made.parts[0].source
