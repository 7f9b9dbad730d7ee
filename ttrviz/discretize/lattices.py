"""Masses on the integers, perhaps infinitely many, from a function that gives their logarithms."""

import math
from dataclasses import replace

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, LN2, Array, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.discretize.adaptive.ends import refuse_missing_moments
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.multipliers import multiplied
from ttrviz.formula.tree import Node
from ttrviz.measures.sources import Lattice

MOST_REACH = 2**19
CAVEAT = "SciPy's float64 log masses are the limit here, or a tail too long to sum."


def _refuse_heavy_tails(lattice: Lattice, n: int) -> None:
    for side, end in zip((-1, 1), lattice.span):
        if math.isinf(end):
            far = lattice.function.raw(lattice.centre + side * 2.0 ** np.array([18, 21, 24]))
            with np.errstate(all="ignore"):
                early, late = -np.diff(far) / (3 * LN2)
                if abs(late - early) < 0.01:
                    refuse_missing_moments(max(math.ceil(late - 1.001) - 1, 0), side, n, lattice.function.name)


def _window(lattice: Lattice, reach: int) -> Array:
    lo, hi = lattice.span
    return np.arange(max(lo, lattice.centre - reach), min(hi, lattice.centre + reach) + 1, dtype=float)


@cached(4)
def discretize_lattice(lattice: Lattice, tree: Node, n: int, bits: int) -> Discretization:
    """Widen a window until the outer half adds nothing to the moment of degree 2n, by a wide margin.

    The second set of nodes is the inner half, with each mass disturbed by its likely rounding.
    """
    _refuse_heavy_tails(lattice, n)
    reach = 4 * n + 64
    while True:
        checkpoint("summing the masses")
        k = _window(lattice, reach)
        log_masses = lattice.function.raw(k)
        if not (log_masses < math.inf).all():
            raise TtrvizError(f"The mass at {k[~(log_masses < math.inf)][0]:g} is undefined.")
        inner = abs(k - lattice.centre) <= reach / 2
        moment = log_masses + (2 * n - 1) * np.log1p(abs(k - lattice.centre))
        outer_share = np.logaddexp.reduce(moment[~inner], initial=-math.inf) - np.logaddexp.reduce(moment)
        if outer_share < -2 * n - 50 or reach >= MOST_REACH:
            break
        reach *= 2
    wide, seen = wider_than(bits), log_masses > NEGLIGIBLE_LOG_WEIGHT
    # Terms of the size of log k! cancel in most formulas for a mass.
    rounding = DOUBLE.eps * (abs(log_masses[seen]) + abs(k[seen]) * np.log(2 + abs(k[seen])))
    with wide.active():
        fine = Nodes(wide.array(k[seen]), wide.array(log_masses[seen]), wide)
        shaken = fine.log_weights + wide.array(rounding * np.random.default_rng(0).uniform(-1, 1, len(fine)))
    coarse = replace(fine, log_weights=shaken).only(inner[seen])
    doubt = gmpy2.mpfr(max(min(8 * math.exp(outer_share), 1), float(np.exp(log_masses[seen]) @ rounding) / 4))
    return Discretization(
        multiplied(fine, tree, bits), multiplied(coarse, tree, bits), InputError(doubt, CAVEAT, is_final=True)
    )
