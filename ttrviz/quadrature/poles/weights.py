"""The cells of a weight: the panels of its discretization, of which those near a pole are split.

A panel's Gauss rule integrates twice the degree that its nodes can interpolate. On a quarter of it, they can do that
too. An end panel with a singular power is shortened until no pole is near it, unless the pole is its very end.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.quadrature.adaptive.breakpoints.roughness import RESOLUTION_ULPS
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.examine import Profile
from ttrviz.quadrature.adaptive.panel_nodes import Sampler
from ttrviz.quadrature.adaptive.panels import FIRST_END_CUT, Panel, end_panel, graded_edges, panels_between
from ttrviz.quadrature.adaptive.segments import log_abs
from ttrviz.quadrature.distributions.search import resolved_mesh
from ttrviz.quadrature.poles.cells import CellSets, PoleCells, Poles, SidedLimit, log_size
from ttrviz.quadrature.poles.product_rule import end_factors, is_within

# A pole outside this Bernstein ellipse costs a panel's rules less than a rounding. One inside has the panel split
SPLIT_RADIUS = 3.0
# into this many parts, on which it must be within the smaller ellipse to count.
PARTS, PRODUCT_RADIUS = 4, 2.0
# What lies this much closer to a breakpoint than every pole, in u, is not magnified by any.
NEGLIGIBLE_DEPTH = 45.0
# For a pole at a breakpoint with no power law, the weight is followed down to 1e-100 of the shortest segment.
LOG_DEEPEST = -230.0
# A wider panel in u was accepted for having little mass, which a pole near its breakpoint makes up for.
MAX_MAGNIFIED_WIDTH = 8.0
# The first node of an end panel lies about this far inside its edge, in u.
FIRST_NODE_DEPTH = 8.0
# Within this share of its size, it matters that a function's breakpoint is known only to some doubles.
BLURRED_SHARE = 1e-3

FORMULA_CAUSE = "The weight could not be resolved near z, or is so large there that a principal value cancels."
FUNCTION_CAUSE = (
    "A NumPy function or a SciPy distribution has too few digits for these z. Give the weight as a formula."
)


def weight_cells(density: Density, n: int, poles: Poles) -> CellSets:
    mesh, error = resolved_mesh(density, n)
    density, layout = mesh.density, [(mesh.profiles[segment], panels) for segment, panels in mesh.by_segment().items()]
    function = density.function
    found = CellSets([], [], error, FORMULA_CAUSE if function is None else FUNCTION_CAUSE)
    coarse_poles = poles if function is None else _nudged(poles, density, [profile for profile, _ in layout])
    deepest = min(profile.survey.segment.log_step for profile, _ in layout) + LOG_DEEPEST
    for profile, panels in layout:
        checkpoint("splitting near z")
        side = _Side(density, profile, poles, deepest)
        fine, coarse = side.cells(side.split(panels))
        found.fine.append(fine)
        found.coarse.append(replace(coarse, poles=coarse_poles))
        if side.has_pole_at_end and (profile.law is None or profile.law.exponent <= 0):
            found.sided_limits.append(side.limit(fine))
    return found


def _nudged(poles: Poles, density: Density, profiles: list[Profile]) -> Poles:
    """Poles beside a breakpoint that a scan found are moved by its uncertainty, so that the two sums show that."""
    found = {profile.survey.segment.breakpoint for profile in profiles} - {0, *density.ends()}
    breakpoints, real = np.array([nearest_double(x) for x in found]), []
    for x in poles.real:
        rounded = nearest_double(x)
        is_beside = x not in found and (abs(breakpoints - rounded) < BLURRED_SHARE * abs(rounded)).any()
        real.append(x + Fraction(RESOLUTION_ULPS * math.ulp(rounded)) if is_beside else x)
    return Poles(real, poles.imag)


class _Side:
    """One segment. `u` are the poles in its coordinate, but for those at its breakpoint.

    For one there, the weight is followed to the distance exp(`deepest`), which is the same on both sides.
    """

    def __init__(self, density: Density, profile: Profile, poles: Poles, deepest: float) -> None:
        self.density, self.profile, self.poles = density, profile, poles
        self.segment = segment = profile.survey.segment
        self.origin, step = segment.breakpoint, segment.step
        self.direction = 1.0 if step > 0 else -1.0
        distances = poles.with_imag(floats(poles.offsets(self.origin))) * self.direction + 0j
        self.has_pole_at_end = bool((distances == 0).any())
        self.u = np.log(distances[distances != 0]) - log_abs(step)
        at_end = deepest - segment.log_step + NEGLIGIBLE_DEPTH if self.has_pole_at_end else math.inf
        self.least_u = float(self.u.real.min(initial=at_end))

    def split(self, panels: list[Panel]) -> list[Panel]:
        """In ascending order."""
        pending, done = [(panel, False) for panel in self._reaching_the_end(panels)], []
        while pending:
            panel, is_short = pending.pop()
            if parts := self._end_parts(panel, is_short) if panel.is_end else self._parts(panel, is_short):
                pending += [(each, each.is_end if panel.is_end else panel.is_linear) for each in parts]
            else:
                done.append(panel)
        return sorted(done, key=lambda panel: panel.hi)

    def _reaching_the_end(self, panels: list[Panel]) -> list[Panel]:
        """The panels stop where the rest has no mass to speak of, but a pole may make it count."""
        lo, law = min(panel.lo for panel in panels), self.profile.law
        has_vanished = self.profile.survey.min_u > self.density.min_u(self.segment) and law is None
        if lo < self.least_u - NEGLIGIBLE_DEPTH or has_vanished:
            return panels
        if law is None:
            return [*panels, Panel(self.segment, -math.inf, lo)]
        edge = min(lo, law.max_u)
        return [*panels, *self._graded(lo, edge), end_panel(self.segment, law, edge)]

    def _parts(self, panel: Panel, is_short: bool) -> list[Panel]:
        is_magnified = panel.width > MAX_MAGNIFIED_WIDTH and self.least_u - NEGLIGIBLE_DEPTH < panel.hi <= 0
        if is_short or not (is_magnified or self._is_near(panel).any() or self._is_near_the_end(panel)):
            return []
        return panel.split(PARTS if panel.is_linear else 2, FIRST_END_CUT)

    def _end_parts(self, panel: Panel, is_short: bool) -> list[Panel]:
        edge, near = panel.hi, self.u.real[self._is_near(panel)]
        if not is_short and (len(near) or self.has_pole_at_end):
            edge -= FIRST_END_CUT
        if self.profile.law is None:
            edge = min(edge, self.least_u - NEGLIGIBLE_DEPTH)
        elif panel.exponent and len(near):
            edge = min(edge, float(near.min()) - FIRST_END_CUT)
        edge = max(edge, self.profile.survey.min_u + FIRST_NODE_DEPTH)
        return [replace(panel, hi=edge), *self._graded(panel.hi, edge)] if edge < panel.hi else []

    def _graded(self, start: float, stop: float) -> list[Panel]:
        return panels_between(self.segment, graded_edges(start, stop, FIRST_END_CUT))

    def _is_near(self, panel: Panel) -> Array:
        if not panel.is_linear:
            return is_within((2 * self.u - panel.lo - panel.hi) / panel.width, SPLIT_RADIUS)
        return is_within(1 - 2 * np.expm1(self.u - panel.hi) / math.expm1(-panel.width), SPLIT_RADIUS)

    def _is_near_the_end(self, panel: Panel) -> bool:
        """For a pole at the breakpoint, which a rule in u does not feel."""
        at_end = np.array(1 + 2 / math.expm1(-panel.width))
        return self.has_pole_at_end and panel.is_linear and bool(is_within(at_end, SPLIT_RADIUS))

    def cells(self, panels: list[Panel]) -> list[PoleCells]:
        """Those of the fine rules, and those of the coarse ones."""
        nodes = Sampler(self.density, self.segment.breakpoint, self.profile.level).sample({self.segment: panels})
        is_legendre = np.array([[panel.is_linear and not panel.exponent] for panel in panels])
        with WIDE.active():
            edges = np.exp(WIDE.array([[panel.lo, panel.hi] for panel in panels])) * WIDE.number(self.segment.step)
            log_weights = nodes.log_weights + WIDE.number(nodes.level)
        return [
            PoleCells(
                self.poles,
                self.origin,
                rule(nodes.x),
                rule(log_weights),
                rule(floats(nodes.weight_errors)),
                edges=np.where(is_legendre, edges, math.nan),
                joints=abs(floats(edges)),
                cutoff=cutoff,
                radius=PRODUCT_RADIUS,
                exponent=panels[0].exponent,
                first_edge=float(edges[0, 1]),
            )
            for rule, cutoff in ((nodes.fine, 1), (nodes.coarse, 2))
        ]

    def limit(self, cells: PoleCells) -> SidedLimit:
        """From the weights of the first cell."""
        log_weights, is_power = floats(cells.log_weights[0]), self.profile.law is not None
        top = log_weights.max()
        factors = end_factors(len(log_weights), cells.exponent)[0] if is_power else np.ones(len(log_weights))
        log_length = log_size(abs(cells.first_edge))
        log_density = top + log_size(np.exp(log_weights - top) @ factors) - (1 + float(cells.exponent)) * log_length
        return SidedLimit(self.origin, self.direction, log_density, cells.exponent, is_power)
