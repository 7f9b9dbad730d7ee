"""The Freud lab: the asymptote of b_n, the zeros, and the Painlevé orbit."""

from functools import partial

import panel as pn
import param

from ttrviz import plots
from ttrviz.analysis.comparison import comparison_stages
from ttrviz.api.families import freud
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.pages.settings import Settings, Values
from ttrviz.dashboards.pages.settings_page import SettingsPage
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.markup import NOTHING, Content, paragraph, tag
from ttrviz.dashboards.widgets.notes import Note, formula_box
from ttrviz.dashboards.widgets.sliders import Slider, bits_slider, slider_for, slider_html
from ttrviz.plots.topics import freud_charts

CARDS = {
    "coefficients": CardLook("b_n asymptote"),
    "convergence": CardLook("asymptote next_term"),
    "zeros": CardLook("zeros ullman"),
    "constant": CardLook("freud_constant"),
    "orbit": CardLook("painleve k"),
    "lifetime": CardLook("painleve k"),
}
FORMULA = r"d\mu = |x|^\rho e^{-|x|^\alpha}\,dx, \qquad b_n / n^{1/\alpha} \to c(\alpha)"
FORMULA_WORDS = "The Freud weight, and the limit of its coefficients"
BITS_HINT = "Only DP, HD and the Painlevé orbits are computed with these bits. The other curves stay accurate."


class FreudSettings(Settings):
    alpha = param.Number(4.0, bounds=(freud_charts.MIN_ALPHA, freud_charts.MAX_ALPHA), step=0.1)
    rho = param.Number(0.0, bounds=(-0.9, 6), step=0.1)
    n = param.Integer(60, bounds=(8, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    k = param.Integer(8, bounds=(1, 160), doc="The orbit's start is off by 10^-k.")


def freud_lab(*, header: bool = True) -> pn.Column:
    """The page on Freud weights: the asymptote of b_n, the density of the zeros, and the Painlevé orbit.

    Parameters
    ----------
    header : bool
        False for a page inside your own app: it has no name, navigation or links, and leaves the address alone.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`.
        Its parameters `alpha`, `rho`, `n`, `bits` and `k` are the sliders, in both directions.

    Examples
    --------
    >>> import ttrviz as tv
    >>> lab = tv.freud_lab().servable()
    >>> lab.alpha = 6
    """
    return FreudLab(header).opened()


class FreudLab(SettingsPage):
    store_class = FreudSettings
    looks = CARDS

    def draw(self, state: Values) -> Drawings:
        return draw(**state)

    def sliders(self, store: FreudSettings) -> list[Slider]:
        return [
            slider_for(store, "alpha", "alpha", "alpha"),
            slider_for(store, "rho", "rho", "rho"),
            slider_for(store, "n", "N", "N"),
            bits_slider(store),
            slider_for(store, "k", "k", "k"),
        ]

    def describe(self, state: Values) -> str:
        return "α = {alpha:g}, ρ = {rho:g}, N = {n}, k = {k}, {bits} bits".format_map(state)

    def sidebar(self) -> Content:
        sliders = (slider_html(self.form, slider) for slider in self.sliders(self.store) if slider.key != "k")
        return tag("section", sliders, paragraph(BITS_HINT, "hint"))

    def card_controls(self, name: str) -> Content:
        return slider_html(self.form, slider_for(self.store, "k", "k", "k")) if name == "orbit" else NOTHING

    def formula(self) -> Content:
        return equations(formula_box(FORMULA, FORMULA_WORDS), "measure alpha rho freud_constant")


def draw(alpha: float, rho: float, n: int, bits: int, k: int) -> Drawings:
    mu = freud(alpha, rho)
    for comparison in comparison_stages(mu, n, ["dp", "hd"], bits):
        yield {"coefficients": partial(plots.coefficients.chart, comparison)}
    reference = comparison.reference
    yield {
        "convergence": freud_charts.convergence_chart(reference, alpha, rho),
        "zeros": freud_charts.scaled_zeros_chart(reference, alpha),
        "constant": freud_charts.constant_chart(reference, alpha),
    }
    if "dp" in comparison.skipped:
        advice = "Set $α$ to 4 or 6 to see this plot."
        yield {
            "orbit": Note("Painlevé orbit", advice, paragraph(comparison.skipped["dp"]), fits_beside_a_plot=True),
            "lifetime": Note("What a right digit of the start buys", advice, fits_beside_a_plot=True),
        }
    else:
        yield {
            "orbit": freud_charts.orbit_chart(mu, reference, bits, k),
            "lifetime": freud_charts.lifetime_chart(mu, bits, k),
        }
