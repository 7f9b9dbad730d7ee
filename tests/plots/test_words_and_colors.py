"""What holds for every chart: its words are typeset and short, and its legend and colors do not mislead."""

import re
from dataclasses import replace
from typing import get_args
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest

import ttrviz as tv
from ttrviz.analysis.inside.tracing import paused_at
from ttrviz.analysis.paper.catalog import EXPERIMENTS
from ttrviz.analysis.wording import plain
from ttrviz.builders.presets import PRESETS
from ttrviz.builders.sequence_presets import SEQUENCE_PRESETS
from ttrviz.plots.chart import INK, SERIES, TRUTH, Chart, Kind, Layer, Style
from ttrviz.plots.elements import overlay
from ttrviz.plots.method_styles import SPARE_COLORS, method_style
from ttrviz.plots.swatches import swatch
from ttrviz.plots.topics import freud_charts, inside_charts, paper_charts
from ttrviz.solve.named.registry import METHODS

RAW_MATHEMATICS = re.compile(r"[_^\\{}$]|\de[-+]?\d")
METHOD_COLORS = {method.label: method.color for method in METHODS.values()}
# Two lines of a card that is half as wide as the page, and of the sidebar.
MAX_CAPTION_LENGTH, MAX_HINT_LENGTH = 160, 80


def charts_of_a_measure(mu, n):
    comparison = tv.compare(mu, n)
    yield from (tv.plots.coefficients.chart(comparison, show) for show in ("a", "b", "ratio"))
    yield from (tv.plots.errors.chart(comparison, show) for show in ("each", "e_N", "f_N"))
    yield from (
        tv.plots.gram.chart(comparison, "hd"),
        tv.plots.nodes.chart(comparison, "sp"),
        tv.plots.conditioning.chart(comparison),
    )
    yield tv.plots.inherent.chart(comparison, "hd")
    for paused in (paused_at(comparison, key, step) for key in comparison.results for step in (0, n - 1)):
        yield from (inside_charts.quantity_chart(paused), inside_charts.history_chart(paused))
    for view in (
        tv.plots.measure.chart,
        tv.plots.christoffel.chart,
        tv.plots.zeros.chart,
        tv.plots.zero_density.chart,
        tv.plots.weights.chart,
        tv.plots.orthogonality.chart,
    ):
        yield view(mu, n)
    yield from (
        view(mu, "1 / (1 + x^2)", n)
        for view in (tv.plots.expansion.chart, tv.plots.decay.chart, tv.plots.convergence.chart, tv.plots.bracket.chart)
    )
    yield from (
        tv.plots.polynomials.chart(mu, range(8)),
        tv.plots.rules.chart(mu),
        tv.plots.exactness.chart(mu),
        tv.plots.breakdown.chart(mu, "hd", 6),
    )


def charts_of_the_freud_lab():
    mu = tv.freud(4)
    reference = tv.recurrence(mu, 30)
    yield freud_charts.convergence_chart(reference, 4, 0)
    yield freud_charts.scaled_zeros_chart(reference, 4)
    yield freud_charts.constant_chart(reference, 4)
    yield tv.plots.orbits.chart(mu)
    yield from (tv.plots.growth.chart(each, 10**6) for each in (mu, tv.weight("exp(-x^4 + 10x^2)")))
    yield tv.plots.iterates.chart(tv.weight("exp(-x^4 + 10x^2)"))
    yield tv.plots.flow.chart(tv.freud, [2, 3], 5)
    yield from (tv.plots.kernel.chart(each, 20, where) for each in (mu, tv.jacobi()) for where in ("bulk", "edge"))
    yield freud_charts.lifetime_chart(mu, 53, 8)


@pytest.fixture(scope="module")
def charts():
    presets = [PRESETS[name] for name in ("Paper 1: Freud weight", "Paper 5: Jacobi and a mass", "Lognormal")]
    figures = EXPERIMENTS[0].run({"N": 10}).figures + EXPERIMENTS[2].run({"M": 10}).figures
    return [
        *(chart for preset in presets for chart in charts_of_a_measure(preset.measure(), preset.n)),
        *charts_of_the_freud_lab(),
        *map(paper_charts.figure_chart, figures),
    ]


