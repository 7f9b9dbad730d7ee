import pytest
from bokeh.core.property.vectorization import Field

import ttrviz as tv
from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages.explorer.page import draw
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES, Store
from ttrviz.plots import views
from ttrviz.plots.chart import Chart
from ttrviz.solve.registry import METHODS


@pytest.mark.parametrize("tab", TAB_NAMES[:-1])
def test_two_visitors_figures_share_no_model(tab):
    """Bokeh empties the models of a session that has ended."""
    contents = final_contents(draw(Store(n=8, tab=tab).snapshot()))
    for chart in (each for each in contents.values() if isinstance(each, Chart)):
        first, second = figures.new_figure(chart), figures.new_figure(chart)
        assert not first.references() & second.references(), chart.title


def test_a_breakdown_keeps_its_methods_color_in_a_figure_that_began_with_none():
    figure = figures.new_figure(views.errors(tv.compare(tv.freud(4), 5, ["hd", "pcl"])))
    figures.push_data(figure, views.errors(tv.compare(tv.freud(4), 60, ["hd", "pcl"])))
    crosses = figure.select_one({"name": "breakdown"})
    assert crosses.glyph.line_color == Field("color")
    assert list(crosses.data_source.data["color"]) == [METHODS["hd"].color]
