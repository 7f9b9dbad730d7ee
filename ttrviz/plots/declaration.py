"""A plot is declared once, by `@plot` on the function that makes its chart.

Its function in `tv.plots`, its card and its place on a tab of the explorer follow from that.
"""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, Protocol, TypeVar, cast

import holoviews as hv

from ttrviz.analysis.comparison import Comparison
from ttrviz.core.errors import TtrvizError, quoted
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
    terms: str
    wide: bool


DECLARED: dict[str, Declaration] = {}


def plot(
    tab: str = "", terms: str = "", wide: bool = False
) -> Callable[[Callable[Arguments, Charts]], Plot[Arguments, Charts]]:
    """`terms` are the glossary's keys for what is on the plot's card, and a `wide` card spans its grid.

    The `tab` gives it those of `mu`, `n`, `bits`, `comparison` and `method` that it takes. A plot that needs a
    control of its own, or is drawn in stages, names no tab: the tab's own function draws it.
    """

    def declare(chart: Callable[Arguments, Charts]) -> Plot[Arguments, Charts]:
        @wraps(chart)
        def public(*args: Arguments.args, **kwargs: Arguments.kwargs) -> hv.Overlay | hv.Layout:
            return _holoviews(chart(*args, **kwargs))

        signature = inspect.signature(chart)
        returns = hv.Overlay if signature.return_annotation is Chart else hv.Overlay | hv.Layout
        public.__annotations__ = chart.__annotations__ | {"return": returns}
        vars(public).update(chart=chart, __signature__=signature.replace(return_annotation=returns))
        DECLARED[chart.__name__] = Declaration(cast(Callable[..., Chart], chart), tab, terms, wide)
        return cast(Plot[Arguments, Charts], public)

    return declare


def _holoviews(charts: Chart | list[Chart]) -> hv.Overlay | hv.Layout:
    load_scripts()
    plots = [overlay(each) for each in (charts if isinstance(charts, list) else [charts])]
    for each in plots:
        add_matplotlib_options(each)
    return plots[0] if len(plots) == 1 else hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False)


def checked_comparison(comparison: object) -> Comparison:
    if not isinstance(comparison, Comparison):
        given = type(comparison).__name__
        raise TtrvizError(f"This plot needs the result of tv.compare(mu, n), not a {given}.", "comparison")
    return comparison


def check_show(show: str, offered: Collection[str]) -> None:
    if show not in offered:
        raise TtrvizError(f"show must be one of {', '.join(offered)}, not {quoted(show)}.", "show")