def test_no_chart_shows_raw_mathematics_or_a_long_caption(charts):
    for chart in charts:
        on_canvas = [chart.x_label, chart.y_label, *(layer.style.name for layer in chart.layers)]
        assert not RAW_MATHEMATICS.search(" ".join([plain(chart.title), plain(chart.look_for), *on_canvas]))
        assert len(plain(chart.look_for)) <= MAX_CAPTION_LENGTH, chart.look_for


def test_every_caption_is_made_of_sentences_with_a_subject(charts):
    for caption in (plain(chart.look_for) for chart in charts):
        assert caption.endswith(".") and not re.match(r"(It|Its|They)\b", caption), caption
        for sentence in caption.split(". "):
            assert len(sentence.partition(":")[0].split()) >= 3, caption


def test_a_presets_hint_fits_its_two_lines():
    hints = [plain(preset.look_for) for preset in (*PRESETS.values(), *SEQUENCE_PRESETS.values())]
    assert [hint for hint in hints if len(hint) > MAX_HINT_LENGTH] == []


def test_no_sentence_of_a_page_shows_raw_mathematics():
    comparison = tv.compare(tv.jacobi() + tv.masses([2]), 40)
    sentences = [
        comparison.advice,
        *(f"{each.cause} {each.first_impossible}" for each in comparison.diagnoses.values()),
        *(plain(preset.look_for) for preset in PRESETS.values()),
        *(plain(sentence) for each in EXPERIMENTS for sentence in (each.conclusion, *each.differences)),
        *(str(table).splitlines()[0] for table in EXPERIMENTS[2].run({"M": 10}).tables),
    ]
    assert [sentence for sentence in sentences if RAW_MATHEMATICS.search(sentence)] == []


def test_beside_a_method_everything_else_is_black_or_grey(charts):
    for chart in charts:
        styles = [layer.style for layer in chart.layers]
        if any(style.label in METHOD_COLORS for style in styles):
            for style in styles:
                assert style.color in ([METHOD_COLORS[style.label]] if style.label in METHOD_COLORS else [TRUTH, INK])


def test_no_other_color_is_a_methods():
    colors = [TRUTH, INK, *SERIES, *METHOD_COLORS.values(), *SPARE_COLORS]
    assert len({color.lower() for color in colors}) == len(colors)


def test_a_legend_lists_only_what_is_drawn():
    layers = [
        Layer(Style("line", "drawn"), [0, 1], [0, 1]),
        Layer(Style("markers", "empty"), (), ()),
        Layer(Style("trace", "not run"), [0, 1], [np.nan, np.nan]),
        Layer(Style("area", "no weight"), [0, 1], [0, 0]),
        Layer(Style("bands", "no band"), (), ()),
        Layer(Style("line", hover="unlabelled"), [0, 1], [0, 1]),
        Layer(Style("bands", "band"), [0, 1], ()),
    ]
    chart = Chart("$e_N$ of {x}", "", "x", "y", (0, 1), (0, 1), layers)
    assert [style.label for style in chart.legend] == ["drawn", "band"]
    figure = hv.render(overlay(chart))
    assert [item.label.value for item in figure.legend[0].items] == ["drawn", "band"]
    assert figure.title.text == "eɴ of {x}"


def test_a_slider_does_not_change_the_structure_of_the_overview():
    def structures(alpha):
        comparison = tv.compare(tv.freud(alpha), 25)
        charts = (
            tv.plots.measure.chart(comparison.measure, 25),
            tv.plots.coefficients.chart(comparison),
            tv.plots.errors.chart(comparison),
        )
        return [chart.structure for chart in charts]

    assert structures(1) == structures(2) == structures(4)


@pytest.mark.parametrize("kind", get_args(Kind))
def test_every_kind_has_a_swatch_in_its_color(kind):
    style = Style(kind, color="#123456")
    (path,) = ElementTree.fromstring(f"<svg>{swatch(style)}</svg>")
    assert "#123456" in (path.get("stroke"), path.get("fill"))
    assert ElementTree.fromstring(swatch(replace(style, alpha=0.5))).get("opacity") == "0.5"


def test_each_methods_swatch_has_a_shape_of_its_own():
    shapes = {ElementTree.fromstring(swatch(method_style(key))).get("d") for key in METHODS}
    assert len(shapes) == len(METHODS)


def test_only_what_is_between_dollar_signs_is_mathematics():
    assert plain("my_method costs $5") == "my_method costs $5"
    assert plain("my_method goes like $n^{-2.5}$") == "my_method goes like n⁻²·⁵"
