"""Whatever `tv.save` is given for an HTML file, as a saved view."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import panel as pn
from panel.viewable import Viewable, Viewer

from ttrviz.analysis.comparison import Comparison
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError, callers_level
from ttrviz.dashboards.export import Frame, SavedView
from ttrviz.dashboards.live.drawings import Content
from ttrviz.dashboards.pages.frames import saved_view
from ttrviz.dashboards.pages.page import Page, PageLayout
from ttrviz.dashboards.widgets import notes, words
from ttrviz.dashboards.widgets.markup import tag
from ttrviz.plots import coefficients, errors
from ttrviz.plots.inspection import plots_in
from ttrviz.plots.rendered import for_a_card


def saved_view_of(view: object, slider: str | None = None) -> SavedView:
    """A lone page keeps the slider of this name or, by default, the one that it prefers."""
    parts = list(_parts(view))
    pages = [part for part in parts if isinstance(part, Page)]
    if len(pages) == 1:
        (page,) = pages
        saved = saved_view(page, page.view, page.saved_slider if slider is None else _slider_key(page, slider))
        return replace(saved, frames=[_among(parts, frame) for frame in saved.frames])
    if slider is not None:
        raise TtrvizError("Only a single page or result of tv.live can be saved with a slider.", "slider")
    if not parts:
        raise TtrvizError(f"This {type(view).__name__} is no view. HTML holds a plot, a page or a comparison.")
    contents = (each for part in parts for each in (_as_it_stands(part) if isinstance(part, Page) else [part]))
    return SavedView([Frame({str(index): content for index, content in enumerate(contents)})])


def _among(parts: list[Content | Page], frame: Frame) -> Frame:
    """A frame of the one page, in that page's place among the other parts."""
    contents: dict[str, Content] = {}
    for index, part in enumerate(parts):
        contents |= frame.contents if isinstance(part, Page) else {f"part {index}": part}
    return replace(frame, contents=contents)


def _as_it_stands(page: Page) -> list[Content]:
    return list(saved_view(page, page.view).frames[0].contents.values())


def _slider_key(page: Page, label: str) -> str:
    sliders = page.sliders(page.store)
    for slider in sliders:
        if str(label).lower() in (slider.label.lower(), slider.title.lower()):
            return slider.key
    labels = ", ".join(slider.title for slider in sliders) or "none"
    raise TtrvizError(f"This view has no slider {label!r}. It has: {labels}.", "slider")


def _parts(view: object) -> Iterator[Content | Page]:
    if isinstance(view, list | tuple):
        for each in view:
            yield from _parts(each)
    elif (plots := plots_in(view)) is not None:
        yield from map(for_a_card, plots)
    elif isinstance(view, Comparison):
        yield from _parts(view.measure)
        yield from (coefficients.chart(view), errors.chart(view), notes.diagnosis(view))
    elif isinstance(view, Measure):
        yield notes.measure_heading(view)
    elif isinstance(view, Viewable | Viewer):
        yield from _panel_parts(view)
    else:
        raise TtrvizError(f"A {type(view).__name__} is no view. HTML holds a plot, a page or a comparison.")


def _panel_parts(view: Viewable | Viewer) -> Iterator[Content | Page]:
    if isinstance(view, PageLayout):
        yield view.page
    elif isinstance(view, Viewer):
        yield from _panel_parts(pn.panel(view))
    elif isinstance(view, pn.pane.HoloViews):
        yield from _parts([] if view.object is None else view.object)
    elif isinstance(view, pn.pane.Markdown | pn.pane.LaTeX):
        yield notes.Note(html=tag("div", words.markdown(str(view.object or "")), class_="markdown"))
    elif isinstance(view, pn.pane.Str):
        yield notes.Note(html=tag("pre", str(view.object)))
    elif isinstance(view, pn.layout.ListLike | pn.layout.base.NamedListLike):
        for each in view.objects:
            yield from _panel_parts(each)
    elif isinstance(view, pn.pane.base.ReplacementPane):
        # A bound function's present result. Selecting is Panel's one public way to it.
        yield from _panel_parts(view.select()[1])
    elif not isinstance(view, pn.layout.Spacer | pn.layout.Divider | pn.layout.HSpacer | pn.layout.VSpacer):
        warnings.warn(
            f"A {type(view).__name__} is left out: a saved view holds plots, pages and Markdown.",
            stacklevel=callers_level(),
        )
