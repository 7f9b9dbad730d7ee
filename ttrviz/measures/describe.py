"""A measure in words and in LaTeX."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from ttrviz.core.numbers import brief_text
from ttrviz.formula.latex import latex as typeset
from ttrviz.formula.latex import name_latex, number_latex
from ttrviz.measures.part import Part, Parts, Source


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
    text = part.source.words
    return f"{text} ({', '.join(notes)})" if notes else text


def latex(parts: Parts) -> str:
    """The measure as an equation, and the value of each parameter after it."""
    return r"d\mu = " + sum_latex(parts)


def sum_latex(parts: Parts) -> str:
    """Where one name has two values, each term has its own beside it."""
    groups = [list(group) for _, group in groupby(parts, _shared_weight)]
    parameters = _parameters(parts)
    if len(dict(parameters)) == len(parameters):
        return r",\quad ".join([" + ".join(map(_term_latex, groups)), *_assignments(parameters)])
    terms = ((_term_latex(group), r",\ ".join(_assignments(_parameters(group)))) for group in groups)
    return " + ".join(rf"{term}\ \ ({values})" if values else term for term, values in terms)


def _parameters(parts: Sequence[Part]) -> list[tuple[str, Fraction]]:
    return list(dict.fromkeys(pair for part in parts if part.source.formula for pair in part.source.formula.parameters))


def _assignments(parameters: list[tuple[str, Fraction]]) -> list[str]:
    return [f"{name_latex(name)} = {number_latex(value)}" for name, value in parameters]


def _shared_weight(part: Part) -> object:
    """It is equal for parts that are one plain formula on several intervals, and for no others."""
    is_plain = part == Part(part.source) and part.source.formula is not None
    return part.source.formula if is_plain else object()


def _term_latex(parts: list[Part]) -> str:
    weights = sorted((part.source for part in parts), key=lambda each: each.span)
    are_disjoint = all(left.span[1] <= right.span[0] for left, right in pairwise(weights))
    return weight_latex(*weights) if len(parts) > 1 and are_disjoint else " + ".join(map(_part_latex, parts))


def _part_latex(part: Part) -> str:
    text = part.source.latex
    if part.source.is_symbolic and not part.squares:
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


def weight_latex(weight: Source, *others: Source) -> str:
    """The others are the same formula on further intervals."""
    text = "w(x)"
    if weight.formula:
        text = typeset(weight.formula.parsed)
        if weight.formula.parsed.op == "sum":
            text = rf"\left({text}\right)"
    if weight.span == (-math.inf, math.inf):
        return rf"{text}\,dx"
    intervals = r" \cup ".join(
        rf"({lo.latex},\,{hi.latex})" for lo, hi in (each.interval for each in (weight, *others))
    )
    return rf"{text}\,dx\,\big|_{{{intervals}}}"
