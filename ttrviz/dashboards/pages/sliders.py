"""`tv.live`: sliders over any HoloViews plots, for a notebook."""

from collections.abc import Callable, Sequence
from functools import partial

import panel as pn
import param
from holoviews.core import Dimensioned

from ttrviz.builders.knob import round_step
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.pages.page import Page
from ttrviz.dashboards.pages.settings import Settings, Values
from ttrviz.dashboards.pages.toolbar import editing_buttons, pinned_strip
from ttrviz.dashboards.widgets.markup import Content, classes, row, tag
from ttrviz.dashboards.widgets.sliders import Slider, slider_for, slider_html
from ttrviz.plots.inspection import plots_in
from ttrviz.plots.rendered import for_a_card

PlotFunction = Callable[..., Dimensioned | Sequence[Dimensioned]]

# Before each slider's name among the settings, so that a slider called "name" or "param" does not clash with param's.
_PREFIX = "_"


def live(plot: PlotFunction, **sliders: tuple[float, float, float]) -> pn.Column:
    """Plots that are redrawn as sliders move.

    Parameters
    ----------
    plot : function
        Takes each slider's value as a keyword, and returns a HoloViews plot, from `tv.plots` or not, or a list of them.
    **sliders : (least, greatest, start)
        One for each argument of `plot`. Three ints make a slider of ints.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`,
        whose file keeps one slider working.

    Raises
    ------
    TtrvizError
        If a slider is not given as (least, greatest, start), or `plot` returns something else at the start.

    Examples
    --------
    >>> import ttrviz as tv
    >>> view = tv.live(lambda n: tv.plots.zeros(tv.jacobi(), n), n=(2, 40, 8))
    """
    parameters = {_PREFIX + name: _parameter(name, given) for name, given in sliders.items()}
    return LivePlots(plot, param.parameterized_class("Sliders", parameters, bases=Settings)()).layout


class LivePlots(Page):
    def __init__(self, plot: PlotFunction, settings: Settings) -> None:
        self._plot, self.looks = plot, {}
        # Only a call tells how many plots there are.
        self.plot_count = len(self._plots_at(settings.snapshot()))
        self.saved_slider = next(iter(settings.names()), "")
        super().__init__(settings, "flowing")
        self.start()

    def draw(self, state: Values) -> Drawings:
        try:
            plots = self._plots_at(state)
        except TtrvizError:
            raise
        except Exception as fault:
            raise TtrvizError(f"The function given to tv.live raised {type(fault).__name__}: {fault}.") from None
        if len(plots) != self.plot_count:
            raise TtrvizError(
                f"The function given to tv.live must always return {counted(self.plot_count, 'plot')}, "
                f"as at the start, but here it returned {len(plots)}."
            )
        yield {name: partial(for_a_card, plot) for name, plot in zip(self.plot_names(state), plots)}

    def plot_names(self, state: Values) -> Sequence[str]:
        return [str(index) for index in range(self.plot_count)]

    def new_store(self) -> Settings:
        return type(self.store)()

    def sliders(self, store: Settings) -> list[Slider]:
        return [slider_for(store, name, name.removeprefix(_PREFIX)) for name in store.names()]

    def describe(self, state: Values) -> str:
        return ", ".join(f"{name.removeprefix(_PREFIX)} = {value:g}" for name, value in state.items())

    def html(self) -> Content:
        sliders = (slider_html(self.form, slider) for slider in self.sliders(self.store))
        controls = row(sliders, tag("div", editing_buttons(self), class_="actions"), class_="sliders wrapped")
        cards = tag("div", map(self.card, self.board.cards), class_="cards")
        look = classes("main", stale=self.is_stale)
        return tag("div", controls, pinned_strip(self), self.banner(), cards, class_=look)

    def _plots_at(self, state: Values) -> list[Dimensioned]:
        plots = plots_in(self._plot(**{name.removeprefix(_PREFIX): value for name, value in state.items()}))
        if plots is None:
            raise TtrvizError("tv.live needs a function that returns a HoloViews plot, or a list of them.")
        return plots


def _parameter(name: str, given: tuple[float, float, float]) -> param.Number:
    if not _is_slider_range(given):
        raise TtrvizError(f"Give the slider {name} as (least, greatest, start), such as (1, 40, 10).", name)
    least, greatest, start = given
    if all(isinstance(each, int) for each in given):
        return param.Integer(start, bounds=(least, greatest))
    least, greatest, start = map(float, given)
    return param.Number(start, bounds=(least, greatest), step=round_step(least, greatest))


def _is_slider_range(given: object) -> bool:
    if not isinstance(given, tuple | list) or len(given) != 3:
        return False
    least, greatest, start = given
    return least < greatest and least <= start <= greatest
