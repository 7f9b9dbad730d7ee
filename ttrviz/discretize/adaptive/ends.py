"""Reading off a survey how a weight behaves at an anchor, and how many moments its tail allows."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import DOUBLE_BITS, HARDWARE, LN2, Arithmetic, Array, floats, fraction, unit_roundoff
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize.adaptive.density import Arm, Density
from ttrviz.discretize.adaptive.survey import Survey, diverging_tail

# Powers of the distance that extrapolation removes from a slope, and how much that amplifies noise.
EXTRAPOLATED = 5
AMPLIFICATION = 32
# Slopes must agree this many times in a row to count as an exponent.
PLATEAU = 3
# A NumPy function's slopes count as equal within this; those of x^s log(x) differ by 1e-6 or more.
FUNCTION_DRIFT = 1e-9
# A Gauss-Jacobi panel may be 64 times longer than the calm stretch: its own nodes see the rest.
PANEL_REACH = 6 * LN2


@dataclass(frozen=True)
class PowerLaw:
    """Up to u = `reach`, the weight is t^exponent times a smooth function of the distance t to the anchor."""

    exponent: Fraction
    reach: float
    uncertainty: float = 0.0


def power_law(density: Density, seen: Survey) -> PowerLaw | None:
    """The power law at an arm's anchor, or None where there is a logarithm, a mix of powers, or no weight."""
    chosen = (seen.octaves == np.round(seen.octaves)) & (abs(seen.octaves) <= 100)
    octaves, g, error = seen.octaves[chosen], seen.found.log[chosen], floats(seen.found.error[chosen])
    window = EXTRAPOLATED + 3
    law = None
    if len(g) >= window + PLATEAU:
        with np.errstate(all="ignore"):
            slopes = np.diff(g) / np.log(np.longdouble(2))
            for k in range(1, EXTRAPOLATED + 1):
                slopes = (2**k * slopes[:-1] - slopes[1:]) / (2**k - 1)
            drift = floats(abs(np.diff(slopes)))
            noise = AMPLIFICATION * sliding_window_view(error + floats(abs(g)) * HARDWARE.eps, window).max(axis=1)
        read = _formula_law if density.function is None else _function_law
        law = read(density, seen, slopes[:-1] - 1, drift, noise, octaves[window - 1 :] * LN2)
    declared = _declared(density, seen.arm)
    if density.function and declared is not None and (law is None or abs(law.exponent - declared) < 1e-6):
        law = PowerLaw(declared, law.reach if law else min(seen.nearest + 3 * PANEL_REACH, 0))
    if law is not None and law.exponent <= -1:
        raise _diverging_end(seen.arm, f"it grows like the distance to the power {float(law.exponent):.6g}")
    return law


def _declared(density: Density, arm: Arm) -> Fraction | None:
    side = int(arm.step < 0)
    return density.exponents[side] if arm.anchor == density.ends()[side] else None


def _formula_law(
    density: Density, seen: Survey, exponents: Array, drift: Array, noise: Array, tops: Array
) -> PowerLaw | None:
    calm = int(np.argmin(np.r_[(drift <= noise) & (noise < 1e-3), False]))
    if calm < PLATEAU:
        return None
    deep = seen.u <= tops[0]
    straightened = floats(seen.found.log[deep] - (exponents[0] + 1) * seen.u[deep])
    if not np.ptp(straightened) < 1e3 * noise[0] + 1e-9 * (1 + abs(exponents[0])):
        return None
    exponent: Fraction | None = fraction(exponents[0]).limit_denominator(12)
    if density.bits > DOUBLE_BITS or abs(exponent - fraction(exponents[0])) > 1e-16:  # type: ignore[operator]
        exponent = _probed_exponent(density, seen)
    reach = math.inf if calm == len(drift) else tops[calm - 1] + PANEL_REACH
    return None if exponent is None else PowerLaw(exponent, reach)


