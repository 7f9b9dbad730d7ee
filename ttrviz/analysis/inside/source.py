"""The lines of a method and of its helpers, as they are shown."""

import inspect
import linecache
import re
from types import CodeType
from typing import NamedTuple

from ttrviz.core.watching import Line

_DOCSTRING = re.compile(r'(?<=:\n)\s*r?(""".*?"""|\'\'\'.*?\'\'\')', re.DOTALL)


class SourceLine(NamedTuple):
    function: str
    file: str
    number: int
    text: str

    @property
    def line(self) -> Line:
        return Line(self.file, self.number)


def source_lines(functions: list[CodeType]) -> list[SourceLine]:
    """Without decorators, docstrings and blank lines. A function inside another is listed only there."""
    found: dict[Line, SourceLine] = {}
    for code in functions:
        for number, text in _lines_of(code).items():
            found.setdefault(Line(code.co_filename, number), SourceLine(code.co_name, code.co_filename, number, text))
    return list(found.values())


def _lines_of(code: CodeType) -> dict[int, str]:
    """Python keeps no text of what is typed at its prompt, or given to `exec`."""
    first, numbers = code.co_firstlineno, sorted({number for *_, number in code.co_lines() if number})
    linecache.checkcache(code.co_filename)
    rest = linecache.getlines(code.co_filename)[first - 1 :]
    if not rest:
        return dict.fromkeys(numbers, "(the source is not available)")
    block = "".join(inspect.getblock(rest) if code.co_name != "<lambda>" else rest[: numbers[-1] - first + 1])
    texts = _DOCSTRING.sub(lambda found: "\n" * found[0].count("\n"), block).expandtabs(4).split("\n")
    indent = len(texts[0]) - len(texts[0].lstrip())
    kept = {number: text for number, text in enumerate(texts, first) if text.strip()[:1] not in ("", "@")}
    return {number: text.removeprefix(" " * indent).rstrip() for number, text in kept.items()}
