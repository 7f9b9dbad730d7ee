"""How the special functions are typeset. Where libraries differ, the notation shows which function is meant."""

from collections.abc import Callable
from string import Template

from ttrviz.formula.tree import Node

# $x, $y and $z are the arguments. $factor is the first, in brackets unless it is a single symbol.
NOTATION = {
    "besselj": r"J_{$y}\left($x\right)",
    "bessely": r"Y_{$y}\left($x\right)",
    "besseli": r"I_{$y}\left($x\right)",
    "besselk": r"K_{$y}\left($x\right)",
    "ive": r"e^{-\left|$x\right|} I_{$y}\left($x\right)",
    "kve": r"e^{$x} K_{$y}\left($x\right)",
    "airyai": r"\operatorname{Ai}\left($x\right)",
    "airybi": r"\operatorname{Bi}\left($x\right)",
    "airyaiprime": r"\operatorname{Ai}^{\prime}\left($x\right)",
    "airybiprime": r"\operatorname{Bi}^{\prime}\left($x\right)",
    "expint": r"E_{$y}\left($x\right)",
    "expi": r"\operatorname{Ei}\left($x\right)",
    "ellipk": r"K\left(m = $x\right)",
    "ellipe": r"E\left(m = $x\right)",
    "ellipkm1": r"K\left(m = 1 - $factor\right)",
    "erfcx": r"\operatorname{erfcx}\left($x\right)",
    "gammainc": r"\frac{\gamma\left($y, $x\right)}{\Gamma\left($y\right)}",
    "gammaincc": r"\frac{\Gamma\left($y, $x\right)}{\Gamma\left($y\right)}",
    "lowergamma": r"\gamma\left($y, $x\right)",
    "uppergamma": r"\Gamma\left($y, $x\right)",
    "gamma_between": r"\left(\Gamma\left($y, $x\right) - \Gamma\left($y, $z\right)\right)",
    "beta": r"\mathrm{B}\left($x, $y\right)",
    "betaln": r"\log\left|\mathrm{B}\left($x, $y\right)\right|",
    "hypot": r"\operatorname{hypot}\left($x, $y\right)",
    "factorial": r"$factor!",
    "sinc": r"\frac{\sin\left(\pi \, $factor\right)}{\pi \, $factor}",
    "mp_sinc": r"\frac{\sin\left($x\right)}{$x}",
    "logbase": r"\log_{$y}\left($x\right)",
}
# Each notation that has an argument twice, with it once. Otherwise nesting would double the length at each level.
_WITHOUT_REPEATS = {
    "ive": r"\operatorname{ive}\left($y, $x\right)",
    "kve": r"\operatorname{kve}\left($y, $x\right)",
    "gammainc": r"\operatorname{gammainc}\left($y, $x\right)",
    "gammaincc": r"\operatorname{gammaincc}\left($y, $x\right)",
    "gamma_between": r"\operatorname{gammainc}\left($y, $x, $z\right)",
    "sinc": r"\operatorname{sinc}\left($x\right)",
    "mp_sinc": r"\operatorname{sinc}\left(\frac{$x}{\pi}\right)",
}
# Arguments with more LaTeX than this, which is about a dozen symbols, are not repeated.
MAX_REPEATED_LENGTH = 60
# These are written as products or the like, and so need brackets under an exponent.
COMPOUND_NOTATION = ("ive", "kve", "gammainc", "gammaincc", "betaln", "factorial", "sinc", "mp_sinc")


def special_latex(node: Node, latex: Callable[[Node], str]) -> str:
    """`latex` typesets the arguments."""
    texts = dict(zip("xyz", map(latex, node.args)))
    factor = rf"\left({texts['x']}\right)" if node.args[0].args else texts["x"]
    is_long = sum(map(len, texts.values())) > MAX_REPEATED_LENGTH
    notation = _WITHOUT_REPEATS if is_long and node.op in _WITHOUT_REPEATS else NOTATION
    return Template(notation[node.op]).substitute(texts, factor=factor)
