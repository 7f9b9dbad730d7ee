"""Cutting the interval into arms at every place where the weight is not smooth, or has a narrow peak."""

import math
from bisect import bisect, insort
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ttrviz.core.arithmetic import HARDWARE, LN2, Array, floats, fraction
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize.adaptive import locate
from ttrviz.discretize.adaptive.density import Arm, Density, arms_between, refuse_values
from ttrviz.discretize.adaptive.roughness import rough_places
from ttrviz.discretize.adaptive.survey import FINITE_OCTAVES, TAIL_OCTAVES, Survey, sample, survey
from ttrviz.discretize.adaptive.watchlist import Role, exact_places, terms, watched
from ttrviz.formula.tree import Node, parity

MANY_ANCHORS = 16
MOST_ANCHORS = 400
# More zeros than this, of a subtree that stays smooth at them, are an oscillation and need no anchors.
MOST_SOFT_ZEROS = 16
MOST_FAR_ZEROS = 4
MOST_PEAKS = 64
SCAN_POINTS = 8_192
# A new anchor brings new scales into view, so the search for peaks is repeated.
PEAK_PASSES = 3


class Landmarks:
    def __init__(self, density: Density, n: int) -> None:
        self.density, self.n = density, n
        self.lo, self.hi = density.ends()
        self.anchors = [end for end in (self.lo, self.hi) if end is not None]
        self._surveys: dict[Arm, Survey] = {}
        self._is_even = density.function is None and parity(density.tree) == 1
        self.add([Fraction(0)])

    def arms(self) -> list[Arm]:
        return arms_between(self.anchors, self.lo, self.hi)

    def surveyed(self, arm: Arm) -> Survey:
        mirror = Arm(-arm.anchor, -arm.step, arm.is_tail)
        if arm not in self._surveys and mirror in self._surveys and self._is_even:
            self._surveys[arm] = replace(self._surveys[mirror], arm=arm)
        if arm not in self._surveys:
            checkpoint("surveying the weight")
            self._surveys[arm] = survey(self.density, arm, brief=len(self.anchors) > MANY_ANCHORS)
        return self._surveys[arm]

    def add(self, places: Iterable[Fraction], apart: Fraction = Fraction(0)) -> bool:
        """Make anchors of the places that are inside the interval and new. True if there were any."""
        before = len(self.anchors)
        for place in places:
            inside = (self.lo is None or self.lo < place) and (self.hi is None or place < self.hi)
            if not inside or len(self.anchors) >= MOST_ANCHORS or math.isinf(nearest_double(place)):
                continue
            at = bisect(self.anchors, place)
            least = max(apart, abs(place) / 2 ** (self.density.anchor_bits - 128))
            if all(abs(place - other) > least for other in self.anchors[max(at - 1, 0) : at + 1]):
                insort(self.anchors, place)
        return len(self.anchors) > before

    def find(self) -> list[Survey]:
        density = self.density
        watchlist = list(dict.fromkeys(watched(density.tree)))
        exact = [exact_places(node, role, density.anchor_bits) for node, role in watchlist]
        self.add(place for places in exact for place in places or ())
        if density.function is not None:
            for place in rough_places(density.function, self.arms()):
                self.add([place], Fraction(64 * math.ulp(place)))
        elif any(places is None for places in exact):
            self._refuse_early()
        for (node, role), places in zip(watchlist, exact):
            if places is None and role != Role.NONE:
                self._add_zeros(node, role)
        for term in terms(density.tree, density.anchor_bits):
            self._add_peaks(term)
        for _ in range(PEAK_PASSES):
            if not self._add_peaks(None):
                break
        self._drop_slivers()
        return [self.surveyed(arm) for arm in self.arms()]

    def _refuse_early(self) -> None:
        """A weight that is plainly negative or undefined is refused before the slow search for its zeros."""
        # Irrational steps keep the samples off isolated poles and 0/0.
        octaves = np.linspace(-6, 0, 24) - math.e / 100
        for arm in self.arms():
            if abs(arm.step) < 4 * math.ulp(nearest_double(arm.anchor)):
                continue  # Perhaps a sliver, which is dropped later.
            found = sample(self.density, arm, octaves)
            refuse_values(arm, octaves * LN2, found._replace(log=0 * octaves))

    def _reach(self, arm: Arm) -> float:
        """A generous bound on the u to which polynomials of degree n can carry a tail."""
        if not arm.is_tail:
            return FINITE_OCTAVES[-1] * LN2
        seen = self.surveyed(arm)
        moment = floats(seen.log_masses) + 2 * self.n * np.maximum(seen.u, seen.u[np.argmax(seen.log_masses)])
        return float(seen.u[np.flatnonzero(moment >= moment.max() - self.n - self.density.bits - 50)[-1]]) + LN2 / 4

    def _scan(self, arm: Arm, count: int) -> Array:
        even = self._reach(arm) + np.log(np.arange(1, count + 1) / count)
        octaves = TAIL_OCTAVES if arm.is_tail else FINITE_OCTAVES
        return HARDWARE.array(np.unique(np.r_[octaves[octaves >= -100] * LN2, even].round(9)))

    def _add_zeros(self, node: Node, role: Role) -> None:
        arms = self.arms()
        found = []
        for arm in arms:
            u = self._scan(arm, max(SCAN_POINTS // len(arms), 64))
            sign, magnitude, _ = locate.glance(self.density, node, arm, u)
            sure = abs(sign) == 1
            u, sign, magnitude = u[sure], sign[sure], magnitude[sure]
            crossings = np.flatnonzero(sign[:-1] != sign[1:])
            dips = locate.crests(-magnitude, locate.NARROW_DIP)
            dips = dips[(sign[dips - 1] == sign[dips]) & (sign[dips + 1] == sign[dips])]
            # Of an endless oscillation, only the zeros among the polynomials count.
            near = [each[u[each] < self._reach(arm)][:MOST_ANCHORS] for each in (crossings, dips)]
            if len(crossings) + len(dips) > len(near[0]) + len(near[1]) + MOST_FAR_ZEROS:
                crossings, dips = near
            found.append((arm, u, crossings, dips))
        if role == Role.SOFT and sum(len(crossings) + len(dips) for _, _, crossings, dips in found) > MOST_SOFT_ZEROS:
            return
        bits = self.density.anchor_bits
        for arm, u, crossings, dips in found:
            look = partial(locate.glance, self.density, node, arm)
            if len(crossings) and len(self.anchors) < MOST_ANCHORS:
                at = locate.zoom_on_crossings(lambda v: look(v).sign, u[crossings], u[crossings + 1])  # noqa: B023
                self._add_roots(locate.polished(node, arm, at, bits), arm, at)
            if len(dips) and len(self.anchors) < MOST_ANCHORS:
                at, _ = locate.zoom_on_crests(lambda v: -look(v).log, u[dips - 1], u[dips + 1])  # noqa: B023
                self._add_roots(locate.polished(node, arm, at, bits, extremum=True), arm, at)

    def _add_roots(self, roots: list[Fraction], arm: Arm, u: Array) -> None:
        # Two arms see the same root where they overlap, and secants may stop short of a multiple one.
        for root, distance in zip(roots, np.exp(u)):
            self.add([root], abs(arm.step) * fraction(distance) / 10**12)

    def _add_peaks(self, term: Node | None) -> bool:
        """Anchor the narrow peaks of one summand, or of the whole weight."""
        added = False
        arms = self.arms()
        for arm in arms:
            profile = partial(self._profile, term, arm)
            if term is None:
                u, height = self.surveyed(arm).u, self.surveyed(arm).log_masses
            else:
                u = self._scan(arm, max(SCAN_POINTS // 8 // len(arms), 16))
                height = profile(u)
            # A term is scanned finely, so what is narrow there falls by little from one sample to the next.
            peaks = locate.crests(height, locate.NARROW_PEAK if term is None else locate.NARROW_DIP / 10)
            if term is not None and len(peaks) > MOST_SOFT_ZEROS:
                peaks = locate.crests(height, locate.NARROW_PEAK)
            peaks = peaks[np.argsort(-height[peaks])][:MOST_PEAKS]
            if len(peaks):
                for at, width in zip(*locate.zoom_on_crests(profile, u[peaks - 1], u[peaks + 1])):
                    offset = arm.step * fraction(np.exp(at))
                    place = arm.anchor + offset
                    if self.density.function is not None:
                        place = Fraction(nearest_double(place))
                    added |= self.add([place], abs(offset) * min(4 * fraction(width), Fraction(1, 4)))
        return added

    def _profile(self, term: Node | None, arm: Arm, u: Array) -> Array:
        if term is None:
            return sample(self.density, arm, u / np.log(np.longdouble(2))).log
        return locate.glance(self.density, term, arm, u).log

    def _drop_slivers(self) -> None:
        """End at a zero that a rounded end overshoots, as sqrt(2) = 1.4142135623730951 does for sqrt(2 - x^2)."""
        for side in (0, -1):
            if (self.lo, self.hi)[side] is None or len(self.anchors) < 3:
                continue
            end, inner = self.anchors[side], self.anchors[1 if side == 0 else -2]
            if abs(end - inner) > 2 * math.ulp(nearest_double(end)):
                continue
            if not (sample(self.density, Arm(end, (inner - end) / 2), np.zeros(1)).sign >= 0).all():
                self.anchors.pop(side)
                self.lo, self.hi = (inner, self.hi) if side == 0 else (self.lo, inner)
