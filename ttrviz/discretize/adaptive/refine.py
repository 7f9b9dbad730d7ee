"""The adaptive loop: lay out panels, then split and extend them until every error estimate is within tolerance."""

import math

from ttrviz.core.caches import cached
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.discretize.adaptive.breakpoints.partition import MAX_BREAKPOINTS
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.error_estimate import SETTLED_ERROR
from ttrviz.discretize.adaptive.examine import examine
from ttrviz.discretize.adaptive.extension import failing_truncations
from ttrviz.discretize.adaptive.hidden import Suspect, find_suspects
from ttrviz.discretize.adaptive.layout import first_panels, zero_distributions
from ttrviz.discretize.adaptive.mesh import Mesh
from ttrviz.discretize.adaptive.panels import Orders, Panel
from ttrviz.discretize.adaptive.remaining_error import LocalError, remaining_error
from ttrviz.discretize.adaptive.splitting import failing_panels, slack_of_parts, split
from ttrviz.discretize.discretization import Discretization

# A round at least halves a failing panel, so this many close in on a point to more than the digits of a double.
MAX_ROUNDS = 64
# The limit on fine nodes, which bounds the time spent on a weight that cannot be resolved. One part grows with n,
# for the zeros of p_n. The other is for the weight's own features.
MAX_NODES_PER_COEFFICIENT = 12
MAX_SPARE_NODES = 100_000
# A mesh with more nodes than this would be near that limit with more bits, which need larger rules.
MAX_NODES_TO_RETRY = MAX_SPARE_NODES // 2
# A smooth bump of a NumPy function is found only by nodes, so no panel spans more than this share of its segment.
MAX_FUNCTION_PANEL_SHARE = 1 / 8
# Where endless singular points fill the mesh from the start, a warning is certain, and rough values bring it sooner.
HOPELESS_SLACK = 1e12


@cached(32)
def discretize_weight(density: Density, n: int) -> Discretization:
    """Nodes that integrate every polynomial of degree below 2n to `density.bits`."""
    mesh = initial_mesh(density, n)
    unresolved = refine(mesh)
    nodes = mesh.nodes()
    fine, coarse = nodes.fine_nodes, nodes.coarse_nodes
    error = remaining_error(mesh, unresolved, is_short_of_nodes=len(fine) > MAX_NODES_TO_RETRY)
    return Discretization(_without_negligible(fine), _without_negligible(coarse), error)


def initial_mesh(density: Density, n: int) -> Mesh:
    profiles = examine(density, n)
    mesh = Mesh(density, n, profiles)
    distributions = zero_distributions([profile.survey for profile in profiles], mesh.log_peak, n, density.degree(n))
    laid_out: list[Panel] = []
    for profile, distribution in zip(profiles, distributions):
        panels = first_panels(profile, distribution, mesh.orders, density.bits)
        segment = profile.survey.segment
        if density.function is not None and density.function.scan is None and not segment.is_tail:
            panels = [part for panel in panels for part in _short_parts(panel, mesh.orders)]
        max_u = mesh.max_u(segment)
        within_reach = [panel for panel in panels if panel.hi <= max_u]
        laid_out += within_reach or panels[:1]
    is_hopeless = len(profiles) >= MAX_BREAKPOINTS and len(laid_out) > _max_panels(mesh)
    if is_hopeless:
        mesh.value_error = HOPELESS_SLACK * mesh.tolerance
    mesh.add(laid_out, dict.fromkeys(laid_out, HOPELESS_SLACK) if is_hopeless else None)
    return mesh


def _max_panels(mesh: Mesh) -> int:
    return (MAX_SPARE_NODES + MAX_NODES_PER_COEFFICIENT * mesh.n) // mesh.orders.fine


def _short_parts(panel: Panel, orders: Orders) -> list[Panel]:
    """A panel of a finite segment, split until each part is short enough for a NumPy function."""
    is_short = math.exp(panel.hi) - math.exp(panel.lo) <= MAX_FUNCTION_PANEL_SHARE
    smaller = [] if is_short else panel.split(2, orders.width)
    if not smaller:
        return [panel]
    return [part for each in smaller for part in _short_parts(each, orders)]


def refine(mesh: Mesh) -> list[LocalError]:
    """Refine until nothing fails, nothing more can be done, or a limit is reached. Returns what still fails."""
    max_panels = _max_panels(mesh)
    rounds = 0
    while True:
        mesh.update_estimates()
        failing, truncations = failing_panels(mesh), failing_truncations(mesh)
        unresolved = [LocalError(mesh.estimates[panel].error, panel) for panel in failing]
        unresolved += [LocalError(truncation.error, truncation.panel) for truncation in truncations]
        if mesh.value_error:
            return [*unresolved, LocalError(mesh.value_error, next(iter(mesh.panels)))]
        is_exhausted = rounds == MAX_ROUNDS or len(mesh.panels) >= max_panels
        extensions = [panel for truncation in truncations for panel in truncation.extension]
        parts = {} if is_exhausted else _remove_and_split(mesh, failing, max_panels - len(extensions))
        if not is_exhausted and (extensions or parts):
            mesh.add([*extensions, *parts], slacks=parts)
        elif any(error.size > SETTLED_ERROR for error in unresolved):
            return unresolved
        else:
            # The bound is costlier than the estimates, so it waits until those have nothing more to say.
            suspects = find_suspects(mesh)
            unresolved += [LocalError(suspect.size, suspect.panel) for suspect in suspects]
            if is_exhausted or not _look_closer(mesh, suspects, max_panels):
                return unresolved
        is_settled = max(error.size for error in unresolved) < SETTLED_ERROR
        if not is_settled:
            mesh.discard_estimates()
        rounds += 1


def _remove_and_split(mesh: Mesh, failing: list[Panel], max_panels: int) -> dict[Panel, float]:
    """Take failing panels out of the mesh while there is room for their parts. Returns each part with its slack."""
    parts: dict[Panel, float] = {}
    for panel in failing:
        if len(mesh.panels) + len(parts) >= max_panels:
            break
        smaller = split(mesh, panel)
        if smaller:
            parts |= dict.fromkeys(smaller, slack_of_parts(mesh.estimates[panel]))
            mesh.remove(panel)
    return parts


def _look_closer(mesh: Mesh, suspects: list[Suspect], max_panels: int) -> bool:
    """Put their parts in the place of the suspects, while there is room. Returns whether any were added."""
    parts: list[Panel] = []
    for suspect in suspects:
        if suspect.parts and len(mesh.panels) + len(parts) < max_panels:
            parts += suspect.parts
            if suspect.panel in mesh.panels:
                mesh.remove(suspect.panel)
    mesh.add(parts)
    return bool(parts)


def _without_negligible(nodes: Nodes) -> Nodes:
    counts = nodes.log_weights > NEGLIGIBLE_LOG_WEIGHT
    return nodes if counts.all() else nodes.only(counts)
