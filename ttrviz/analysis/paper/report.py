"""What an experiment returns: tables and curves, which the page, the tests and the command line share."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.paper.printed import Rows
from ttrviz.analysis.wording import plain
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array
from ttrviz.core.display import text_table


@dataclass(frozen=True)
class Table:
    """`ours[row][N]`, and the paper's `printed[row][N]` where it ran the same thing. NaN is a breakdown."""

    title: str
    ours: Rows
    printed: Rows = field(default_factory=dict)
    column: str = "N"

    @property
    def sizes(self) -> list[int]:
        return list(next(iter(self.ours.values())))

    def cell(self, row: str, size: int) -> tuple[str, str]:
        """Our figure and the paper's, as text."""
        theirs = self.printed.get(row, {}).get(size)
        return _number_text(self.ours[row][size]), "" if theirs is None else _number_text(theirs)

    def __str__(self) -> str:
        columns = {"": list(self.ours)}
        for size in self.sizes:
            cells = (self.cell(row, size) for row in self.ours)
            columns[f"{self.column} = {size}"] = [f"{ours} ({theirs})" if theirs else ours for ours, theirs in cells]
        return f"{plain(self.title)}\n{text_table(columns)}"


def _number_text(value: float) -> str:
    return "---" if math.isnan(value) else f"{value:.2e}"


class Series(NamedTuple):
    x: Array
    y: Array


@dataclass(frozen=True, eq=False)
class Curves:
    """A figure of e_N on a logarithmic axis. Each series is keyed by its method, unless all are of one `method`."""

    title: str
    look_for: str
    x_label: str
    series: dict[str, Series]
    method: str | None = None


class CoefficientFigure(NamedTuple):
    """A figure of each method's b_n."""

    title: str
    comparison: Comparison


class Case(NamedTuple):
    """A measure that an experiment used, and how many coefficients it took."""

    measure: Measure
    n: int


@dataclass(frozen=True, eq=False)
class Report:
    """`measures` are keyed by the names that a page gives its links to them."""

    measures: dict[str, Case] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    figures: list[CoefficientFigure | Curves] = field(default_factory=list)
