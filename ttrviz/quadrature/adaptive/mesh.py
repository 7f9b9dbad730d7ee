"""The panels of a weight, with their nodes and error estimates; which of them fail, and what should replace those."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import LN2, Number, fraction
from ttrviz.core.errors import NoMass
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.error_estimate import (
    ErrorEstimate,
    estimate_arithmetic,
    estimate_errors,
    panel_tolerance,
    provisional_matrix,
)
from ttrviz.quadrature.adaptive.examine import Profile
from ttrviz.quadrature.adaptive.panel_nodes import PanelNodes, Sampler, stacked
from ttrviz.quadrature.adaptive.panels import Panel, end_panel, graded_edges, panels_between
from ttrviz.quadrature.adaptive.segments import Segment

# In doubles, a tail is followed to 2^400 times the weight's own scale, so that x^2 cannot overflow.
MAX_DOUBLE_TAIL = 400 * LN2

# The first node of an end panel is about order^2 times closer to the breakpoint than its edge. The cube has a margin.
END_NODE_POWER = 3
# Pairs of a panel's share, and the factor by which the weight's tolerance is loosened below that share.
# Their product is at most 0.1, so the looser values add less than the tolerance to any integral.
SLACK_BELOW_SHARE = ((1e-5, 1e4), (1e-3, 1e2))

# A new panel is this many times as wide as its neighbour, so that a slow decay is crossed in few rounds.
EXTENSION_FACTOR = 2
# Towards a breakpoint, two graded panels are added in a round: three times the width of the first.
INWARD_WIDTHS = 3
# Outwards, a new panel adds at least a tenth to the distance, however finely its neighbour was split.
MIN_OUTWARD_WIDTH = 0.1


class LocalError(NamedTuple):
    """A relative error that arises in a panel, or beside it. A size of NaN means that it is unknown.

    `new_panels` would reduce it, and there are none if nothing can. `slack` loosens the tolerance of their values.
    """

    size: Number
    panel: Panel
    new_panels: Sequence[Panel] = ()
    slack: float = 1.0


class Mesh:
    """It starts with no panels. `estimates` has an entry for each panel after `update_estimates`."""

    def __init__(self, density: Density, n: int, profiles: list[Profile]) -> None:
        self.density, self.n = density, n
        self.profiles = {profile.survey.segment: profile for profile in profiles}
        heaviest = max((profile.survey for profile in profiles), key=lambda survey: survey.log_masses.max())
        self.log_peak = heaviest.log_masses.max()
        # The weight's scale is the distance from a breakpoint at which it has the most mass.
        self._log_scale = heaviest.segment.log_step + float(heaviest.u[heaviest.log_masses.argmax()])
        self._sampler = Sampler(density, heaviest.segment.breakpoint, profiles[0].level + fraction(self.log_peak))
        self.orders = self._sampler.orders
        self.tolerance = panel_tolerance(density.bits)
        # The relative error of the weight's values, if they were knowingly taken too roughly.
        self.value_error: Number = 0
        self.panels: dict[Panel, PanelNodes] = {}
        self.estimates: dict[Panel, ErrorEstimate] = {}
        self._matrix: JacobiMatrix | None = None
        self._all_nodes: PanelNodes | None = None

    @property
    def matrix(self) -> JacobiMatrix:
        """The provisional matrix behind the present estimates."""
        assert self._matrix is not None
        return self._matrix

    def by_segment(self) -> dict[Segment, list[Panel]]:
        found: dict[Segment, list[Panel]] = {}
        for panel in self.panels:
            found.setdefault(panel.segment, []).append(panel)
        return found

    def max_u(self, segment: Segment) -> float:
        """How far out the panels of a segment may go."""
        known = self.profiles[segment].survey.max_u
        if not segment.is_tail or estimate_arithmetic(self.density.bits).precise:
            return known
        return min(known, self._log_scale + MAX_DOUBLE_TAIL - segment.log_step)

    def add(self, panels: list[Panel], slacks: dict[Panel, float] | None = None) -> None:
        """Evaluate the weight on new panels. `slacks` loosens the tolerance of its values on some of them."""
        slacks = slacks or {}
        batches: dict[float, dict[Segment, list[Panel]]] = {}
        for panel in panels:
            batches.setdefault(slacks.get(panel, 1.0), {}).setdefault(panel.segment, []).append(panel)
        for slack, by_segment in batches.items():
            nodes = self._sampler.sample(by_segment, slack)
            self._all_nodes = None if self.panels else nodes
            for row, panel in enumerate(chain.from_iterable(by_segment.values())):
                self.panels[panel] = nodes.only(slice(row, row + 1))

    def remove(self, panel: Panel) -> None:
        del self.panels[panel], self.estimates[panel]
        self._all_nodes = None

    def nodes(self) -> PanelNodes:
        if self._all_nodes is None:
            self._all_nodes = stacked(list(self.panels.values()))
        return self._all_nodes

    def discard_estimates(self) -> None:
        """Have the next update compute the test polynomials anew, and estimate every panel with them."""
        self._matrix = None
        self.estimates.clear()

    def update_estimates(self) -> None:
        """Estimate the error of each panel that has no estimate."""
        new = {panel: nodes for panel, nodes in self.panels.items() if panel not in self.estimates}
        nodes = stacked(list(new.values())) if self.estimates else self.nodes()
        if self._matrix is None:
            if nodes.fine(nodes.log_weights).max() == -math.inf:
                raise NoMass("The weight is zero except at isolated points: it has no mass.")
            self._matrix = provisional_matrix(nodes, self.n, self.density.bits)
        is_end = np.array([panel.is_end for panel in new])
        self.estimates.update(zip(new, estimate_errors(nodes, self._matrix, is_end, self.density.has_last_a)))


def failing_panels(mesh: Mesh) -> list[LocalError]:
    """The panels whose error is above the tolerance, the worst first, each with its parts."""
    failing = [(panel, mesh.estimates[panel]) for panel in mesh.panels if mesh.estimates[panel].error > mesh.tolerance]
    errors = [LocalError(own.error, panel, split(mesh, panel), _slack_of_parts(own)) for panel, own in failing]
    return sorted(errors, key=lambda error: -error.size)


def split(mesh: Mesh, panel: Panel) -> list[Panel]:
    """The panels that should replace one that fails, or none if it cannot be split."""
    smaller = panel.split(_part_count(mesh, mesh.estimates[panel]), mesh.orders.width)
    if panel.is_end:
        innermost_u = smaller[0].hi - END_NODE_POWER * math.log(mesh.orders.fine)
        if innermost_u < mesh.profiles[panel.segment].survey.min_u:
            return []
    return smaller


def _part_count(mesh: Mesh, estimate: ErrorEstimate) -> int:
    """Enough parts for the zeros in a panel, and for the bits that it lacks."""
    if not estimate.share < math.inf:
        return 2
    # A share that is larger than the number of nodes comes from polynomials that are still far off.
    for_zeros = math.ceil(min(float(estimate.share), mesh.orders.fine) / mesh.orders.max_zeros)
    # Each halving gains about twice the order in bits.
    missing_bits = float(gmpy2.log2(max(gmpy2.mpfr(min(estimate.error, 1)) / gmpy2.mpfr(mesh.tolerance), 1)))
    for_bits = math.ceil(2 ** (missing_bits / (2 * mesh.orders.coarse)))
    return max(2, for_zeros, for_bits)


def _slack_of_parts(estimate: ErrorEstimate) -> float:
    """The parts of a panel with a small share need the weight to fewer digits, which can save slow arithmetic."""
    return next((slack for max_share, slack in SLACK_BELOW_SHARE if estimate.share < max_share), 1.0)


def failing_truncations(mesh: Mesh) -> list[LocalError]:
    """The first and last panels beyond which more than the tolerance is left out, or an unknown amount."""
    truncations = []
    for segment, panels in mesh.by_segment().items():
        first, last = min(panels, key=lambda panel: panel.lo), max(panels, key=lambda panel: panel.hi)
        if not first.is_end:
            truncations.append(LocalError(mesh.estimates[first].beyond_lo, first, _inward_panels(mesh, first)))
        meets_next_segment = not segment.is_tail and last.hi >= 0
        if not meets_next_segment:
            truncations.append(LocalError(mesh.estimates[last].beyond_hi, last, _outward_panels(mesh, last)))
    return [truncation for truncation in truncations if not truncation.size <= mesh.tolerance]


def _inward_panels(mesh: Mesh, first: Panel) -> list[Panel]:
    """An end panel if the power law holds this far out, and otherwise graded panels towards where it does."""
    profile = mesh.profiles[first.segment]
    law = profile.law
    if law is not None and first.lo <= law.max_u:
        return [end_panel(first.segment, law, first.lo)]
    width = max(EXTENSION_FACTOR * first.width, mesh.orders.width)
    stop = max(first.lo - INWARD_WIDTHS * width, profile.survey.min_u, law.max_u if law else -math.inf)
    return panels_between(first.segment, graded_edges(first.lo, min(stop, first.lo), width))


def _outward_panels(mesh: Mesh, last: Panel) -> list[Panel]:
    width = mesh.orders.width if last.is_end else max(EXTENSION_FACTOR * last.width, MIN_OUTWARD_WIDTH)
    stop = min(last.hi + width, mesh.max_u(last.segment))
    return [Panel(last.segment, last.hi, stop)] if stop > last.hi else []
