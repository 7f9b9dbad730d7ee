"""The Freud lab's potentials and tabs, and what their pictures claim."""

import numpy as np
import pytest
from forms import Reader
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis import potentials
from ttrviz.dashboards.pages.freud_lab import POTENTIALS, TABS

WELL = tv.weight("exp(-x^4 + 20x^2)")


def opened(**settings):
    lab = tv.freud_lab()
    lab.param.update(settings)
    return Reader(lab)


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize(
    "settings",
    [
        *({"potential": name} for name in POTENTIALS),
        {"alpha": 2},
        {"alpha": 3.5},
        {"potential": "Typed", "formula": "cosh(x)"},
    ],
    ids=str,
)
def test_each_tab_draws_each_potential(tab, settings):
    here = opened(tab=tab, n=12, **settings)
    assert (here.banner, here.html.select(".waiting")) == ("", [])


def test_a_slip_in_the_potential_is_told_beside_it():
    here = opened(potential="Typed")
    for formula, words in (("x^3 +", "ends too early"), ("x^4 + u", "Unknown name 'u'")):
        here.enter("Q(x)", formula)
        assert words in here.text("aside [role=alert]")
    here.enter("Q(x)", "x^4 - tau x^2")
    assert here.banner == ""
    assert here.control("tau value")["value"] == "6"


@pytest.mark.parametrize(
    ("mu", "latex"),
    [
        (tv.weight("|x|^0.5 exp(-x^4 + 3x^2)"), r"4b_n^2(b_{n-1}^2+b_n^2+b_{n+1}^2)-6b_n^2=n+0.5\,[n\text{odd}]"),
        (tv.freud(6).affine(scale=0.5), "b_n(384J^{5})_{n,n-1}=n"),
        (tv.hermite().affine(shift=1), r"M=2J-2I,\quadM_{n,n}=0,\quadb_nM_{n,n-1}=n"),
        (tv.freud(3), ""),
    ],
)
def test_the_equation_is_the_weights_own(mu, latex):
    assert potentials.equations_latex(mu).replace(" ", "") == latex


@pytest.mark.parametrize("n", [2, 61, 62, 63, 30_000])
@pytest.mark.parametrize("mu", [tv.freud(4, 1).affine(scale=3), WELL, tv.jacobi(1, 2)])
def test_the_coefficients_that_are_drawn_far_out_are_the_true_ones(mu, n):
    k, b = potentials.spread_coefficients(mu, n)
    assert (k[0], k[-1]) == (1, n - 1)
    assert (np.diff(k) > 0).all()
    assert_allclose(b, tv.recurrence(mu, n).b[k], rtol=1e-15, atol=0)


def test_a_double_well_follows_its_two_branches():
    n, b = potentials.two_branches(WELL, 2_000)
    true = tv.recurrence(WELL, 52).b
    assert np.interp(51, n[:2_000], b[:2_000]) == pytest.approx(true[51], rel=1e-3)
    assert np.interp(50, n[:2_000], b[:1_999:-1]) == pytest.approx(true[50], rel=1e-3)


def test_the_flow_obeys_volterras_lattice():
    odd, even = tv.plots.flow.chart(lambda t: tv.weight(f"exp(-x^4 + {t} x^2)"), [2.999, 3, 3.001], 4).layers[1:]
    (first, third), (second,) = (np.reshape(layer.y, (-1, 4)) ** 2 for layer in (odd, even))
    assert (second[2] - second[0]) / 0.002 == pytest.approx(second[1] * (third[1] - first[1]), rel=1e-5)


@pytest.mark.parametrize("mu", [tv.freud(4), tv.laguerre(), tv.weight("exp(-cosh(x))")])
@pytest.mark.parametrize("find", [potentials.kernel_in_the_bulk, potentials.kernel_at_the_edge])
def test_the_kernel_nears_its_limit_whatever_the_weight(mu, find):
    early, late = (abs(found.values - found.limit).max() for found in (find(mu, 50), find(mu, 400)))
    assert late < min(early / 2, 0.05)


@pytest.mark.parametrize(
    ("fields", "tab"),
    [
        ({"alpha": 6}, "Asymptote"),
        ({"k": 12}, "Equations"),
        ({"story": "painleve"}, "Equations"),
        ({"k": 12, "tab": "Flow"}, "Flow"),
    ],
)
def test_a_link_without_a_tab_opens_where_its_settings_show(fields, tab):
    assert tv.freud_lab().page.state_in(fields)["tab"] == tab
