"""The paper's two figures."""

from dataclasses import replace
from itertools import cycle

from ttrviz.analysis.paper.report import CoefficientFigure, Curves
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots.chart import DASH_PATTERNS, Chart, Layer, Style, decades, floored, padded
from ttrviz.plots.method_styles import method_style
from ttrviz.plots.topics.coefficient_charts import coefficients
from ttrviz.plots.topics.error_chart import ERROR_TEXTS

# The axis always holds these errors, so that a curve at rounding level is seen to be there.
ROUNDING_LEVEL = (1e-16, 1e-13)


def figure_chart(figure: Curves | CoefficientFigure) -> Chart:
    if isinstance(figure, CoefficientFigure):
        return replace(coefficients.chart(figure.comparison), title=figure.title)
    layers = [
        Layer(style, series.x, floored(series.y, DOUBLE.eps / 10), series.y)
        for style, series in zip(_styles(figure), figure.series.values())
    ]
    x_range = padded(*(layer.x for layer in layers))
    y_range = decades(ROUNDING_LEVEL, *(layer.y for layer in layers))
    y_label = ERROR_TEXTS["e_N"].y_label
    return Chart(figure.title, figure.look_for, figure.x_label, y_label, x_range, y_range, layers, log_y=True)


def _styles(figure: Curves) -> list[Style]:
    """The runs of one method all have its color, and differ by their dashes."""
    if figure.method is None:
        return [method_style(key) for key in figure.series]
    color = method_style(figure.method).color
    return [Style("line", name, color, dash=dash) for name, dash in zip(figure.series, cycle(DASH_PATTERNS))]
