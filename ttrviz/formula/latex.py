"""Tree to LaTeX. Only parsed names and digits reach the output, so typed text cannot inject markup."""

import re
from fractions import Fraction

from ttrviz.formula.parser import GREEK
from ttrviz.formula.tree import ONE, Node

_TEX_OPERATORS = frozenset(("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max", "cot", "sec"))


def latex(node: Node) -> str:
    op, args = node.op, node.args
    if op == "number":
        return number_latex(node.text or node.value)
    if op == "name":
        return name_latex(node.text)
    if not args:
        return "x" if op == "x" else r"\pi"
    if op == "sum":
        terms = [_bracketed(arg, ("sum",)) for arg in args]
        return terms[0] + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
    if op == "negative":
        return "-" + _bracketed(args[0], ("sum", "negative"))
    if op in ("product", "inverse"):
        factors = args if op == "product" else (node,)
        below = [factor.args[0] for factor in factors if factor.op == "inverse"]
        above = [factor for factor in factors if factor.op != "inverse"] or [ONE]
        return rf"\frac{{{_row(above)}}}{{{_row(below)}}}" if below else _row(above)
    if op == "power":
        return f"{{{_bracketed(args[0], ('sum', 'negative', 'product', 'inverse', 'power'))}}}^{{{latex(args[1])}}}"
    if op == "exp" and args[0] == ONE:
        return "e"
    if op == "sqrt":
        return rf"\sqrt{{{latex(args[0])}}}"
    if op == "abs":
        return rf"\left|{latex(args[0])}\right|"
    name = r"\Gamma" if op == "gamma" else f"\\{op}" if op in _TEX_OPERATORS else rf"\operatorname{{{op}}}"
    return rf"{name}\left({', '.join(latex(arg) for arg in args)}\right)"


def number_latex(value: str | Fraction | float) -> str:
    if isinstance(value, Fraction) and not 1e-300 < abs(value) < 1e300 and value:
        return r"\ldots"
    text = value if isinstance(value, str) else f"{float(value):.6g}"
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return text.replace("inf", r"\infty")
    return ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{int(exponent)}}}"


def name_latex(name: str) -> str:
    match = re.fullmatch(r"([^_0-9]+)_?([A-Za-z0-9]*)", name)
    stem, index = match.groups() if match else (name.replace("_", ""), "")
    letters = f"\\{stem}" if stem in GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return f"{letters}_{{{index}}}" if index else letters


def _bracketed(node: Node, loose: tuple[str, ...]) -> str:
    return rf"\left({latex(node)}\right)" if node.op in loose else latex(node)


def _row(factors: list[Node]) -> str:
    if len(factors) == 1:
        return latex(factors[0])
    first, *rest = (_bracketed(factor, ("sum", "negative")) for factor in factors)
    return first + "".join((r" \cdot " if text.lstrip("{")[0] in "0123456789." else r" \, ") + text for text in rest)
