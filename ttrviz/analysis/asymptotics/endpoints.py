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
RULE = np.polynomial.legendre.leggauss(24)
# A solution is checked with this rule, whose loads may differ by this share. More means that Q is not resolved.
FINER_RULE, MAX_QUADRATURE_ERROR = np.polynomial.legendre.leggauss(41), 5e-3
# The left nodes are graded towards a wall, where Q may be singular, if its distance is between these shares of the
# side. Nearer, the end's place no longer matters. Farther, the grading does nothing.
GRADED_DISTANCES = 1e-13, 1e6
# Neither side is shorter than this share of the interval, so that the other keeps clear of its end's singularity.
MIN_SIDE = 0.1
# Newton's method takes about six steps. One that needs more than these has lost its way.
MAX_STEPS = 24
# In a step, an end moves inwards by at most the first of these shares of the interval. Outwards a slow tail needs more.
MAX_MOVE, MAX_GROWTH = 0.2, 2
# Its distance from a wall grows by at most e^5, since the rule is too coarse for a slope very near the wall.
MAX_LOG_RETREAT = 5
# The relative step of the difference quotients: far above the noise of Q, and far below its features.
NUDGE = 1e-5
# Loads are solved to the first of these relative errors. A noisy Q may stall above that, and the second is enough.
CONVERGED, ACCEPTED = 1e-11, 1e-3
# An end that rests on the wall stays this share of the way to the peak from it, since Q may be undefined there.
WALL_CLEARANCE = 1e-14


def solved_ends(field: Field, n: Array, start: Array) -> Array:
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
        freedom = np.where(rests, 0, np.sqrt(np.clip(_clearance(field, ends[:, active]), GRADED_DISTANCES[0], 1)))
        before, now = errors[active], np.maximum(freedom * abs(ratios[0] - 1), abs(ratios[1] - 1))
        has_stalled = (now < ACCEPTED) & (now > before / 2) & ((freedom == 0) | (abs(ratios[0] - 1) < ACCEPTED))
        errors[active], goes_on = now, (now > CONVERGED) & ~has_stalled
        active, ratios = active[goes_on], ratios[:, goes_on]
        if not len(active) or step == MAX_STEPS - 1:
            break
        ends[:, active] = _stepped(field, ends[:, active], ratios, n[active])
        ends[0] = np.maximum(ends[0], nearest)
    return np.where(errors < ACCEPTED, ends, np.nan)


def is_resolved(field: Field, n: Array, ends: Array) -> Array:
    """Whether the rule follows Q over each interval."""
    left, right = abs(_loads(field, ends, FINER_RULE) - _loads(field, ends)) / (2 * n)
    clearance = _clearance(field, ends)
    left = np.where(clearance < GRADED_DISTANCES[0], 0, left * np.sqrt(np.minimum(clearance, 1)))
    return np.maximum(left, right) < MAX_QUADRATURE_ERROR


def _clearance(field: Field, ends: Array) -> Array:
    """The distance from the wall, as a share of the width. The smaller it is, the less a wrong load moves the end."""
    return (ends[0] - field.potential.wall) / (ends[1] - ends[0])


def _stepped(field: Field, ends: Array, ratios: Array, n: Array) -> Array:
    """A step in the logarithms of the loads, and beside a wall in the logarithm of the distance from it."""
    (left, right), clearance = ends, _clearance(field, ends)
    width, is_near_wall = right - left, clearance < 1
    unit = width * np.minimum(clearance, 1)
    loads = _loads(field, np.array([np.r_[left - NUDGE * unit, left], np.r_[right, right + NUDGE * width]]))
    nudged = np.array([loads[0, : len(n)], loads[1, len(n) :]]) / (2 * n)
    # Beside a wall the load is about A / sqrt(distance) - B. With B put back, its logarithm is a straight line.
    constant = 2 * (nudged[0] - ratios[0]) / NUDGE - ratios[0]
    offsets = np.array([np.where(is_near_wall, np.maximum(constant, 1), 0), np.zeros(len(n))])
    slopes = np.log((nudged + offsets) / (ratios + offsets)) / NUDGE
    newton = np.log((1 + offsets) / (ratios + offsets)) / slopes
    # Where Newton's step has no meaning, an end with too little load moves out, and any other moves in.
    has_meaning = (slopes > 0) & ~np.isnan(newton)
    outwards = np.where(has_meaning, newton, np.where(ratios < 1, np.inf, -np.inf))
    left_out = unit * np.where(is_near_wall, -np.expm1(np.minimum(-outwards[0], MAX_LOG_RETREAT)), outwards[0])
    most = np.where(has_meaning, MAX_GROWTH, MAX_MOVE)
    left_out, right_out = np.clip([left_out, outwards[1] * width], -MAX_MOVE * width, most * width)
    return np.array([left - left_out, right + right_out])


def _loads(field: Field, ends: Array, rule: tuple[Array, Array] = RULE) -> Array:
    nodes, rule_weights = (rule[0] + 1) / 2, rule[1] / 2
    left, right = ends[..., None]
    width = right - left
    # Everything below is in shares of the width.
    split = np.clip((field.mode - left) / width, MIN_SIDE, 1 - MIN_SIDE)
    grading = np.arcsinh(np.clip((left - field.potential.wall) / (split * width), *GRADED_DISTANCES) ** -0.5)
    graded, stretch = np.sinh(grading * nodes) / np.sinh(grading), grading * np.cosh(grading * nodes) / np.sinh(grading)
    near_left, near_right = split * graded**2, (1 - split) * nodes**2
    from_left, from_right = np.hstack([near_left, 1 - near_right]), np.hstack([1 - near_left, near_right])
    weights = np.hstack([stretch * np.sqrt(split / (1 - near_left)), np.sqrt((1 - split) / (1 - near_right))])
    weights *= np.tile(rule_weights, 2) / np.pi
    q = field.potential(np.hstack([left, right, left + width * from_left]))
    at_left, at_right, inside = q[:, :1], q[:, 1:2], q[:, 2:]
    quotients = np.array([(at_left - inside) / from_left, (at_right - inside) / from_right])
    return (weights * quotients).sum(axis=-1)
