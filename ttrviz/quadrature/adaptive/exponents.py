"""Reading from a survey the exponent s of a weight that is t^s times a smooth function, at distance t.

The slope of log(w exp(u)) against u is s + 1, plus a power series in t. Richardson extrapolation over whole
octaves removes the first terms of that series. Where what is left stays constant, there is a power law.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    LN2,
    WIDE,
    Arithmetic,
    Array,
    floats,
    fraction,
    leading_count,
    unit_roundoff,
)
from ttrviz.quadrature.adaptive.density import Density, diverging_end
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.adaptive.survey import WHOLE_OCTAVES, Survey, sample

# Powers of t that are removed. More would let a law be read further out, and would amplify more noise.
RICHARDSON_STEPS = 5
# The samples behind the difference of two extrapolated slopes.
WINDOW = RICHARDSON_STEPS + 3
# That difference amplifies the error of a sample by about this much: by 45 if all the errors add up.
NOISE_GAIN = 32
# Slopes must agree this many times in a row, so that they do not agree by chance.
MIN_PLATEAU = 3
# An end panel may be 64 times longer than the stretch of constant slopes: its error estimate checks the rest.
END_PANEL_MARGIN = 6 * LN2

# For formulas. Slopes that agree only within more noise than this show nothing.
MAX_NOISE = 1e-3
# The law must hold down to the innermost sample. That is up to 1,000 octaves on, and each adds the slope's noise.
DEEP_NOISE_GAIN = 1e3
# A generous allowance, in that test, for u being rounded to a double.
DEEP_ROUNDING = 1e-9
# Most exponents are halves, thirds or the like. One is taken for such a fraction if s + 1 is within a few roundings.
MAX_COMMON_DENOMINATOR = 12
COMMON_FRACTION_TOLERANCE = 4 * DOUBLE.eps
# Any other is computed from three points, this many octaves past the precision, where the smooth factor is constant.
PROBE_OCTAVES = 200
# Their spacing in u, which divides the error of the values.
PROBE_SPACING = 32
# Bits beyond the precision. Each is well short of the one before, so that rounding cannot fail a test.
PROBE_ARITHMETIC_BITS = 96
PROBE_VALUE_BITS = 48
PROBE_FRACTION_BITS = 16
PROBE_AGREEMENT_BITS = 8
# A computed exponent is recognized as a fraction if it was typed with up to nine decimals.
MAX_PROBED_DENOMINATOR = 10**9

# For NumPy functions. Slopes never count as equal beyond this: those of t^s log(t) drift by 1e-4 or more.
MAX_FUNCTION_DRIFT = 1e-9
# They always count as equal within this, since a function's error is assumed and may be a few times larger.
MIN_FUNCTION_DRIFT = 1e-13
# Fractions that an exponent is tried against: common ones, then those with three and with five decimals.
FUNCTION_DENOMINATORS = (MAX_COMMON_DENOMINATOR, 10**3, 10**5)
# A fraction matches within this many times the drift, plus the rounding of an exponent of order 1.
MATCH_DRIFT_FACTOR = 8
MATCH_ROUNDING = 1e-15
# Fractions with denominators up to q are about 1/q^2 apart. A match counts if it is about this unlikely by chance.
MAX_CHANCE_OF_MATCH = 1e-3
# A weight that ends up e^20 below a law has left it. Cancellation moves the innermost values by far less.
MAX_FALL_BELOW_LAW = 20
# A declared exponent replaces a measured one that is this close. One further off is overruled by the values.
DECLARED_TOLERANCE = 1e-6
# With no measured law, the end panel ends this far above the least u, since its nodes lie far inside its edge.
DECLARED_END_PANEL = 3 * END_PANEL_MARGIN


@dataclass(frozen=True)
class PowerLaw:
    """Up to `max_u`, the weight is t^exponent times a smooth function. `uncertainty` is that of the exponent."""

    exponent: Fraction
    max_u: float
    uncertainty: float = 0.0


@dataclass(frozen=True, eq=False)
class _Slopes:
    """One entry for each window of samples, from the breakpoint outwards."""

    exponents: Array  # The extrapolated slope, less 1.
    drift: Array  # How much it changes in one octave.
    noise: Array  # How much of that the errors of the samples can explain.
    outer_u: Array  # Where the window ends.


def find_power_law(density: Density, survey: Survey) -> PowerLaw | None:
    """The power law at a segment's breakpoint, or None where there is a logarithm, a mix of powers, or no weight."""
    slopes = _extrapolated_slopes(density, survey)
    if density.is_formula:
        law = _formula_law(density, survey, slopes) if slopes else None
    else:
        measured = _function_law(slopes) if slopes else None
        if measured is not None and _falls_below(density, survey, measured):
            measured = None
        law = _with_declared_exponent(density, survey, measured)
    if law is not None and law.exponent <= -1:
        raise diverging_end(survey.segment, f"it grows like the distance to the power {float(law.exponent):.6g}")
    return law


