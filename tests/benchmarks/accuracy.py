"""The measured tables of docs/accuracy.md and docs/methods.md, against mpmath.

python tests/benchmarks/accuracy.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

import oracle
from methods import test_named_methods
from solve import test_auto

import ttrviz as tv
from ttrviz.solve.automatic import auto

FAILURES = {
    "Freud, alpha = 4": ("freud 4", "dp", "hd", "apc", "mc", "sp"),
    "Freud, alpha = 6": ("freud 6", "dp", "hd", "apc", "mc", "sp"),
    "Two bands": ("bands 100", "hd", "mc", "sp"),
    "Discrete Chebyshev, M = 80": ("chebyshev 80", "sp", "pc", "lz"),
    "Discrete Chebyshev, M = 320": ("chebyshev 320", "sp", "pc", "lz"),
    "300 ridge samples": ("ridge 300", "sp", "pc", "lz"),
    "Jacobi and a mass at 2": ("jacobi 2", "mc", "sp", "pc", "pcl"),
}


def accuracy():
    # The table is of the general route, also on the weights that have a closed form.
    auto.closed_form = lambda problem: None
    groups = {
        "Formulas with closed-form moments": [
            (tv.weight(text, lo, hi), oracle.from_moments(moment, n, 420))
            for text, lo, hi, n, moment in test_auto.BY_MOMENTS
        ],
        "Formulas against tanh-sinh quadrature": [
            (tv.weight(text, float(breaks()[0]), float(breaks()[-1])), oracle.from_weight(w, breaks, 12))
            for text, w, breaks in test_auto.BY_QUADRATURE
        ],
        "NumPy functions": [
            (tv.weight(w, lo, hi), oracle.from_moments(m, 25, 300)) for w, lo, hi, m in test_auto.FUNCTIONS
        ],
    }
    print("| Group | Cases | Worst error | Largest estimate | Worst error over its estimate |\n" + "| --- " * 5 + "|")
    for name, cases in groups.items():
        results = [tv.recurrence(mu, len(truth[0])) for mu, truth in cases]
        errors = [oracle.errors(result, truth).astype(float) for result, (_, truth) in zip(results, cases)]
        worst, estimate = max(each.max() for each in errors), max(result.error.max() for result in results)
        ratio = max((each / result.error).max() for each, result in zip(errors, results))
        print(f"| {name} | {len(cases)} | {worst:.1e} | {estimate:.1e} | {ratio:.1f} |")


def failures():
    print("| Measure | n | Above 1e-8, above 1e-2 |\n| --- | --- | --- |")
    for name, (case, *methods) in FAILURES.items():
        cells = []
        for method in methods:
            result, truth = test_named_methods.run(case, method)
            first = [oracle.first_above(result, truth, level) for level in (1e-8, 1e-2)]
            cells.append(f"`{method}` " + ("never" if first[0] == result.n else f"{first[0]}, {first[1]}"))
        print(f"| {name} | {result.n} | {'; '.join(cells)} |")


if __name__ == "__main__":
    accuracy()
    print()
    failures()
