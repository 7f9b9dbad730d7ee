"""The chart of Ritz values against the step."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.ritz import RitzValues, ritz_values
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import counted
from ttrviz.plots.chart import TRUTH, Chart, Layer, Style, joined, padded
from ttrviz.plots.declaration import plot
from ttrviz.plots.overview import method_style

# SP's values stand this share of a column to the right of LZ's, so that neither hides the other.
SP_OFFSET = 0.4


@plot()
def ritz(mu: MeasureLike, n: int = 60) -> Chart:
    """The Ritz values, which are the zeros of p_k, at each step of LZ and of SP.

    SP is Lanczos's method without reorthogonalization. Once a value has converged, it finds it again: a ghost copy.

    Parameters
    ----------
    mu : Measure or SciPy distribution
        Most often one from `tv.from_matrix`. The methods run on its nodes, as in `tv.compare`.
    n : int
        The last step. Up to 80 steps are drawn.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Examples
    --------
    >>> import numpy as np
    >>> import ttrviz as tv
    >>> A = np.diag(np.r_[np.linspace(0, 1, 198), 1.5, 3])
    >>> plot = tv.plots.ritz(tv.from_matrix(A, np.ones(200)), 40)
    """
    return ritz_chart(ritz_values(as_measure(mu), limits.checked_n(n)))


def ritz_chart(found: RitzValues) -> Chart:
    right, plain = found.by_method["lz"], found.by_method["sp"]
    steps = list(right)
    offset = SP_OFFSET * (steps[-1] / len(steps))
    ring = Style("markers", "ghost copy in SP", TRUTH, size=11, width=1.2, hollow=True)
    layers = [
        Layer(replace(method_style("lz", kind="markers"), size=4, hollow=False), *_points(right, 0)),
        Layer(replace(method_style("sp", kind="markers"), size=3, hollow=False), *_points(plain, offset)),
        Layer(ring, *_points(found.ghosts, offset)),
    ]
    x_range, y_range = padded(steps, [0, steps[-1] + 1], share=0.01), padded(layers[0].y)
    return Chart("Ritz values", _caption(found.ghosts), "step k", "zeros of pₖ", x_range, y_range, layers)


def _points(by_step: dict[int, Array], offset: float) -> tuple[Array, Array]:
    steps = np.repeat(list(by_step), [len(values) for values in by_step.values()])
    return steps + offset, joined([], *by_step.values())


def _caption(ghosts: dict[int, Array]) -> str:
    with_ghosts = [k for k, values in ghosts.items() if len(values)]
    if not with_ghosts:
        return "A zero has converged where its row is level. SP has no ghost copy of one at these steps."
    last = max(ghosts)
    count = counted(len(ghosts[last]), "ghost copy", "ghost copies")
    return f"At step {with_ghosts[0]}, SP is first seen to find a converged zero twice. At step {last} it has {count}."