def _extrapolated_slopes(density: Density, survey: Survey) -> _Slopes | None:
    """None if the survey is too short to show a plateau."""
    whole = (survey.octaves == np.round(survey.octaves)) & (abs(survey.octaves) <= WHOLE_OCTAVES)
    if whole.sum() < WINDOW + MIN_PLATEAU:
        return None
    u, logs, errors, eps = survey.u[whole], survey.values.log[whole], survey.values.error[whole], DOUBLE.eps
    if not density.is_formula:
        # A function cannot be probed with more bits later, so its logarithms must not add a rounding of their own.
        (_, logs, errors), eps = sample(density, survey.segment, survey.octaves[whole], WIDE), WIDE.eps
    with np.errstate(all="ignore"):
        slopes = np.diff(logs) / np.diff(u)
        for k in range(1, RICHARDSON_STEPS + 1):
            slopes = (2.0**k * slopes[:-1] - slopes[1:]) / (2.0**k - 1)
        drift = floats(abs(np.diff(slopes)))
        noise = NOISE_GAIN * _largest_in_windows(errors + floats(abs(logs)) * eps, WINDOW)
    return _Slopes(slopes[:-1] - 1, drift, noise, u[WINDOW - 1 :])


def _largest_in_windows(values: Array, length: int) -> Array:
    count = len(values) - length + 1
    return reduce(np.maximum, (values[shift : shift + count] for shift in range(length)))


def _formula_law(density: Density, survey: Survey, slopes: _Slopes) -> PowerLaw | None:
    """A formula is accurate however close to the breakpoint, so the plateau must start at the innermost slope."""
    plateau = leading_count((slopes.drift <= slopes.noise) & (slopes.noise < MAX_NOISE))
    if plateau < MIN_PLATEAU or not _holds_further_in(survey, slopes):
        return None
    exponent = _exact_exponent(density, survey)
    if exponent is None:
        return None
    holds_everywhere = plateau == len(slopes.drift)
    return PowerLaw(exponent, math.inf if holds_everywhere else slopes.outer_u[plateau - 1] + END_PANEL_MARGIN)


def _holds_further_in(survey: Survey, slopes: _Slopes) -> bool:
    """Whether the innermost slope also fits the sparse samples that are closer to the breakpoint."""
    exponent, deep = slopes.exponents[0], survey.u <= slopes.outer_u[0]
    log_smooth_factor = survey.values.log[deep] - (exponent + 1) * survey.u[deep]
    return bool(np.ptp(log_smooth_factor) < DEEP_NOISE_GAIN * slopes.noise[0] + DEEP_ROUNDING * (1 + abs(exponent)))


def _exact_exponent(density: Density, survey: Survey) -> Fraction | None:
    """The sparse samples near the breakpoint span hundreds of octaves, which divides their rounding by as much."""
    u, logs = survey.u, survey.values.log
    outer = int(np.argmax(survey.octaves >= -WHOLE_OCTAVES))
    if density.bits <= DOUBLE_BITS and outer:
        slope = (logs[outer] - logs[0]) / (u[outer] - u[0])
        common = fraction(slope).limit_denominator(MAX_COMMON_DENOMINATOR)
        if abs(float(common) - slope) <= COMMON_FRACTION_TOLERANCE * abs(slope):
            return common - 1
    return _probed_exponent(density, survey.segment)


