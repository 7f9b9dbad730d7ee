"""`fit` beside NumPy's `Chebyshev.fit` on a million points at degree 20, as ratios of time and of memory.

python tests/benchmarks/fitting.py
"""

import statistics
import time
import tracemalloc

import numpy as np
from numpy.polynomial import Chebyshev

import ttrviz as tv

POINTS, DEGREE, RUNS = 1_000_000, 20, 5


def data(seed, is_weighted):
    """New points for each run, so that no cache answers."""
    chance = np.random.default_rng(seed)
    x = chance.uniform(0, 10, POINTS)
    return x, np.sin(x) + chance.normal(0, 0.1, POINTS), chance.uniform(1, 2, POINTS) if is_weighted else None


def ours(x, y, weights):
    tv.fit(x, y, DEGREE, weights)


def numpys(x, y, weights):
    Chebyshev.fit(x, y, DEGREE, w=None if weights is None else np.sqrt(weights))


def seconds(work, arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def megabytes(work, arguments):
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    for is_weighted in (False, True):
        runs = [[seconds(work, data(seed, is_weighted)) for work in (ours, numpys)] for seed in range(RUNS + 1)]
        # The first run loads the kernels.
        times = [statistics.median(column) for column in zip(*runs[1:])]
        peaks = [megabytes(work, data(RUNS + 1, is_weighted)) for work in (ours, numpys)]
        print(
            f"{'weighted' if is_weighted else 'unweighted':10}  time {times[0] / times[1]:.2f} of NumPy's "
            f"({times[0]:.2f} s, {times[1]:.2f} s)  memory {peaks[0] / peaks[1]:.2f} "
            f"({peaks[0]:.0f} MB, {peaks[1]:.0f} MB)"
        )


if __name__ == "__main__":
    main()
