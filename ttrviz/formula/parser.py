"""Text to tree. Nothing here, or anywhere, runs a formula as Python.

The grammar is that of mathematics as people type it. Its implicit products and |x| bars are not
context-free in a way that parser generators take, so this is a plain recursive descent:

    sum      = product, then any number of products, each after + or -
    product  = signed, then any number of: * signed, / signed, or a power with no sign before it
    signed   = any number of + and -, then a power
    power    = atom, then perhaps ^ signed, ** signed, or a superscript
    atom     = number, name, function(sum, ...), function|sum|, √atom, (sum), or |sum|
"""

import difflib
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, counted, quoted
from ttrviz.formula.functions import ALIASES, OFFERED
from ttrviz.formula.special.names import SPELLINGS
from ttrviz.formula.tokens import Kind, Token, plain_digits, tokens_of
from ttrviz.formula.tree import PI, E, Node, X, call, number, parameter

_RESERVED_NAMES = {"x": X, "pi": PI, "π": PI, "Pi": PI, "e": E}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
GREEK = frozenset(_GREEK.split())


def parse(text: str) -> Node:
    if not isinstance(text, str):
        _refuse(f"A formula is text, not {type(text).__name__}.")
    limits.at_most(len(text), limits.MAX_FORMULA_LENGTH, "characters in the formula", "formula")
    if not text.strip():
        _refuse("The formula is empty. Type an expression in x, such as exp(-x^2).")
    parser = _Parser(tokens_of(text))
    tree = parser.sum()
    if parser.next.kind is not Kind.END:
        parser.unexpected()
    return tree


