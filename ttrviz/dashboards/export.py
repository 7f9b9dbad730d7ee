"""Any view as one HTML file that needs no server and no network. Its plots answer to hovering; its sliders are gone."""

from collections.abc import Iterator
from html import escape
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources

from ttrviz.analysis.comparison import Comparison
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import cards, notes
from ttrviz.dashboards.cards import Note
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.figures import figure_for
from ttrviz.plots import views
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import chart_of

_STYLE = f"""
body {{ max-width: 1300px; margin: 20px auto; padding: 0 16px; font: 13px/1.35 system-ui, sans-serif; }}
main {{ display: grid; grid-template-columns: {cards.COLUMNS}; gap: 20px; }}
section {{ min-width: 0; overflow-x: auto; }} section.wide {{ grid-column: 1 / -1; }}
"""


def _contents(view: Any) -> Iterator[Chart | Note]:
    if isinstance(view, Chart | Note):
        yield view
    elif isinstance(view, list | tuple):
        yield from (content for each in view for content in _contents(each))
    elif (chart := chart_of(view)) is not None:
        yield chart
    elif isinstance(view, Comparison):
        yield from (*_contents(view.measure), views.coefficients(view), views.errors(view), notes.diagnosis(view))
    elif isinstance(view, Measure):
        yield Note("Measure", "", notes.paragraph(repr(view)[10:-1]))
    elif hasattr(view, "_contents"):
        yield from _contents(view._contents())
    else:
        raise TtrvizError(f"A {type(view).__name__} is no view. HTML holds a plot, a page or a comparison.")


def html_of(view: Any) -> str:
    contents = list(_contents(view))
    figures = {k: figure_for(content) for k, content in enumerate(contents) if isinstance(content, Chart)}
    for k, figure in figures.items():
        cards.fill(figure, contents[k])  # type: ignore[arg-type]
        figure.height = 340
    script, boxes = components(list(figures.values())) if figures else ("", [])
    bodies = dict(zip(figures, boxes))
    sections = "".join(
        f'<section class="{"wide" * (isinstance(each, Note) and each.title != "Diagnosis")}">'
        f"{cards.heading(each)}{each.html if isinstance(each, Note) else bodies[k]}</section>"
        for k, each in enumerate(contents)
    )
    title = escape(next((each.title for each in contents if isinstance(each, Chart)), "ttrviz"))
    sources = Resources(mode="inline", components=["bokeh"]).js_raw if figures else []
    library = "".join(f"<script>{source}</script>" for source in sources)
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="ttrviz view 1">'
        f"<title>{title}</title><style>{Text._stylesheets[0]}{_STYLE}</style>{library}</head>"
        f"<body><main>{sections}</main>{script}</body></html>"
    )
