"""The experiments of the paper's section 4. With no arguments, each uses the paper's parameters.

The paper's printed figures stand beside ours only where the parameters are its own.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ttrviz.analysis import errors, examples
from ttrviz.analysis.comparison import Comparison, compare, label_of
from ttrviz.analysis.paper import printed
from ttrviz.analysis.paper.printed import Rows
from ttrviz.analysis.paper.report import Case, CoefficientFigure, Curves, Report, Series, Table
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.wording import listed, one_digit
from ttrviz.api import families
from ttrviz.api.coefficients import recurrence, reference
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, leading_count
from ttrviz.core.caches import cold_start
from ttrviz.core.checkpoints import clock

# All but DP, which is for Freud weights only, and PCL, which has its own experiment.
GENERAL_METHODS = ("hd", "apc", "mc", "sp", "lz", "pc")
NODE_METHODS = ("sp", "lz", "pc")
# The unstable methods fail early, and a longer axis would crowd their failures into a corner.
MAX_UNSTABLE_N = 50
# The paper's Table 4 ends here.
MAX_RIDGE_N = 100
# Half the digits of a double.
GOOD_ERROR = 1e-8
FLOOR_LABEL = "floor"
TIMING_CAVEAT = "ours and the paper's come from different machines"


class PclVariant(NamedTuple):
    """A row of Table 6: its label, the options of PCL, and the key of the paper's row, if it has one."""

    label: str
    adaptive: bool
    weights: str
    printed_row: str | None


PCL_VARIANTS = (
    PclVariant("Nₛ = N, eigenvector weights", False, "eigenvectors", "fixed"),
    PclVariant("Nₛ = N, accurate weights", False, "accurate", None),
    PclVariant("adaptive", True, "accurate", "adaptive"),
)


def freud(alpha_1: float = 4, alpha_2: float = 6, rho: float = 0, N: int = 100) -> Report:
    """Section 4.1: Figure 1 and Table 2."""
    report, sizes, error_figures = Report(), _fifths(N), []
    for alpha in (alpha_1, alpha_2):
        mu, name = families.freud(alpha, rho), f"α = {alpha:g}"
        report.measures[name] = Case(mu, N)

        unstable = compare(mu, min(N, MAX_UNSTABLE_N), ("dp", "hd", "apc", "mc"))
        report.figures.append(CoefficientFigure(f"Figure 1: $b_n$ for {name}", unstable))

        stable = compare(mu, N, ("sp", "pc"))
        series = {key: Series(np.arange(1, N + 1), stable.e_N(key)) for key in stable.results}
        error_figures.append(Curves(f"Figure 1: $e_N$ for {name}", _worst_of(series), "N", series))

        times = {"VPA": {size: _seconds(partial(reference, mu, size)) for size in sizes}}
        times |= _timings(mu, ("sp", "pc"), sizes)
        theirs = printed.FREUD_SECONDS.get(alpha, {}) if rho == 0 else {}
        report.tables.append(Table(f"Table 2: seconds for {name} ({TIMING_CAVEAT})", times, theirs))
    report.figures.extend(error_figures)
    return report


def two_bands(xi: float = 0.1, gamma: float = 1, p: float = -0.5, q: float = -0.5, N: int = 100) -> Report:
    """Section 4.2: Table 3."""
    mu, sizes, methods = families.two_band(xi, gamma, p, q), _fifths(N), ("hd", "apc", "mc", "sp", "pc")
    comparison = compare(mu, N, methods)
    is_the_papers = mu == families.two_band()
    their_errors = printed.TWO_BAND_ERRORS if is_the_papers else {}
    their_seconds = printed.TWO_BAND_SECONDS if is_the_papers else {}
    tables = [
        Table("Table 3: $e_N$", _error_rows(comparison, Comparison.e_N, sizes), their_errors),
        Table(f"Table 3: seconds ({TIMING_CAVEAT})", _timings(mu, methods, sizes), their_seconds),
    ]
    return Report({"two bands": Case(mu, N)}, tables)


