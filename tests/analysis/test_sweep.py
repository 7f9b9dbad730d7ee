import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.plots.inspection import chart_of


def test_the_digits_are_those_against_independent_high_precision():
    digits = tv.sweep(tv.freud, [3, 6], 24, "hd").digits["hd"]
    for row, alpha in zip(digits, (3, 6)):
        true = np.array(oracle.freud(alpha, 0, 24)[1], float)
        expected = -np.log10(abs(tv.recurrence(tv.freud(alpha), 24, "hd").b / true - 1)[12:])
        assert_allclose(row[12:], expected, rtol=0, atol=0.01)


def test_a_breakdown_is_0_and_what_does_not_exist_is_nan():
    digits = tv.sweep(tv.freud, [3, 4], 40, ["dp"]).digits["dp"]
    assert np.isnan(digits[0]).all()
    assert not digits[1, tv.recurrence(tv.freud(4), 40, "dp").breakdown :].any()
    few = tv.sweep(tv.discrete_chebyshev, [3, 9], 5, "lz").digits["lz"]
    assert np.isnan(few).tolist() == [[False] * 3 + [True] * 2, [False] * 5]


def test_given_a_measure_it_varies_the_bits_and_counts_no_more_digits_than_they_hold():
    found = tv.sweep(tv.hermite(), [24, 113], 6, "sp")
    held = np.array([[24], [113]]) * np.log10(2)
    assert found.parameter == "bits"
    assert ((held - 1.5 < found.digits["sp"]) & (found.digits["sp"] < held + 0.001)).all()


def test_a_users_own_method_is_swept():
    def off_by_a_thousandth(mu, n):
        true = tv.recurrence(mu, n)
        return true.a, 1.001 * true.b

    assert_allclose(tv.sweep(tv.laguerre, [0, 1], 4, off_by_a_thousandth).digits["off_by_a_thousandth"], 3, rtol=1e-9)


@pytest.mark.parametrize(
    ("make", "values", "message"),
    [
        (tv.freud, [], "at least one"),
        (tv.freud, 4, "a list of numbers"),
        (tv.freud, [2, np.nan], "values"),
        (tv.freud, range(10**12), "10,000"),
        (tv.freud, [2, -1], "At alpha = -1"),
        (lambda t: t, [2], "At t = 2"),
        ("freud", [2], "Give a function"),
        (tv.freud(), [5], "bits"),
    ],
)
def test_bad_input_is_refused(make, values, message):
    with pytest.raises(tv.TtrvizError, match=message):
        tv.sweep(make, values, 4, "sp")


def test_each_strip_of_a_map_is_that_of_the_nearest_value_and_its_caption_is_true():
    found = tv.sweep(tv.freud, [4, 1, 2], 30, ["mc", "sp", "hd"])
    mc, sp, hd = map(chart_of, tv.plots.failure_map(found))
    (layer,) = mc.layers
    assert layer.y == (0.5, 5.0)
    for value, row in ((0.6, 1), (1.4, 1), (1.6, 2), (2.9, 2), (3.1, 0)):
        assert_allclose(layer.image[int((value - 0.5) / 4.5 * len(layer.image))], found.digits["mc"][row], rtol=1e-6)
    assert mc.look_for == "MC keeps 8 digits at every $n$ only where α is 2."
    assert sp.look_for == "SP keeps 8 digits at every $n$, for every α shown."
    last_to_fail = 1 + max(tv.compare(tv.freud(alpha), 30, "hd").diagnoses["hd"].good_to for alpha in (1, 2, 4))
    assert hd.look_for == f"HD loses its 8th digit by $n = {last_to_fail}$, for every α shown."
    with pytest.raises(tv.TtrvizError, match="not in this sweep"):
        tv.plots.failure_map(found, "lz")


@pytest.mark.parametrize("name", ["maps.html", "maps.svg"])
def test_the_maps_can_be_saved(name, tmp_path):
    tv.save(tv.plots.failure_map(tv.sweep(tv.freud, [2, 4], 5, ["mc", "sp"])), tmp_path / name)
    text = (tmp_path / name).read_text(encoding="utf-8")
    assert all(f"Right digits of {label}" in text for label in ("MC", "SP"))
