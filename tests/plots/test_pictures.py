import io
import re
import sys
import warnings

import matplotlib
import numpy as np
import panel as pn
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import ttrviz as tv
from ttrviz.plots import pictures, views
from ttrviz.plots.chart import Chart, Layer, Style


def pixels(charts):
    return imread(io.BytesIO(pictures.picture(charts, "png")))[..., :3]


@pytest.mark.parametrize(("name", "start"), [("x.svg", b"<?xml"), ("x.PNG", b"\x89PNG"), ("x.pdf", b"%PDF")])
def test_the_ending_decides_the_format(name, start, tmp_path):
    tv.save(tv.plots.zeros(tv.jacobi(), 4), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_comparison_has_titles_and_legends_and_a_users_name_stays_text(tmp_path):
    def method(mu, n):
        return np.zeros(n), np.ones(n)

    method.__name__ = r"_a$\broken{$"
    tv.save(tv.compare(tv.hermite(), 8, ["sp", method]), tmp_path / "x.svg")
    svg = (tmp_path / "x.svg").read_text(encoding="utf-8")
    # matplotlib draws a text as outlines, after a comment that holds it.
    for text in ("Measure and Gauss rule", "bₙ and Freud's asymptote", "Each method's error", "SP", method.__name__):
        assert f"<!-- {text} -->" in svg


def test_every_kind_and_symbol_is_drawn_without_a_warning_or_a_change_of_settings():
    mu = tv.jacobi() + tv.masses([2])
    comparison = tv.compare(mu, 20)
    symbols = Chart(r"$b_n / n^{1/\alpha}$, $b_{N-1}$, $n^{-2.5}$, Nₛ", "", "x", "y", (0, 1), (0, 1))
    charts = [
        *pictures.charts_of(comparison),
        *(views.gram(comparison, "hd"), views.zeros(mu), views.zero_density(mu), views.polynomials(mu)),
        *(views.orthogonality(mu, 9), views.convergence(mu, "x", 3), symbols),
    ]
    settings = matplotlib.rcParams.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pictures.picture(charts, "svg")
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
    svg = pictures.picture([views.zeros(tv.laguerre(), 20)], "svg").decode()
    labels = re.findall(r"<!-- ([\d.]+) -->", svg)
    assert "15" in labels
    assert all(label.isdigit() for label in labels)


def test_four_plots_make_a_square_grid():
    chart = views.weights(tv.jacobi(), 3)
    height, width, _ = pixels([chart]).shape
    assert pixels([chart] * 4).shape == (2 * height, 2 * width, 3)


def test_without_matplotlib_the_refusal_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(tv.TtrvizError, match="pip install matplotlib"):
        tv.save(tv.plots.weights(tv.jacobi(), 3), tmp_path / "x.svg")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("what", "words"),
    [
        (pn.Column, r"Save a page as \.html"),
        (list, "no plot"),
        (tv.hermite, r"saved as \.json"),
        (lambda: tv.gauss(tv.hermite(), 2), r"saved as \.csv"),
    ],
)
def test_what_is_no_plot_is_refused(what, words, tmp_path):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.save(what(), tmp_path / "x.png")
