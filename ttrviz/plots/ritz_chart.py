"""The chart of Ritz values against the step."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.ritz import RitzValues
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import counted
from ttrviz.plots.chart import TRUTH, Chart, Layer, Style, joined, padded
from ttrviz.plots.overview import method_style

# SP's values stand this share of a column to the right of LZ's, so that neither hides the other.
SP_OFFSET = 0.4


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
