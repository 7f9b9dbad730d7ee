"""The Freud lab: the asymptote of b_n, the zeros, and the Painlevé orbit."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import param

from ttrviz.analysis import orbits, sampling
from ttrviz.analysis.asymptotics import freud_constant
from ttrviz.analysis.comparison import comparison_stages
from ttrviz.api.families import freud
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.dashboards import controls, notes, page
from ttrviz.dashboards.board import Board, settings_from_address
from ttrviz.dashboards.cards import Card, Note
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.scenes import Drawings
from ttrviz.plots import freud_charts, views

CARDS = ("coefficients", "approach", "zeros", "constant", "orbit", "lifetime")
LABELS = {"alpha": "alpha", "rho": "rho", "n": "N", "k": "Start off by 10^−k, k"}


class Settings(param.Parameterized):
    alpha = param.Number(4.0, bounds=(0.5, 12), step=0.1)
    rho = param.Number(0.0, bounds=(-0.9, 6), step=0.1)
    n = param.Integer(60, bounds=(8, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    k = param.Integer(8, bounds=(1, 160))


def draw(values: Mapping[str, Any]) -> Drawings:
    alpha, n, bits, k = (values[name] for name in ("alpha", "n", "bits", "k"))
    mu, index = freud(alpha, values["rho"]), np.arange(1, n)
    for comparison in comparison_stages(mu, n, ("dp", "hd"), bits):
        yield {"coefficients": (views.coefficients, comparison)}
    b, c = comparison.reference.b[1:], freud_constant(alpha)
    distance = abs(b / (c * index ** (1 / alpha)) - 1)
    scaled = sampling.zeros(comparison.reference, n) / (2 * c * n ** (1 / alpha))
    yield {
        "approach": (freud_charts.approach_chart, index, distance, orbits.fitted_power(index, distance)),
        "zeros": (freud_charts.scaled_zeros_chart, scaled, alpha),
        "constant": (freud_charts.constant_chart, alpha, n - 1, b[-1] / (n - 1) ** (1 / alpha)),
    }
    if "dp" in comparison.skipped:
        why = notes.paragraph(comparison.skipped["dp"])
        yield {
            "orbit": (Note, "Painlevé orbit", "Set alpha to 4 or 6 to see it.", why),
            "lifetime": (Note, "What a digit buys", "Set alpha to 4 or 6 to see it.", ""),
        }
        return
    above, below = (orbits.orbit(mu, n - 1, bits, Fraction(sign, 10**k)) for sign in (1, -1))
    held = round(bits * math.log10(2))
    digits = sampling.spaced_integers(1, held + max(4, held // 4), 40)
    now = (k, int(orbits.lifetimes(mu, bits, [k])[0]))
    yield {
        "orbit": (freud_charts.orbit_chart, b**2, above, below, k),
        "lifetime": (freud_charts.lifetime_chart, digits, orbits.lifetimes(mu, bits, digits), now, held),
    }


def freud_lab() -> Any:
    page.set_up()
    settings, notice = settings_from_address(Settings)
    sliders = [controls.slider_for(settings, name, label) for name, label in LABELS.items()]
    formula = page.typeset()
    formula.object = r"$$d\mu = |x|^\rho e^{-|x|^\alpha}dx, \qquad \frac{b_n}{n^{1/\alpha}} \to c(\alpha) = "
    formula.object += r"\left(\frac{\Gamma(\alpha/2)\,\Gamma(1 + \alpha/2)}{\Gamma(1 + \alpha)}\right)^{1/\alpha}$$"
    hint = "DP, HD and the orbit run in these bits. The grey curves are right whatever the bits."
    board = Board(settings, draw, {name: Card() for name in CARDS}, notice)
    sidebar = controls.column(
        *sliders[:3],
        controls.bits_slider(settings),
        Text(html=notes.paragraph(hint, "hint"), sizing_mode="stretch_width", margin=(6, 12)),
        sliders[3],
        board.download_button(),
        margin=(12, 4),
    )
    main = controls.column(controls.row(formula, margin=(6, 12)), board.start())
    return board.saving(page.page("freud", sidebar, main))
