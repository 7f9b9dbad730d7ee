"""The experiments of the paper's section 4. With no arguments, each uses the paper's parameters."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ttrviz.analysis import errors, examples
from ttrviz.analysis.comparison import Comparison, comparison_stages, label_of
from ttrviz.analysis.paper import printed
from ttrviz.analysis.paper.printed import Rows
from ttrviz.analysis.paper.report import Curves, Report, Table
from ttrviz.analysis.reference import working_reference
from ttrviz.api import families
from ttrviz.api.coefficients import recurrence, reference
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.caches import cold_start
from ttrviz.core.checkpoints import clock

SIX = ("hd", "apc", "mc", "sp", "lz", "pc")
STABLE_THREE = ("sp", "lz", "pc")
FLOOR = "floor"
MACHINES = "ours and the paper's come from different machines"


def _fifths(N: int) -> list[int]:
    return [round(N * k / 5) for k in range(1, 6)]


def _compared(mu: Measure, n: int, methods: Iterable[str]) -> Comparison:
    *_, whole = comparison_stages(mu, n, methods, DOUBLE_BITS)
    return whole


def _at(sizes: Iterable[int], curve: Array) -> dict[int, float]:
    return {size: float(curve[size - 1]) for size in sizes}


def _rows(comparison: Comparison, norm: Callable[[str], Array], sizes: Iterable[int]) -> Rows:
    return {label_of(key): _at(sizes, norm(key)) for key in comparison.results}


def _seconds(compute: Callable[..., Any], *args: Any) -> float:
    """From a cold start, so that the discretization is counted, as the paper's integrals are."""
    with cold_start():
        start = clock()
        compute(*args)
        return clock() - start


def _timings(mu: Measure, methods: Iterable[str], sizes: list[int]) -> Rows:
    return {label_of(key): {size: _seconds(recurrence, mu, size, key) for size in sizes} for key in methods}


def freud(alpha_1: float = 4, alpha_2: float = 6, rho: float = 0, N: int = 100) -> Report:
    report, sizes, lower = Report({}, []), _fifths(N), []
    for alpha in (alpha_1, alpha_2):
        mu, name = families.freud(alpha, rho), f"α = {alpha:g}"
        report.measures[name] = (mu, N)
        unstable, stable = _compared(mu, min(N, 50), ("dp", "hd", "apc", "mc")), _compared(mu, N, ("sp", "pc"))
        report.figures.append((f"Figure 1: bₙ for {name}", unstable))
        series = {key: (np.arange(1, N + 1), stable.e_N(key)) for key in stable.results}
        lower.append(Curves(f"Figure 1: e_N for {name}", "SP and PC stay at rounding level.", "N", series))
        times = {"VPA": {size: _seconds(reference, mu, size) for size in sizes}} | _timings(mu, ("sp", "pc"), sizes)
        theirs = printed.FREUD_SECONDS.get(alpha, {}) if rho == 0 else {}  # type: ignore[call-overload]
        report.tables.append(Table(f"Table 2: seconds for {name} ({MACHINES})", times, theirs))
    report.figures.extend(lower)
    return report


def two_bands(xi: float = 0.1, gamma: float = 1, p: float = -0.5, q: float = -0.5, N: int = 100) -> Report:
    mu, sizes, methods = families.two_band(xi, gamma, p, q), _fifths(N), ("hd", "apc", "mc", "sp", "pc")
    found, same = _compared(mu, N, methods), mu == families.two_band()
    tables = [
        Table("Table 3: e_N", _rows(found, found.e_N, sizes), printed.TWO_BAND_ERRORS if same else {}),
        Table(f"Table 3: seconds ({MACHINES})", _timings(mu, methods, sizes), printed.TWO_BAND_SECONDS if same else {}),
    ]
    return Report({"two bands": (mu, N)}, tables)


