"""The adaptive loop: survey, lay out panels, then split and extend them until none is in doubt."""

import math
from dataclasses import dataclass

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, LN2, Array, Number, fraction, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.discretize.adaptive import ends, layout
from ttrviz.discretize.adaptive.density import Arm, Density, log_of
from ttrviz.discretize.adaptive.judge import Estimate, Verdict, judge
from ttrviz.discretize.adaptive.landmarks import Landmarks
from ttrviz.discretize.adaptive.panels import Panel, Sampler, between, doubling
from ttrviz.discretize.adaptive.survey import Survey, checked, deepened
from ttrviz.discretize.discretization import Discretization, InputError

MOST_ROUNDS = 64
# Fine nodes that a weight may use, beyond 12 for each coefficient.
SPARE_NODES = 100_000
# Doubles cannot carry a polynomial to a node more than this many deviations out.
DOUBLE_REACH = 400 * LN2
# Once no panel is further out than this, the polynomials are kept, and only new panels are judged.
SETTLED = 1e-6
# A feature of a NumPy function is seen only by nodes, so each of its finite arms gets this many panels.
FUNCTION_PANELS = 8

# Panels that still disagree by this much, at the limit on nodes, are looking at noise.
NOISY = 1e-10

FUNCTION_CAVEAT = (
    "A NumPy function is only as good as its float64 values, and their rounding or underflow is the limit here. "
    "Give the weight as a formula, or its logarithm with log=True."
)


@dataclass(frozen=True, eq=False)
class Branch:
    """An arm that has weight on it, and what is known of its ends."""

    seen: Survey
    law: ends.PowerLaw | None


def branches(density: Density, n: int) -> list[Branch]:
    """Survey a weight, and refuse it if it is no measure with n coefficients."""
    surveys = Landmarks(density, n).find()
    top = float(max(seen.log_masses.max() for seen in surveys))
    found = []
    for seen in [checked(density, seen, top) for seen in surveys]:
        if len(seen.u) < 2 or seen.log_masses.max() == -math.inf:
            continue
        law = ends.power_law(density, seen)
        if law is None:
            if density.function is None and seen.log_masses[0] > top - density.bits - 100:
                seen = deepened(density, seen)
            ends.refuse_divergence(density, seen)
        found.append(Branch(seen, law))
    if not found:
        hint = " If it is a narrow peak, give an interval close around it." if density.function else ""
        raise TtrvizError(
            f"The weight is zero from {density.lo.text} to {density.hi.text}: it has no mass.{hint}", "formula"
        )
    degree, step = min((ends.highest_moment(branch.seen), branch.seen.arm.step) for branch in found)
    ends.refuse_missing_moments(degree, step, n, getattr(getattr(density.function, "function", None), "name", ""))
    return found


@cached(32)
def discretize_weight(density: Density, n: int) -> Discretization:
    """Nodes that integrate every polynomial of degree below 2n to `density.bits`."""
    return _Mesh(density, n).refined()


