"""A measure in words and in LaTeX."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from ttrviz.core.errors import counted
from ttrviz.core.numbers import brief_text
from ttrviz.formula.formula import Formula
from ttrviz.formula.latex import latex as typeset
from ttrviz.formula.latex import name_latex, number_latex
from ttrviz.measures.operators import Coefficients, Spectrum
from ttrviz.measures.sources import Atoms, Convolution, Indirect, Lattice, Moments, Part, Parts, Source, Table, Weight

# More masses than this are written as a sum, to keep the formula on one line.
MAX_MASSES_SHOWN = 3
# A convolution of more terms than this is only counted.
MAX_TERMS_SHOWN = 3


def words(parts: Parts) -> str:
    return " + ".join(map(_part_words, parts))


def _part_words(part: Part) -> str:
    notes = [f"times {multiplier.formula.text}" for multiplier in part.multipliers]
    notes += [f"times p_{square.degree}^2" for square in part.squares]
    if part.factor != 1:
        notes.append(f"scaled by {brief_text(part.factor)}")
    if part.divisors:
        notes.append("normalized")
    if part.is_moved:
        notes.append(f"moved to {brief_text(part.shift)} + {brief_text(part.scale)} x")
    text = source_words(part.source)
    return f"{text} ({', '.join(notes)})" if notes else text


def source_words(source: Source) -> str:
    if isinstance(source, Coefficients):
        return counted(len(source.alpha), "recurrence coefficient")
    if isinstance(source, Spectrum):
        return f"the spectrum of a matrix of {counted(len(source.start), 'row')}"
    if isinstance(source, Convolution):
        if len(source.terms) > MAX_TERMS_SHOWN:
            return f"a convolution of {len(source.terms):,} measures"
        return "the convolution of " + " and ".join(f"[{words(term)}]" for term in source.terms)
    if isinstance(source, Lattice) and not source.is_whole:
        return f"{source.function.name} from {source.span[0]:.0f} to {source.span[1]:.0f}"
    if isinstance(source, Moments):
        return f"{len(source.values)} moments"
    if isinstance(source, Lattice):
        return source.function.name
    if isinstance(source, Table):
        return f"a density table of {len(source.x):,} rows"
    if isinstance(source, Atoms):
        return counted(len(source.x), "point mass", "point masses")
    density, interval = source.density, f"on ({brief_text(source.lo.text)}, {brief_text(source.hi.text)})"
    if not isinstance(density, Formula):
        return f"{density.name} {interval}"
    values = ", ".join(f"{name} = {brief_text(value)}" for name, value in density.parameters)
    return f"{density.text} {interval} with {values}" if values else f"{density.text} {interval}"


def latex(parts: Parts) -> str:
    """The measure as an equation, and the value of each parameter after it."""
    return r"d\mu = " + _sum_latex(parts)


def _sum_latex(parts: Parts) -> str:
    """Where one name has two values, each term has its own beside it."""
    groups = [list(group) for _, group in groupby(parts, _shared_weight)]
    parameters = _parameters(parts)
    if len(dict(parameters)) == len(parameters):
        return r",\quad ".join([" + ".join(map(_term_latex, groups)), *_assignments(parameters)])
    terms = ((_term_latex(group), r",\ ".join(_assignments(_parameters(group)))) for group in groups)
    return " + ".join(rf"{term}\ \ ({values})" if values else term for term, values in terms)


def _parameters(parts: Sequence[Part]) -> list[tuple[str, Fraction]]:
    return list(dict.fromkeys(pair for part in parts if part.formula for pair in part.formula.parameters))


def _assignments(parameters: list[tuple[str, Fraction]]) -> list[str]:
    return [f"{name_latex(name)} = {number_latex(value)}" for name, value in parameters]


def _shared_weight(part: Part) -> object:
    """It is equal for parts that are one plain formula on several intervals, and for no others."""
    is_plain = part == Part(part.source) and part.formula is not None
    return part.formula if is_plain else object()


def _term_latex(parts: list[Part]) -> str:
    weights = sorted((part.source for part in parts if isinstance(part.source, Weight)), key=lambda each: each.span)
    are_disjoint = all(left.span[1] <= right.span[0] for left, right in pairwise(weights))
    return _weight_latex(*weights) if len(parts) > 1 and are_disjoint else " + ".join(map(_part_latex, parts))


def _part_latex(part: Part) -> str:
    source = part.source
    text = _source_latex(source)
    if isinstance(source, Atoms) and len(source.x) > MAX_MASSES_SHOWN and not part.squares:
        # Its symbols stand for the masses as they are after any factor or move.
        return text
    factors = [r"\tfrac{1}{Z}\,"] if part.divisors else []
    if part.factor != 1:
        factors.append(number_latex(part.factor))
    factors += [rf"\left({multiplier.formula.latex}\right)" for multiplier in part.multipliers]
    factors += [rf"p_{{{square.degree}}}^2\," for square in part.squares]
    if factors:
        text = "".join(factors) + rf"\left[{text}\right]"
    if part.is_moved:
        shift = f"{number_latex(part.shift)} + " if part.shift else ""
        text = rf"\left[{text}\right]_{{x \mapsto {shift}{number_latex(part.scale)}\,x}}"
    return text


def _source_latex(source: Source) -> str:
    if isinstance(source, Weight):
        return _weight_latex(source)
    if isinstance(source, Convolution) and len(source.terms) <= MAX_TERMS_SHOWN:
        return r" \ast ".join(rf"\left({_sum_latex(term)}\right)" for term in source.terms)
    if isinstance(source, Indirect):
        return rf"\text{{({source_words(source)})}}"
    if isinstance(source, Table):
        return r"w(x)\,dx"
    if isinstance(source, Lattice):
        return r"\textstyle\sum_k \nu_k\,\delta_k"
    if len(source.x) > MAX_MASSES_SHOWN:
        return rf"\textstyle\sum_{{j=1}}^{{{len(source.x)}}} \nu_j\,\delta_{{\tau_j}}"
    pairs = zip(source.x.tolist(), source.values.tolist())
    return " + ".join(rf"{number_latex(mass)}\,\delta_{{{number_latex(x)}}}" for x, mass in pairs)


def _weight_latex(weight: Weight, *others: Weight) -> str:
    """The others are the same formula on further intervals."""
    text = "w(x)"
    if isinstance(weight.density, Formula):
        text = typeset(weight.density.parsed)
        if weight.density.parsed.op == "sum":
            text = rf"\left({text}\right)"
    if weight.span == (-math.inf, math.inf):
        return rf"{text}\,dx"
    intervals = r" \cup ".join(rf"({each.lo.latex},\,{each.hi.latex})" for each in (weight, *others))
    return rf"{text}\,dx\,\big|_{{{intervals}}}"
