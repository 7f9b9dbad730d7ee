"""A formula that is written as a definition: w(x) = ..., MATLAB's w = @(x) ..., or Python's lambda x: ..."""

from ttrviz.core.errors import quoted
from ttrviz.formula.tokens import Kind, Token, bracket_end, refuse

_NAMES = (Kind.NAME, Kind.PARAMETER)
# What ends a sentence or a statement.
_PUNCTUATION = (";", ".")


def right_side(tokens: list[Token]) -> list[Token]:
    """The expression alone, in x even if it was defined in another variable."""
    tokens, variable = _after_equals_sign(tokens)
    texts = [token.text for token in tokens[:4]]
    if texts[:2] == ["@", "("] and texts[3:] == [")"]:
        tokens, variable = tokens[4:], texts[2]
    elif texts[0] == "lambda" and texts[2:3] == [":"]:
        tokens, variable = tokens[3:], texts[1]
    if len(tokens) > 2 and tokens[-2].text in _PUNCTUATION:
        tokens = [*tokens[:-2], tokens[-1]]
    return tokens if variable == "x" else _renamed(tokens, variable)


def _after_equals_sign(tokens: list[Token]) -> tuple[list[Token], str]:
    """What follows a left side such as y, w(t) or dμ(x; a), and the variable that this names."""
    index, variable = 0, "x"
    while tokens[index].kind in _NAMES and tokens[index].text != "x":
        index += 1
    if index and tokens[index].text == "(":
        end = bracket_end(tokens, index)
        arguments = [token.text for token in tokens[index:end] if token.kind in _NAMES]
        index, variable = end, "x" if "x" in arguments or not arguments else arguments[0]
    if index and tokens[index].text in ("=", ":="):
        return tokens[index + 1 :], variable
    return tokens, "x"


def _renamed(tokens: list[Token], variable: str) -> list[Token]:
    if any(token.text == "x" for token in tokens):
        refuse(f"The formula is defined in {quoted(variable)}, but has x in it too. Use one name for the variable.")
    return [
        Token(Kind.NAME, "x", token.position) if token.kind in _NAMES and token.text == variable else token
        for token in tokens
    ]
