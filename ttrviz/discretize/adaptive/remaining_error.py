"""The error that is left when refinement stops, and a sentence for the user on its cause."""

import math
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Number, log
from ttrviz.discretize.adaptive.mesh import Mesh
from ttrviz.discretize.adaptive.panels import Panel
from ttrviz.discretize.discretization import InputError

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


class LocalError(NamedTuple):
    """A relative error that arises at a panel. A size of NaN means that it is unknown."""

    size: Number
    panel: Panel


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
    if any(gmpy2.is_nan(size) for size in sizes):
        return 1
    return min(sum(sizes), 1)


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
