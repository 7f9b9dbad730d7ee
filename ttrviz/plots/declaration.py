"""A plot is declared once, by `@plot` on the function that makes its chart.

Its function in `tv.plots`, its card and its place on a tab of the explorer follow from that.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, Protocol, TypeVar, cast

import holoviews as hv

from ttrviz.core.shield import shielded
from ttrviz.plots.backends import add_matplotlib_options
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import overlay
from ttrviz.plots.notebook import load_scripts

Arguments = ParamSpec("Arguments")
Charts = TypeVar("Charts", Chart, list[Chart], covariant=True)


class Plot(Protocol[Arguments, Charts]):
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> hv.Overlay:
        """The HoloViews object."""

    def chart(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Charts:
        """What a page needs, which takes no time in HoloViews."""


@dataclass(frozen=True)
class Declaration:
    chart: Callable[..., Chart]
    tab: str
    place: float
    terms: str
    wide: bool


DECLARED: dict[str, Declaration] = {}


def plot(
    tab: str = "", place: float = math.inf, terms: str = "", wide: bool = False
) -> Callable[[Callable[Arguments, Charts]], Plot[Arguments, Charts]]:
    """The card stands at this `place` on the `tab`, from 1, or else last. A `wide` one spans the grid.

    `terms` are the glossary's keys for what is on it. The docstring needs no sections but Parameters and Examples.
    """

    def declare(chart: Callable[Arguments, Charts]) -> Plot[Arguments, Charts]:
        @shielded
        @wraps(chart)
        def public(*args: Arguments.args, **kwargs: Arguments.kwargs) -> hv.Overlay | hv.Layout:
            return _holoviews(chart(*args, **kwargs))

        signature = inspect.signature(chart)
        returns = hv.Overlay if signature.return_annotation is Chart else hv.Overlay | hv.Layout
        public.__annotations__ = chart.__annotations__ | {"return": returns}
        public.__doc__ = _with_shared_sections(inspect.getdoc(chart) or "", returns, "mu" in signature.parameters)
        vars(public).update(chart=chart, __signature__=signature.replace(return_annotation=returns))
        DECLARED[chart.__name__] = Declaration(cast(Callable[..., Chart], chart), tab, place, terms, wide)
        return cast(Plot[Arguments, Charts], public)

    return declare


def _with_shared_sections(docstring: str, returns: object, takes_a_measure: bool) -> str:
    shortage = ", or the measure has too few coefficients" if takes_a_measure else ""
    sections = [
        f"Returns\n-------\nholoviews.Overlay{'' if returns is hv.Overlay else ', or a Layout of several'}",
        f"Raises\n------\nTtrvizError\n    If an argument is not as described above{shortage}.",
    ]
    if takes_a_measure:
        sections.append("Warns\n-----\nAccuracyWarning\n    If a number behind the plot is in doubt.")
    return docstring.replace("Examples\n-", "\n\n".join([*sections, "Examples\n-"]))


def _holoviews(charts: Chart | list[Chart]) -> hv.Overlay | hv.Layout:
    load_scripts()
    plots = [overlay(each) for each in (charts if isinstance(charts, list) else [charts])]
    for each in plots:
        add_matplotlib_options(each)
    return plots[0] if len(plots) == 1 else hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False)
