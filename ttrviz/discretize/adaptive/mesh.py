"""The panels of a weight, with their nodes and their error estimates."""

import math
from itertools import chain

import numpy as np

from ttrviz.core.arithmetic import LN2, Number, fraction
from ttrviz.core.errors import NoMass
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.error_estimate import (
    ErrorEstimate,
    estimate_arithmetic,
    estimate_errors,
    panel_tolerance,
    provisional_matrix,
)
from ttrviz.discretize.adaptive.examine import Profile
from ttrviz.discretize.adaptive.panel_nodes import PanelNodes, stacked
from ttrviz.discretize.adaptive.panels import Panel
from ttrviz.discretize.adaptive.sampler import Sampler
from ttrviz.discretize.adaptive.segments import Segment

# In doubles, a tail is followed to 2^400 times the weight's own scale, so that x^2 cannot overflow.
MAX_DOUBLE_TAIL = 400 * LN2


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
