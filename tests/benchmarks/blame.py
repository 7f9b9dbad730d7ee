"""The time of `blame` for methods of up to 15 lines at N = 60, and the longest that it keeps a slider waiting.

python tests/benchmarks/blame.py
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))

import own_methods as own

import ttrviz as tv
from ttrviz.core.checkpoints import supervised


def checkpoint_times(call):
    times = [time.perf_counter()]
    with supervised(lambda *progress: times.append(time.perf_counter())):
        call()
    return np.array([*times, time.perf_counter()])


if __name__ == "__main__":
    tv.compare(tv.freud(6), 20, [own.stieltjes]).blame("stieltjes")
    for method in (own.stieltjes, own._by_hand, own._rotations, own._lanczos):
        comparison = tv.compare(tv.freud(4), 60, [method])
        times = checkpoint_times(lambda: comparison.blame(method.__name__))  # noqa: B023
        seconds, run = times[-1] - times[0], comparison.diagnoses[method.__name__].seconds
        print(
            f"{method.__name__.strip('_'):10} {seconds:.2f} s (target 3), {seconds / run:.0f} times its own run; "
            f"at most {1e3 * np.diff(times).max():.0f} ms between checkpoints"
        )