class _Parser:
    """A method for each rule of the grammar. `in_bars` says that the next | closes an absolute value."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.index = 0
        self.depth = 0
        self.in_bars = False

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def advance(self) -> Token:
        token = self.next
        self.index += 1
        return token

    def accept(self, *texts: str) -> bool:
        """Pass over the next token if it is one of these, and say whether it was."""
        if self.next.text not in texts:
            return False
        self.advance()
        return True

    def close(self, bracket: str) -> None:
        if not self.accept(bracket):
            self.unexpected(f"a closing '{bracket}'")

    def unexpected(self, wanted: str = "") -> NoReturn:
        token = self.next
        if token.kind is Kind.END:
            _refuse(f"The formula ends too early: {wanted or 'a number, a name or a bracket'} is missing.")
        problem = f"Unexpected {quoted(token.text)} at character {token.position} of the formula."
        if token.text == ",":
            _refuse(f"{problem} Write decimals with a point.")
        _refuse(f"{problem} Expected {wanted}." if wanted else problem)

    def nested(self, rule: Callable[[], Node], in_bars: bool | None = None) -> Node:
        """Apply a rule one level down. By default it is inside bars if this level is."""
        self.depth += 1
        if self.depth > limits.MAX_FORMULA_DEPTH:
            _refuse(f"The formula is nested too deeply: the limit is {limits.MAX_FORMULA_DEPTH} levels.")
        outer_in_bars = self.in_bars
        if in_bars is not None:
            self.in_bars = in_bars
        node = rule()
        self.in_bars = outer_in_bars
        self.depth -= 1
        return node

    def sum(self) -> Node:
        terms = [self.product()]
        # The sign is left for the product to read.
        while self.next.text in ("+", "-"):
            terms.append(self.product())
        return call("sum", *terms) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        is_negative = self.signs()
        factors = [self.power()]
        while True:
            if self.accept("*"):
                factors.append(self.signed())
            elif self.accept("/"):
                factors.append(call("inverse", self.signed()))
            elif self.factor_follows():
                factors.append(self.power())
            else:
                break
        node = call("product", *factors) if len(factors) > 1 else factors[0]
        return call("negative", node) if is_negative else node

    def factor_follows(self) -> bool:
        """Whether a product goes on with no sign, as in 2x, x(1 - x) and x|x|. '2 3' is a slip, not 6."""
        return self.next.kind is Kind.NAME or self.next.text in ("(", "√") or self.opening_bar_follows()

    def opening_bar_follows(self) -> bool:
        return self.next.text == "|" and not self.in_bars

    def signs(self) -> bool:
        """Pass over any signs, and say whether they make a minus."""
        is_negative = False
        while self.next.text in ("+", "-"):
            if self.advance().text == "-":
                is_negative = not is_negative
        return is_negative

    def signed(self) -> Node:
        return call("negative", self.power()) if self.signs() else self.power()

    def power(self) -> Node:
        base = self.atom()
        if self.next.kind is Kind.SUPERSCRIPT:
            digits = plain_digits(self.advance().text)
            return call("power", base, number(int(digits), digits))
        if self.accept("^", "**"):
            return call("power", base, self.nested(self.signed))
        return base

    def atom(self) -> Node:
        if self.next.kind is Kind.NUMBER:
            return _literal(self.advance().text)
        if self.next.kind is Kind.NAME:
            return self.named(self.advance().text)
        if self.accept("√"):
            return call("sqrt", self.nested(self.atom))
        if self.accept("("):
            inner = self.nested(self.sum, in_bars=False)
            self.close(")")
            return inner
        if self.accept("|"):
            inner = self.nested(self.sum, in_bars=True)
            self.close("|")
            return call("abs", inner)
        self.unexpected()

    def named(self, word: str) -> Node:
        """What a word stands for: x, a constant, a function with its arguments, or else a parameter."""
        if word in _RESERVED_NAMES:
            return _RESERVED_NAMES[word]
        name = ALIASES.get(word) or ALIASES.get(word.lower()) or word.lower()
        if name in SPELLINGS and self.accept("("):
            return self.called(name)
        if name in OFFERED:
            if self.accept("("):
                return self.called(name)
            if self.opening_bar_follows() and name not in ("min", "max", "power"):
                return call(name, self.nested(self.atom))
            if name not in GREEK:
                _refuse(f"The function {name} needs brackets in a formula: write {name}(x).")
        if word.lower() in ("inf", "infinity", "nan"):
            _refuse(f"{word} is not allowed in a formula: every value must be finite.")
        # a(1 - x) and a2(1 - x) are products; a longer word before a bracket was meant as a function.
        if self.next.text == "(" and len(word.rstrip("0123456789_")) > 1:
            _refuse_unknown_function(word, name)
        return parameter(word)

    def called(self, name: str) -> Node:
        args = [self.nested(self.sum, in_bars=False)]
        while self.accept(","):
            args.append(self.nested(self.sum, in_bars=False))
        self.close(")")
        if name in SPELLINGS:
            if len(args) not in SPELLINGS[name].counts:
                _refuse(f"In a formula, write {SPELLINGS[name].usage}: it has {counted(len(args), 'argument')}.")
            return SPELLINGS[name].node(*args)
        _check_argument_count(name, len(args))
        return call(name, *args)


def _literal(text: str) -> Node:
    _, _, exponent = text.lower().partition("e")
    if exponent and abs(int(exponent)) > limits.MAX_DECIMAL_EXPONENT:
        _refuse(f"The exponent of {quoted(text)} is past the limit of {limits.MAX_DECIMAL_EXPONENT:,}.")
    return number(Fraction(text), text)


def _check_argument_count(name: str, count: int) -> None:
    if name in ("min", "max"):
        if count < 2:
            _refuse(f"In a formula, {name} takes two or more arguments.")
        return
    wanted = 2 if name == "power" else 1
    if count != wanted:
        _refuse(f"In a formula, {name} takes {counted(wanted, 'argument')}, not {count}.")


def _refuse_unknown_function(word: str, name: str) -> NoReturn:
    similar = difflib.get_close_matches(name, OFFERED, n=1)
    guess = f" Did you mean {similar[0]}?" if similar else ""
    _refuse(
        f"Unknown function {quoted(word)} in the formula.{guess} For a product, put * before the bracket. "
        f"The functions are {', '.join(OFFERED)}."
    )


def _refuse(message: str) -> NoReturn:
    raise TtrvizError(message, "formula")