def discrete_chebyshev(M: int = 40) -> Report:
    runs = {size: _compared(families.discrete_chebyshev(size), size, STABLE_THREE) for size in (M, 2 * M, 4 * M, 8 * M)}
    curves = {key: {size: run.e_N(key) for size, run in runs.items()} for key in STABLE_THREE}
    report = Report({f"M = {size}": (run.measure, size) for size, run in runs.items()}, [])
    for key, by_size in curves.items():
        series = {f"M = {size}": (np.arange(1, size + 1) / size, e) for size, e in by_size.items()}
        look_for = (
            "It holds up to N = M." if key == "lz" else "The larger M is, the smaller the share of it that is safe."
        )
        report.figures.append(Curves(f"Figure 2: e_N of {label_of(key)}", look_for, "N / M", series))
    for name, N in (("N = M", None), (f"N = {M // 2}", M // 2), (f"N = {M}", M)):
        rows = {label_of(key): {size: float(e[(N or size) - 1]) for size, e in curves[key].items()} for key in curves}
        if N != M:
            report.tables.append(Table(f"Figure 2 in numbers: e_N at {name}", rows, column="M"))
        if N is not None:
            series = {key: (np.array(list(runs)), np.array(list(rows[label_of(key)].values()))) for key in curves}
            report.figures.append(
                Curves(f"Figure 2: e_N at {name}", "With M well above N, all three are good.", "M", series)
            )
    return report


def ridge(M_1: int = 100, M_2: int = 300, dimension: int = examples.RIDGE_DIMENSION, seed: int = 0) -> Report:
    report, N = Report({}, []), min(100, M_1, M_2)
    for M in (M_1, M_2):
        found = _compared(examples.ridge(M, seed, dimension), N, SIX)
        report.measures[f"M = {M}"] = (found.measure, N)
        rows = _rows(found, found.f_N, _fifths(N)) | {FLOOR: _at(_fifths(N), found.f_N("reference"))}
        theirs = printed.RIDGE.get(M, {}) if dimension == examples.RIDGE_DIMENSION else {}
        report.tables.append(Table(f"Table 4: f_N for M = {M}", rows, theirs))
        report.tables.append(Table(f"The same runs by e_N, M = {M}", _rows(found, found.e_N, _fifths(N))))
    return report


def jacobi_with_mass(
    alpha: float = -0.6, beta: float = 0.4, at_1: float = -1, mass_1: float = 0.5, at_2: float = 2, mass_2: float = 1
) -> Report:
    report, sizes = Report({}, []), printed.JACOBI_SIZES
    for at, mass in ((at_1, mass_1), (at_2, mass_2)):
        found, name = (
            _compared(examples.jacobi_with_mass(at, mass, alpha, beta), sizes[-1], SIX),
            f"mass {mass:g} at {at:g}",
        )
        report.measures[name] = (found.measure, sizes[-1])
        theirs = printed.JACOBI.get((at, mass), {}) if (alpha, beta) == (-0.6, 0.4) else {}
        report.tables.append(Table(f"Table 5: fixed-N error, {name}", _rows(found, found.e_fixed, sizes), theirs))
    return report


PCL_VARIANTS: dict[str, dict[str, Any]] = {
    "N_s = N, eigenvector weights": {"adaptive": False, "weights": "eigenvectors"},
    "N_s = N, accurate weights": {"adaptive": False},
    "adaptive": {},
}


def half_hermite(M: int = 20, N: int = 100) -> Report:
    report, sizes = Report({}, []), _fifths(N)
    for count in (M, 2 * M, 4 * M, 8 * M):
        mu = examples.half_hermite_with_masses(count)
        report.measures[f"M = {count}"] = (mu, N)
        truth = working_reference(mu, N)
        rows = {
            label: {size: float(errors.f_N(recurrence(mu, size, "pcl", **options), truth)[-1]) for size in sizes}
            for label, options in PCL_VARIANTS.items()
        }
        rows[FLOOR] = _at(sizes, errors.f_N(errors.correctly_rounded(truth, DOUBLE_BITS), truth))
        theirs = printed.HALF_HERMITE.get(count)
        labelled = {next(iter(PCL_VARIANTS)): theirs["fixed"], "adaptive": theirs["adaptive"]} if theirs else {}
        report.tables.append(Table(f"Table 6: f_N of PCL for M = {count}", rows, labelled))
    return report
