"""Times, masks and print options: what NumPy and pandas would turn into other numbers in silence."""

import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import ttrviz as tv

DAYS = pd.date_range("2020-01-01", periods=3)
TIMES = {
    "durations": np.array([3, "NaT", 5], "timedelta64[D]"),
    "dates": DAYS.to_numpy(),
    "list of dates": list(DAYS.to_numpy()),
    "mixed list": [1.5, np.timedelta64(2, "ns"), 3.5],
    "objects": np.array([np.timedelta64(k, "ns") for k in range(3)], object),
    "index": DAYS,
    "zoned series": pd.Series(DAYS.tz_localize("UTC")),
    "frame": pd.DataFrame({"t": DAYS - DAYS[0]}),
    "periods": DAYS.to_period("D"),
    "categories": pd.Categorical(DAYS),
    "Python's": [datetime.timedelta(k) for k in range(3)],
    "masked": np.ma.array(DAYS.to_numpy(), mask=[0, 1, 0]),
}
DATA = {
    "samples": tv.samples,
    "weights": lambda values: tv.samples([1, 2, 3], values),
    "masses": tv.masses,
    "tabulated": lambda values: tv.tabulated(values, [1, 1, 1]),
    "fit x": lambda values: tv.fit(values, [1, 2, 3], 1),
    "fit y": lambda values: tv.fit([1, 2, 3], values, 1),
}
POINTS = {
    "fit": lambda x: tv.fit([1, 2, 3], [1, 2, 3], 1)(x),
    "polynomials": lambda x: tv.recurrence(tv.hermite(), 2).polynomials(x),
    "cauchy": lambda x: tv.recurrence(tv.hermite(), 2).cauchy(x),
    "density": lambda x: tv.hermite().density(x),
    "cdf": lambda x: tv.hermite().cdf(x),
}
MASKED = np.ma.masked_invalid([1.0, np.nan, 3, 4])


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("use", [*DATA, *POINTS])
def test_times_are_refused_with_a_way_to_convert_them(use, times):
    with pytest.raises(tv.TtrvizError, match=r"dates or times.*np\.timedelta64\(1, 's'\)"):
        (DATA | POINTS)[use](TIMES[times])


def test_one_time_is_no_number():
    with pytest.raises(tv.TtrvizError, match="dates or times"):
        tv.hermite().affine(np.timedelta64(3, "ns"))
    with pytest.raises(tv.TtrvizError, match="must be a number"):
        tv.weight("1", 0, np.timedelta64(3, "ns"))


@pytest.mark.parametrize("masked", [MASKED, list(MASKED), MASKED[:, None], MASKED[None]])
def test_masked_data_are_left_out(masked):
    assert tv.samples(masked) == tv.samples([1, 3, 4])
    assert tv.samples([5, 6, 7, 8], masked) == tv.samples([5, 7, 8], [1, 3, 4])
    assert tv.masses(masked, 2) == tv.masses([1, 3, 4], 2)
    assert tv.masses(masked, np.ma.masked_less([1, 2, -9, 4], 0)) == tv.masses([1, 4], [1, 4])
    assert tv.tabulated(masked, [5, 6, 7, 8]) == tv.tabulated([1, 3, 4], [5, 7, 8])
    assert tv.tabulated([5, 6, 7, 8], masked) == tv.tabulated([5, 7, 8], [1, 3, 4])


def test_a_fit_leaves_masked_points_out():
    assert tv.fit(MASKED, [2, 99, 6, 8], 1)(10) == pytest.approx(20, rel=1e-14, abs=0)
    assert tv.fit([1, 2, 3, 4], MASKED * 1j, 1)(10) == pytest.approx(10j, rel=1e-14, abs=0)
    assert tv.fit([1, 2, 3, 4], [1, 99, 3, 4], 1, MASKED)(10) == pytest.approx(10, rel=1e-14, abs=0)
    assert tv.fit([1, 2, 3, 4], np.ma.column_stack([MASKED, -MASKED]), 1)(10) == pytest.approx(
        [10, -10], rel=1e-14, abs=0
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda use=use: use(MASKED), r"[xz]\[1\] is masked") for use in POINTS.values()),
        (lambda: tv.hermite().density([MASKED, MASKED]), r"x\[0, 1\] is masked"),
        (lambda: tv.from_moments(MASKED), r"moments\[1\] is masked"),
        (lambda: tv.from_recurrence(MASKED, [1] * 4), r"a\[1\] is masked"),
        (lambda: tv.fit(range(4), np.ma.column_stack([MASKED, range(4)]), 1), r"y\[1\] is masked in part"),
        (lambda: tv.samples(np.ma.masked_all(3)), "All of data is masked"),
        (lambda: tv.samples(MASKED, [0, 1, 0, 0]), "Every point that has weight is masked"),
        (lambda: tv.samples(MASKED, [1, 2]), "4 values in data but 2 in weights"),
        (lambda: tv.samples(np.ma.masked_equal([1, 2, np.nan], 1)), r"data\[2\] is NaN"),
    ],
)
def test_a_mask_that_has_no_meaning_is_refused(call, message):
    with pytest.raises(tv.TtrvizError, match=message):
        call()


@pytest.mark.parametrize("options", [{"legacy": "1.13"}, {"precision": 2, "suppress": True}])
@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.float64(1 / 3), "0.3333333333333333"),
        (np.array(1e-20 / 3), "3.3333333333333333e-21"),
        (np.float32(1 / 3), "0.33333334"),
        (np.float32(1e20 / 3), "3.3333333e+19"),
    ],
)
def test_print_options_cut_no_number(options, value, text):
    with np.printoptions(**options):
        assert tv.weight("1", 0, value) == tv.weight("1", 0, Fraction(text))
        assert tv.hermite() * value == tv.hermite() * Fraction(text)
        assert tv.laguerre(value) == tv.laguerre(text)
        assert tv.builders.PieceBuilder(scale=value).scale == text
        piece = tv.builders.PieceBuilder({"alpha": value[()]}, kind="laguerre")
        assert text in tv.builders.MeasureBuilder(pieces=[piece]).python()
