r"""LaTeX as it is pasted from a paper, turned into the tokens of a plain formula.

As in TeX, each letter is a name by itself, so that e^{-ax} has a product. A fraction comes out between braces, which
plain text never does: the parser needs to tell \sin\frac{\pi}{2}x from \sin(\pi/2)x.
"""

import re
from collections.abc import Collection
from typing import NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import quoted
from ttrviz.formula.calls import INDEXED, is_function_name
from ttrviz.formula.tokens import GREEK, Kind, Token, refuse, tokens_of, with_round_brackets

# Delimiters of mathematics, spaces, styles, and the sizes of brackets.
_IGNORED = re.compile(r"[$~]|\\(?:[,;:!>()\[\]\s]|q?quad|(?:display|text)style|rm|left|right|[bB]igg?[lr]?)")
_SIGNS = {
    **dict.fromkeys((r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys((r"\lvert", r"\rvert", r"\vert"), "|"),
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys((r"\ne", r"\neq"), "!="),
    **{r"\div": "/", r"\lt": "<", r"\gt": ">", r"\{": "(", r"\}": ")", r"\equiv": "=", r"\coloneqq": "="},
    **{r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉"},
}
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac")
_UPRIGHT_WORDS = (r"\mathrm", r"\operatorname", r"\text", r"\textrm", r"\mathit", r"\mbox")
_OTHER_LETTERS = ("hbar", "ell")
# Before a bracket, these are more likely functions that a formula lacks than factors.
_LETTERS_OF_FUNCTIONS = ("delta", "theta", "zeta", "phi", "chi", "psi", "Theta", "Phi", "Psi")
_WHOLE_WORDS = ("pi", "if", "else", "and", "or")
_CASE_WORDS = ("if", "for", "when", "otherwise", "else", "elsewhere", ",", ".", ";")


def is_tex(text: str, given: Collection[str]) -> bool:
    """Without a backslash, a_{1} is the product of a_ and 1 if a_ has a value."""
    has_index = "_{" in text and not any(name.endswith("_") for name in given)
    return "\\" in text or "$" in text or has_index


def plain_tokens(text: str, given: Collection[str]) -> list[Token]:
    *tokens, end = tokens_of(text)
    reader = _Reader([*_letter_by_letter(text, tokens, given), end], given)
    found = _without_differential(reader.until(), given)
    return [*_with_product_signs(found), end]


def _letter_by_letter(text: str, tokens: list[Token], given: Collection[str]) -> list[Token]:
    """A word stays whole if it is known, or is set upright."""
    found: list[Token] = []
    for token in tokens:
        is_upright = (
            len(found) > 1 and found[-1].text == "{" and found[-2].text in (*_UPRIGHT_WORDS, r"\begin", r"\end")
        )
        if _IGNORED.fullmatch(token.text):
            continue
        if token.text == "." and text[: token.position - 1].endswith((r"\left", r"\right")):
            continue
        if token.kind is not Kind.NAME or is_upright or _is_known_word(token.text, given):
            found.append(token)
            continue
        for piece in re.finditer(r"[0-9]+|.", token.text):
            kind = Kind.NUMBER if piece[0].isdigit() else Kind.OTHER if piece[0] == "_" else Kind.NAME
            found.append(Token(kind, piece[0], token.position + piece.start()))
    return found


def _is_known_word(word: str, given: Collection[str]) -> bool:
    # Two letters, as in kx or iv, are a product.
    is_function = is_function_name(word) and (len(word) > 2 or word in ("ln", "Ai", "Bi"))
    return is_function or word in given or word in GREEK or word in _WHOLE_WORDS or word in _CASE_WORDS


class _Reader:
    def __init__(self, tokens: list[Token], given: Collection[str]) -> None:
        self.tokens, self.given = tokens, given
        self.index = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def advance(self) -> Token:
        token = self.next
        if token.kind is Kind.END:
            refuse("The formula ends too early: a closing brace or an argument of a LaTeX command is missing.")
        self.index += 1
        return token

    def until(self, *stops: str) -> list[Token]:
        """The translation of everything before one of the `stops`, or without any, before the end."""
        found = []
        while self.next.text not in (stops or ("",)):
            found += self.item()
        return found

    def item(self) -> list[Token]:
        self.depth += 1
        # A level of the formula may take a command and then its braces.
        if self.depth > 2 * limits.MAX_FORMULA_DEPTH:
            refuse(f"The formula is nested too deeply: the limit is {limits.MAX_FORMULA_DEPTH} levels.")
        found = self._item(self.advance())
        self.depth -= 1
        return found

    def _item(self, token: Token) -> list[Token]:
        if token.text == "{":
            inner = self.until("}")
            self.advance()
            return _spliced(token, "(", inner, ")")
        if token.kind is Kind.NAME:
            return self.named(token)
        if token.kind is Kind.COMMAND:
            return self.command(token)
        return [with_round_brackets(token)]

    def argument(self) -> list[Token]:
        r"""A group in braces without them, or else one character, as in \frac12."""
        token = self.next
        if token.kind is Kind.NUMBER and len(token.text) > 1 and token.text[1].isdigit():
            self.tokens[self.index] = Token(Kind.NUMBER, token.text[1:], token.position + 1)
            return [token._replace(text=token.text[0])]
        found = self.item()
        return found[1:-1] if token.text == "{" else found

    def command(self, token: Token) -> list[Token]:
        command, word = token.text, token.text[1:].removeprefix("var")
        if command in _SIGNS:
            return _spliced(token, _SIGNS[command])
        if command in _FRACTIONS:
            return _spliced(token, "{ (", self.argument(), ") / (", self.argument(), ") }")
        if command == r"\sqrt":
            return self.root(token)
        if command in _UPRIGHT_WORDS:
            return self.upright(token)
        if command == r"\begin":
            return self.cases(token)
        if word.lower() in GREEK or word in _OTHER_LETTERS or word == "pi" or is_function_name(word):
            is_factor = (word in GREEK or word in _OTHER_LETTERS) and word not in _LETTERS_OF_FUNCTIONS
            return self.named(Token(Kind.PARAMETER if is_factor else Kind.NAME, word, token.position))
        _refuse_command(token)

    def root(self, token: Token) -> list[Token]:
        if self.next.text != "[":
            return _spliced(token, "sqrt (", self.argument(), ")")
        self.advance()
        degree = self.until("]")
        self.advance()
        if [each.text for each in degree] == ["3"]:
            return _spliced(token, "cbrt (", self.argument(), ")")
        return _spliced(token, "power (", self.argument(), ", 1 / (", degree, ") )")

    def upright(self, token: Token) -> list[Token]:
        words = self.argument()
        return self.named(words[0]) if len(words) == 1 and words[0].kind is Kind.NAME else words

    def named(self, token: Token) -> list[Token]:
        """A name with its index, if it has one. That may be part of the name, or an argument of a function."""
        if self.next.text != "_":
            return [token]
        self.advance()
        index = self.item()[1:-1] if self.next.text == "{" else self.subscript()
        name = f"{token.text}_{''.join(each.text for each in index)}"
        is_applied = name not in self.given and self.next.text in ("(", "^")
        if token.text == "log" or (token.text in INDEXED and is_applied):
            return _spliced(token, f"{INDEXED[token.text]} _ (", index, ")")
        if not re.fullmatch(r"\w+_[A-Za-z0-9]+", name):
            refuse(f"The index at character {token.position} of the formula can only be letters and digits.")
        return [Token(Kind.PARAMETER, name, token.position)]

    def subscript(self) -> list[Token]:
        r"""An index without braces. All its digits count, as in \log_10."""
        return [self.advance()] if self.next.kind is Kind.NUMBER else self.item()

    def cases(self, token: Token) -> list[Token]:
        """Rows of a value and its condition. Where none holds, the value is 0."""
        self.expect_cases(token)
        found, has_default = [], False
        while self.next.text != r"\end":
            value = self.until("&", r"\\", r"\end")
            if self.next.text == "&":
                self.advance()
            condition = [each for each in self.until(r"\\", r"\end") if each.text not in _CASE_WORDS]
            if self.next.text == r"\\":
                self.advance()
            found += _spliced(token, "(", value[:-1] if value and value[-1].text == "," else value, ")")
            has_default = not condition
            if condition:
                as_equality = [each._replace(text="==") if each.text == "=" else each for each in condition]
                found += _spliced(token, "if", as_equality, "else")
        self.expect_cases(self.advance())
        return _spliced(token, "(", found, ")" if has_default else "0 )")

    def expect_cases(self, command: Token) -> None:
        if [each.text for each in self.argument()] != ["cases"]:
            _refuse_command(command)


def _spliced(at: Token, *pieces: str | list[Token]) -> list[Token]:
    """Tokens that were read, between words that stand for the command `at`."""
    found: list[Token] = []
    for piece in pieces:
        found += (
            [each._replace(position=at.position) for each in tokens_of(piece)[:-1]] if isinstance(piece, str) else piece
        )
    return found


def _without_differential(tokens: list[Token], given: Collection[str]) -> list[Token]:
    """Less the punctuation at the end, and the dx of a measure."""
    while tokens and tokens[-1].text in (",", ".", ";"):
        tokens = tokens[:-1]
    texts = [token.text for token in tokens]
    if "d" in given or len(tokens) < 3 or texts[-2] != "d":
        return tokens
    is_variable = texts[-1] == "x" or ("=" in texts and texts[-1] in texts[: texts.index("=")])
    return tokens[:-2] if is_variable else tokens


def _with_product_signs(tokens: list[Token]) -> list[Token]:
    r"""A number after a bracket is a factor, as in \Gamma(a) 2^a."""
    found: list[Token] = []
    # Where the brackets begin that are still open, and the one that was closed last.
    openings, closed = [], 0
    for index, token in enumerate(tokens):
        is_factor = token.kind is Kind.NUMBER and index and tokens[index - 1].text in (")", "}")
        if is_factor and not _opens_a_function_script(tokens, closed):
            found += _spliced(token, "*")
        found.append(token)
        if token.text in ("(", "{"):
            openings.append(index)
        elif token.text in (")", "}"):
            closed = openings.pop() if openings else 0
    return found


def _opens_a_function_script(tokens: list[Token], bracket: int) -> bool:
    r"""Whether the bracket at this index holds the power or the index of a function, as in \sin^{2} 2x."""
    if bracket < 2:
        return False
    name, script = tokens[bracket - 2 : bracket]
    return script.text in ("^", "_") and name.kind is Kind.NAME and is_function_name(name.text)


def _refuse_command(token: Token) -> NoReturn:
    advice = " Give the interval by itself." if token.text in (r"\in", r"\infty") else ""
    refuse(f"The LaTeX command {quoted(token.text)} at character {token.position} is not known in a formula.{advice}")
