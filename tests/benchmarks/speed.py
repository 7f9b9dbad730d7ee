"""Speed and memory as ratios, each from fresh processes so that no cache answers.

    python tests/benchmarks/speed.py [peers] [laptop] [rules] [large] [degree] [samples] [start]

`peers` needs `pip install UncertainSCI`, and `large` needs ducc0. They are never dependencies of the project.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings

import numpy as np

RUNS = 5
INF = np.inf
SCIPY = "numpy, scipy.linalg, scipy.special"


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

LAPTOP_JOBS = {
    "a slider move": lambda tv: (tv.compare(tv.freud(4.1), 60), tv.gauss(tv.freud(4.1), 60)),
    "-log(x), n = 100": lambda tv: tv.recurrence(tv.weight("-log(x)", 0, 1), 100),
    "half Hermite rule, n = 300": lambda tv: tv.gauss(tv.weight("exp(-x^2)", 0, INF), 300),
}
MILLION_JOBS = {
    "coefficients of exp(-x^4)": lambda tv: tv.recurrence(tv.freud(4), 10**6).b,
    "Hermite's rule": lambda tv: tv.gauss(tv.hermite(), 10**6),
    "the rule of exp(-x^4)": lambda tv: tv.gauss(tv.freud(4), 10**6),
    "Legendre's rule": lambda tv: tv.gauss(tv.jacobi(), 10**6),
    "Jacobi's rule, not even": lambda tv: tv.gauss(tv.jacobi(-0.9, 3), 10**6),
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


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def of_samples(count):
    tv, data = warmed(), np.random.default_rng(0).gamma(2, size=count)
    seconds = timed(lambda: tv.recurrence(tv.samples(data), 20))
    return seconds, peak_bytes()


def without_long_double(job, hidden):
    if hidden:
        import scipy.linalg
        import scipy.special  # noqa: F401

        np.longdouble = np.float64
    tv = warmed()
    tv.compare(tv.weight("2 + cos(x)", 0, 1), 70)
    return timed(lambda: LAPTOP_JOBS[job](tv))


def jacobi_rule(n, is_ours):
    from scipy.special import roots_jacobi

    tv = warmed()
    tv.gauss(tv.jacobi(1, 2), 70)
    return timed(lambda: tv.gauss(tv.jacobi(-0.9, 0), n) if is_ours else roots_jacobi(n, -0.9, 0))


def a_million(job):
    """Seconds, and the bytes at which the process peaks."""
    tv = warmed()
    tv.gauss(tv.freud(6), 6000)
    return timed(lambda: MILLION_JOBS[job](tv)), peak_bytes()


def a_million_elsewhere(library):
    if library == "SciPy":
        from scipy.special import roots_hermite

        return timed(lambda: roots_hermite(10**6))
    from ducc0.misc import GL_thetas, GL_weights

    return timed(lambda: (np.cos(GL_thetas(10**6)), GL_weights(10**6, 1)))


def normal_samples(count, n, is_ours):
    tv, x = warmed(), np.random.default_rng(0).normal(size=count)
    return timed(lambda: tv.recurrence(tv.samples(x), n) if is_ours else stieltjes_in_numpy(x, n))


def stieltjes_in_numpy(x, n):
    """One pass in doubles, with no estimate."""
    previous, current, b = 0, np.full(len(x), 1 / np.sqrt(len(x))), 0
    for _ in range(n):
        a = np.dot(x * current, current)
        following = (x - a) * current - b * previous
        b = np.linalg.norm(following)
        previous, current = current, following / b


def fresh(function, *args, runs=RUNS):
    command = [sys.executable, __file__, "--one", json.dumps([function.__name__, *args])]
    return np.median([json.loads(subprocess.check_output(command).splitlines()[-1]) for _ in range(runs)], axis=0)


def peers():
    ratios = {}
    for name in (*WEIGHTS, *POINTS):
        mine, other = fresh(ours, name), fresh(theirs, name, runs=RUNS if name in POINTS else 3)
        ratios[name] = other / mine
        print(f"{name:18} {1e3 * mine:6.1f} ms against {1e3 * other:7.1f} ms: {ratios[name]:.1f} times faster")
    print(
        f"geometric mean of the weights: {statistics.geometric_mean(ratios[name] for name in WEIGHTS):.0f} (target 400)"
    )
    print(f"least on a weight: {min(ratios[name] for name in WEIGHTS):.0f} (60)")
    print(f"least on points: {min(ratios[name] for name in POINTS):.1f} (3)")


def laptop():
    for job in LAPTOP_JOBS:
        # The two take turns, since the machine's speed drifts.
        pairs = [[fresh(without_long_double, job, hidden, runs=1) for hidden in (True, False)] for _ in range(RUNS)]
        without, with_one = np.min(pairs, axis=0)
        print(f"{job:27} {1e3 * without:4.0f} ms without a long double: {without / with_one:.2f} times (target 1.3)")


def rules():
    for n in (1000, 4000):
        mine, other = fresh(jacobi_rule, n, True), fresh(jacobi_rule, n, False)
        print(f"Gauss-Jacobi, n = {n}: {1e3 * mine:.0f} ms, {mine / other:.2f} times SciPy's (target 1)")


def large():
    scipy, ducc = (fresh(a_million_elsewhere, library, runs=3) for library in ("SciPy", "ducc0"))
    print(f"a million nodes: SciPy's Hermite rule {scipy:.2f} s, and ducc0's Legendre rule, the limit, {ducc:.2f} s")
    for job in MILLION_JOBS:
        (seconds, peak), target = fresh(a_million, job, runs=3), 1 if "rule" in job else 0.3
        ratios = f"{seconds / scipy:.2f} times SciPy's (target {target}), {seconds / ducc:.0f} times ducc0's"
        print(f"{job:26} {seconds:.2f} s, {ratios}; {peak / 1e9:.2f} GB (0.5)")


def degree():
    for name in ("Freud 4", "half Hermite", "kink"):
        seconds = fresh(ours, name, 1000, runs=3) / fresh(ours, name, 100)
        memory = fresh(allocated, name, 1000, runs=1) / fresh(allocated, name, 100, runs=1)
        print(f"{name:18} n from 100 to 1,000: {seconds:.0f} times the time (target 100), {memory:.1f} the memory (10)")


def samples():
    for count, n in ((100_000, 100), (1_000_000, 20)):
        mine, other = fresh(normal_samples, count, n, True), fresh(normal_samples, count, n, False)
        print(f"{count:,} samples, n = {n}: {1e3 * mine:.0f} ms, {mine / other:.1f} times one NumPy pass (target 8)")
    (small, _), (medium, _), (large, peak) = (fresh(of_samples, count, runs=3) for count in (10**5, 10**6, 10**7))
    print(f"ten times the samples, from 100,000: {medium / small:.1f}, then {large / medium:.1f} times the time (12)")
    print(f"10 million: {large:.1f} s, and the process peaks at {peak / 1e9:.2f} GB (target 0.5)")


def whole_process(*words, **environment):
    command = [sys.executable, *words]
    return timed(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True, env=os.environ | environment))


def start():
    rule = ("-m", "ttrviz", "gauss", "exp(-x^4)", "-inf", "inf", "-n", "20")
    with tempfile.TemporaryDirectory() as empty:
        print(f"the first rule after installing: {whole_process(*rule, NUMBA_CACHE_DIR=empty):.1f} s (target 15)")
    pairs = [(whole_process(*rule), whole_process("-c", f"import {SCIPY}")) for _ in range(RUNS)]
    mine, base = np.median(pairs, axis=0)
    print(f"a rule from the shell: {mine:.2f} s, {mine / base:.1f} times importing SciPy (target 4)")
    script = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    pairs = [
        [float(subprocess.check_output([sys.executable, "-c", script.format(names)])) for names in ("ttrviz", SCIPY)]
        for _ in range(3 * RUNS)
    ]
    mine, base = np.median(pairs, axis=0)
    print(f"import ttrviz: {mine / base:.2f} times NumPy, scipy.linalg and scipy.special (target 1.3)")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        name, *args = json.loads(sys.argv[2])
        print(json.dumps(globals()[name](*args)))
    else:
        for benchmark in (peers, laptop, rules, large, degree, samples, start):
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                benchmark()
