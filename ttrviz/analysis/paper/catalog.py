"""The six experiments in order: their parameters, the paper's conclusion, and why our figures differ from its."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ttrviz.analysis.paper import experiments
from ttrviz.analysis.paper.report import Report
from ttrviz.core import limits
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError

# The parameters that count something, and their ranges. Any other is a real number that its measure checks.
COUNT_RANGES = {
    "N": (5, 200),
    "M": (4, 80),
    "M_1": (5, 5_000),
    "M_2": (5, 5_000),
    "dimension": (1, 1_000),
    "seed": (0, 2**32 - 1),
}


@dataclass(frozen=True)
class Experiment:
    """`conclusion` is the paper's. `differences` say why our figures depart from it, at its own parameters."""

    title: str
    compute: Callable[..., Report]
    conclusion: str
    differences: tuple[str, ...]

    @property
    def defaults(self) -> dict[str, float]:
        return {name: each.default for name, each in inspect.signature(self.compute).parameters.items()}

    def checked(self, values: Mapping[str, float]) -> dict[str, float]:
        """The defaults, changed by `values`."""
        chosen = self.defaults | dict(values)
        for name, value in chosen.items():
            if name not in self.defaults:
                raise TtrvizError(f"This experiment has no parameter {name!r}.", name)
            if name in COUNT_RANGES:
                chosen[name] = limits.whole_number(value, name, *COUNT_RANGES[name])
        return chosen

    def run(self, values: Mapping[str, float] | None = None) -> Report:
        return _report(self.compute, tuple(self.checked(values or {}).items()))


# An experiment takes seconds, and every visitor of the page first asks for the paper's own parameters.
@cached(24)
def _report(compute: Callable[..., Report], values: tuple[tuple[str, float], ...]) -> Report:
    return compute(**dict(values))


EXPERIMENTS = (
    Experiment(
        "Freud weights",
        experiments.freud,
        "DP, HD, aPC and MC soon become unstable. SP and PC stay accurate, and cost about the same.",
        (
            "Our SP and PC read one shared discretization, where the paper integrates afresh for each coefficient.",
            "The paper's VPA, in Matlab, is 80 to 400 times slower than its SP. Ours runs Chebyshev's algorithm "
            "in MPFR, and is within a few times of it.",
        ),
    ),
    Experiment(
        "Piecewise smooth weight",
        experiments.two_bands,
        "Only SP and PC are accurate for large N, and PC slightly more so.",
        (
            "MC does far better here than in the paper. Our Legendre moments come from a rule that is exact for them, "
            "and then MC loses digits only slowly.",
            "HD and aPC depend on the last bits of the moments. Ours are correctly rounded, which buys two digits.",
            "SP and PC are closer to rounding level, since our nodes and weights are right to the last bit.",
            "Our times include the discretization, which is most of the time of HD, aPC and MC.",
        ),
    ),
    Experiment(
        "Transformed discrete Chebyshev",
        experiments.discrete_chebyshev,
        "LZ is accurate for every N. SP and PC fail when N is comparable to M.",
        (
            "The paper prints no numbers for this figure. The five plots follow its caption, with our own two fixed N.",
            "The paper's closed form for $b_n$ has a misprint: the denominator is 4 (4 − 1/n²).",
        ),
    ),
    Experiment(
        "Discrete probability density function",
        experiments.ridge,
        "By $f_N$ every method fails as N nears M, and SP, LZ and PC do better when M is larger.",
        (
            "The tables cannot match. The paper's text draws independent samples, as we do, but its script convolves "
            "densities on a grid. Samples have outliers, which make everything harder.",
            "$f_N$ is itself ill-conditioned: the floor row is $f_N$ of the correctly rounded coefficients. LZ "
            "follows the floor, and by $e_N$ it is right to the end. SP and PC fall below the floor only by being "
            "wrong.",
        ),
    ),
    Experiment(
        "Jacobi weight plus a mass",
        experiments.jacobi_with_mass,
        "With the mass at an end, MC, SP, LZ and PC all do well. With it outside, only LZ does.",
        (
            "The paper's errors stop near 10⁻¹² because the table that it compares with has 11 digits. Our reference "
            "has more.",
            "The error pairs $a_N$ with $b_{N-1}$, as that table does.",
            "The 10⁻⁶ of SP and PC at N = 40 is a recovery: a few steps earlier they have no digit right.",
            "Our MC takes Legendre polynomials on an interval that holds the mass; the paper does not name its basis.",
        ),
    ),
    Experiment(
        "Half-range Hermite plus masses",
        experiments.half_hermite,
        "PCL is more accurate when Nₛ is chosen adaptively.",
        (
            "The failure at Nₛ = N is one of Gauss weights: tiny weights taken from eigenvectors are noise. With "
            "accurate weights, Nₛ = N is as good as adapting.",
            "How early the noise shows depends on the eigensolver, so the first row fails sooner than the paper's.",
            "What remains in the other rows is the floor of $f_N$, which rises when few masses are isolated.",
        ),
    ),
)