def _probed_exponent(density: Density, segment: Segment) -> Fraction | None:
    """The exponent to every bit, from three points very close to the breakpoint; None if they are not in line."""
    bits = density.bits
    arithmetic = Arithmetic(bits + PROBE_ARITHMETIC_BITS)
    outer_u = -(bits + PROBE_OCTAVES) * LN2
    with arithmetic.active():
        u = arithmetic.array([outer_u - 2 * PROBE_SPACING, outer_u - PROBE_SPACING, outer_u])
        logs = density.log_integrand([(segment, u)], arithmetic, unit_roundoff(bits + PROBE_VALUE_BITS)).log
        slope, next_slope = np.diff(logs) / np.diff(u)
        if not abs(slope - next_slope) < unit_roundoff(bits + PROBE_AGREEMENT_BITS) * (1 + abs(slope)):
            return None
        exponent = fraction(slope) - 1
    simple = exponent.limit_denominator(MAX_PROBED_DENOMINATOR)
    return simple if abs(simple - exponent) < Fraction(1, 2 ** (bits + PROBE_FRACTION_BITS)) else exponent


def _function_law(slopes: _Slopes) -> PowerLaw | None:
    """A function's rounding may drown the innermost slopes, so the law is read from the first plateau further out."""
    is_steady = slopes.drift <= np.minimum(slopes.noise, MAX_FUNCTION_DRIFT) + MIN_FUNCTION_DRIFT
    starts = np.flatnonzero(sliding_window_view(is_steady, MIN_PLATEAU).all(axis=1))
    if not len(starts):
        return None
    start = starts[0]
    stop = start + leading_count(is_steady[start:])
    max_u = slopes.outer_u[stop - 1] + END_PANEL_MARGIN

    # The exponent is taken from the middle of the flattest stretch of the plateau.
    drifts = _largest_in_windows(slopes.drift[start:stop], MIN_PLATEAU)
    flattest = int(np.argmin(drifts))
    exponent, drift = fraction(slopes.exponents[start + flattest + MIN_PLATEAU // 2]), float(drifts[flattest])
    simple = _matching_fraction(exponent, MATCH_DRIFT_FACTOR * drift + MATCH_ROUNDING)
    return PowerLaw(exponent, max_u, drift) if simple is None else PowerLaw(simple, max_u)


def _falls_below(density: Density, survey: Survey, law: PowerLaw) -> bool:
    """Whether a law holds only further out, as the power does in x^-1.5 exp(-1/x), which vanishes at 0."""
    on_plateau = np.argmin(abs(survey.u - (law.max_u - END_PANEL_MARGIN)))
    u, log_integrand = survey.u[0], survey.values.log[0]
    if survey.min_u > density.min_u(survey.segment):
        # The survey was trimmed, and a steep fall may lie wholly between its first sample and the underflow.
        u = survey.min_u
        (log_integrand,) = sample(density, survey.segment, np.array([u / LN2])).log
    by_law = survey.values.log[on_plateau] + float(law.exponent + 1) * (u - survey.u[on_plateau])
    return bool(log_integrand < by_law - MAX_FALL_BELOW_LAW)


def _matching_fraction(exponent: Fraction, tolerance: float) -> Fraction | None:
    for denominator in FUNCTION_DENOMINATORS:
        simple = exponent.limit_denominator(denominator)
        is_significant = tolerance < MAX_CHANCE_OF_MATCH / denominator**2
        if is_significant and abs(simple - exponent) <= tolerance:
            return simple
    return None


def _with_declared_exponent(density: Density, survey: Survey, measured: PowerLaw | None) -> PowerLaw | None:
    """Use the exponent that the user declared at this end of the interval, unless the values contradict it."""
    side = 0 if survey.segment.step > 0 else 1
    declared = density.exponents[side]
    if declared is None or survey.segment.breakpoint != density.ends()[side]:
        return measured
    if measured is None:
        return PowerLaw(declared, min(survey.min_u + DECLARED_END_PANEL, 0))
    if abs(measured.exponent - declared) < DECLARED_TOLERANCE:
        return PowerLaw(declared, measured.max_u)
    return measured
