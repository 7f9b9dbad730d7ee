"""The adaptive loop: lay out panels, then split and extend them until every error estimate is within tolerance.

What is left when it stops is reported, with a sentence on its cause.
"""

import math

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Number, log
from ttrviz.core.caches import cached
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.quadrature.adaptive.breakpoints.partition import MAX_BREAKPOINTS
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.error_estimate import SETTLED_ERROR
from ttrviz.quadrature.adaptive.examine import examine
from ttrviz.quadrature.adaptive.hidden import hidden_errors
from ttrviz.quadrature.adaptive.layout import first_panels, zero_distributions
from ttrviz.quadrature.adaptive.mesh import LocalError, Mesh, failing_panels, failing_truncations
from ttrviz.quadrature.adaptive.panels import Orders, Panel
from ttrviz.quadrature.discretization import Discretization, InputError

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
UNRESOLVABLE_SLACK = 1e12

# Panels of a NumPy function that still differ by this much in all are resolving its noise, and not a feature.
MIN_NOISE_ERROR = 1e-10
# Such a function is not trusted where it is within e^7, or about 1,000 times, of its smallest value above zero,
FAINT_ABOVE_SMALLEST = 7
# provided that this is e^14, or about a million times, below its largest.
FAINT_BELOW_LARGEST = 14

FUNCTION_CAUSE = (
    "A Python function is only as good as its float64 values, and their rounding or underflow is the limit here. "
    "Give the weight as a formula, or its logarithm with log=True."
)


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
    is_unresolvable = len(profiles) >= MAX_BREAKPOINTS and len(laid_out) > _max_panels(mesh)
    if is_unresolvable:
        mesh.value_error = UNRESOLVABLE_SLACK * mesh.tolerance
    mesh.add(laid_out, dict.fromkeys(laid_out, UNRESOLVABLE_SLACK) if is_unresolvable else None)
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
        unresolved = failing + truncations
        if mesh.value_error:
            return [*unresolved, LocalError(mesh.value_error, next(iter(mesh.panels)))]
        is_exhausted = rounds == MAX_ROUNDS or len(mesh.panels) >= max_panels
        extensions = [panel for truncation in truncations for panel in truncation.new_panels]
        parts = {} if is_exhausted else _remove_for_parts(mesh, failing, max_panels - len(extensions))
        if not is_exhausted and (extensions or parts):
            mesh.add([*extensions, *parts], slacks=parts)
        elif any(error.size > SETTLED_ERROR for error in unresolved):
            return unresolved
        else:
            # The bound is costlier than the estimates, so it waits until those have nothing more to say.
            hidden = hidden_errors(mesh)
            unresolved += hidden
            if is_exhausted or not (parts := _remove_for_parts(mesh, hidden, max_panels)):
                return unresolved
            mesh.add([*parts])
        is_settled = max(error.size for error in unresolved) < SETTLED_ERROR
        if not is_settled:
            mesh.discard_estimates()
        rounds += 1


def _remove_for_parts(mesh: Mesh, errors: list[LocalError], max_panels: int) -> dict[Panel, float]:
    """Take failing panels out of the mesh while there is room for their parts. Returns each part with its slack."""
    parts: dict[Panel, float] = {}
    for error in errors:
        if error.new_panels and len(mesh.panels) + len(parts) < max_panels:
            parts |= dict.fromkeys(error.new_panels, error.slack)
            if error.panel in mesh.panels:
                mesh.remove(error.panel)
    return parts


def _without_negligible(nodes: Nodes) -> Nodes:
    counts = nodes.log_weights > NEGLIGIBLE_LOG_WEIGHT
    return nodes if counts.all() else nodes.only(counts)


def remaining_error(mesh: Mesh, unresolved: list[LocalError], is_short_of_nodes: bool) -> InputError:
    """The sum of what refinement left `unresolved`, and of the errors that both rules of a panel share."""
    errors = unresolved + _exponent_errors(mesh)
    if not mesh.density.is_formula:
        return InputError(_total(errors + _noise_errors(mesh)), FUNCTION_CAUSE, is_final=True)
    cause = None
    if errors:
        worst = max(errors, key=lambda error: error.size).panel
        cause = f"The weight could not be resolved near x = {worst.segment.x(worst.hi):.6g}."
    # More bits lift the limit on how far a tail is followed, but not that on the number of nodes.
    return InputError(_total(errors), cause, is_final=is_short_of_nodes)


def _total(errors: list[LocalError]) -> Number:
    """A relative error of 1 means that no digit is right, so it is the most that is reported."""
    sizes = [gmpy2.mpfr(error.size) for error in errors]
    return 1 if any(map(gmpy2.is_nan, sizes)) else min(sum(sizes), 1)


def _exponent_errors(mesh: Mesh) -> list[LocalError]:
    """The integral of t^s is 1 / (s + 1), so an error in s changes it by a relative 1 / (s + 1) times as much."""
    errors = []
    for panel in mesh.panels:
        law = mesh.profiles[panel.segment].law if panel.is_end else None
        if law is not None and law.uncertainty:
            size = min(mesh.estimates[panel].share, 1) * law.uncertainty / float(law.exponent + 1)
            errors.append(LocalError(size, panel))
    return errors


def _noise_errors(mesh: Mesh) -> list[LocalError]:
    """A noisy function, such as 1 - tanh(x), rounds to zero too soon. Its faintest panels show what that may lose."""
    is_noisy = sum(max(mesh.estimates[panel].error, 0) for panel in mesh.panels) > MIN_NOISE_ERROR
    if not is_noisy:
        return []
    return [LocalError(mesh.estimates[panel].share, panel) for panel in _faintest_panels(mesh)]


def _faintest_panels(mesh: Mesh) -> list[Panel]:
    # A panel's largest weight over its length is the density there, up to a factor that all panels share.
    log_densities = {}
    with np.errstate(all="ignore"):
        for panel, nodes in mesh.panels.items():
            length = np.ptp(nodes.x)
            if length:
                log_densities[panel] = float(nodes.log_weights.max() - log(length))
    smallest = min((value for value in log_densities.values() if value > -math.inf), default=0)
    largest = max(log_densities.values(), default=0)
    threshold = min(smallest + FAINT_ABOVE_SMALLEST, largest - FAINT_BELOW_LARGEST)
    return [panel for panel, value in log_densities.items() if value < threshold]
