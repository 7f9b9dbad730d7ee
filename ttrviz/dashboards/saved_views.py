"""Whatever `tv.save` is given for an HTML file, as a saved view."""

from collections.abc import Iterator

import panel as pn
from panel.viewable import Viewable, Viewer

from ttrviz.analysis.comparison import Comparison
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.export import Frame, SavedView
from ttrviz.dashboards.live.drawings import Content
from ttrviz.dashboards.pages.frames import saved_view
from ttrviz.dashboards.pages.page import Page, PageLayout
from ttrviz.dashboards.widgets import notes
from ttrviz.plots import views
from ttrviz.plots.elements import chart_of, several_plots


def saved_view_of(view: object, slider: str | None = None) -> SavedView:
    """A lone page keeps the slider of this name or, by default, the one that it prefers."""
    pages = _pages_in(view)
    if len(pages) == 1:
        (page,) = pages
        return saved_view(page, page.view, page.saved_slider if slider is None else _slider_key(page, slider))
    if slider is not None:
        raise TtrvizError("Only a single page or result of tv.live can be saved with a slider.", "slider")
    return SavedView([Frame({str(index): content for index, content in enumerate(_contents(view))})])


def _slider_key(page: Page, label: str) -> str:
    sliders = page.sliders(page.store)
    for slider in sliders:
        if str(label).lower() in (slider.label.lower(), slider.title.lower()):
            return slider.key
    labels = ", ".join(slider.title for slider in sliders) or "none"
    raise TtrvizError(f"This view has no slider {label!r}. It has: {labels}.", "slider")


def _contents(view: object) -> Iterator[Content]:
    if (several := several_plots(view)) is not None:
        for each in several:
            yield from _contents(each)
    elif (chart := chart_of(view)) is not None:
        yield chart
    elif isinstance(view, Comparison):
        yield from _contents(view.measure)
        yield from (views.coefficients(view), views.errors(view), notes.diagnosis(view))
    elif isinstance(view, Measure):
        yield notes.measure_heading(view)
    elif pages := _pages_in(view):
        for page in pages:
            yield from page.board.contents().values()
    else:
        raise TtrvizError(f"A {type(view).__name__} is no view. HTML holds a plot, a page or a comparison.")


def _pages_in(view: object) -> list[Page]:
    layouts = pn.panel(view).select(PageLayout) if isinstance(view, Viewable | Viewer) else []
    return [layout.page for layout in layouts]
