"""What a table most likely holds, from the names of its columns and its first numbers. A user confirms the guess."""

from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.files.columns import Column
from ttrviz.files.spelling import POSITION_NAMES, WEIGHT_NAMES

# Fewer points than this hardly outline a curve.
MIN_DENSITY_POINTS = 10
# On a fine grid, second differences are far smaller than first ones. Those of noise are 1.7 times as large.
MAX_DENSITY_ROUGHNESS = 0.8
# A few samples pass the inequalities of moments by chance. So it takes this many, or fewer that begin with a mass of 1.
MIN_MOMENTS, MIN_NORMALIZED_MOMENTS = 10, 4

# All by `key_without_unit`.
_DENSITY_NAMES = ("density", "pdf", "wx", "fx")
_PROBABILITY_NAMES = ("probability", "prob", "pmf", "count", "frequency")
_MASS_NAMES = ("mass", "masses", *_PROBABILITY_NAMES)
_WEIGHT_NAMES = (*WEIGHT_NAMES, "weights", *_DENSITY_NAMES, *_MASS_NAMES)
_NODE_NAMES = ("node", "nodes", "at")
_MOMENT_NAMES = ("moment", "moments", "mk", "mn", "muk", "μk")
_TIME_NAMES = ("time", "timestamp", "date", "year", "month", "day", "hour", "minute", "second")


@dataclass(frozen=True)
class Guess:
    """A kind of file, and the `column` and `weights` with which to read it. None leaves the option out."""

    kind: str
    column: Column = None
    weights: Column = None


@dataclass(frozen=True, eq=False)
class Numbers:
    """The first values of a numeric column, without missing ones. `choice` is how an option names the column."""

    choice: Column
    name_key: str
    values: Array
    is_counter: bool = False
    has_fractions: bool = False

    @property
    def is_monotone(self) -> bool:
        steps = np.diff(self.values)
        return bool((steps > 0).all() or (steps < 0).all())

    @property
    def counts_from_zero(self) -> bool:
        return np.array_equal(self.values, np.arange(len(self.values)))

    @property
    def may_be_weights(self) -> bool:
        return bool((self.values >= 0).all() and self.values.any())


def guess(columns: list[Numbers]) -> Guess:
    """There must be at least one column."""
    with np.errstate(all="ignore"):
        if moments := _moments_among(columns):
            return Guess("moments", moments.choice)
        # Only moments may be fractions. Elsewhere 3/2024 is a date.
        columns = [column for column in columns if not column.has_fractions] or columns
        if pair := _named_pair(columns) or _ordered_pair(columns):
            x, w = pair
            return Guess("density" if _is_density(x, w) else "masses", x.choice, w.choice)
        return Guess("samples", _sampled_column(columns).choice)


def _sampled_column(columns: list[Numbers]) -> Numbers:
    """The first that is not the time of each sample, to judge by its name and by whether it is in order."""
    data = _without_counters(columns)
    data = [column for column in data if column.name_key not in _TIME_NAMES] or data
    return next((column for column in data if not column.is_monotone), data[-1])


def _without_counters(columns: list[Numbers]) -> list[Numbers]:
    return [column for column in columns if not column.is_counter] or columns


def _moments_among(columns: list[Numbers]) -> Numbers | None:
    if named := [column for column in columns if column.name_key in _MOMENT_NAMES]:
        return named[0]
    data = [column for column in _without_counters(columns) if not column.counts_from_zero]
    if len(data) == 1 and data[0].name_key not in _WEIGHT_NAMES and _may_be_moments(data[0].values):
        return data[0]
    return None


def _may_be_moments(m: Array) -> bool:
    """Whether m_0 > 0 and the Cauchy-Schwarz inequalities hold, between even moments and across each odd one."""
    if len(m) < MIN_NORMALIZED_MOMENTS or (len(m) < MIN_MOMENTS and m[0] != 1):
        return False
    # A negative even moment gives NaN, which fails every comparison.
    even, odd = np.log(m[::2]), np.log(abs(m[1::2]))
    holds_for_even = 2 * even[1:-1] < even[:-2] + even[2:]
    holds_for_odd = 2 * odd[: len(even) - 1] < even[:-1] + even[1:]
    return bool(holds_for_even.all() and holds_for_odd.all())


def _named_pair(columns: list[Numbers]) -> tuple[Numbers, Numbers] | None:
    """Positions and weights that the names single out."""
    w = next((column for column in columns if column.name_key in _WEIGHT_NAMES and column.may_be_weights), None)
    others = [column for column in columns if column is not w]
    if w is None or not others:
        return None
    if named := [column for column in others if column.name_key in (*POSITION_NAMES, *_NODE_NAMES)]:
        return named[0], w
    # A weight or a mass may itself be what was measured, as beside a height. A density or a probability is not.
    if w.name_key in (*_DENSITY_NAMES, *_PROBABILITY_NAMES):
        return _without_counters(others)[0], w
    return None


def _ordered_pair(columns: list[Numbers]) -> tuple[Numbers, Numbers] | None:
    """The only two columns, if the first is in order and the second is not negative. A time series is no such pair."""
    data = _without_counters(columns)
    if len(data) != 2:
        return None
    x, w = data
    return (x, w) if x.is_monotone and w.may_be_weights and x.name_key not in _TIME_NAMES else None


def _is_density(x: Numbers, w: Numbers) -> bool:
    if w.name_key in _DENSITY_NAMES:
        return True
    if w.name_key in _MASS_NAMES or x.name_key in _NODE_NAMES:
        return False
    is_smooth = abs(np.diff(w.values, 2)).sum() <= MAX_DENSITY_ROUGHNESS * abs(np.diff(w.values)).sum()
    return bool(x.is_monotone and len(x.values) >= MIN_DENSITY_POINTS and is_smooth)
