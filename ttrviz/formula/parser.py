"""Text to tree. Nothing here, or anywhere, runs a formula as Python.

The grammar is that of mathematics as people type it. Its implicit products and |x| bars are not
context-free in a way that parser generators take, so this is a plain recursive descent:

    choice     = either, then perhaps: if either else choice
    either     = both, then perhaps: or either
    both       = comparison, then perhaps: and both
    comparison = sum, then any number of sums, each after a relation such as <=
    sum        = product, then any number of products, each after + or -
    product    = signed, then any number of: * signed, / signed, or a power with no sign before it
    signed     = any number of + and -, then a power
    power      = atom, then perhaps !, then perhaps ^ signed or a superscript
    atom       = number, name, application, √atom, (choice), |choice|, ⌊choice⌋ or ⌈choice⌉
    application = function, perhaps with an index and a power, then (choice, ...), |choice| or a bare argument

A word that is `given` a value is a parameter, and no keyword. Only two things make it a function even so: a
comma in the bracket after it, or a bracket after the name of an elementary function.
"""

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import quoted
from ttrviz.formula import tex
from ttrviz.formula.calls import CALLS, ELEMENTARY, INDEXED, LETTERS, called, function_name, refuse_unknown_function
from ttrviz.formula.definition import right_side
from ttrviz.formula.pieces import RELATIONS, comparison
from ttrviz.formula.tokens import GREEK, Kind, Token, bracket_end, plain_digits, refuse, tokens_of, with_round_brackets
from ttrviz.formula.tree import PI, E, Node, X, call, number, parameter

_RESERVED_NAMES = {"x": X, "pi": PI, "π": PI, "Pi": PI, "e": E}
_KEYWORDS = ("if", "else", "and", "or")
# What closes each bracket, and the function that it stands for.
_BRACKETS = {"(": (")", None), "{": ("}", None), "|": ("|", "abs"), "⌊": ("⌋", "floor"), "⌈": ("⌉", "ceil")}
_NAMES = (Kind.NAME, Kind.PARAMETER)
_ADVICE = {",": "Write decimals with a point.", "=": "To compare, write ==.", "!": "For (x!)!, use brackets."}


def parse(text: str, given: Collection[str] = ()) -> Node:
    return parse_with_remark(text, given)[0]


def parse_with_remark(text: str, given: Collection[str] = ()) -> tuple[Node, str]:
    r"""The tree, and what to tell an author who may have meant another, or "".

    In print, x^2/2\sigma^2 has the whole product below the line. Here a / takes one factor, as in Python.
    """
    if not isinstance(text, str):
        refuse(f"A formula is text, not {type(text).__name__}.")
    limits.at_most(len(text), limits.MAX_FORMULA_LENGTH, "characters in the formula", "formula")
    if not text.strip():
        refuse("The formula is empty. Type an expression in x, such as exp(-x^2).")
    is_tex = tex.is_tex(text, given)
    tokens = tex.plain_tokens(text, given) if is_tex else list(map(with_round_brackets, tokens_of(text)))
    parser = _Parser([_with_keyword_as_sign(token, given) for token in right_side(tokens)], given)
    tree = parser.choice()
    if parser.next.kind is not Kind.END:
        parser.unexpected()
    # Without a backslash, braces round an exponent still show that the formula was written for print.
    if not (parser.doubtful_slashes and (is_tex or "^{" in text)):
        return tree, ""
    return tree, (
        f"The / at character {min(parser.doubtful_slashes)} of the formula divides by one factor only, and the next "
        r"multiplies: a/bc is read as (a/b) c. Write a/(bc) to divide by both, or a/b \cdot c if that is meant."
    )


def _with_keyword_as_sign(token: Token, given: Collection[str]) -> Token:
    if token.text not in _KEYWORDS:
        return token
    return token._replace(kind=Kind.PARAMETER if token.text in given else Kind.SIGN)


