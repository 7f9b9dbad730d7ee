"""A measure as it is drawn: the place where it lives, how high its weight stands, and its Gauss rule."""

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    INK,
    Chart,
    Column,
    Layer,
    Style,
)
from ttrviz.plots.declaration import plot

# The label of the layer whose masses a page lets the user drag.
MASSES = "point mass"
# Stems that are not to scale stay a little under the weight's peak.
STEM_HEIGHT = 0.85
# An infinite weight is drawn this many frames high, which is well out of sight.
INFINITE_HEIGHT = 30
# At a smooth peak the three highest samples are nearly equal. If they differ by more than this, it is a spike.
MIN_SMOOTH_PEAK_RATIO = 0.9
# This share of the mass lies where the weight is at most its typical height.
TYPICAL_SHARE = 0.75
# A spike of more typical heights than this would flatten the rest, and is cut off at the second figure.
MAX_SPIKE_HEIGHT, CUT_SPIKE_HEIGHT = 10, 2


@plot(tab="Overview", place=1, terms="measure gauss mass")
def measure(mu: MeasureLike, n: int = 20) -> Chart:
    """The weight, the point masses, and the n-point Gauss rule.

    The weight as an area, the masses as diamonds, and a stem at each node. The frame holds the place where
    the mass is, so nodes far out in a tail may lie beyond it.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many Gauss nodes.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.measure(tv.jacobi() + tv.masses([2]), 10)
    """
    mu = as_measure(mu)
    return editable_measure(mu, n, mu, ((), ()))


def editable_measure(mu: Measure, n: int, fixed: Measure | None, editable: tuple[Column, Column]) -> Chart:
    """`editable` holds the places and the sizes of the masses that a user can drag. `fixed` is mu without them."""
    rule, (editable_at, editable_mass) = working_reference(mu, limits.checked_n(n)).gauss(), editable
    x = sampling.grid_for_mass(mu, rule)
    density = sampling.density(mu, x)
    peak = _peak_height(x, density)
    masses = sampling.Masses(np.zeros(0), np.zeros(0)) if fixed is None else sampling.drawn_masses(fixed, n)
    # Beside point masses, Gauss weights must be to scale. Beside a weight alone, their shape is what matters.
    if len(masses.at) or len(editable_at) or not peak:
        stems, scale = rule.weights, "equal to"
    else:
        stems, scale = np.exp(rule.log_weights - rule.log_weights.max()) * STEM_HEIGHT * peak, "in proportion to"
    look_for = f"Stems stand at the Gauss nodes, with heights {scale} their weights."
    if outside := int(((rule.nodes < x[0]) | (rule.nodes > x[-1])).sum()):
        look_for += f" The plot has no room for {outside} of the {len(rule)}."
    top = max(peak, *masses.mass, *editable_mass, stems.max()) or 1.0
    layers = [
        Layer(Style("area", "weight", FILL), x, np.nan_to_num(density, posinf=INFINITE_HEIGHT * top)),
        Layer(Style("stems", color=INK, width=1), rule.nodes, stems),
        Layer(Style("markers", "Gauss nodes", FILL, size=4, width=1), rule.nodes, stems, rule.weights),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=6, width=1, hover="mass"), masses.at, masses.mass),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=13, width=1), editable_at, editable_mass),
    ]
    y_range = (-0.04 * top, 1.15 * top)
    return Chart("Measure and Gauss rule", look_for, "x", "weight, mass", (x[0], x[-1]), y_range, layers)


def _peak_height(x: Array, density: Array) -> float:
    """How much of the weight a frame must hold."""
    finite = np.nan_to_num(density, posinf=0)
    third_highest, _, highest = np.sort(finite)[-3:]
    # Each step counts by its lower end, so that a sample beside a singularity does not stand for all the mass.
    heights = np.minimum(finite[:-1], finite[1:])
    if third_highest >= MIN_SMOOTH_PEAK_RATIO * highest or not heights.any():
        return float(highest)
    masses = heights / heights.max() * np.diff(x)
    typical = np.quantile(heights, TYPICAL_SHARE, weights=masses, method="inverted_cdf")
    return float(CUT_SPIKE_HEIGHT * typical if highest > MAX_SPIKE_HEIGHT * typical else highest)
