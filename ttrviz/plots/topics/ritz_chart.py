"""Ritz values step by step: the zeros of p_k from LZ, and from SP, which makes ghost copies of those that converge."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import counted
from ttrviz.plots.chart import TRUTH, Chart, Layer, Style, joined, padded
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style

# More columns of values than this would merge.
MAX_STEPS_DRAWN = 80
# Two Ritz values are copies if they differ by less than this share of the range of all.
COPY_DISTANCE = 1e-6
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

    Examples
    --------
    >>> import numpy as np
    >>> import ttrviz as tv
    >>> A = np.diag(np.r_[np.linspace(0, 1, 198), 1.5, 3])
    >>> plot = tv.plots.ritz(tv.from_matrix(A, np.ones(200)), 40)
    """
    mu, n = as_measure(mu), limits.checked_n(n)
    right, plain = _values_by_step(mu, n, "lz"), _values_by_step(mu, n, "sp")
    ghosts = {k: _ghosts(plain[k], right[k]) for k in plain if k in right}
    steps = list(right)
    offset = SP_OFFSET * (steps[-1] / len(steps))
    ring = Style("markers", "ghost copy in SP", TRUTH, size=11, width=1.2, hollow=True)
    layers = [
        Layer(replace(method_style("lz", kind="markers"), size=4, hollow=False), *_points(right, 0)),
        Layer(replace(method_style("sp", kind="markers"), size=3, hollow=False), *_points(plain, offset)),
        Layer(ring, *_points(ghosts, offset)),
    ]
    x_range, y_range = padded(steps, [0, steps[-1] + 1], share=0.01), padded(layers[0].y)
    return Chart("Ritz values", _caption(ghosts), "step k", "zeros of pₖ", x_range, y_range, layers)


def _values_by_step(mu: Measure, n: int, method: str) -> dict[int, Array]:
    matrix = recurrence(mu, n, method).solution.matrix
    steps = sampling.spaced_integers(1, n, MAX_STEPS_DRAWN)
    return {k: sampling.matrix_zeros(matrix, k) for k in steps if k <= len(matrix)}


def _ghosts(plain: Array, right: Array) -> Array:
    """The values that SP has more often than LZ, once for each time more.

    >>> _ghosts(np.array([0, 5, 5, 5.0]), np.array([0, 1, 2, 5.0]))
    array([5., 5.])
    """
    distance = COPY_DISTANCE * np.ptp(right)
    ghosts: list[float] = []
    for copies in np.split(plain, np.flatnonzero(np.diff(plain) > distance) + 1):
        true_count = np.count_nonzero((copies[0] - distance <= right) & (right <= copies[-1] + distance))
        ghosts += copies[max(true_count, 1) :].tolist()
    return np.array(ghosts)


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