class _Parser:
    """A method for each rule of the grammar. `in_bars` says that the next | closes an absolute value."""

    def __init__(self, tokens: list[Token], given: Collection[str]) -> None:
        self.tokens, self.given = tokens, given
        self.index = 0
        self.depth = 0
        self.in_bars = False
        self.doubtful_slashes: list[int] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def advance(self) -> Token:
        token = self.next
        self.index += 1
        return token

    def accept(self, *signs: str) -> bool:
        """Pass over the next token if it is one of these, and say whether it was."""
        if self.next.text not in signs or self.next.kind in _NAMES:
            return False
        self.advance()
        return True

    def close(self, bracket: str) -> None:
        if not self.accept(bracket):
            self.unexpected(f"a closing '{bracket}'")

    def unexpected(self, wanted: str = "") -> NoReturn:
        token = self.next
        if token.kind is Kind.END:
            refuse(f"The formula ends too early: {wanted or 'a number, a name or a bracket'} is missing.")
        problem = f"Unexpected {quoted(token.text)} at character {token.position} of the formula."
        advice = _ADVICE.get(token.text) or (wanted and f"Expected {wanted}.")
        refuse(f"{problem} {advice}".rstrip())

    def nested(self, rule: Callable[[], Node], in_bars: bool | None = None) -> Node:
        """Apply a rule one level down. By default it is inside bars if this level is."""
        self.depth += 1
        if self.depth > limits.MAX_FORMULA_DEPTH:
            refuse(f"The formula is nested too deeply: the limit is {limits.MAX_FORMULA_DEPTH} levels.")
        outer_in_bars = self.in_bars
        if in_bars is not None:
            self.in_bars = in_bars
        node = rule()
        self.in_bars = outer_in_bars
        self.depth -= 1
        return node

    def choice(self) -> Node:
        first = self.either()
        if not self.accept("if"):
            return first
        condition = self.either()
        if not self.accept("else"):
            self.unexpected("'else' with a value")
        return call("where", condition, first, self.nested(self.choice))

    def either(self) -> Node:
        first = self.both()
        return call("or", first, self.nested(self.either)) if self.accept("or") else first

    def both(self) -> Node:
        first = self.comparison()
        return call("and", first, self.nested(self.both)) if self.accept("and", "&") else first

    def comparison(self) -> Node:
        sides, relations = [self.sum()], []
        while self.next.text in RELATIONS:
            relations.append(self.advance().text)
            sides.append(self.sum())
        return comparison(sides, relations) if relations else sides[0]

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
                slash = self.tokens[self.index - 1]
                factors.append(call("inverse", self.signed()))
                if self.divisor_may_go_on():
                    self.doubtful_slashes.append(slash.position)
            elif self.factor_follows():
                factors.append(self.power())
            else:
                return _signed_product(factors, is_negative)

    def factor_follows(self) -> bool:
        """Whether a product goes on with no sign, as in 2x, x(1 - x) and x|x|. '2 3' is a slip, not 6."""
        return self.next.kind in _NAMES or self.next.text in ("(", "{", "√", "⌊", "⌈") or self.opening_bar_follows()

    def divisor_may_go_on(self) -> bool:
        r"""Whether a factor follows with no sign typed. Nobody divides by a decay, as in 1/\sqrt{\pi} e^{-x^2}."""
        ahead = self.tokens[self.index : self.index + 4]
        # The sign that LaTeX gets before a number has that number's position.
        is_untyped_sign = self.next.text == "*" and self.next.position == ahead[1].position
        is_decay = re.match(r"(?:e \^|exp) (?:\( )?-", " ".join(token.text for token in ahead))
        return (self.factor_follows() or is_untyped_sign) and not is_decay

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
        if self.accept("!"):
            base = called("factorial", [base])
        if self.next.kind is Kind.SUPERSCRIPT:
            return call("power", base, self.superscript())
        if self.accept("^"):
            return call("power", base, self.nested(self.signed))
        return base

    def superscript(self) -> Node:
        digits = plain_digits(self.advance().text)
        return number(int(digits), digits)

    def atom(self) -> Node:
        if self.next.kind is Kind.NUMBER:
            return _literal(self.advance().text)
        if self.next.kind in _NAMES:
            kind, word, _ = self.advance()
            letter = "γ" if (kind, word) == (Kind.PARAMETER, "gamma") else word
            if letter in LETTERS and self.bracket_has_comma():
                return self.application(LETTERS[letter], [])
            return parameter(word) if kind is Kind.PARAMETER else self.named(word)
        if self.accept("√"):
            return call("sqrt", self.nested(self.atom))
        if self.next.text not in _BRACKETS:
            self.unexpected()
        closing, function = _BRACKETS[self.advance().text]
        inner = self.nested(self.choice, in_bars=closing == "|")
        self.close(closing)
        return call(function, inner) if function else inner

    def named(self, word: str) -> Node:
        """What a word stands for: x, a constant, a function with its arguments, or else a parameter."""
        if word in _RESERVED_NAMES:
            return _RESERVED_NAMES[word]
        if self.is_applied(word):
            return self.application(function_name(word), [self.nested(self.atom)] if self.accept("_") else [])
        stem, _, index = word.partition("_")
        if stem in INDEXED and index.isdecimal() and word not in self.given and self.bracket_follows():
            return self.application(INDEXED[stem], [_literal(index)])
        if word.lower() in ("inf", "infinity", "nan"):
            refuse(f"{word} is not allowed in a formula: every value must be finite.")
        # a(1 - x) and a2(1 - x) are products; a longer word before a bracket was meant as a function.
        if self.next.text == "(" and len(word.rstrip("0123456789_")) > 1 and word not in self.given:
            refuse_unknown_function(word)
        return parameter(word)

    def is_applied(self, word: str) -> bool:
        """Whether the word that was just read is a function here."""
        name = function_name(word)
        if name not in CALLS:
            return False
        if name in ELEMENTARY and (self.next.text == "(" or self.opening_bar_follows()):
            return True
        if self.next.text == "_":
            return True
        if word in self.given:
            return self.bracket_has_comma()
        if word in GREEK:
            return self.next.text == "("
        return (name in ELEMENTARY and name not in GREEK) or self.bracket_follows()

    def bracket_has_comma(self) -> bool:
        if self.next.text != "(":
            return False
        index, end = self.index + 1, bracket_end(self.tokens, self.index)
        while index < end and self.tokens[index].text != ",":
            index = bracket_end(self.tokens, index)
        return index < end

    def bracket_follows(self) -> bool:
        """Next, or after a power."""
        index = self.index
        if self.next.kind is Kind.SUPERSCRIPT:
            index += 1
        elif self.next.text == "^":
            index = bracket_end(self.tokens, index + 1)
        return self.tokens[index].text == "("

    def application(self, name: str, index: list[Node]) -> Node:
        """A function of its arguments. An index is the base of log, or else the order."""
        exponent = self.power_of_function(name)
        args = self.arguments(name)
        node = called(name, args + index if name == "log" else index + args)
        return node if exponent is None else call("power", node, exponent)

    def power_of_function(self, name: str) -> Node | None:
        """The 2 of sin^2(x)."""
        start = self.index
        if self.next.kind is Kind.SUPERSCRIPT:
            exponent = self.superscript()
        elif self.accept("^"):
            exponent = call("negative", self.nested(self.atom)) if self.signs() else self.nested(self.atom)
        else:
            return None
        if re.fullmatch(r"\^\(?-1\)?|⁻¹", "".join(token.text for token in self.tokens[start : self.index])):
            inverse = f"a{name}(x)" if f"a{name}" in CALLS else "the inverse function"
            refuse(f"{name}^-1 may mean {inverse} or 1/{name}(x). Write the one that you mean.")
        return exponent

    def arguments(self, name: str) -> list[Node]:
        if self.opening_bar_follows():
            return [self.nested(self.atom)]
        if not self.accept("("):
            return [self.nested(lambda: self.bare_argument(name))]
        args = [self.nested(self.choice, in_bars=False)]
        while self.accept(","):
            args.append(self.nested(self.choice, in_bars=False))
        self.close(")")
        return args

    def bare_argument(self, name: str) -> Node:
        """The 2 pi x of sin 2 pi x. It ends with the factor that has x, or before a bracket, a function or e."""
        if not (self.factor_follows() or self.next.kind is Kind.NUMBER or self.next.text == "-"):
            _refuse_without_brackets(name)
        is_negative = self.signs()
        factors = [self.power()]
        while not factors[-1].varies and self.is_plain_factor(self.next):
            factors.append(self.power())
        argument = _signed_product(factors, is_negative)
        # People read sin x/2, log 1/x and cos x pi in two ways.
        following = self.tokens[self.index + 1] if self.next.text in ("/", "*") else self.next
        is_constant = following.kind is Kind.NUMBER or (self.is_plain_factor(following) and following.text not in "x{")
        if is_constant or (self.next.text in ("/", "*") and not argument.varies):
            _refuse_without_brackets(name)
        return argument

    def is_plain_factor(self, token: Token) -> bool:
        is_function = token.kind is Kind.NAME and function_name(token.text) in CALLS and token.text not in self.given
        is_name = token.kind in _NAMES and token.text != "e" and (token.text in GREEK or not is_function)
        return is_name or token.text == "{"


def _signed_product(factors: list[Node], is_negative: bool) -> Node:
    node = call("product", *factors) if len(factors) > 1 else factors[0]
    return call("negative", node) if is_negative else node


def _literal(text: str) -> Node:
    _, _, exponent = text.lower().partition("e")
    if exponent and abs(int(exponent)) > limits.MAX_DECIMAL_EXPONENT:
        refuse(f"The exponent of {quoted(text)} is past the limit of {limits.MAX_DECIMAL_EXPONENT:,}.")
    return number(Fraction(text), text)


def _refuse_without_brackets(name: str) -> NoReturn:
    refuse(f"The function {name} needs brackets here, to show where its argument ends: write {CALLS[name].usage}.")
