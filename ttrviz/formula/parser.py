"""Text to tree. Nothing here, or anywhere, runs a formula as Python.

The grammar is that of mathematics as people type it. Its implicit products and |x| bars are not
context-free in a way that parser generators take, so this is a plain recursive descent.
"""

import difflib
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.formula.functions import ALIASES, OFFERED
from ttrviz.formula.tree import ONE, Node, X, call, number

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "[": "(", "]": ")", "{": "(", "}": ")", "\u200b": " "}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?:(?:np|numpy|math|scipy\.special|special)\.)?(?P<name>π|[A-Za-zΑ-Ωα-ορ-ω][A-Za-z0-9_]*)
    |(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<sign>\*\*|[-+*/^(),|√])
    |(?P<other>\S))""",
    re.VERBOSE,
)
_CONSTANTS = {"x": X, "pi": Node("pi"), "π": Node("pi"), "Pi": Node("pi"), "e": call("exp", ONE)}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
GREEK = frozenset(_GREEK.split())


class Token(NamedTuple):
    kind: str
    text: str
    place: int


def parse(text: str) -> Node:
    if not isinstance(text, str):
        raise TtrvizError(f"A formula is text, not {type(text).__name__}.", "formula")
    limits.at_most(len(text), limits.MAX_FORMULA_LENGTH, "characters in the formula", "formula")
    if not text.strip():
        raise TtrvizError("The formula is empty. Type an expression in x, such as exp(-x^2).", "formula")
    parser = _Parser(text)
    tree = parser.sum()
    if parser.next.kind != "end":
        parser.unexpected()
    return tree


def name_node(name: str) -> Node:
    # The value tells names apart, since the text of a node takes no part in comparisons.
    return Node("name", value=Fraction(int.from_bytes(name.encode(), "big")), text=name)


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = [
            Token(str(match.lastgroup), match[str(match.lastgroup)], match.start(str(match.lastgroup)) + 1)
            for match in _TOKEN.finditer(text.translate(_SPELLINGS))
        ]
        self.tokens.append(Token("end", "", len(text) + 1))
        self.at = 0
        self.depth = 0
        self.in_bars = False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> bool:
        found = self.next.text in texts
        self.at += found
        return found

    def fail(self, words: str) -> NoReturn:
        raise TtrvizError(words, "formula")

    def unexpected(self, wanted: str = "") -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.fail(f"The formula ends too early: {wanted or 'a number, a name or a bracket'} is missing.")
        advice = " Write decimals with a point." if token.text == "," else f" Expected {wanted}." if wanted else ""
        self.fail(f"Unexpected {quoted(token.text)} at character {token.place} of the formula.{advice}")

    def nested(self, rule: Callable[[], Node], in_bars: bool | None = None) -> Node:
        self.depth += 1
        if self.depth > limits.MAX_FORMULA_DEPTH:
            self.fail(f"The formula is nested too deeply: the limit is {limits.MAX_FORMULA_DEPTH} levels.")
        outer = self.in_bars
        self.in_bars = outer if in_bars is None else in_bars
        node = rule()
        self.depth, self.in_bars = self.depth - 1, outer
        return node

    def close(self, bracket: str) -> None:
        if not self.take(bracket):
            self.unexpected(f"a closing '{bracket}'")

    def sum(self) -> Node:
        terms = [self.product()]
        while self.next.text in ("+", "-"):
            self.take("+")
            terms.append(self.product())
        return call("sum", *terms) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        negative = self.minus_signs()
        factors = [self.power()]
        while True:
            if self.take("*"):
                factors.append(self.signed())
            elif self.take("/"):
                factors.append(call("inverse", self.signed()))
            elif self.factor_follows():
                factors.append(self.power())
            else:
                break
        node = call("product", *factors) if len(factors) > 1 else factors[0]
        return call("negative", node) if negative else node

    def factor_follows(self) -> bool:
        """Whether a product goes on with no sign, as in 2x, x(1 - x) and x|x|. '2 3' is a slip, not 6."""
        token = self.next
        return token.kind == "name" or token.text in ("(", "√") or (token.text == "|" and not self.in_bars)

    def minus_signs(self) -> bool:
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.next.text == "-"
            self.at += 1
        return negative

    def signed(self) -> Node:
        return call("negative", self.power()) if self.minus_signs() else self.power()

    def power(self) -> Node:
        base = self.atom()
        if self.next.kind == "raised":
            self.at += 1
            digits = self.tokens[self.at - 1].text.translate(_SUPERSCRIPTS)
            return call("power", base, number(int(digits), digits))
        return call("power", base, self.nested(self.signed)) if self.take("^", "**") else base

    def atom(self) -> Node:
        token = self.next
        if token.kind in ("number", "name"):
            self.at += 1
            return self.literal(token.text) if token.kind == "number" else self.named(token.text)
        if self.take("√"):
            return call("sqrt", self.nested(self.atom))
        if not self.take("(", "|"):
            self.unexpected()
        bars = token.text == "|"
        inner = self.nested(self.sum, in_bars=bars)
        self.close("|" if bars else ")")
        return call("abs", inner) if bars else inner

    def literal(self, text: str) -> Node:
        if abs(int(text.lower().partition("e")[2] or 0)) > limits.MAX_DECIMAL_EXPONENT:
            self.fail(f"The exponent of {quoted(text)} is past the limit of {limits.MAX_DECIMAL_EXPONENT:,}.")
        return number(Fraction(text), text)

    def named(self, word: str) -> Node:
        if word in _CONSTANTS:
            return _CONSTANTS[word]
        name = ALIASES.get(word, ALIASES.get(word.lower(), word.lower()))
        if name in OFFERED and self.take("("):
            return self.called(name)
        if name in OFFERED and self.next.text == "|" and not self.in_bars and name not in ("min", "max", "power"):
            return call(name, self.nested(self.atom))
        if name in OFFERED and name not in GREEK:
            self.fail(f"The function {name} needs brackets in a formula: write {name}(x).")
        if word.lower() in ("inf", "infinity", "nan"):
            self.fail(f"{word} is not allowed in a formula: every value must be finite.")
        # a(1 - x) is a product; a longer word before a bracket was meant as a function.
        if self.next.text == "(" and len(word.rstrip("0123456789_")) > 1:
            close = difflib.get_close_matches(name, OFFERED, 1)
            guess = f" Did you mean {close[0]}?" if close else ""
            self.fail(
                f"Unknown function {quoted(word)} in the formula.{guess} For a product, put * before the bracket. "
                f"The functions are {', '.join(OFFERED)}."
            )
        return name_node(word)

    def called(self, name: str) -> Node:
        args = [self.nested(self.sum, in_bars=False)]
        while self.take(","):
            args.append(self.nested(self.sum, in_bars=False))
        self.close(")")
        if name in ("min", "max") and len(args) < 2:
            self.fail(f"In a formula, {name} takes two or more arguments.")
        wanted = 2 if name == "power" else 1
        if name not in ("min", "max") and len(args) != wanted:
            self.fail(f"In a formula, {name} takes {wanted} argument{'s' * (wanted - 1)}, not {len(args)}.")
        return call(name, *args)
