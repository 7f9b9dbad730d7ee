"""The views of fits and of Cauchy integrals. Each checks its arguments, asks `analysis`, and makes a `Chart`."""

from numpy.typing import ArrayLike

from ttrviz.analysis import minimal_solution, vandermonde
from ttrviz.api.measure import MeasureLike
from ttrviz.core import limits
from ttrviz.plots.cauchy_chart import cauchy_chart
from ttrviz.plots.chart import Chart
from ttrviz.plots.vandermonde_chart import vandermonde_chart


def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> Chart:
    return vandermonde_chart(vandermonde.fit_errors(x, y, limits.whole_number(degree, "degree", 0, limits.MAX_N - 1)))


def cauchy(mu: MeasureLike, z: complex, n: int = 40) -> Chart:
    return cauchy_chart(minimal_solution.forward_run(mu, z, limits.checked_n(n)))
