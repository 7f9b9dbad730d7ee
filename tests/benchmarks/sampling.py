"""A million draws, as a ratio to SciPy's NumericalInversePolynomial: with the setup of both, and without.

python tests/benchmarks/sampling.py
"""

import math
import statistics
import time
from types import SimpleNamespace

from scipy import stats
from scipy.stats.sampling import NumericalInversePolynomial

import ttrviz as tv
from ttrviz.core.caches import cold_start

DRAWS, RUNS = 1_000_000, 7


def plain(pdf):
    """SciPy calls a density one number at a time, and one that uses `math` is its quickest case."""
    return SimpleNamespace(pdf=pdf)


CASES = {
    "exp(-x^4)": (tv.freud(4), plain(lambda x: math.exp(-(x**4))), {}),
    "x exp(-x)": (tv.laguerre(1), plain(lambda x: x * math.exp(-x)), {"domain": (0, math.inf), "center": 1}),
    "sqrt(1 - x^2)": (tv.jacobi(0.5, 0.5), plain(lambda x: math.sqrt(1 - x * x)), {"domain": (-1, 1)}),
    "stats.gamma(3)": (tv.from_scipy(stats.gamma(3)), stats.gamma(3), {"center": 2}),
}


def seconds(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def one_run(mu, law, options):
    with cold_start():
        first, again = (seconds(lambda: mu.sample(DRAWS, 0))[0] for _ in range(2))
    setup, sampler = seconds(lambda: NumericalInversePolynomial(law, random_state=0, **options))
    drawing, _ = seconds(lambda: sampler.rvs(DRAWS))
    return first, setup + drawing, again, drawing


def main():
    for name, case in CASES.items():
        first, their_first, again, their_again = map(statistics.median, zip(*(one_run(*case) for _ in range(RUNS))))
        print(
            f"{name:16} with setup {first / their_first:.2f} ({1e3 * first:.0f} ms, {1e3 * their_first:.0f} ms)  "
            f"without {again / their_again:.2f} ({1e3 * again:.0f} ms, {1e3 * their_again:.0f} ms)"
        )


if __name__ == "__main__":
    main()
