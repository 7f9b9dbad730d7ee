"""The Freud lab: the asymptote of b_n, the zeros, and the Painlevé orbit."""

from functools import partial

import param
from panel.viewable import Viewable

from ttrviz.analysis import freud_limits, orbits
from ttrviz.analysis.comparison import comparison_stages
from ttrviz.api.families import freud
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live.board import Drawings
from ttrviz.dashboards.live.cards import Card
from ttrviz.dashboards.live.settings import follow_settings, settings_from_address
from ttrviz.dashboards.pages import frame
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.text import Text, paragraph
from ttrviz.plots import freud_charts, views

CARDS = ("coefficients", "convergence", "zeros", "constant", "orbit", "lifetime")
FORMULA = (
    r"$$d\mu = |x|^\rho e^{-|x|^\alpha}dx, \qquad \frac{b_n}{n^{1/\alpha}} \to c(\alpha) = "
    r"\left(\frac{\Gamma(\alpha/2)\,\Gamma(1 + \alpha/2)}{\Gamma(1 + \alpha)}\right)^{1/\alpha}$$"
)
BITS_HINT = "DP, HD and the orbit run in these bits. The grey curves are right whatever the bits."


class FreudSettings(param.Parameterized):
    alpha = param.Number(4.0, bounds=(freud_limits.MIN_ALPHA, freud_limits.MAX_ALPHA), step=0.1)
    rho = param.Number(0.0, bounds=(-0.9, 6), step=0.1)
    n = param.Integer(60, bounds=(8, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    k = param.Integer(8, bounds=(1, 160), doc="The orbit's start is off by 10^-k.")


def freud_lab() -> Viewable:
    """The page on Freud weights: the asymptote of b_n, the density of the zeros, and the Painlevé orbit.

    Returns
    -------
    Panel layout
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`.

    Examples
    --------
    >>> import ttrviz as tv
    >>> page = tv.freud_lab().servable()
    """
    hosting.set_up()
    settings, notice = settings_from_address(FreudSettings)
    board = follow_settings(settings, draw, {name: Card() for name in CARDS}, notice=notice)
    sidebar = column(
        controls.slider_for(settings, "alpha", "alpha"),
        controls.slider_for(settings, "rho", "rho"),
        controls.slider_for(settings, "n", "N"),
        controls.bits_slider(settings),
        Text(html=paragraph(BITS_HINT, "hint"), sizing_mode="stretch_width", margin=(6, 12)),
        controls.slider_for(settings, "k", "Start off by 10^−k, k"),
        frame.save_button(board.layout),
        margin=(12, 4),
    )
    return frame.framed("freud", sidebar, column(row(frame.formula_pane(FORMULA), margin=(6, 12)), board.layout))


def draw(alpha: float, rho: float, n: int, bits: int, k: int) -> Drawings:
    mu = freud(alpha, rho)
    for comparison in comparison_stages(mu, n, ["dp", "hd"], bits):
        yield {"coefficients": partial(views.coefficients, comparison)}
    reference = comparison.reference
    yield {
        "convergence": freud_charts.convergence_chart(freud_limits.convergence(reference, alpha)),
        "zeros": freud_charts.scaled_zeros_chart(freud_limits.scaled_zeros(reference, alpha)),
        "constant": freud_charts.constant_chart(freud_limits.limit_constant(reference, alpha)),
    }
    if "dp" in comparison.skipped:
        advice = "Set alpha to 4 or 6 to see it."
        yield {
            "orbit": Note("Painlevé orbit", advice, paragraph(comparison.skipped["dp"])),
            "lifetime": Note("What a digit buys", advice),
        }
    else:
        yield {
            "orbit": freud_charts.orbit_chart(orbits.disturbed_orbits(mu, reference, bits, k)),
            "lifetime": freud_charts.lifetime_chart(orbits.lifetime_curve(mu, bits, k)),
        }
