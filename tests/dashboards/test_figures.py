import pytest
from bokeh.core.property.vectorization import Field
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.themes import Theme

import ttrviz as tv
from ttrviz.core.caches import cold_start
from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages.explorer.page import draw
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES, Store
from ttrviz.plots.chart import Chart
from ttrviz.solve.named.registry import METHODS


@pytest.mark.parametrize("tab", TAB_NAMES[:-1])
def test_two_visitors_figures_share_no_model(tab):
    """Bokeh empties the models of a session that has ended."""
    contents = final_contents(draw(Store(n=8, tab=tab).snapshot()))
    for chart in (each for each in contents.values() if isinstance(each, Chart)):
        first, second = figures.new_figure(chart), figures.new_figure(chart)
        assert not first.references() & second.references(), chart.title


def test_a_breakdown_keeps_its_methods_color_in_a_figure_that_began_with_none():
    figure = figures.new_figure(tv.plots.errors.chart(tv.compare(tv.freud(4), 5, ["hd", "pcl"])))
    figures.push_data(figure, tv.plots.errors.chart(tv.compare(tv.freud(4), 60, ["hd", "pcl"])))
    crosses = figure.select_one({"name": "breakdown"})
    assert crosses.glyph.line_color == Field("color")
    assert list(crosses.data_source.data["color"]) == [METHODS["hd"].color]


def test_rendering_leaves_the_current_document_alone():
    document, events = Document(), []
    theme = document.theme = Theme(json={"attrs": {"Plot": {"height": 123}}})
    document.on_change(events.append)
    with patch_curdoc(document), cold_start():
        figures.new_figure(tv.plots.weights.chart(tv.jacobi(), 3))
    assert (document.theme, events, document.session_destroyed_callbacks) == (theme, [], set())


def test_markers_of_one_size_follow_their_column():
    figure = figures.new_figure(tv.plots.zeros.chart(tv.jacobi(), 4))
    assert figure.select_one({"name": "odd degree"}).glyph.size == Field("size")


def test_an_empty_column_of_colors_is_a_list():
    """The browser refuses an array of floats, even an empty one."""
    figure = figures.new_figure(tv.plots.coefficients.chart(tv.compare(tv.freud(4), 5)))
    (colors,) = (each.data_source.data["color"] for each in figure.renderers if "color" in each.data_source.data)
    assert isinstance(colors, list) and not colors
