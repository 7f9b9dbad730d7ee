"""How far out the tail of a NumPy function can be believed.

1 - x / sqrt(1 + x^2) shows both faults. It decays like a power, turns to noise and is zero from 1e8. Past 1e154,
where x^2 overflows, it is 1.
"""

import math

import numpy as np

from ttrviz.core.arithmetic import Array

# A function that is zero for 20 decades and then comes back for good has overflowed inside.
MIN_OVERFLOW_GAP = 20 * math.log(10)
# A tail is a clean power where this many second differences of its logarithm in a row are below this.
CLEAN_SAMPLES = 8
MAX_CLEAN_BEND = 1e-4
# Cancellation takes it from there to zero within this many samples, which are 16 octaves,
MAX_NOISY_SAMPLES = 64
# and makes those differences change sign at least this often. A true cutoff bends one way.
MIN_NOISY_TURNS = 4


def reliable_count(u: Array, log_masses: Array) -> int:
    """How many samples of a tail's survey to keep. `log_masses` is not finite where the function has no mass."""
    count = _count_before_return(u, log_masses)
    with_mass = np.flatnonzero(np.isfinite(log_masses[:count]))
    if not len(with_mass) or with_mass[-1] == count - 1:
        return count
    return _count_before_noise(log_masses[: with_mass[-1] + 1]) or count


def _count_before_return(u: Array, log_masses: Array) -> int:
    with_mass = np.flatnonzero(np.isfinite(log_masses))
    gaps = np.flatnonzero((np.diff(with_mass) > 1) & (np.diff(u[with_mass]) > MIN_OVERFLOW_GAP))
    if not len(gaps):
        return len(u)
    returned = with_mass[gaps[-1] + 1 :]
    never_falls = len(returned) > 1 and log_masses[returned].argmax() == len(returned) - 1
    return int(returned[0]) if never_falls and u[returned[0]] > MIN_OVERFLOW_GAP else len(u)


def _count_before_noise(log_masses: Array) -> int | None:
    """Where a power starts to cancel, if that is how these samples come to their end."""
    first = max(len(log_masses) - MAX_NOISY_SAMPLES - CLEAN_SAMPLES, 0)
    with np.errstate(all="ignore"):
        bends = np.diff(log_masses[first:], 2)
        for stop in range(len(bends), CLEAN_SAMPLES - 1, -1):
            if (abs(bends[stop - CLEAN_SAMPLES : stop]) < MAX_CLEAN_BEND).all():
                turns = (bends[stop:-1] * bends[stop + 1 :] < 0).sum()
                return first + stop if turns >= MIN_NOISY_TURNS else None
    return None
