"""The Mhaskar-Rakhmanov-Saff equations for the interval (l, r) that the zeros of p_n fill, for many n at once.

With x = c + h cos t on the interval and means over t, they are mean (x - l) Q'(x) = 2n = mean (x - r) Q'(x).
Integration by parts leaves no derivative of Q, so a NumPy function serves as well as a formula:

    h mean (Q(r) - Q(x)) / (r - x) = 2n = h mean (Q(l) - Q(x)) / (x - l).

These two means are the `loads` of the ends. An end whose load stays below 2n all the way to the wall rests there.
"""

import numpy as np

from ttrviz.analysis.asymptotics.field import Field
from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint

# The means are split at the weight's peak, where Q may have a corner. Each side has this Gauss rule in the square
# root of the distance from its end.
_nodes, _weights = np.polynomial.legendre.leggauss(24)
ROOT_NODES, ROOT_WEIGHTS = (_nodes + 1) / 2, _weights / 2
# Neither side is shorter than this share of the interval, so that the other keeps clear of its end's singularity.
MIN_SIDE = 0.1
# Newton's method takes about five steps. One that needs more than these has lost its way.
MAX_STEPS = 16
# No end moves by more than this share of the interval in a step.
MAX_MOVE = 0.2
# The relative step of the difference quotients: far above the noise of Q, and far below its features.
NUDGE = 1e-5
# Loads are solved to the first of these relative errors. A rough Q may stall above that, and the second is enough.
CONVERGED, ACCEPTED = 1e-7, 1e-3
# An end that rests on the wall stays this share of the way to the peak from it, since Q may be undefined there.
WALL_CLEARANCE = 1e-12


def solved_ends(field: Field, n: Array, start: tuple[Array, Array]) -> Array:
    """The rows l and r, by Newton's method from `start`. They are NaN where it fails.

    At a solution neither load depends on the other end to first order, so each end takes its own step.
    """
    wall = field.potential.wall
    nearest = wall + max(WALL_CLEARANCE * (field.mode - wall), 4 * np.spacing(abs(wall))) if wall > -np.inf else wall
    ends = np.array([np.maximum(start[0], nearest), start[1]])
    errors, active = np.full(len(n), np.inf), np.arange(len(n))
    for step in range(MAX_STEPS):
        checkpoint()
        ratios = _loads(field, ends[:, active]) / (2 * n[active])
        rests = (ends[0, active] <= nearest) & (ratios[0] < 1)
        errors[active] = np.maximum(np.where(rests, 0, abs(ratios[0] - 1)), abs(ratios[1] - 1))
        goes_on = ~(errors[active] < CONVERGED)
        active, ratios = active[goes_on], ratios[:, goes_on]
        if not len(active) or step == MAX_STEPS - 1:
            break
        ends[:, active] = _stepped(field, ends[:, active], ratios, n[active])
        ends[0] = np.maximum(ends[0], nearest)
    return np.where(errors < ACCEPTED, ends, np.nan)


def _stepped(field: Field, ends: Array, ratios: Array, n: Array) -> Array:
    """A step in the logarithms of the loads, and beside a wall in the logarithm of the distance from it."""
    (left, right), wall = ends, field.potential.wall
    width = right - left
    units = np.array([np.minimum(width, left - wall), width])
    nudged = np.array([np.r_[left - NUDGE * units[0], left], np.r_[right, right + NUDGE * units[1]]])
    loads = _loads(field, nudged)
    slopes = np.log(np.array([loads[0, : len(n)], loads[1, len(n) :]]) / (2 * n * ratios)) / NUDGE
    # Where Newton's step has no meaning, an end with too little load moves out, and any other moves in.
    outwards = np.where((ratios > 0) & (slopes > 0), -np.log(ratios) / slopes, np.where(ratios < 1, np.inf, -np.inf))
    is_near_wall = left - wall < width
    left_move = np.where(is_near_wall, units[0] * np.expm1(-outwards[0]), -outwards[0] * width)
    return ends + np.clip([left_move, outwards[1] * width], -MAX_MOVE * width, MAX_MOVE * width)


def _loads(field: Field, ends: Array) -> Array:
    left, right = ends[..., None]
    width = right - left
    # Everything below is in shares of the width.
    split = np.clip((field.mode - left) / width, MIN_SIDE, 1 - MIN_SIDE)
    near_left, near_right = split * ROOT_NODES**2, (1 - split) * ROOT_NODES**2
    from_left, from_right = np.hstack([near_left, 1 - near_right]), np.hstack([1 - near_left, near_right])
    weights = np.hstack([np.sqrt(split / (1 - near_left)), np.sqrt((1 - split) / (1 - near_right))])
    weights *= np.tile(ROOT_WEIGHTS, 2) / np.pi
    q = field.potential(np.hstack([left, right, left + width * from_left]))
    at_left, at_right, inside = q[:, :1], q[:, 1:2], q[:, 2:]
    quotients = np.array([(at_left - inside) / from_left, (at_right - inside) / from_right])
    return (weights * quotients).sum(axis=-1)
