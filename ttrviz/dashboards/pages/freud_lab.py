"""The Freud lab: weights exp(-Q), their asymptote, their equations, their flow and their kernel."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import panel as pn
import param
from markupsafe import Markup

from ttrviz import plots
from ttrviz.analysis import potentials
from ttrviz.analysis.comparison import comparison_stages
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sweep import coefficient_flow
from ttrviz.api.constructors import weight
from ttrviz.api.families import freud
from ttrviz.api.measure import Measure
from ttrviz.builders.remarks import parser_remark
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.quiet import quietly
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.settings import Settings, Values
from ttrviz.dashboards.pages.settings_page import SettingsPage
from ttrviz.dashboards.widgets.card import CardLook
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.form import field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, paragraph, row, tag
from ttrviz.dashboards.widgets.notes import MeasureHeading, Note, formula_box
from ttrviz.dashboards.widgets.sliders import Slider, bits_slider, slider_for, slider_html
from ttrviz.dashboards.widgets.terms import help_button
from ttrviz.formula.formula import parameter_names
from ttrviz.plots.declaration import DECLARED
from ttrviz.plots.topics import freud_charts
from ttrviz.plots.topics.potential_charts import flow_chart

FREUD, TYPED = "Freud", "Typed"
# Each Q as it is typed, and as it is typeset.
POTENTIALS = {
    FREUD: ("|x|^alpha", r"|x|^\alpha"),
    "Double well": ("x^4 - t x^2", "(x^4 - t x^2)"),
    "Sextic": ("x^6 - tau x^4 - t x^2", r"(x^6 - \tau x^4 - t x^2)"),
    TYPED: ("", "Q(x)"),
}
PARAMETERS = ("alpha", "t", "tau")
TABS = {
    "Asymptote": ("growth", "convergence", "zeros", "constant"),
    "Equations": ("orbit", "iterates", "coefficients", "lifetime"),
    "Flow": ("flow",),
    "Kernel": ("bulk", "edge"),
}
# The first tab of any other potential than Freud's, which has no one constant.
OTHER_ASYMPTOTE = ("wide growth", "measure", "zero_density")
CARDS = {
    **{name: CardLook(DECLARED[name].terms) for name in ("growth", "iterates", "flow", "measure", "zero_density")},
    "wide growth": CardLook(DECLARED["growth"].terms, wide=True),
    "coefficients": CardLook("b_n asymptote"),
    "convergence": CardLook("asymptote next_term"),
    "zeros": CardLook("zeros ullman"),
    "constant": CardLook("freud_constant"),
    "orbit": CardLook("painleve k"),
    "lifetime": CardLook("painleve k"),
    "bulk": CardLook("kernel", wide=True),
    "edge": CardLook("kernel", wide=True),
}
LENGTHS = (100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
# The flow has this many coefficients, at this many values of its parameter.
FLOW_N, FLOW_VALUES = 21, 81
BITS_HINT = "Only the methods on the Equations tab are computed with these bits. The other curves stay accurate."


class FreudSettings(Settings):
    alpha = param.Number(4.0, bounds=(freud_charts.MIN_ALPHA, freud_charts.MAX_ALPHA), step=0.1)
    rho = param.Number(0.0, bounds=(-0.9, 6), step=0.1)
    n = param.Integer(60, bounds=(8, limits.PAGE_MAX_N))
    bits = param.Integer(DOUBLE_BITS, bounds=(limits.MIN_BITS, limits.PAGE_MAX_BITS))
    k = param.Integer(8, bounds=(1, 160), doc="The orbit's start is off by 10^-k.")
    potential = param.Selector(objects=list(POTENTIALS))
    formula = param.String("x^4 + x^3 - t x^2", doc="The typed Q. It may use alpha, t and tau.")
    t = param.Number(10.0, bounds=(-40, 40), step=0.5)
    tau = param.Number(6.0, bounds=(0, 12), step=0.1)
    length = param.Integer(LENGTHS[-1], bounds=(LENGTHS[0], LENGTHS[-1]), doc="How far b_n is drawn, if that is quick.")
    tab = param.Selector(objects=list(TABS))


def freud_lab(*, header: bool = True) -> pn.Column:
    """The page on weights exp(-Q): the asymptote of b_n, Freud's equations both ways, the flow, and the kernel.

    Parameters
    ----------
    header : bool
        False for a page inside your own app: it has no name, navigation or links, and leaves the address alone.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`. Its
        parameters are its controls, in both directions: `potential`, `formula`, `alpha`, `rho`, `t`, `tau`, `n`,
        `bits`, `k`, `length` and `tab`.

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
    note_names = ("heading",)
    plot_count = max(map(len, TABS.values()))

    def draw(self, state: Values) -> Drawings:
        return draw(state)

    def plot_names(self, state: Values) -> tuple[str, ...]:
        return cards_of(state)

    def sliders(self, store: FreudSettings) -> list[Slider]:
        own = [
            slider_for(store, name, name, "alpha" if name == "alpha" else "") for name in _parameters(store.snapshot())
        ]
        length = replace(slider_for(store, "length", "Up to n"), stops=LENGTHS)
        rho, n, k = (
            slider_for(store, "rho", "rho", "rho"),
            slider_for(store, "n", "N", "N"),
            slider_for(store, "k", "k", "k"),
        )
        return [*own, rho, n, bits_slider(store), k, *([length] if store.tab == "Asymptote" else [])]

    def describe(self, state: Values) -> str:
        values = "".join(f"{name} = {state[name]:g}, " for name in _parameters(state)).replace("alpha", "α")
        potential = "" if state["potential"] == FREUD else f"Q = {_typed(state)}, "
        return potential + values + "ρ = {rho:g}, N = {n}, k = {k}, {bits} bits".format_map(state)

    def typed_settings(self, state: Values) -> list[str]:
        return [] if state["potential"] == FREUD else [f"Q = “{_typed(state)}”"]

    def ghost_state(self, pinned: Values, state: Values) -> Values:
        return {**pinned, "tab": state["tab"]}

    def state_in(self, fields: LinkState) -> Values:
        """A link that names no tab is of one page with all six plots. It opens where its settings or story show."""
        state = self.store.checked(fields)
        is_of_orbits = fields.get("story") == "painleve" or (state["k"], state["bits"]) != (
            FreudSettings.k,
            DOUBLE_BITS,
        )
        return {**state, "tab": "Equations"} if "tab" not in fields and is_of_orbits else state

    def fits_story(self, start: Values) -> bool:
        return all(self.view.state[name] == start[name] for name in ("potential", "tab"))

    def is_beside_field(self, refusal: TtrvizError) -> bool:
        return self.store.potential == TYPED and refusal.field == "formula"

    def sidebar(self) -> Content:
        store, names = self.store, {name: name for name in POTENTIALS}
        choice = self.form.select("potential", names, store.potential, partial(setattr, store, "potential"))
        sliders = (slider_html(self.form, each) for each in self.sliders(store) if each.key != "k")
        typed = self._formula_field() if store.potential == TYPED else NOTHING
        return tag("section", field("potential", "Potential", choice), typed, sliders, paragraph(BITS_HINT, "hint"))

    def _formula_field(self) -> Markup:
        refusal, text = self.board.refusal, self.store.formula
        message = str(refusal) if refusal is not None and self.is_beside_field(refusal) else ""
        control = self.form.text("formula", text, partial(setattr, self.store, "formula"), bool(message))
        return field("formula", "Q(x)", control, message, remark=parser_remark(text, PARAMETERS))

    def card_controls(self, name: str) -> Content:
        return slider_html(self.form, slider_for(self.store, "k", "k", "k")) if name == "orbit" else NOTHING

    def formula(self) -> Content:
        latex = rf"d\mu = |x|^\rho e^{{-{POTENTIALS[self.store.potential][1]}}}\,dx"
        if self.store.potential == FREUD:
            latex += r", \qquad b_n / n^{1/\alpha} \to c(\alpha)"
        return equations(formula_box(latex, "The weight"), "measure alpha rho freud_constant")

    def main(self) -> Content:
        tabs = self.form.tabs("tab", tuple(TABS), self.store.tab, partial(setattr, self.store, "tab"))
        heading = self.board.cards["heading"].content
        html = heading.html if isinstance(heading, MeasureHeading) else NOTHING
        equation = row(html, help_button("the equations", "painleve"), class_="measure") if html else NOTHING
        grid = self.card_grid(cards_of(self.view.state), f"cards of {self.store.tab}")
        return self.formula(), row(tabs, equation, class_="tabs"), self.strips(), grid


def cards_of(state: Values) -> tuple[str, ...]:
    return OTHER_ASYMPTOTE if state["tab"] == "Asymptote" and state["potential"] != FREUD else TABS[state["tab"]]


def _typed(state: Values) -> str:
    return POTENTIALS[state["potential"]][0] or state["formula"]


def _parameters(state: Values) -> Sequence[str]:
    """Those that its potential uses. The first is that of the flow."""
    try:
        used = parameter_names(_typed(state), PARAMETERS)
    except TtrvizError:
        return ()
    return [name for name in PARAMETERS if name in used]


def measure_of(state: Values) -> Measure:
    if state["potential"] == FREUD:
        return freud(state["alpha"], state["rho"])
    # Q is read alone first, so that a slip is told of in the words that were typed.
    values = {name: state[name] for name in PARAMETERS if name in parameter_names(_typed(state), PARAMETERS)}
    power = f"|x|^({state['rho']!r}) " if state["rho"] else ""
    with quietly():  # Any remark on a formula stands beside its field.
        return weight(f"{power}exp(-({_typed(state)}))", parameters=values)


def draw(state: Values) -> Drawings:
    mu = measure_of(state)
    latex = potentials.equations_latex(mu)
    yield {"heading": MeasureHeading(formula_box(latex, "Freud's equations for this weight") if latex else NOTHING, {})}
    if state["tab"] == "Asymptote":
        yield from _draw_asymptote(mu, state)
    elif state["tab"] == "Equations":
        yield from _draw_equations(mu, state["n"], state["bits"], state["k"])
    elif state["tab"] == "Flow":
        yield from _draw_flow(state)
    else:
        yield {where: plots.kernel.chart(mu, state["n"], where) for where in ("bulk", "edge")}


def _draw_asymptote(mu: Measure, state: Values) -> Drawings:
    n, alpha = state["n"], state["alpha"]
    reference = working_reference(mu, n)
    if potentials.goes_to_a_million(mu):
        growth = plots.growth.chart(mu, state["length"])
    else:
        growth = plots.growth.chart(mu, n)
        growth = replace(growth, look_for=f"{growth.look_for} This weight has no quick route, so the plot ends at $N$.")
    if state["potential"] != FREUD:
        yield {
            "wide growth": growth,
            "measure": plots.measure.chart(mu, n),
            "zero_density": plots.zero_density.chart(mu, n),
        }
        return
    yield {
        "growth": growth,
        "convergence": freud_charts.convergence_chart(reference, alpha, state["rho"]),
        "zeros": freud_charts.scaled_zeros_chart(reference, alpha),
        "constant": freud_charts.constant_chart(reference, alpha),
    }


def _draw_equations(mu: Measure, n: int, bits: int, k: int) -> Drawings:
    for comparison in comparison_stages(mu, n, ["dp", "hd", "newton"], bits):
        yield {"coefficients": partial(plots.coefficients.chart, comparison)}

    def note(title: str, key: str) -> Note:
        advice = "Choose a polynomial potential, or an even $α$, to see this plot."
        return Note(title, advice, paragraph(comparison.skipped[key]), fits_beside_a_plot=True)

    yield {
        "iterates": note("Newton's iterates", "newton")
        if "newton" in comparison.skipped
        else plots.iterates.chart(mu, n, bits)
    }
    if "dp" in comparison.skipped:
        yield {"orbit": note("Painlevé orbit", "dp"), "lifetime": note("What a right digit of the start buys", "dp")}
    elif len(potentials.slope_of(mu) or ()) == 2:
        look_for = "For a quadratic $Q$, each equation gives its $b_n$ alone, so there is no start to get wrong."
        yield {"orbit": Note("No orbit", look_for, fits_beside_a_plot=True), "lifetime": Note(fits_beside_a_plot=True)}
    else:
        yield {"orbit": plots.orbits.chart(mu, n, bits, k)}
        yield {"lifetime": freud_charts.lifetime_chart(mu, bits, k)}


def _draw_flow(state: Values) -> Drawings:
    if not (names := _parameters(state)):
        yield {"flow": Note("The flow of the $b_n$", "Put $t$ in the potential, to see the $b_n$ change with it.")}
        return
    others = tuple((name, state[name]) for name in ("potential", "formula", "rho", *names[1:]))
    yield {"flow": flow_chart(names[0], *_flow(names[0], others), present=state[names[0]])}


# Its own slider moves only the line that marks the present value.
@cached(8)
def _flow(name: str, others: tuple[tuple[str, object], ...]) -> tuple[Array, Array]:
    lo, hi = FreudSettings.param[name].bounds
    tried = np.linspace(lo, hi, FLOW_VALUES).round(6).tolist()
    _, values, b = coefficient_flow(lambda value: measure_of({**dict(others), name: value}), tried, FLOW_N)
    return values, b
