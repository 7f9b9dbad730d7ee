"""Tree to LaTeX. Only parsed names and digits reach the output, so typed text cannot inject markup."""

import re
from collections.abc import Sequence
from fractions import Fraction

from ttrviz.formula.special.notation import COMPOUND_NOTATION, NOTATION, special_latex
from ttrviz.formula.tokens import GREEK
from ttrviz.formula.tree import ONE, E, Node

# A number is printed through a double, so one outside these sizes is shown as dots.
MIN_PRINTED_SIZE = 1e-300
MAX_PRINTED_SIZE = 1e300

_TEX_OPERATORS = frozenset(("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max", "cot", "sec"))
# The operations that need brackets in each place.
_BRACKETED_AS_TERM = ("sum",)
_BRACKETED_AS_FACTOR = ("sum", "negative")
_BRACKETED_AS_BASE = ("sum", "negative", "product", "inverse", "power", *COMPOUND_NOTATION)
_TEX_RELATIONS = {"<": r"\lt", "<=": r"\le", ">": r"\gt", ">=": r"\ge", "==": "=", "!=": r"\ne"}


def latex(tree: Node) -> str:
    """Its length is in proportion to that of the text. A tree too deep for Python's stack is shown as dots."""
    try:
        return _latex(tree)
    except RecursionError:
        return r"\ldots"


def _latex(node: Node) -> str:
    args = node.args
    if node.op in NOTATION:
        return special_latex(node, _latex)
    match node.op:
        case "number":
            return number_latex(node.text or node.value)
        case "name":
            return name_latex(node.name)
        case "x":
            return "x"
        case "pi":
            return r"\pi"
        case "sum":
            return _sum([_bracketed(term, _BRACKETED_AS_TERM) for term in args])
        case "negative":
            return "-" + _bracketed(args[0], _BRACKETED_AS_FACTOR)
        case "product":
            return _quotient(args)
        case "inverse":
            return _quotient([node])
        case "power":
            return _group(_bracketed(args[0], _BRACKETED_AS_BASE)) + "^" + _group(_latex(args[1]))
        case "exp" if node == E:
            return "e"
        case "sqrt":
            return r"\sqrt" + _group(_latex(args[0]))
        case "abs":
            return rf"\left|{_latex(args[0])}\right|"
        case "floor" | "ceil":
            return rf"\left\l{node.op} {_latex(args[0])}\right\r{node.op} "
        case "comparison" | "and" | "or":
            # Iverson's brackets: 1 where the condition holds, and 0 elsewhere.
            return rf"\left[{_condition(node)}\right]"
        case "where":
            return rf"\left({_cases(node)}\right)"
    return rf"{_function_name(node.op)}\left({', '.join(_latex(arg) for arg in args)}\right)"


def number_latex(value: str | Fraction | float) -> str:
    """Text keeps the digits that were typed, and a number is shown to six."""
    if isinstance(value, Fraction) and value != 0 and not MIN_PRINTED_SIZE < abs(value) < MAX_PRINTED_SIZE:
        return r"\ldots"
    text = value if isinstance(value, str) else f"{float(value):.6g}"
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return text.replace("inf", r"\infty")
    power = "10^" + _group(str(int(exponent)))
    return power if mantissa == "1" else rf"{mantissa} \cdot {power}"


def name_latex(name: str) -> str:
    """A parameter's name. What follows a digit or an underscore is an index, as in k0 and rho_max."""
    indexed = re.fullmatch(r"([^_0-9]++)_?([A-Za-z0-9]*)", name)
    stem, index = indexed.groups() if indexed else (name.replace("_", ""), "")
    if stem in GREEK:
        stem = "\\" + stem
    elif len(stem) != 1:
        stem = r"\mathrm" + _group(stem)
    return f"{stem}_{_group(index)}" if index else stem


def _group(text: str) -> str:
    return "{" + text + "}"


def _bracketed(node: Node, if_any_of: tuple[str, ...]) -> str:
    return rf"\left({_latex(node)}\right)" if node.op in if_any_of else _latex(node)


def _function_name(name: str) -> str:
    if name == "gamma":
        return r"\Gamma"
    return "\\" + name if name in _TEX_OPERATORS else r"\operatorname" + _group(name)


def _condition(node: Node) -> str:
    if node.op == "comparison":
        first, *rest = map(_latex, node.args)
        return first + "".join(f" {_TEX_RELATIONS[sign]} {side}" for sign, side in zip(node.name.split(), rest))
    if node.op in ("and", "or"):
        sides = (_latex(arg) if (node.op, arg.op) == ("and", "or") else _condition(arg) for arg in node.args)
        return _word(node.op).join(sides)
    return _latex(node)


def _cases(node: Node) -> str:
    """They stand in one line, since a page has no room for a tall brace."""
    if node.op != "where":
        return _latex(node)
    condition, value, otherwise = node.args
    return _latex(value) + _word("if") + _condition(condition) + _word("else") + _cases(otherwise)


def _word(word: str) -> str:
    return rf" \; \text{_group(word)} \; "


def _sum(terms: list[str]) -> str:
    text = terms[0]
    for term in terms[1:]:
        text += " - " + term.removeprefix("-") if term.startswith("-") else " + " + term
    return text


def _quotient(factors: Sequence[Node]) -> str:
    """A product, with its inverses gathered under one bar."""
    above = [factor for factor in factors if factor.op != "inverse"] or [ONE]
    below = [factor.args[0] for factor in factors if factor.op == "inverse"]
    return r"\frac" + _group(_product(above)) + _group(_product(below)) if below else _product(above)


def _product(factors: list[Node]) -> str:
    if len(factors) == 1:
        return _latex(factors[0])
    text, *rest = (_bracketed(factor, _BRACKETED_AS_FACTOR) for factor in factors)
    for factor in rest:
        # Without a dot, 2 times 3 would read as 23.
        begins_with_number = factor.lstrip("{")[0] in "0123456789."
        text += (r" \cdot " if begins_with_number else r" \, ") + factor
    return text
