"""Where the panels of a segment stop too soon, and which panels should come next."""

import math
from dataclasses import dataclass

from ttrviz.core.arithmetic import Number
from ttrviz.discretize.adaptive.mesh import Mesh
from ttrviz.discretize.adaptive.panels import Panel, end_panel, graded_edges, panels_between

# A new panel is this many times as wide as its neighbour, so that a slow decay is crossed in few rounds.
GROWTH = 2
# Towards a breakpoint, two graded panels are added in a round: three times the width of the first.
INWARD_WIDTHS = 3
# Outwards, a new panel adds at least a tenth to the distance, however finely its neighbour was split.
MIN_OUTWARD_WIDTH = 0.1


@dataclass(frozen=True)
class Truncation:
    """The integral past the outermost or innermost `panel` of a segment, which is about `error`, is left out.

    `extension` are the panels that come next. There are none if the weight cannot be followed any further.
    """

    error: Number
    panel: Panel
    extension: list[Panel]


def failing_truncations(mesh: Mesh) -> list[Truncation]:
    """The places at which more than the tolerance is left out, or an unknown amount."""
    truncations = []
    for segment, panels in mesh.by_segment().items():
        first, last = min(panels, key=lambda panel: panel.lo), max(panels, key=lambda panel: panel.hi)
        if not first.is_end:
            truncations.append(Truncation(mesh.estimates[first].beyond_lo, first, _inward_panels(mesh, first)))
        meets_next_segment = not segment.is_tail and last.hi >= 0
        if not meets_next_segment:
            truncations.append(Truncation(mesh.estimates[last].beyond_hi, last, _outward_panels(mesh, last)))
    return [truncation for truncation in truncations if not truncation.error <= mesh.tolerance]


def _inward_panels(mesh: Mesh, first: Panel) -> list[Panel]:
    """An end panel if the power law holds this far out, and otherwise graded panels towards where it does."""
    profile = mesh.profiles[first.segment]
    law = profile.law
    if law is not None and first.lo <= law.max_u:
        return [end_panel(first.segment, law, first.lo)]
    width = max(GROWTH * first.width, mesh.orders.width)
    stop = max(first.lo - INWARD_WIDTHS * width, profile.survey.min_u, law.max_u if law else -math.inf)
    return panels_between(first.segment, graded_edges(first.lo, min(stop, first.lo), width))


def _outward_panels(mesh: Mesh, last: Panel) -> list[Panel]:
    width = mesh.orders.width if last.is_end else max(GROWTH * last.width, MIN_OUTWARD_WIDTH)
    stop = min(last.hi + width, mesh.max_u(last.segment))
    return [Panel(last.segment, last.hi, stop)] if stop > last.hi else []
