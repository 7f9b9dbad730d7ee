"""Charts of the Freud lab."""

import numpy as np

from ttrviz.analysis.freud_limits import MAX_ALPHA, MIN_FITTED_DISTANCE, Convergence, LimitConstant, ScaledZeros
from ttrviz.analysis.orbits import DisturbedOrbits, LifetimeCurve
from ttrviz.analysis.wording import with_powers_of_ten
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, FILL, TRUTH, Chart, Layer, Style, decades, floored, line_layer, padded

# A distance of zero would vanish on a logarithmic axis, so it is drawn here: just under one rounding.
DISTANCE_FLOOR = 1e-16
# For alpha up to 1 the density is unbounded at 0, and a frame that held its bar would flatten all the others.
MAX_DENSITY_SHOWN = 4.0


def convergence_chart(found: Convergence) -> Chart:
    """The fitted line is drawn only where no next term is known, since the two would lie on each other."""
    n, drawn = found.n, floored(found.distance, DISTANCE_FLOOR)
    line = term = remainder = np.zeros(0)
    if found.fit is None:
        title = "$b_n$ lies on its asymptote"
        look_for = "$b_n$ is so close to its asymptote that only rounding is left, and no rate can be fitted."
    else:
        title = f"$b_n$ / asymptote − 1 goes like $n^{{{-found.fit.power:.2f}}}$"
        look_for = _term_caption(found)
        if len(found.next_term):
            term, remainder = np.where(found.next_term > 0, found.next_term, np.nan), found.remainder
        else:
            line = found.fit.factor * n**-found.fit.power
    rest = floored(remainder, DISTANCE_FLOOR)
    return Chart(
        title=title,
        look_for=look_for,
        x_label="n",
        y_label="|bₙ / asymptote − 1|",
        x_range=decades(n),
        y_range=decades(drawn, rest),
        layers=[
            Layer(Style("markers", "computed", FILL, size=8, width=1), n, drawn, found.distance),
            line_layer(Style("line", "next term", TRUTH, width=2), n[: len(term)], term, alternates=len(term) > 0),
            Layer(Style("markers", "remainder", ACCENT, size=5, hollow=True), n[: len(rest)], rest, remainder),
            Layer(Style("line", "fit", ACCENT, dash="dashed"), n[: len(line)], line),
        ],
        log_x=True,
        log_y=True,
    )


def _term_caption(found: Convergence) -> str:
    if not len(found.next_term):
        return "The dashed line is fitted to the later half of the points. Theory gives a next term only for $α > 1$."
    percent = with_powers_of_ten(f"{float(f'{100 * found.unexplained_share:.2g}'):g}")
    explains = f"misses the last computed point by {percent}%."
    if (found.distance <= MIN_FITTED_DISTANCE).any():
        return f"Theory's next term {explains} The lowest points are zero, to rounding."
    return f"Theory's next term, ${_term_formula(found.alpha, found.rho)}$, {explains}"


def _term_formula(alpha: float, rho: float) -> str:
    if rho:
        return "ρ(1 − (−1)^n(α − 1))/(2αn)"
    return "(α − 2)/(24αn^2)" + (" + (−1)^nK/n^α" if alpha % 2 else "")


def scaled_zeros_chart(zeros: ScaledZeros) -> Chart:
    return Chart(
        title="Scaled zeros and the Ullman density",
        look_for=f"The bars approach the curve as $N$ grows. {_ullman_shape(zeros.alpha)}",
        x_label="scaled zero",
        y_label="density",
        x_range=(-1.1, 1.1),
        y_range=(0, max(1.0, min(1.2 * zeros.heights.max(), MAX_DENSITY_SHOWN))),
        layers=[
            Layer(Style("bars", "one bar per zero", FILL), zeros.edges, zeros.heights),
            Layer(Style("line", "Ullman density", TRUTH, width=2.5), zeros.t, zeros.ullman),
        ],
    )


def _ullman_shape(alpha: float) -> str:
    if alpha == 2:
        return "At $α = 2$ the curve is a semicircle."
    return "For $α < 2$ the curve has one peak." if alpha < 2 else "For $α > 2$ the curve has two humps."


def constant_chart(constant: LimitConstant) -> Chart:
    figures = f"is {constant.computed:.6f} at $n = {constant.n}$, and its limit $c$ is {constant.limit:.6f}."
    return Chart(
        title="The limit constant",
        look_for=r"$b_n / n^{1/\alpha}$ " + figures,
        x_label="α",
        y_label="c",
        x_range=(0, MAX_ALPHA + 0.3),
        y_range=decades(constant.curve, [constant.computed]),
        layers=[
            Layer(Style("line", "c(α)", TRUTH, width=2.5), constant.alphas, constant.curve),
            Layer(Style("markers", "computed", ACCENT, size=13, width=1), [constant.alpha], [constant.computed]),
        ],
        log_y=True,
    )


def orbit_chart(orbits: DisturbedOrbits) -> Chart:
    top = orbits.true.max()
    return Chart(
        title=f"Orbits that start $10^{{{-orbits.k}}}$ off",
        look_for=_orbit_caption(orbits),
        x_label="n",
        y_label="bₙ²",
        x_range=padded([0, len(orbits.true)], share=0.02),
        y_range=(-0.5 * top, 1.8 * top),
        layers=[
            _orbit_layer(Style("line", "the positive orbit", TRUTH, width=3), orbits.true),
            _orbit_layer(Style("trace", "start too high", ACCENT, "triangle", width=1.3), orbits.too_high),
            _orbit_layer(Style("trace", "start too low", FILL, "inverted_triangle", width=1.3), orbits.too_low),
        ],
    )


def _orbit_caption(orbits: DisturbedOrbits) -> str:
    ends = [len(orbit) for orbit in (orbits.too_high, orbits.too_low) if orbit[-1] <= 0]
    if not ends:
        return f"Neither disturbed Painlevé orbit turns negative by $n = {len(orbits.true)}$. Raise $N$, or lower $k$."
    return f"Painlevé orbits with a wrong start swing ever wider. One turns negative at $n = {min(ends)}$."


def _orbit_layer(style: Style, orbit: Array) -> Layer:
    return Layer(style, np.arange(1, len(orbit) + 1), orbit)


def lifetime_chart(curve: LifetimeCurve) -> Chart:
    return Chart(
        title=f"Each right digit of the start buys {curve.steps_per_digit:.2f} steps",
        look_for=f"The bits hold only {curve.digits_held} digits of the start, so more digits buy no more steps.",
        x_label="k, the right digits of the start",
        y_label="steps",
        x_range=padded([0, *curve.digits, curve.k]),
        y_range=(0, 1.12 * curve.steps.max()),
        layers=[
            Layer(Style("trace", "steps that stay positive", FILL), curve.digits, curve.steps),
            Layer(Style("markers", "present k", ACCENT, size=14, hollow=True), [curve.k], [curve.steps_at_k]),
        ],
    )
