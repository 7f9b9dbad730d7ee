"""A measure in words and in LaTeX."""

from ttrviz.core.numbers import exact_text
from ttrviz.formula.formula import Formula
from ttrviz.formula.latex import latex as typeset
from ttrviz.formula.latex import name_latex, number_latex
from ttrviz.measures.sources import Atoms, Lattice, Moments, Part, Table, Weight

MOST_MASSES_SHOWN = 3


def words(parts: tuple[Part, ...]) -> str:
    return " + ".join(map(_part_words, parts))


def _part_words(part: Part) -> str:
    source = part.source
    if isinstance(source, Weight):
        density = source.density
        text = density.text if isinstance(density, Formula) else density.name
        text = f"{text} on ({source.lo.text}, {source.hi.text})"
        if isinstance(density, Formula) and density.parameters:
            text += " with " + ", ".join(f"{name} = {exact_text(value)}" for name, value in density.parameters)
    elif isinstance(source, Moments):
        text = f"{len(source.values)} moments"
    elif isinstance(source, Lattice):
        text = source.function.name
    elif isinstance(source, Table):
        text = f"a density table of {len(source.x):,} rows"
    else:
        text = f"{len(source.x):,} point mass{'es' * (len(source.x) > 1)}"
    notes = [f"times {multiplier.formula.text}" for multiplier in part.multipliers]
    notes += [f"scaled by {exact_text(part.factor)}"] * (part.factor != 1) + ["normalized"] * bool(part.divisors)
    if (part.shift, part.scale) != (0, 1):
        notes.append(f"moved to {exact_text(part.shift)} + {exact_text(part.scale)} x")
    return f"{text} ({', '.join(notes)})" if notes else text


def latex(parts: tuple[Part, ...], values: bool = True) -> str:
    densities = (getattr(part.source, "density", None) for part in parts)
    pairs = dict.fromkeys(pair for each in densities if isinstance(each, Formula) for pair in each.parameters)
    where = "".join(rf",\quad {name_latex(name)} = {number_latex(value)}" for name, value in pairs if values)
    return r"d\mu = " + r" \;+\; ".join(map(_part_latex, parts)) + where


def _part_latex(part: Part) -> str:
    source = part.source
    if isinstance(source, Weight):
        text = r"w(x)"
        if isinstance(source.density, Formula):
            text = typeset(source.density.parsed)
            text = rf"\left({text}\right)" if source.density.parsed.op == "sum" else text
        text += r"\,dx"
        if source.lo.tree or source.hi.tree:
            text += rf"\,\big|_{{({source.lo.latex},\,{source.hi.latex})}}"
    elif isinstance(source, Atoms) and len(source.x) <= MOST_MASSES_SHOWN:
        pairs = zip(source.x.tolist(), source.values.tolist())
        text = " + ".join(rf"{number_latex(mass)}\,\delta_{{{number_latex(x)}}}" for x, mass in pairs)
    elif isinstance(source, Atoms):
        return rf"\textstyle\sum_{{j=1}}^{{{len(source.x)}}} \nu_j\,\delta_{{\tau_j}}"
    elif isinstance(source, Moments):
        text = rf"\text{{({len(source.values)} moments)}}"
    else:
        text = r"w(x)\,dx" if isinstance(source, Table) else r"\textstyle\sum_k \nu_k\,\delta_k"
    front = "".join(rf"\left({multiplier.formula.latex}\right)" for multiplier in part.multipliers)
    front = (number_latex(part.factor) if part.factor != 1 else "") + front
    front = (r"\tfrac{1}{Z}\," if part.divisors else "") + front
    if front:
        text = rf"{front}\left[{text}\right]"
    if (part.shift, part.scale) != (0, 1):
        move = rf"{number_latex(part.shift)} + " * bool(part.shift) + number_latex(part.scale)
        text = rf"\left[{text}\right]_{{x \mapsto {move}\,x}}"
    return text
