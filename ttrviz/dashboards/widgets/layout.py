"""Rows, columns and grids that fill their width and have no margin unless one is given."""

from collections.abc import Iterable
from typing import Any

import panel as pn

FULL_WIDTH = {"sizing_mode": "stretch_width", "margin": 0}
# Two columns, or one where they would be too narrow to read.
GRID_COLUMNS = "repeat(auto-fit, minmax(min(100%, max(470px, 40%)), 1fr))"


def row(*objects: object, **options: Any) -> pn.Row:
    return pn.Row(*objects, **(FULL_WIDTH | options))


def column(*objects: object, **options: Any) -> pn.Column:
    return pn.Column(*objects, **(FULL_WIDTH | options))


def grid(objects: Iterable[object]) -> pn.Column:
    return column(*objects, styles={"display": "grid", "grid-template-columns": GRID_COLUMNS, "gap": "6px 18px"})
