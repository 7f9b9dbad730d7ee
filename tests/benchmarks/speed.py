"""Speed and memory as ratios, each from fresh processes so that no cache answers.

    python tests/benchmarks/speed.py [peers] [degree] [samples] [imports]

`peers` needs `pip install UncertainSCI`, which is never a dependency of the project.
"""

import json
import resource
import statistics
import subprocess
import sys
import time
import tracemalloc
import warnings

import numpy as np

RUNS = 5
INF = np.inf


def bands(x):
    return np.where(abs(x) > 0.1, abs(x) / np.sqrt(abs(x * x - 0.01) * (1 - x * x)), 0)


# For ttrviz a formula and intervals. For UncertainSCI a function, and each singular point with its exponents.
WEIGHTS = {
    "Freud 4": ("exp(-x^4)", [(-INF, INF)], lambda x: np.exp(-(x**4)), []),
    "Freud 6": ("exp(-x^6)", [(-INF, INF)], lambda x: np.exp(-(x**6)), []),
    "half Hermite": ("exp(-x^2)", [(0, INF)], lambda x: np.exp(-x * x), []),
    "kink": ("|x - 0.3|", [(-1, 1)], lambda x: abs(x - 0.3), [[0.3, 0, 0]]),
    "two bands": (
        "|x| / sqrt((x^2 - 0.01) (1 - x^2))",
        [(-1, -0.1), (0.1, 1)],
        bands,
        [[-1, 0, -0.5], [-0.1, -0.5, 0], [0.1, 0, -0.5], [1, -0.5, 0]],
    ),
}
POINTS = {
    "320 even points": (np.arange(320) / 320, 320),
    "300 ridge samples": (np.random.RandomState(0).uniform(-1, 1, (300, 25)).sum(axis=1) / 5, 100),
}


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def warmed():
    import ttrviz as tv

    tv.recurrence(tv.weight("2 + cos(x)", 0, 1), 5)
    return tv


def ours(name, n=100):
    tv = warmed()
    if name in POINTS:
        x, n = POINTS[name]
        return timed(lambda: tv.recurrence(tv.masses(x, 1 / len(x)), n).error)
    text, intervals, _, _ = WEIGHTS[name]
    return timed(lambda: tv.recurrence(sum(tv.weight(text, *ends) for ends in intervals), n).error)


def theirs(name):
    from UncertainSCI import ttr

    warnings.simplefilter("ignore")
    if name in POINTS:
        x, n = POINTS[name]
        return timed(lambda: ttr.lanczos_stable(x, np.full(len(x), 1 / len(x)), n))
    _, intervals, w, singular = WEIGHTS[name]
    lo, hi = intervals[0][0], intervals[-1][1]
    run = ttr.predict_correct_bounded if np.isfinite([lo, hi]).all() else ttr.predict_correct_unbounded
    return timed(lambda: run(lo, hi, w, 101, singular))


def allocated(name, n):
    warmed()
    tracemalloc.start()
    ours(name, n)
    return tracemalloc.get_traced_memory()[1]


def of_samples(count):
    tv, data = warmed(), np.random.default_rng(0).gamma(2, size=count)
    seconds = timed(lambda: tv.recurrence(tv.samples(data), 20))
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def fresh(function, *args, runs=RUNS):
    command = [sys.executable, __file__, "--one", json.dumps([function.__name__, *args])]
    return np.median([json.loads(subprocess.check_output(command).splitlines()[-1]) for _ in range(runs)], axis=0)


def peers():
    ratios = {}
    for name in (*WEIGHTS, *POINTS):
        mine, other = fresh(ours, name), fresh(theirs, name, runs=RUNS if name in POINTS else 1)
        ratios[name] = other / mine
        print(f"{name:18} {1e3 * mine:6.1f} ms against {1e3 * other:7.1f} ms: {ratios[name]:.1f} times faster")
    print(
        f"geometric mean of the weights: {statistics.geometric_mean(ratios[name] for name in WEIGHTS):.0f} (target 100)"
    )


def degree():
    for name in ("Freud 4", "half Hermite", "kink"):
        seconds = fresh(ours, name, 1000, runs=3) / fresh(ours, name, 100)
        memory = fresh(allocated, name, 1000, runs=1) / fresh(allocated, name, 100, runs=1)
        print(f"{name:18} n from 100 to 1,000: {seconds:.0f} times the time (target 100), {memory:.1f} the memory (10)")


def samples():
    (small, _), (large, _), (seconds, peak) = (
        fresh(of_samples, M, runs=3 if M < 10**7 else 1) for M in (200_000, 2_000_000, 10**7)
    )
    print(f"samples from 200,000 to 2 million: {large / small:.1f} times the time (target 15)")
    print(f"10 million: {seconds:.1f} s, and the process peaks at {peak / 1e9:.2f} GB (target 1)")


def imports():
    script = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    pairs = [
        [
            float(subprocess.check_output([sys.executable, "-c", script.format(names)]))
            for names in ("ttrviz", "numpy, scipy.linalg, scipy.special")
        ]
        for _ in range(3 * RUNS)
    ]
    mine, base = np.median(pairs, axis=0)
    print(f"import ttrviz: {mine / base:.2f} times NumPy, scipy.linalg and scipy.special (target 1.3)")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        name, *args = json.loads(sys.argv[2])
        print(json.dumps(globals()[name](*args)))
    else:
        for benchmark in (peers, degree, samples, imports):
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                benchmark()
