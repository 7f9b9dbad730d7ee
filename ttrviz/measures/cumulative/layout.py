"""The first cells of a density: stretches of u along its segments, out to where its mass underflows a double."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats
from ttrviz.core.places import Places
from ttrviz.formula.accurate import is_positive
from ttrviz.formula.tree import ONE
from ttrviz.measures.nodes import log_squares_at
from ttrviz.measures.part import Part
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.examine import Profile
from ttrviz.quadrature.adaptive.mesh import Mesh
from ttrviz.quadrature.adaptive.panels import graded_edges
from ttrviz.quadrature.adaptive.segments import Segment, segments_between
from ttrviz.quadrature.distributions.search import resolved_mesh
from ttrviz.quadrature.multipliers import log_multiplier

# Mass that is this far below the peak, in logarithms, is below the smallest double.
LOG_RANGE = 760.0
# The width in u of the first cell beyond the panels. Each later one is twice as wide.
FIRST_WIDTH = 0.5
# This close to its end, as a share of half its length, a table is a power of the distance.
TABLE_POWER_U = math.log(1e-17)
# The values of a formula are right to less than a double's rounding.
VALUE_TOLERANCE = DOUBLE.eps / 2

# Takes a segment and u in wide numbers. Gives log(w exp(u)) in wide numbers, and its error.
LogIntegrand = Callable[[Segment, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Stretch:
    """The ascending `edges` of a segment's cells. Below `power_u`, the log integrand is a line of this `slope`."""

    segment: Segment
    edges: Array
    power_u: float = -math.inf
    slope: float = 0.0


@dataclass(frozen=True, eq=False)
class Layout:
    """The stretches from left to right, in the source's own variable. The integrand is over exp(level)."""

    part: Part
    stretches: list[Stretch]
    integrand: LogIntegrand
    level: Fraction = Fraction(0)

    def log_masses(self, stretch: Stretch, u: Array) -> tuple[Array, Array]:
        """The logarithm of the mass per unit of u, and its error. Call it where wide numbers are active."""
        segment = stretch.segment
        reached = np.maximum(u, stretch.power_u)
        logs, errors = self.integrand(segment, reached)
        logs = logs + (u - reached) * stretch.slope + np.log(WIDE.number(abs(segment.step)))
        if self.part.squares:
            logs = logs + log_squares_at(self.part, Places(np.exp(u), segment.breakpoint, segment.step)).values
        return logs, errors


def adaptive_layout(part: Part, density: Density) -> Layout:
    """The panels that resolve the weight's mass know of its narrow peaks."""
    mesh, _ = resolved_mesh(density, 1 + part.added_degree)
    density, level = mesh.density, next(iter(mesh.profiles.values())).level

    def integrand(segment: Segment, u: Array) -> tuple[Array, Array]:
        values = density.log_integrand([(segment, u)], WIDE, VALUE_TOLERANCE, level)
        has_mass = is_positive(values) & (values.log < math.inf)
        return np.where(has_mass, values.log, -math.inf), np.where(has_mass, floats(values.error), 0)

    stretches = [_stretch(mesh, profile, part.added_degree) for profile in mesh.profiles.values()]
    stretches.sort(key=lambda each: (each.segment.breakpoint, each.segment.step))
    return Layout(part, [each for each in stretches if len(each.edges) > 1], integrand, level)


def _stretch(mesh: Mesh, profile: Profile, degree: int) -> Stretch:
    survey = profile.survey
    segment, u, log_masses = survey.segment, survey.u, survey.log_masses
    ends = [end for panel in mesh.panels if panel.segment == segment for end in (panel.lo, panel.hi)]
    edges = sorted({end for end in ends if end > -math.inf} or {float(u[log_masses.argmax()])})
    # Polynomials may live where the weight is far below its peak, and grow beyond the last panel.
    at_panels = log_masses[(u >= edges[0]) & (u <= edges[-1]) & (log_masses > -math.inf)]
    least = at_panels.min(initial=mesh.log_peak) if degree else mesh.log_peak
    counts = np.flatnonzero(log_masses + 2 * degree * np.maximum(u - edges[-1], 0) > least - LOG_RANGE)
    first, last = (max(counts[0] - 1, 0), min(counts[-1] + 1, len(u) - 1)) if len(counts) else (None, None)
    inner = edges[0] if first is None else min(float(u[first]), edges[0])
    outer = edges[-1] if last is None else max(float(u[last]), edges[-1])
    if not segment.is_tail:
        outer = max(min(survey.max_u, 0.0), edges[-1])
    edges += graded_edges(edges[0], inner, FIRST_WIDTH) + graded_edges(edges[-1], outer, FIRST_WIDTH)
    if profile.law is None or inner > u[0]:
        return Stretch(segment, np.unique(edges))
    return _with_power(segment, edges, float(u[0]), float(profile.law.exponent + 1))


def _with_power(segment: Segment, edges: list[float], power_u: float, slope: float) -> Stretch:
    deeper = graded_edges(power_u, power_u - LOG_RANGE / slope, FIRST_WIDTH / slope)
    return Stretch(segment, np.unique([*edges, *deeper]), power_u, slope)


def piecewise_layout(part: Part, knots: Array, log_density: Callable[[Array, Array], Array]) -> Layout:
    """For a density that is smooth between knots. `log_density` takes x, and the index of the knot before it."""

    def integrand(segment: Segment, u: Array) -> tuple[Array, Array]:
        x = np.exp(u) * WIDE.number(segment.step) + WIDE.number(segment.breakpoint)
        cells = np.searchsorted(knots, floats(x), side="right") - 1
        cells = np.clip(cells - (x < knots[np.maximum(cells, 0)]), 0, len(knots) - 2)
        logs = log_density(x, cells) + u
        if part.tree != ONE:
            logs = logs + log_multiplier(part.tree, x, WIDE, DOUBLE_BITS)
        return logs, np.zeros(len(u))

    def stretch(segment: Segment) -> Stretch:
        with WIDE.active():
            shares = (WIDE.array(knots) - WIDE.number(segment.breakpoint)) / WIDE.number(segment.step)
            edges = [*floats(np.log(shares[(shares > 0) & (shares < 1)])).tolist(), 0.0]
            power_u = min(edges) + TABLE_POWER_U
            logs, _ = integrand(segment, WIDE.array(np.array([power_u, power_u + 1])))
            slope = float(logs[1] - logs[0])
        edges += graded_edges(min(edges), power_u, FIRST_WIDTH)
        return _with_power(segment, edges, power_u, slope) if slope > 0 else Stretch(segment, np.unique(edges))

    lo, hi = Fraction(knots[0]), Fraction(knots[-1])
    return Layout(part, [stretch(segment) for segment in segments_between([lo, hi], lo, hi)], integrand)