def _probed_exponent(density: Density, seen: Survey) -> Fraction | None:
    """The exponent to every bit, from three points so close to the anchor that nothing else shows."""
    arithmetic = Arithmetic(density.bits + 96)
    depth = (density.bits + 200) * LN2
    with arithmetic.active():
        u = arithmetic.array([-depth - 64, -depth - 32, -depth])
        g = density.along(seen.arm, u, arithmetic, unit_roundoff(density.bits + 48), Fraction(0)).log
        first, second = np.diff(g) / np.diff(u)
        if not abs(first - second) < unit_roundoff(density.bits + 8) * (1 + abs(first)):
            return None
        exponent = fraction(first) - 1
    simple = exponent.limit_denominator(10**9)
    return simple if abs(simple - exponent) < Fraction(1, 2 ** (density.bits + 16)) else exponent


def _function_law(
    density: Density, seen: Survey, exponents: Array, drift: Array, noise: Array, tops: Array
) -> PowerLaw | None:
    """The deepest plateau of slopes that a function's rounding does not drown."""
    steady = drift <= np.minimum(noise, FUNCTION_DRIFT) + 1e-13
    runs = np.flatnonzero(sliding_window_view(steady, PLATEAU).all(axis=1))
    if not len(runs):
        return None
    first = runs[0]
    last = first + int(np.argmin(np.r_[steady[first:], False]))
    spread = sliding_window_view(drift[first:last], PLATEAU).max(axis=1)
    best = int(np.argmin(spread))
    exponent, uncertainty = fraction(exponents[first + best + 1]), float(spread[best])
    reach = tops[last - 1] + PANEL_REACH
    for most in (12, 1000, 10**5):
        simple = exponent.limit_denominator(most)
        if abs(simple - exponent) <= 8 * uncertainty + 1e-15 < 1e-3 / most**2:
            return PowerLaw(simple, reach)
    return PowerLaw(exponent, reach, uncertainty)


def refuse_divergence(density: Density, seen: Survey) -> None:
    """Where there is no power law, the mass per doubling of u must still fall towards the anchor."""
    g, u = floats(seen.found.log), seen.u
    # A function's last samples are noisy, so its baseline is longer.
    back = 4 if density.function or u[0] > -200 else 1
    if len(g) < 12 or not np.isfinite(g[[0, back]]).all() or u[back] > -10 or abs(g[0]) > 1e12 > abs(g[0] - g[back]):
        return
    allowance = math.log(u[0] / u[back]) if u[0] < -1e6 else 0
    if g[0] + allowance > g[back] - 1e-6:
        raise _diverging_end(seen.arm, "its mass does not fall off there")


def _diverging_end(arm: Arm, cause: str) -> TtrvizError:
    return TtrvizError(
        f"The weight is not integrable at x = {nearest_double(arm.anchor):.6g}: {cause}. An exponent must be above -1.",
        "formula",
    )


def highest_moment(seen: Survey) -> float:
    """The highest degree that a tail can integrate: infinite unless it decays like a power."""
    g, u = floats(seen.log_masses), seen.u
    if not seen.arm.is_tail or len(g) < 64 or g[-1] == -math.inf:
        return math.inf
    # A long baseline averages out an oscillation, where the survey reaches far enough for one.
    span = 28 if u[-1] > 400 else 4
    early, late = (float((g[k - span] - g[k]) / (u[k] - u[k - span])) for k in (-1 - span, -1))
    if late <= 1e-9:
        raise diverging_tail(seen.arm)
    if not abs(late - early) < 0.02 * late + 0.05:
        return math.inf
    uncertainty = min(10 * abs(late - early), 0.05) + 1e-9
    return max(math.ceil(late - uncertainty) - 1, 0)


def refuse_missing_moments(degree: float, side: Fraction | int, n: int, name: str) -> None:
    if degree < 2 * n - 1:
        most = int(degree + 1) // 2
        verdict = f"n = {most} is the most that exists" if most else "not even a_1, the mean, exists"
        raise TooFewCoefficients(
            f"The moments{f' of {name}' if name else ''} end at degree {degree:.0f}, because the weight decays only "
            f"like a power as x goes to {'inf' if side > 0 else '-inf'}: {verdict}.",
            most,
        )
