"""The paper's two figures."""

from dataclasses import replace

from ttrviz.analysis.paper.report import CoefficientFigure, Curves
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots import views
from ttrviz.plots.chart import SERIES, Chart, Layer, decades, floored, padded
from ttrviz.plots.overview import series_style

# The axis always holds these errors, so that a curve at rounding level is seen to be there.
ROUNDING_LEVEL = (1e-16, 1e-13)


def figure_chart(figure: Curves | CoefficientFigure) -> Chart:
    if isinstance(figure, CoefficientFigure):
        return replace(views.coefficients(figure.comparison), title=figure.title)
    layers = [
        Layer(series_style(name, SERIES[k]), series.x, floored(series.y, DOUBLE.eps / 10), series.y)
        for k, (name, series) in enumerate(figure.series.items())
    ]
    x_range = padded(*(layer.x for layer in layers))
    y_range = decades(ROUNDING_LEVEL, *(layer.y for layer in layers))
    return Chart(figure.title, figure.look_for, figure.x_label, "e_N", x_range, y_range, layers, log_y=True)