def discrete_chebyshev(M: int = 40) -> Report:
    """Section 4.3: Figure 2, on M, 2M, 4M and 8M points."""
    counts = _doublings(M)
    runs = [compare(families.discrete_chebyshev(count), count, NODE_METHODS) for count in counts]
    e_N = {key: {run.n: run.e_N(key) for run in runs} for key in NODE_METHODS}

    def against_share(key: str) -> Curves:
        series = {f"M = {count}": Series(np.arange(1, count + 1) / count, e_N[key][count]) for count in counts}
        shares = [leading_count(e_N[key][count] <= GOOD_ERROR) / count for count in counts]
        stays = f"{label_of(key)}'s error stays below {one_digit(GOOD_ERROR)}"
        if min(shares) == 1:
            look_for = f"{stays} for every $N$ up to $M$, the number of points."
        else:
            percentages = listed([f"{share:.0%}" for share in shares])
            look_for = f"As the number of points $M$ doubles, {stays} until $N$ is {percentages} of $M$."
        return Curves(f"Figure 2: $e_N$ of {label_of(key)}", look_for, "N / M", series, key)

    def against_count(N: int) -> Curves:
        series = {key: Series(np.array(counts), np.array([e_N[key][count][N - 1] for count in counts])) for key in e_N}
        worst = [one_digit(np.nanmax([each.y[end] for each in series.values()])) for end in (0, -1)]
        look_for = f"The largest error is {worst[0]} on {counts[0]} points, and {worst[1]} on {counts[-1]} points."
        return Curves(f"Figure 2: $e_N$ at N = {N}", look_for, "M", series)

    def table(name: str, N_for: Callable[[int], int]) -> Table:
        rows = {label_of(key): {count: float(e_N[key][count][N_for(count) - 1]) for count in counts} for key in e_N}
        return Table(f"Figure 2 in numbers: $e_N$ at N = {name}", rows, column="M")

    return Report(
        measures={f"M = {run.n}": Case(run.measure, run.n) for run in runs},
        tables=[table("M", lambda count: count), table(str(M // 2), lambda count: M // 2)],
        figures=[*map(against_share, NODE_METHODS), against_count(M // 2), against_count(M)],
    )


def ridge(M_1: int = 100, M_2: int = 300, dimension: int = examples.RIDGE_DIMENSION, seed: int = 0) -> Report:
    """Section 4.4: Table 4."""
    report, N = Report(), min(MAX_RIDGE_N, M_1, M_2)
    sizes = _fifths(N)
    for M in (M_1, M_2):
        comparison = compare(examples.ridge(M, seed, dimension), N, GENERAL_METHODS)
        report.measures[f"M = {M}"] = Case(comparison.measure, N)
        rows = _error_rows(comparison, Comparison.f_N, sizes)
        rows[FLOOR_LABEL] = _values_at(sizes, comparison.f_N(errors.REFERENCE))
        theirs = printed.RIDGE.get(M, {}) if dimension == examples.RIDGE_DIMENSION else {}
        report.tables.append(Table(f"Table 4: $f_N$ for M = {M}", rows, theirs))
        report.tables.append(Table(f"The same runs by $e_N$, M = {M}", _error_rows(comparison, Comparison.e_N, sizes)))
    return report


def jacobi_with_mass(
    alpha: float = -0.6, beta: float = 0.4, at_1: float = -1, mass_1: float = 0.5, at_2: float = 2, mass_2: float = 1
) -> Report:
    """Section 4.5: Table 5."""
    report, N = Report(), max(printed.JACOBI_SIZES)
    for at, mass in ((at_1, mass_1), (at_2, mass_2)):
        mu, name = examples.jacobi_with_mass(at, mass, alpha, beta), f"mass {mass:g} at {at:g}"
        report.measures[name] = Case(mu, N)
        rows = _error_rows(compare(mu, N, GENERAL_METHODS), Comparison.e_fixed, printed.JACOBI_SIZES)
        theirs = printed.JACOBI.get((at, mass), {}) if (alpha, beta) == printed.JACOBI_EXPONENTS else {}
        report.tables.append(Table(f"Table 5: fixed-N error, {name}", rows, theirs))
    return report


def half_hermite(M: int = 20, N: int = 100) -> Report:
    """Section 4.6: Table 6, with M, 2M, 4M and 8M masses."""
    report, sizes = Report(), _fifths(N)
    for count in _doublings(M):
        mu = examples.half_hermite_with_masses(count)
        report.measures[f"M = {count}"] = Case(mu, N)
        truth = working_reference(mu, N).solution
        their_rows = printed.HALF_HERMITE.get(count, {})
        rows: Rows = {}
        theirs: Rows = {}
        for variant in PCL_VARIANTS:
            # PCL's rules depend on N, so each column is a run of its own.
            runs = [recurrence(mu, size, "pcl", adaptive=variant.adaptive, weights=variant.weights) for size in sizes]
            rows[variant.label] = {run.n: float(errors.f_N(run.solution, truth.matrix)[-1]) for run in runs}
            if variant.printed_row in their_rows:
                theirs[variant.label] = their_rows[variant.printed_row]
        rows[FLOOR_LABEL] = _values_at(sizes, errors.f_N(errors.correctly_rounded(truth, DOUBLE_BITS), truth.matrix))
        report.tables.append(Table(f"Table 6: $f_N$ of PCL for M = {count}", rows, theirs))
    return report


def _worst_of(series: dict[str, Series]) -> str:
    worst = [f"{label_of(key)}'s error reaches about {one_digit(np.nanmax(each.y))}" for key, each in series.items()]
    return f"{listed(worst)}."


def _fifths(N: int) -> list[int]:
    return [round(N * k / 5) for k in range(1, 6)]


def _doublings(M: int) -> list[int]:
    return [M, 2 * M, 4 * M, 8 * M]


def _values_at(sizes: Iterable[int], curve: Array) -> dict[int, float]:
    """`curve` starts at N = 1."""
    return {size: float(curve[size - 1]) for size in sizes}


def _error_rows(comparison: Comparison, norm: Callable[[Comparison, str], Array], sizes: Iterable[int]) -> Rows:
    return {label_of(key): _values_at(sizes, norm(comparison, key)) for key in comparison.results}


def _timings(mu: Measure, methods: Iterable[str], sizes: list[int]) -> Rows:
    return {label_of(key): {size: _seconds(partial(recurrence, mu, size, key)) for size in sizes} for key in methods}


def _seconds(compute: Callable[[], object]) -> float:
    """From a cold start, so that the discretization is counted, as the paper's integrals are."""
    with cold_start():
        start = clock()
        compute()
        return clock() - start
