"""Showing results as tables, in a terminal or as the last line of a notebook cell."""

import sys
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from ttrviz.core.arithmetic import Array
from ttrviz.core.console import encoding_of, readable

Columns = Mapping[str, Sequence[Any] | Array]


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def html_table(caption: str, columns: Columns, most_rows: int = 14) -> str:
    """A table whose middle is left out if it is long. All text is escaped."""
    count = len(next(iter(columns.values())))
    half = most_rows // 2
    shown = list(range(count)) if count <= most_rows else [*range(half), None, *range(count - half, count)]
    rows = [["…" if k is None else _cell(column[k]) for column in columns.values()] for k in shown]
    head = "".join(f'<th style="text-align:left">{escape(name)}</th>' for name in columns)
    body = "".join(
        "<tr>" + "".join(f'<td style="text-align:left">{escape(cell)}</td>' for cell in row) + "</tr>" for row in rows
    )
    title = f'<caption style="text-align:left">{escape(caption)}</caption>' if caption else ""
    return f'<table class="tex2jax_ignore mathjax_ignore">{title}<tr>{head}</tr>{body}</table>'


def printable(text: str, encoding: str | None = None) -> str:
    """The text as stdout can show it, unless it is meant for another encoding."""
    return readable(text, encoding or encoding_of(sys.stdout))


def text_table(columns: Columns, encoding: str | None = None) -> str:
    """The cells are made printable before they are padded."""
    cells = [[printable(cell, encoding) for cell in (name, *map(_cell, column))] for name, column in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    return "\n".join("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in zip(*cells))


def _cell(value: Any) -> str:
    return f"{value:.16g}" if isinstance(value, float) else str(value)