class _Mesh:
    def __init__(self, density: Density, n: int) -> None:
        self.density, self.n = density, n
        self.branches = {branch.seen.arm: branch for branch in branches(density, n)}
        surveys = [branch.seen for branch in self.branches.values()]
        heaviest = max(surveys, key=lambda seen: seen.log_masses.max())
        top = heaviest.log_masses.max()
        self.sampler = Sampler(density, heaviest.arm.anchor, fraction(top))
        self.orders = self.sampler.orders
        self.judging = DOUBLE if density.bits == DOUBLE_BITS else self.sampler.arithmetic
        self.log_deviation = log_of(abs(heaviest.arm.step)) + float(heaviest.u[heaviest.log_masses.argmax()])
        with self.judging.active():
            self.tolerance = self.judging.number(unit_roundoff(density.bits - 2))
        self.rows: dict[Panel, Array] = {}
        self.verdicts: dict[Panel, Verdict] = {}
        self.estimate: Estimate | None = None
        for branch, picture in zip(self.branches.values(), layout.pictures(surveys, top, n)):
            panels = layout.first_panels(branch.seen, picture, branch.law, self.orders, density.bits)
            if density.function is not None:
                panels = [small for panel in panels for small in self._fine_enough(panel)]
            self._add([panel for panel in panels if panel.hi <= self._farthest(branch.seen)] or panels[:1])

    def _fine_enough(self, panel: Panel) -> list[Panel]:
        length = 0 if panel.arm.is_tail else math.exp(panel.hi) - math.exp(panel.lo)
        smaller = panel.split(2, self.orders.width) if length > 1 / FUNCTION_PANELS else []
        return [each for small in smaller for each in self._fine_enough(small)] or [panel]

    def _farthest(self, seen: Survey) -> float:
        reach = self.log_deviation + DOUBLE_REACH - log_of(abs(seen.arm.step))
        return seen.farthest if self.judging.precise or not seen.arm.is_tail else min(seen.farthest, reach)

    def _add(self, panels: list[Panel], slacks: dict[Panel, float] | None = None) -> None:
        groups: dict[tuple[Arm, float], list[Panel]] = {}
        for panel in panels:
            groups.setdefault((panel.arm, (slacks or {}).get(panel, 1.0)), []).append(panel)
        for (arm, slack), chosen in groups.items():
            self.rows.update(zip(chosen, self.sampler.rows(arm, chosen, slack)))

    def _nodes(self, rows: Array) -> Nodes:
        fine = self.orders.fine
        x, log_weights = (np.r_[rows[:, k, :fine].ravel(), rows[:, k, fine:].ravel()] for k in (0, 1))
        return Nodes(x, log_weights, self.sampler.arithmetic, self.sampler.origin, self.sampler.level)

    def _judge(self) -> None:
        panels = [panel for panel in self.rows if self.estimate is None or panel not in self.verdicts]
        rows = np.array([self.rows[panel] for panel in panels])
        if self.estimate is None and rows[:, 1, : self.orders.fine].max() == -math.inf:
            raise TtrvizError("The weight is zero except at isolated points: it has no mass.", "formula")
        at_anchor = np.array([panel.lo == -math.inf for panel in panels])
        verdicts, self.estimate = judge(
            rows, self.orders.fine, at_anchor, self._nodes(rows), self.n, self.judging, self.estimate
        )
        self.verdicts.update(zip(panels, verdicts))

    def _frontiers(self) -> list[tuple[Number, Panel, list[Panel]]]:
        """For each open end of an arm: what may lie past it, the last panel, and the panels that would come next."""
        by_arm: dict[Arm, list[Panel]] = {}
        for panel in self.rows:
            by_arm.setdefault(panel.arm, []).append(panel)
        found = []
        for arm, panels in by_arm.items():
            seen, law = self.branches[arm].seen, self.branches[arm].law
            first, last = min(panels, key=lambda panel: panel.lo), max(panels, key=lambda panel: panel.hi)
            if first.lo > -math.inf:
                if law is not None and first.lo <= law.reach:
                    beyond = [layout.end_panel(seen, law, first.lo)]
                else:
                    width = max(2 * (first.hi - first.lo), self.orders.width)
                    stop = max(first.lo - 3 * width, seen.nearest, law.reach if law else -math.inf)
                    beyond = between(arm, doubling(first.lo, min(stop, first.lo), width))
                found.append((self.verdicts[first].past_lo, first, beyond))
            if arm.is_tail or last.hi < 0:
                width = max(2 * (last.hi - last.lo), 0.1) if last.lo > -math.inf else self.orders.width
                stop = max(min(last.hi + width, self._farthest(seen)), last.hi)
                found.append((self.verdicts[last].past_hi, last, between(arm, [last.hi, stop])))
        return found

    def _parts(self, panel: Panel) -> int:
        """Into how many pieces to split. Each halving gains about twice the order in bits."""
        verdict = self.verdicts[panel]
        if not verdict.share < math.inf:
            return 2
        missing = float(gmpy2.log2(gmpy2.mpfr(min(verdict.error, 1)) / gmpy2.mpfr(self.tolerance)))
        crowded = math.ceil(min(float(verdict.share), self.orders.fine) / self.orders.zeros)
        return max(2, crowded, math.ceil(2 ** (missing / (2 * self.orders.coarse))))

    def refined(self) -> Discretization:
        most_panels = (SPARE_NODES + 12 * self.n) // self.orders.fine
        for rounds_left in range(MOST_ROUNDS, -1, -1):
            self._judge()
            failing = [panel for panel in self.rows if self.verdicts[panel].error > self.tolerance]
            failing.sort(key=lambda panel: -self.verdicts[panel].error)
            leaking = [each for each in self._frontiers() if not each[0] <= self.tolerance]
            doubts = [(self.verdicts[panel].error, panel) for panel in failing] + [each[:2] for each in leaking]
            new = [panel for _, _, beyond in leaking for panel in beyond]
            if not rounds_left or len(self.rows) >= most_panels:
                break
            slacks: dict[Panel, float] = {}
            for panel in failing:
                if len(self.rows) + len(new) < most_panels and (smaller := self._split(panel)):
                    del self.rows[panel]
                    new += smaller
                    slacks |= dict.fromkeys(smaller, self._slack(panel))
            if not new:
                break
            if not max(doubt for doubt, _ in doubts) < SETTLED:
                self.estimate = None
            self._add(new, slacks)
        return self._result(doubts)

    def _slack(self, panel: Panel) -> float:
        """A panel with a small share of the polynomials needs its weight to fewer digits."""
        share = self.verdicts[panel].share
        return 1e4 if share < 1e-5 else 1e2 if share < 1e-3 else 1.0

    def _split(self, panel: Panel) -> list[Panel]:
        smaller = panel.split(self._parts(panel), self.orders.width)
        # The nodes of an end panel lie much closer to the anchor than its edge does.
        too_near = smaller and smaller[0].hi - 3 * math.log(self.orders.fine) < self.branches[panel.arm].seen.nearest
        return [] if panel.lo == -math.inf and too_near else smaller

    def _faintest(self) -> list[Panel]:
        """The panels at which a noisy function, such as 1 - tanh(x), is about to round to zero."""
        with np.errstate(all="ignore"):
            heights = {
                p: float(row[1].max() - np.log(np.ptp(row[0]))) for p, row in self.rows.items() if np.ptp(row[0])
            }
        least = min((height for height in heights.values() if height > -math.inf), default=0)
        return [panel for panel, height in heights.items() if height < min(least + 7, max(heights.values()) - 14)]

    def _result(self, doubts: list[tuple[Number, Panel]]) -> Discretization:
        nodes = self._nodes(np.array(list(self.rows.values())))
        is_fine = np.arange(len(nodes)) < len(self.rows) * self.orders.fine
        counts = nodes.log_weights > NEGLIGIBLE_LOG_WEIGHT
        for panel in self.rows:
            law = self.branches[panel.arm].law
            if panel.lo == -math.inf and law is not None and law.uncertainty:
                doubts.append((min(self.verdicts[panel].share, 1) * law.uncertainty / float(law.exponent + 1), panel))
        if self.density.function and sum(max(self.verdicts[panel].error, 0) for panel in self.rows) > NOISY:
            doubts += [(self.verdicts[panel].share, panel) for panel in self._faintest()]
        doubt = min(sum(gmpy2.mpfr(each if each == each else 1) for each, _ in doubts), 1)
        caveat = FUNCTION_CAVEAT if self.density.function else None
        if doubts and caveat is None:
            worst = max(doubts, key=lambda each: each[0])[1]
            caveat = f"The weight could not be resolved near x = {worst.arm.x(worst.hi):.6g}."
        # More bits lift the limit on a tail's reach, but not that on the number of nodes.
        final = self.density.function is not None or len(self.rows) * self.orders.fine > SPARE_NODES / 2
        return Discretization(
            nodes.only(is_fine & counts), nodes.only(~is_fine & counts), InputError(doubt, caveat, final)
        )
