"""Any view as one HTML file that needs no server and no network. Its plots answer to hovering; its sliders are gone."""

from collections.abc import Iterator
from html import escape

import panel as pn
from bokeh.embed import components
from bokeh.models import Plot
from bokeh.resources import Resources
from panel.viewable import Viewable, Viewer

from ttrviz.analysis.comparison import Comparison
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.board import BoardLayout
from ttrviz.dashboards.live.cards import heading
from ttrviz.dashboards.widgets import notes
from ttrviz.dashboards.widgets.layout import GRID_COLUMNS
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.text import STYLE_SHEET, paragraph
from ttrviz.measures import describe
from ttrviz.plots import views
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import chart_of

FIGURE_HEIGHT = 340
_PAGE_STYLE = f"""
body {{ max-width: 1300px; margin: 20px auto; padding: 0 16px; font: 13px/1.35 system-ui, sans-serif; }}
main {{ display: grid; grid-template-columns: {GRID_COLUMNS}; gap: 20px; }}
section {{ min-width: 0; overflow-x: auto; }} section.wide {{ grid-column: 1 / -1; }}
"""


def html_of(view: object) -> str:
    """A plot, a page, a comparison or a measure, or a list of them, as the text of an HTML file."""
    contents = list(_charts_and_notes(view))
    charts = [content for content in contents if isinstance(content, Chart)]
    script, placeholders, library = "", [], ""
    if charts:
        script, placeholders = components([_figure(chart) for chart in charts])
        sources = Resources(mode="inline", components=["bokeh"]).js_raw
        library = "".join(f"<script>{source}</script>" for source in sources)
    unused = iter(placeholders)
    sections = "".join(_section(each, each.html if isinstance(each, Note) else next(unused)) for each in contents)
    title = escape(charts[0].title) if charts else "ttrviz"
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="ttrviz view 1">'
        f"<title>{title}</title><style>{STYLE_SHEET}{_PAGE_STYLE}</style>{library}</head>"
        f"<body><main>{sections}</main>{script}</body></html>"
    )


def _charts_and_notes(view: object) -> Iterator[Chart | Note]:
    if isinstance(view, Chart | Note):
        yield view
    elif isinstance(view, list | tuple):
        for each in view:
            yield from _charts_and_notes(each)
    elif (chart := chart_of(view)) is not None:
        yield chart
    elif isinstance(view, Comparison):
        yield from _charts_and_notes(view.measure)
        yield from (views.coefficients(view), views.errors(view), notes.diagnosis(view))
    elif isinstance(view, Measure):
        yield Note("Measure", html=paragraph(describe.words(view.parts)))
    elif layouts := _board_layouts(view):
        yield from _charts_and_notes([layout.board.contents() for layout in layouts])
    else:
        raise TtrvizError(f"A {type(view).__name__} is no view. HTML holds a plot, a page or a comparison.")


def _board_layouts(view: object) -> list[BoardLayout]:
    return pn.panel(view).select(BoardLayout) if isinstance(view, Viewable | Viewer) else []


def _figure(chart: Chart) -> Plot:
    figure = figures.new_figure(chart)
    figures.push_data(figure, chart)
    figure.height = FIGURE_HEIGHT
    return figure


def _section(content: Chart | Note, body: str) -> str:
    is_wide = isinstance(content, Note) and not content.fits_beside_a_plot
    return f'<section class="{"wide" if is_wide else ""}">{heading(content)}{body}</section>'
