"""Which panels to split, and into what."""

import math

import gmpy2

from ttrviz.discretize.adaptive.error_estimate import ErrorEstimate
from ttrviz.discretize.adaptive.mesh import Mesh
from ttrviz.discretize.adaptive.panels import Panel

# The first node of an end panel is about order^2 times closer to the breakpoint than its edge. The cube has a margin.
END_NODE_POWER = 3
# Pairs of a panel's share, and the factor by which the weight's tolerance is loosened below that share.
# Their product is at most 0.1, so the looser values add less than the tolerance to any integral.
SLACK_BELOW_SHARE = ((1e-5, 1e4), (1e-3, 1e2))


def failing_panels(mesh: Mesh) -> list[Panel]:
    """The panels whose error is above the tolerance, the worst first."""
    failing = [panel for panel in mesh.panels if mesh.estimates[panel].error > mesh.tolerance]
    return sorted(failing, key=lambda panel: -mesh.estimates[panel].error)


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


def slack_of_parts(estimate: ErrorEstimate) -> float:
    """The parts of a panel with a small share need the weight to fewer digits, which can save slow arithmetic."""
    for max_share, slack in SLACK_BELOW_SHARE:
        if estimate.share < max_share:
            return slack
    return 1.0
