import io
import re
import warnings
from xml.etree import ElementTree

import holoviews as hv
import matplotlib
import numpy as np
import panel as pn
import pytest
from bs4 import BeautifulSoup
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import ttrviz as tv
from ttrviz.dashboards.widgets.card import CardLook, card_html
from ttrviz.plots import pictures
from ttrviz.plots.chart import Chart, Layer, Style
from ttrviz.plots.elements import overlay
from ttrviz.plots.inspection import chart_of


def texts_of(svg):
    return ["".join(each.itertext()).strip() for each in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def pixels(charts):
    return imread(io.BytesIO(pictures.picture(list(map(overlay, charts)), "png")))[..., :3]


@pytest.mark.parametrize(("name", "start"), [("x.svg", b"<?xml"), ("x.PNG", b"\x89PNG"), ("x.pdf", b"%PDF")])
def test_the_ending_decides_the_format(name, start, tmp_path):
    tv.save(tv.plots.zeros(tv.jacobi(), 4), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_comparison_has_titles_and_legends_and_a_users_name_stays_text(tmp_path):
    def method(mu, n):
        return np.zeros(n), np.ones(n)

    method.__name__ = r"_a$\broken{$"
    tv.save(tv.compare(tv.hermite(), 8, ["sp", method]), tmp_path / "x.svg")
    texts = texts_of((tmp_path / "x.svg").read_bytes())
    for text in ("Measure and Gauss rule", "bₙ and Freud's asymptote", "Each method's error", "SP", method.__name__):
        assert text in texts


def named(name, right=False):
    def method(mu, n):
        return tv.recurrence(mu, n) if right else (np.zeros(n), np.ones(n))

    method.__name__ = name
    return method


@pytest.mark.parametrize("name", ["$x_$", "$x_1$", "US$", r"$\frac{$ {0}"])
def test_dollar_signs_in_the_name_of_a_method_are_no_mathematics(name, tmp_path):
    wrong, right = (tv.compare(tv.hermite(), 8, [named(name, right)]) for right in (False, True))
    sweep = tv.sweep(tv.freud, [2, 4], 5, [named(name)])
    plots = [tv.plots.coefficients(right), tv.plots.errors(wrong), tv.plots.failure_map(sweep, name)]
    plots += [plot(wrong, name) for plot in (tv.plots.gram, tv.plots.nodes)]
    sentences = [f"{name} stays within 1%", f"Right digits of {name}", f"{name}'s Gauss nodes", f"{name} loses its"]
    tv.save(plots, tmp_path / "x.svg")
    tv.save(plots, tmp_path / "x.html")
    titled = (plots[-1] + plots[1].opts(legend_position="right", clone=True)).opts(title="Both")
    tv.save(titled, tmp_path / "titled.svg")
    assert name in texts_of((tmp_path / "titled.svg").read_bytes())
    picture = " ".join(texts_of((tmp_path / "x.svg").read_bytes()))
    cards = BeautifulSoup("".join(card_html("", chart_of(plot), 0, CardLook()) for plot in plots), "html.parser")
    for sentence in sentences:
        assert sentence in picture
        assert sentence in cards.get_text()


def test_every_kind_and_symbol_is_drawn_without_a_warning_or_a_change_of_settings():
    mu = tv.jacobi() + tv.masses([2])
    comparison = tv.compare(mu, 20)
    symbols = Chart(
        r"$b_n / n^{1/\alpha}$, $b_{N-1}$, $n^{-2.5}$, Nₛ", "", "x", "y", (0, 1), (0, 1), [Layer(Style("line"), (), ())]
    )
    charts = [
        *(
            tv.plots.gram.chart(comparison, "hd"),
            tv.plots.zeros.chart(mu),
            tv.plots.zero_density.chart(mu),
            tv.plots.polynomials.chart(mu),
        ),
        *(tv.plots.orthogonality.chart(mu, 9), tv.plots.convergence.chart(mu, "x", 3), symbols),
    ]
    settings = matplotlib.rcParams.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pictures.picture([*pictures.plots_of(comparison), *map(overlay, charts)], "svg")
    assert dict.items(matplotlib.rcParams) == dict.items(settings)


def test_a_value_is_drawn_where_it_belongs():
    def height_of_marker(y):
        layers = [Layer(Style("markers", color="#ff0000"), [0.5], [y])]
        image = pixels([Chart("", "", "x", "y", (0, 1), (0.1, 1e3), layers, log_y=True)])
        return -np.nonzero((image == to_rgb("#ff0000")).all(axis=-1))[0].mean()

    low, middle, high = map(height_of_marker, (1, 10, 100))
    assert high > low + 100
    assert middle == pytest.approx((low + high) / 2, abs=1)


def test_an_axis_of_degrees_has_whole_ticks():
    texts = texts_of(pictures.picture([tv.plots.zeros(tv.laguerre(), 20)], "svg"))
    labels = [text for text in texts if re.fullmatch(r"[\d.]+", text)]
    assert "15" in labels
    assert all(label.isdigit() for label in labels)


def test_four_plots_make_a_square_grid():
    chart = tv.plots.weights.chart(tv.jacobi(), 3)
    height, width, _ = pixels([chart]).shape
    assert pixels([chart] * 4).shape == pytest.approx((2 * height, 2 * width, 3), abs=1)


@pytest.fixture
def figure_7():
    errors = tv.plots.errors(tv.compare(tv.freud(4), 12, ["hd"]))
    return (errors * hv.Curve([(0, 1e-16), (11, 1e-8)], label="My theory")).opts(title="Figure 7")


@pytest.mark.parametrize("size", [{"width": 336, "height": 240}, {"fig_inches": (3.5, 2.5), "backend": "matplotlib"}])
def test_a_pdf_has_the_size_that_is_asked_for_and_real_fonts(figure_7, size):
    pdf = pictures.picture([figure_7.opts(**size)], "pdf")
    assert re.search(rb"/MediaBox \[ 0 0 252 180 \]", pdf)
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


def test_an_author_chooses_the_font_and_its_size_and_their_title_replaces_our_caption(figure_7):
    figure_7.opts(fontsize={"title": 17}).opts(fig_rcparams={"font.family": "STIXGeneral"}, backend="matplotlib")
    svg = pictures.picture([figure_7], "svg")
    (title,) = (each for each in ElementTree.fromstring(svg).iterfind(".//{*}text") if each.text == "Figure 7")
    assert re.search(r"17px.*'STIXGeneral'", title.get("style"))
    assert "My theory" in texts_of(svg)
    assert b"steady loss" not in svg and b"largest relative error" not in svg


def test_a_color_for_bokeh_is_kept_unless_there_is_one_for_matplotlib(figure_7):
    figure_7.opts(hv.opts.Curve("Curve.HD", color="#123456"))
    assert b"#123456" in pictures.picture([figure_7], "svg")
    figure_7.opts(hv.opts.Curve("Curve.HD", color="#654321", backend="matplotlib"))
    svg = pictures.picture([figure_7], "svg")
    assert b"#654321" in svg and b"#123456" not in svg


@pytest.mark.parametrize(
    "plot",
    [
        hv.Bars([("a", 1), ("b", 2)]),
        hv.HeatMap([(0, 0, 1), (1, 1, 2)]).opts(colorbar=True, backend="bokeh"),
        hv.NdOverlay({k: hv.Curve([0, k]) for k in (1, 2)}),
        hv.Curve([1, 2]) + hv.Scatter([2, 1]),
        hv.Path([[(0, 0), (1, 1)], [(0, 1), (1, 0), (2, 2)]]),
    ],
)
def test_a_plot_that_is_not_ours_is_drawn_with_its_title(plot, tmp_path):
    tv.save(plot.opts(title="Mine", clone=True), tmp_path / "x.svg")
    assert "Mine" in texts_of((tmp_path / "x.svg").read_bytes())


def test_without_matplotlib_the_refusal_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setattr(pictures, "has_matplotlib", lambda: False)
    with pytest.raises(tv.TtrvizError, match="pip install matplotlib"):
        tv.save(tv.plots.weights(tv.jacobi(), 3), tmp_path / "x.svg")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("what", "words"),
    [
        (pn.Column, r"Save a page as \.html"),
        (list, "no plot"),
        (lambda: hv.Overlay([]), "matplotlib cannot draw"),
        (lambda: hv.Curve([1, 2]).opts(title=r"$\frac$"), "matplotlib cannot draw"),
        (lambda: hv.DynamicMap(lambda k: hv.Curve([0, k]), kdims="k"), "no frame to show"),
        (tv.hermite, r"saved as \.json"),
        (lambda: tv.gauss(tv.hermite(), 2), r"saved as \.csv"),
    ],
)
def test_what_is_no_plot_is_refused(what, words, tmp_path):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.save(what(), tmp_path / "x.png")
