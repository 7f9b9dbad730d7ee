"""Whether the Gauss and anti-Gauss rules lie on opposite sides of an integral."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.quadrature import Integral, error_scale, integral_with_error, sizes_up_to, terms_of
from ttrviz.analysis.reference import working_reference
from ttrviz.api.coefficients import problem_of
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import anti_gauss_rules
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, floats
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.formula.formula import Integrand


@dataclass(frozen=True, eq=False)
class Bracket:
    """Each rule's sum minus the integral, relative to the integral of |f|, for the Gauss rule of each size.

    An error within `noise` has no sign that can be trusted. One is not finite where f is not, at a node.
    """

    sizes: Array
    gauss: Array
    anti_gauss: Array
    noise: float
    integral: Integral

    @property
    def is_defined(self) -> Array:
        return np.isfinite(self.gauss) & np.isfinite(self.anti_gauss)

    @property
    def is_decided(self) -> Array:
        return self.is_defined & (abs(self.gauss) > self.noise) & (abs(self.anti_gauss) > self.noise)

    @property
    def holds(self) -> Array:
        return self.is_decided & ((self.gauss > 0) != (self.anti_gauss > 0))

    @property
    def fails(self) -> Array:
        return self.is_decided & ~self.holds


def bracket(mu: Measure, f: Integrand, n: int) -> Bracket:
    sizes = sizes_up_to(limits.whole_number(n, "n", 1, limits.MAX_N - 1))
    anti_rules = anti_gauss_rules(problem_of(mu, n), sizes)
    reference, integrand = working_reference(mu, n), Sampler(f).values
    gauss_rules = [reference.gauss(size) for size in sizes]
    exact = integral_with_error(mu, f)
    rule_error = max(rule.error or 0 for rule in (*gauss_rules, *anti_rules))
    with np.errstate(all="ignore"):
        scale = error_scale(gauss_rules[-1], integrand, exact.value)
        gauss, anti_gauss = (
            (floats([terms_of(rule, integrand).sum() for rule in rules]) - exact.value) / scale
            for rules in (gauss_rules, anti_rules)
        )
    return Bracket(np.array(sizes), gauss, anti_gauss, max(exact.error, rule_error), exact)
