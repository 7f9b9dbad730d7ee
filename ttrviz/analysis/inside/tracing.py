"""A method traced once for a problem, and then paused at any of its steps."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ttrviz.analysis.comparison import Comparison, method_of, solution_of
from ttrviz.analysis.diagnosing.effort import affordable_steps
from ttrviz.analysis.diagnosing.precision import own_precision
from ttrviz.analysis.inside.blame import steps_to_watch
from ttrviz.analysis.inside.node_values import NodeValues, node_values
from ttrviz.analysis.inside.pcl_rounds import PclRounds, pcl_rounds
from ttrviz.analysis.inside.pivots import Pivots, apc_norms, hankel_pivots, mixed_moments
from ttrviz.analysis.inside.variables import Variable, variables_at
from ttrviz.analysis.orbits import orbit
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, floats
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.measures.part import Parts
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.named.registry import Approach, Method
from ttrviz.solve.solution import Problem, Solution


@dataclass(frozen=True, eq=False)
class Orbit:
    """b_k^2 at each step: DP's, up to the first that is not positive, and the exact one. Step 0 is not on it."""

    found: Array
    exact: Array

    def __len__(self) -> int:
        return len(self.found)


Trace = Orbit | Pivots | NodeValues | PclRounds


@dataclass(frozen=True, eq=False)
class Paused:
    """The method `key` at a step. Its `trace` is None if no picture is made for it.

    `algorithm` is the key of the method that does the work, which for PCL may be another. `errors` has the
    relative error of each step's worse coefficient, and is NaN from a breakdown on.
    """

    key: str
    algorithm: str
    step_asked: int
    found: Solution
    reference: Solution
    errors: Array
    trace: Trace | None
    method: Method | None

    @property
    def breakdown(self) -> int | None:
        """The step at which it broke down, if that is no later than the one asked for."""
        completed = len(self.found.matrix)
        return completed if completed <= self.step_asked else None

    @property
    def step(self) -> int:
        """The step asked for, or else the last that the method got to."""
        reached = min(self.step_asked, len(self.found.matrix))
        return reached if self.trace is None else min(reached, len(self.trace) - 1)

    @property
    def why_no_variables(self) -> str:
        """A sentence that lacks its subject, if they cannot be compared with exact ones."""
        problem, method = self.found.problem, self.method
        if method is None or method.approach == Approach.UNDECLARED:
            return "is not declared with tv.method, so it cannot be run in exact arithmetic."
        if (own := own_precision(method, problem)) is not None:
            return f"{own.words} So it cannot be run in exact arithmetic."
        is_affordable = affordable_steps(problem, method, is_rerun=True) > self.step
        return "" if is_affordable else "would take too long to reach this step in exact arithmetic."

    @property
    def last_step_with_variables(self) -> int:
        assert self.method is not None
        return min(self.step_asked, max(steps_to_watch(self.method, self.found), 1) - 1)

    def variables(self, step: int) -> list[Variable]:
        assert self.method is not None
        return variables_at(self.method, self.found.problem, step)


def paused_at(comparison: Comparison, method: str, step: int) -> Paused:
    found, reference = solution_of(comparison, method), comparison.reference.solution
    key, mu, bits = found.method, comparison.measure, comparison.bits
    if key not in comparison.results:
        raise TtrvizError(f"{quoted(method)} is not a method, so it has no steps.", "method")
    step = limits.whole_number(step, "step", 0, comparison.n - 1)
    algorithm = _algorithm_of(key, mu.parts)
    trace = _trace(Problem(mu.parts, comparison.n, bits), algorithm) if algorithm in _TRACERS else None
    return Paused(key, algorithm, step, found, reference, comparison.errors[key], trace, method_of(comparison, key))


def _algorithm_of(key: str, parts: Parts) -> str:
    """On masses alone PCL is LZ, and on one weight alone it is PC."""
    if key != "pcl":
        return key
    if all(part.source.is_discrete for part in parts):
        return "lz"
    return "pc" if len(parts) == 1 else key


# A slider asks for one step after another.
@cached(16)
def _trace(problem: Problem, key: str) -> Trace | None:
    return _TRACERS[key](problem, auto(problem).matrix)


def _orbit(problem: Problem, truth: JacobiMatrix) -> Orbit:
    found = orbit(Measure(problem.parts), problem.n - 1, problem.bits, disturbance=Fraction(0))
    _, b = truth.in_frame(Frame(), truth.wide_arithmetic)
    return Orbit(np.r_[np.nan, found], np.r_[np.nan, floats(b[1:]) ** 2])


_TRACERS: dict[str, Callable[[Problem, JacobiMatrix], Trace | None]] = {
    "dp": _orbit,
    "hd": hankel_pivots,
    "apc": apc_norms,
    "mc": mixed_moments,
    "sp": partial(node_values, stieltjes),
    "pc": partial(node_values, predictor_corrector),
    "lz": partial(node_values, lanczos),
    "pcl": lambda problem, truth: pcl_rounds(problem),
}
