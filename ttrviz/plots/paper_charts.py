"""The paper's two figures."""

from dataclasses import replace

from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.paper.report import Curves
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots import views
from ttrviz.plots.chart import SERIES, Chart, Layer, Style, decades, floored, padded
from ttrviz.plots.overview import method_style
from ttrviz.solve.registry import METHODS


def figure_chart(figure: Curves | tuple[str, Comparison]) -> Chart:
    if not isinstance(figure, Curves):
        return replace(views.coefficients(figure[1]), title=figure[0])
    layers = [
        Layer(
            method_style(name) if name in METHODS else Style("line", name, SERIES[k]), x, floored(y, DOUBLE.eps / 10), y
        )
        for k, (name, (x, y)) in enumerate(figure.series.items())
    ]
    x_range, y_range = padded(*(layer.x for layer in layers)), decades([1e-16, 1e-13], *(layer.y for layer in layers))
    return Chart(figure.title, figure.look_for, figure.x_label, "e_N", x_range, y_range, layers, log_y=True)
