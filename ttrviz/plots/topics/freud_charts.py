"""The Freud lab: how the coefficients and zeros approach their limits, and Freud's equations both ways."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import freud_constant, freud_next_term, ullman_density
from ttrviz.analysis.orbits import irregular_steps, lifetimes, newton_errors, orbit
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.wording import one_digit, with_powers_of_ten
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.errors import counted
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    INK,
    TRUTH,
    Chart,
    Layer,
    Style,
    decades,
    error_range,
    floored,
    joined,
    line_layer,
    padded,
    rounding_floor,
)
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style
from ttrviz.plots.topics.zero_charts import cell_edges

# A distance below a few hundred roundings says nothing of a rate: Hermite's ratio, for one, is exactly 1.
MIN_FITTED_DISTANCE = 1e-13
# A line passes through any two points.
MIN_FITTED_POINTS = 3
# The range of alpha that the Freud lab offers.
MIN_ALPHA, MAX_ALPHA = 0.5, 12
# Enough points for a curve to look smooth: c(alpha) in steps of 0.05, and the Ullman density.
CONSTANT_CURVE_POINTS = 231
DENSITY_CURVE_POINTS = 300
# Each point of the lifetime curve costs a whole orbit.
MAX_LIFETIME_POINTS = 40
# The curve goes a quarter past the digits that the arithmetic holds, and at least this far, to show it level off.
MIN_EXTRA_DIGITS = 4
# A distance of zero would vanish on a logarithmic axis, so it is drawn here: just under one rounding.
DISTANCE_FLOOR = 1e-16
# For alpha up to 1 the density is unbounded at 0, and a frame that held its bar would flatten all the others.
MAX_DENSITY_SHOWN = 4.0


class PowerLaw(NamedTuple):
    """factor * n^-power."""

    factor: float
    power: float


def fitted_power(n: Array, distance: Array) -> PowerLaw | None:
    """The power law that fits the upper half of the n. None if only rounding is there."""
    kept = (n >= n.max() / 2) & (distance > MIN_FITTED_DISTANCE)
    if kept.sum() < MIN_FITTED_POINTS:
        return None
    x, y, is_odd = np.log(n[kept]), np.log(distance[kept]), n[kept] % 2
    # Unless rho is 0, the even and the odd n lie on two parallel lines, and one line through both would be tilted.
    slope, *_ = np.linalg.lstsq(np.c_[x, is_odd, 1 - is_odd], y, rcond=None)[0]
    return PowerLaw(math.exp(np.mean(y - slope * x)), float(-slope))


def convergence_chart(reference: Recurrence, alpha: float, rho: float) -> Chart:
    """The fitted line is drawn only where no next term is known, since the two would lie on each other."""
    n = np.arange(1, reference.n)
    excess = reference.b[1:] / (freud_constant(alpha) * n ** (1 / alpha)) - 1
    distance, next_term = abs(excess), freud_next_term(n, alpha, rho)
    fit, drawn = fitted_power(n, distance), floored(distance, DISTANCE_FLOOR)
    line = term = remainder = np.zeros(0)
    title = f"$b_n$ / asymptote − 1 goes like $n^{{{-fit.power:.2f}}}$" if fit else "$b_n$ lies on its asymptote"
    if fit is None:
        look_for = "$b_n$ is so close to its asymptote that only rounding is left, and no rate can be fitted."
    elif next_term is None:
        line = fit.factor * n**-fit.power
        look_for = "The dashed line is fitted to the later half of the points. "
        look_for += "Theory gives a next term only for $α > 1$."
    else:
        term, remainder = np.where(next_term != 0, abs(next_term), np.nan), abs(excess - next_term)
        look_for = _term_caption(distance, remainder, _term_formula(alpha, rho))
    rest = floored(remainder, DISTANCE_FLOOR)
    return Chart(
        title=title,
        look_for=look_for,
        x_label="n",
        y_label="|bₙ / asymptote − 1|",
        x_range=decades(n),
        y_range=decades(drawn, rest),
        layers=[
            Layer(Style("markers", "computed", FILL, size=8, width=1), n, drawn, distance),
            line_layer(Style("line", "next term", TRUTH, width=2), n[: len(term)], term, alternates=len(term) > 0),
            Layer(Style("markers", "remainder", ACCENT, size=5, hollow=True), n[: len(rest)], rest, remainder),
            Layer(Style("line", "fit", ACCENT, dash="dashed"), n[: len(line)], line),
        ],
        log_x=True,
        log_y=True,
    )


def _term_caption(distance: Array, remainder: Array, formula: str) -> str:
    # At the last even and odd n.
    unexplained = remainder[-2:].max() / distance[-2:].max()
    percent = with_powers_of_ten(f"{float(f'{100 * unexplained:.2g}'):g}")
    explains = f"misses the last computed point by {percent}%."
    if (distance <= MIN_FITTED_DISTANCE).any():
        return f"Theory's next term {explains} The lowest points are zero, to rounding."
    return f"Theory's next term, ${formula}$, {explains}"


def _term_formula(alpha: float, rho: float) -> str:
    if rho:
        return "ρ(1 − (−1)^n(α − 1))/(2αn)"
    return "(α − 2)/(24αn^2)" + (" + (−1)^nK/n^α" if alpha % 2 else "")


def scaled_zeros_chart(reference: Recurrence, alpha: float) -> Chart:
    n, t = reference.n, np.linspace(-1, 1, DENSITY_CURVE_POINTS)
    edges = cell_edges(sampling.zeros(reference, n) / (2 * freud_constant(alpha) * n ** (1 / alpha)), -np.inf, np.inf)
    heights = 1 / (n * np.diff(edges))
    return Chart(
        title="Scaled zeros and the Ullman density",
        look_for=f"The bars approach the curve as $N$ grows. {_ullman_shape(alpha)}",
        x_label="scaled zero",
        y_label="density",
        x_range=(-1.1, 1.1),
        y_range=(0, max(1.0, min(1.2 * heights.max(), MAX_DENSITY_SHOWN))),
        layers=[
            Layer(Style("bars", "one bar per zero", FILL), edges, heights),
            Layer(Style("line", "Ullman density", TRUTH, width=2.5), t, ullman_density(t, alpha)),
        ],
    )


def _ullman_shape(alpha: float) -> str:
    if alpha == 2:
        return "At $α = 2$ the curve is a semicircle."
    return "For $α < 2$ the curve has one peak." if alpha < 2 else "For $α > 2$ the curve has two humps."


def constant_chart(reference: Recurrence, alpha: float) -> Chart:
    n, alphas = reference.n - 1, np.linspace(MIN_ALPHA, MAX_ALPHA, CONSTANT_CURVE_POINTS)
    computed, curve = reference.b[n] / n ** (1 / alpha), [freud_constant(each) for each in alphas]
    figures = f"is {computed:.6f} at $n = {n}$, and its limit $c$ is {freud_constant(alpha):.6f}."
    return Chart(
        title="The limit constant",
        look_for=r"$b_n / n^{1/\alpha}$ " + figures,
        x_label="α",
        y_label="c",
        x_range=(0, MAX_ALPHA + 0.3),
        y_range=decades(curve, [computed]),
        layers=[
            Layer(Style("line", "c(α)", TRUTH, width=2.5), alphas, curve),
            Layer(Style("markers", "computed", ACCENT, size=13, width=1), [alpha], [computed]),
        ],
        log_y=True,
    )


@plot(terms="painleve k")
def orbits(mu: MeasureLike, n: int = 60, bits: int = DOUBLE_BITS, k: int = 8) -> Chart:
    """Freud's equations run forwards, as DP does, from a b_1^2 that is a little too high and a little too low.

    Parameters
    ----------
    mu : Measure
        exp(-Q) on the line, with a polynomial Q.
    n : int
        How many coefficients, from 2 to 5,000.
    bits : int
        The precision of the orbits, from 11 to 4,096.
    k : int
        The start is off by a relative 10^-k, for k from 1 to 1,200.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.orbits(tv.weight("exp(-x^4 + 3 x^2)"), 40)
    """
    mu, n, bits = as_measure(mu), limits.whole_number(n, "n", 2, limits.MAX_N), limits.checked_bits(bits)
    k = limits.whole_number(k, "k", 1, limits.MAX_DIGITS)
    too_high, too_low = (orbit(mu, n - 1, bits, Fraction(sign, 10**k)) for sign in (1, -1))
    true = working_reference(mu, n).b[1:] ** 2
    top = true.max()
    return Chart(
        title=f"Orbits that start $10^{{{-k}}}$ off",
        look_for=_orbit_caption(len(true), too_high, too_low),
        x_label="n",
        y_label="bₙ²",
        x_range=padded([0, len(true)], share=0.02),
        y_range=(-0.5 * top, 1.8 * top),
        layers=[
            _orbit_layer(Style("line", "the positive orbit", TRUTH, width=3), true),
            _orbit_layer(Style("trace", "start too high", ACCENT, "triangle", width=1.3), too_high),
            _orbit_layer(Style("trace", "start too low", FILL, "inverted_triangle", width=1.3), too_low),
        ],
    )


def _orbit_caption(steps: int, *orbits: Array) -> str:
    ends = [len(each) for each in orbits if each[-1] <= 0]
    if not ends:
        return f"Neither disturbed orbit turns negative by $n = {steps}$. Raise $N$, or lower $k$."
    return f"Painlevé orbits with a wrong start swing ever wider. One turns negative at $n = {min(ends)}$."


def _orbit_layer(style: Style, values: Array) -> Layer:
    return Layer(style, np.arange(1, len(values) + 1), values)


def lifetime_chart(mu: Measure, bits: int, k: int) -> Chart:
    held = round(bits * math.log10(2))
    digits = sampling.spaced_integers(1, held + max(MIN_EXTRA_DIGITS, held // 4), MAX_LIFETIME_POINTS)
    steps = lifetimes(mu, bits, digits)
    # Past the digits that the arithmetic holds, rounding is the disturbance and the curve is flat.
    rising = np.array(digits) < held
    steps_per_digit = np.polyfit(np.array(digits)[rising], steps[rising], 1)[0]
    return Chart(
        title=f"Each right digit of the start buys {steps_per_digit:.2f} steps",
        look_for=f"The bits hold only {held} digits of the start, so more digits buy no more steps.",
        x_label="k, the right digits of the start",
        y_label="steps",
        x_range=padded([0, *digits, k]),
        y_range=(0, 1.12 * steps.max()),
        layers=[
            Layer(Style("trace", "steps that stay positive", FILL), digits, steps),
            Layer(Style("markers", "present k", ACCENT, size=14, hollow=True), [k], lifetimes(mu, bits, [k])),
        ],
    )


@plot(terms="newton painleve")
def iterates(mu: MeasureLike, n: int = 60, bits: int = DOUBLE_BITS) -> Chart:
    """Freud's equations solved all at once: the error of each b_n after each step of Newton's method.

    Parameters
    ----------
    mu : Measure
        exp(-Q) on the line, with a polynomial Q.
    n : int
        How many coefficients, from 2 to 5,000.
    bits : int
        The precision of the method, from 11 to 4,096.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.iterates(tv.freud(4), 40)
    """
    mu, n, bits = as_measure(mu), limits.whole_number(n, "n", 2, limits.MAX_N), limits.checked_bits(bits)
    (start, *steps), floor, k = newton_errors(mu, n, bits), rounding_floor(bits), np.arange(1, n)
    last, between = (steps or [start])[-1], [np.r_[each, np.nan] for each in steps[:-1]]
    between_k, between_errors = np.tile(np.r_[k, np.nan], len(between)), joined([], *between)
    layers = [
        Layer(Style("line", "start", TRUTH, width=2.5), k, floored(start, floor), start),
        Layer(Style("line", "each step", INK, width=1.3), between_k, floored(between_errors, floor), between_errors),
        Layer(method_style("newton"), k, floored(last, floor), last),
    ]
    worst = one_digit(max(float(last.max()), floor))
    look_for = (
        f"After {counted(len(steps), 'step')} on all the equations at once, no $b_n$ is off by more than {worst}."
    )
    if given := irregular_steps(mu):
        look_for += f" The first {given} are irregular, and start from another method's values."
    x_range, y_range = padded([0, n - 1], share=0.02), error_range(floor, 10)
    return Chart("Newton's iterates", look_for, "n", "relative error", x_range, y_range, layers, log_y=True)
