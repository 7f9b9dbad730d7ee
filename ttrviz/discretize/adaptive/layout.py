"""A first set of panels, from a rough picture of where the zeros of p_n will lie.

Zeros are placed one bunch at a time, each where w p^2 is then largest (a weighted Leja sequence).
That needs only the survey, works in logarithms, and tends to the true density of the zeros.
"""

import math
from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import LN2, Array, floats
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize.adaptive.ends import PowerLaw
from ttrviz.discretize.adaptive.panels import Orders, Panel, between, doubling
from ttrviz.discretize.adaptive.survey import Survey

LEAST_BUNCHES = 32
MOST_IN_A_BUNCH = 8
# The geometric mean distance between two points of a cell, over its width.
CELL_RADIUS = math.exp(-1.5)
# The picture is rough: a cell gets panels if it is within e^12 of mattering, an arm one if within e^200.
CELL_MARGIN = 12.0
ARM_MARGIN = 200.0


@dataclass(frozen=True, eq=False)
class Picture:
    """For the cells of one arm: their edges in u, the zeros in each, and the log of each one's largest share."""

    edges: Array
    zeros: Array
    shares: Array


def pictures(surveys: list[Survey], level: np.longdouble, n: int) -> list[Picture]:
    edges = [np.r_[s.u[0], (s.u[1:] + s.u[:-1]) / 2, s.u[-1]] for s in surveys]
    with np.errstate(all="ignore"):
        lengths = np.concatenate([np.diff(each) for each in edges])
        potential = np.concatenate([floats(s.log_masses - level) for s in surveys]) + np.log(lengths)
        anchors = np.concatenate([np.full(len(s.u), nearest_double(s.arm.anchor)) for s in surveys])
        offsets = np.concatenate([nearest_double(s.arm.step) * np.exp(s.u) for s in surveys]).clip(-1e305, 1e305)
        radii = CELL_RADIUS / 2 * abs(offsets) * np.minimum(lengths, 2) + 1e-305
        bunches = min(n, max(LEAST_BUNCHES, n // MOST_IN_A_BUNCH))
        zeros, shares = np.zeros(len(potential)), np.full(len(potential), -math.inf)
        for _ in range(bunches):
            best = potential.argmax()
            potential -= potential[best]
            np.maximum(shares, potential, out=shares)
            zeros[best] += n / bunches
            distances = abs((anchors - anchors[best]) + (offsets - offsets[best])) + (radii + radii[best])
            potential += (2 * n - 1) / bunches * np.log(distances)
        np.maximum(shares, potential - potential.max(), out=shares)
    cuts = np.cumsum([len(s.u) for s in surveys])[:-1]
    return [Picture(*each) for each in zip(edges, np.split(zeros, cuts), np.split(shares, cuts))]


def first_panels(seen: Survey, picture: Picture, law: PowerLaw | None, orders: Orders, bits: int) -> list[Panel]:
    edges, zeros, shares = picture.edges, picture.zeros, picture.shares
    if shares.max() < -bits * LN2 - ARM_MARGIN:
        return []
    live = np.flatnonzero(shares >= min(-bits * LN2 - CELL_MARGIN, shares.max() - 1))
    inner, outer = float(edges[live[0]]), float(edges[live[-1] + 1])
    if seen.farthest - outer < orders.width / 4:
        outer = seen.farthest
    occupied = np.flatnonzero(zeros)
    count = math.ceil(zeros.sum() / orders.zeros)
    cuts = np.interp(np.arange(1, count) * zeros.sum() / max(count, 1), np.r_[0, zeros.cumsum()], edges).tolist()
    crest = min(float(edges[1 + (occupied[-1] if len(occupied) else np.argmax(shares))]), outer)
    cuts = [cut for cut in cuts if inner < cut < crest]
    cuts += doubling(crest, outer, orders.width) if outer - crest > orders.width / 2 else [outer]
    if law is None or law.reach <= inner:
        return between(seen.arm, cuts + doubling(cuts[0], inner, orders.width))
    edge = min(law.reach, cuts[0])
    return [end_panel(seen, law, edge), *between(seen.arm, cuts + doubling(cuts[0], edge, orders.width))]


def end_panel(seen: Survey, law: PowerLaw, edge: float) -> Panel:
    # Whole powers are smooth, so they are left in the integrand and more rules come from the cache.
    return Panel(seen.arm, -math.inf, edge, law.exponent % 1 if law.exponent > 0 else law.exponent)
