"""Charts of the Freud lab."""

import numpy as np

from ttrviz.analysis.asymptotics import freud_constant, ullman_density
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, FILL, INK, SERIES, Chart, Layer, Style, decades, floored, padded

ALPHAS = np.linspace(0.5, 12, 231)


def approach_chart(n: Array, distance: Array, fit: tuple[float, float] | None) -> Chart:
    drawn = floored(distance, 1e-16)
    line = np.zeros(0) if fit is None else fit[0] * n ** -fit[1]
    layers = [
        Layer(Style("markers", "computed", FILL, size=5, width=1), n, drawn, distance),
        Layer(Style("line", "fit", ACCENT, dash="dashed"), n[: len(line)], line),
    ]
    title = f"The ratio approaches 1 like n^{-fit[1]:.2f}".replace("-", "−") if fit else "The ratio is 1 to rounding"
    look_for = "A straight line on these axes is a power law. The fit uses the upper half of the n."
    return Chart(
        title, look_for, "n", "|bₙ / asymptote − 1|", decades(n), decades(drawn), layers, log_x=True, log_y=True
    )


def scaled_zeros_chart(scaled: Array, alpha: float) -> Chart:
    # Each bar holds one zero, so its height is free of the noise of fixed bins.
    edges = np.r_[
        1.5 * scaled[0] - 0.5 * scaled[1], (scaled[1:] + scaled[:-1]) / 2, 1.5 * scaled[-1] - 0.5 * scaled[-2]
    ]
    heights, t = 1 / (len(scaled) * np.diff(edges)), np.linspace(-1, 1, 300)
    layers = [
        Layer(Style("bars", "one bar a zero", FILL), edges, heights),
        Layer(Style("line", "Ullman density", ACCENT), t, ullman_density(t, alpha)),
    ]
    look_for = "A peak for small α, a semicircle at 2, and on the way to the arcsine for large α."
    top = max(1.0, min(1.2 * heights.max(), 4.0))
    return Chart(
        "Scaled zeros and the Ullman density",
        look_for,
        "zero / (2 c N^(1/α))",
        "density",
        (-1.1, 1.1),
        (0, top),
        layers,
    )


def constant_chart(alpha: float, n: int, computed: float) -> Chart:
    curve = np.array([freud_constant(each) for each in ALPHAS])
    layers = [
        Layer(Style("line", "c(α)", INK, width=2.5), ALPHAS, curve),
        Layer(Style("markers", "computed", ACCENT, size=13, width=1), [alpha], [computed]),
    ]
    look_for = f"bₙ / n^(1/α) at n = {n} is {computed:.6f}; its limit is {freud_constant(alpha):.6f}."
    return Chart("The limit constant", look_for, "α", "c", (0, 12.3), decades(curve, [computed]), layers, log_y=True)


def orbit_chart(truth: Array, above: Array, below: Array, k: int) -> Chart:
    def from_one(values: Array) -> tuple[Array, Array]:
        return np.arange(1, len(values) + 1), values

    layers = [
        Layer(Style("line", "the positive orbit", INK, width=3), *from_one(truth)),
        Layer(Style("trace", "start too high", SERIES[1], "triangle", width=1.3), *from_one(above)),
        Layer(Style("trace", "start too low", SERIES[0], "inverted_triangle", width=1.3), *from_one(below)),
    ]
    look_for = "Off to either side, the orbit swings wider until it turns negative."
    y_range = (-0.5 * truth.max(), 1.8 * truth.max())
    return Chart(
        f"Painlevé orbit, start off by 1e-{k}",
        look_for,
        "n",
        "bₙ²",
        padded([0, len(truth)], share=0.02),
        y_range,
        layers,
    )


def lifetime_chart(digits: list[int], steps: Array, now: tuple[int, int], held: int) -> Chart:
    counted = np.array(digits) < held
    slope = np.polyfit(np.array(digits)[counted], steps[counted], 1)[0]
    layers = [
        Layer(Style("trace", "steps that stay positive", FILL), digits, steps),
        Layer(Style("markers", "now", ACCENT, size=14, hollow=True), [now[0]], [now[1]]),
    ]
    look_for = f"Past the {held} digits that the arithmetic holds, rounding is the disturbance."
    x_range, y_range = padded([0, *digits, now[0]]), (0, 1.12 * steps.max())
    return Chart(
        f"Each digit buys {slope:.2f} steps",
        look_for,
        "k, the correct digits of the start",
        "steps",
        x_range,
        y_range,
        layers,
    )
