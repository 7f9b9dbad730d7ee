"""Wide numbers against mpmath, and against NumPy where a value is zero, infinite or NaN."""

import operator
import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from ttrviz.core.arithmetic import WIDE, floats, fraction
from ttrviz.core.wide import WideArray
from ttrviz.formula.functions import FUNCTIONS
from ttrviz.formula.running_error import FUNCTION_ROUNDINGS

SPECIAL = np.array([0.0, 1, -2, 1e-200, -1e200, np.inf, -np.inf, np.nan])
ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.truediv]
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


@pytest.fixture(autouse=True)
def many_bits():
    with mp.workprec(300), WIDE.active():
        yield


def numbers(least_bits, most_bits, seed=0, signed=True):
    """Random numbers that fill all their digits, with sizes between two powers of two."""
    random = np.random.default_rng(seed)
    mantissas = WideArray.of(random.uniform(0.5, 1, 300)) * (WideArray.of(random.uniform(-1e-16, 0, 300)) + 1)
    signs = random.choice([-1, 1], 300) if signed else 1
    return np.ldexp(mantissas * signs, random.integers(least_bits, most_bits, 300, endpoint=True))


def exact(values):
    return [mp.mpf(numerator) / denominator for numerator, denominator in (v.as_integer_ratio() for v in values)]


def worst(found, true):
    return max(abs(value / right - 1) for value, right in zip(exact(found), true))


@pytest.mark.parametrize("operation", ARITHMETIC)
@pytest.mark.parametrize("bits", [(-2, 2), (250, 260), (-260, -250), (-8000, 8000)])
def test_arithmetic_has_a_hundred_bits_at_any_size(operation, bits):
    x, y = numbers(*bits), numbers(*bits, seed=1)
    assert worst(operation(x, y), map(operation, exact(x), exact(y))) < 2.0**-102


def test_a_difference_keeps_what_is_left():
    x = numbers(0, 0)
    y = x * (WideArray.of(1) + 1e-25)
    assert worst(y - x, map(operator.sub, exact(y), exact(x))) < 2.0**-102


@pytest.mark.parametrize(
    ("function", "true", "x"),
    [
        (np.sqrt, mp.sqrt, lambda: numbers(-16000, 16000, signed=False)),
        (np.exp, mp.exp, lambda: numbers(-20, 13)),
        (np.exp, mp.exp, lambda: numbers(-600, 0)),
        (np.expm1, mp.expm1, lambda: numbers(-14, 3)),
        (np.expm1, mp.expm1, lambda: numbers(-600, 0)),
        (np.log, mp.log, lambda: numbers(-16000, 16000, signed=False)),
        (np.log, mp.log, lambda: 1 + numbers(-14, -1)),
        (np.log, mp.log, lambda: 1 + numbers(-90, -10)),
        (np.sin, mp.sin, lambda: numbers(-600, 10)),
        (np.sin, mp.sin, lambda: numbers(40, 50)),
        (np.cos, mp.cos, lambda: numbers(-10, 50)),
    ],
)
def test_functions_are_as_right_as_an_error_bound_assumes(function, true, x):
    assert worst(function(x()), map(true, exact(x()))) < FUNCTION_ROUNDINGS * WIDE.eps


@pytest.mark.parametrize("name", [name for name, function in FUNCTIONS.items() if not function.doubles_only])
@pytest.mark.parametrize("bits", [(-300, 0), (-14, 0), (1, 8)])
def test_the_functions_of_a_formula(name, bits):
    x = numbers(*bits)
    if name in ("asin", "acos", "atanh") and bits[0] > 0:
        x = np.sign(x) - np.ldexp(x, -60)
    if name == "acosh":
        x = 1 + abs(x) + 1e-25
    assert worst(FUNCTIONS[name].value(x), map(getattr(mp, name), exact(x))) < FUNCTION_ROUNDINGS * WIDE.eps


@pytest.mark.parametrize("operation", [*ARITHMETIC, np.maximum, np.minimum])
def test_special_values_combine_as_doubles_do(operation):
    found = operation(WideArray.of(SPECIAL)[:, None], SPECIAL)
    np.testing.assert_allclose(floats(found), operation(SPECIAL[:, None], SPECIAL), rtol=3e-16, atol=0)


@pytest.mark.parametrize("function", [np.sqrt, np.exp, np.expm1, np.log, abs, operator.neg, np.sign])
def test_functions_of_special_values(function):
    np.testing.assert_allclose(floats(function(WideArray.of(SPECIAL))), function(SPECIAL), rtol=3e-16, atol=0)


@pytest.mark.parametrize("relation", COMPARISONS)
def test_comparisons(relation):
    assert (relation(WideArray.of(SPECIAL)[:, None], SPECIAL) == relation(SPECIAL[:, None], SPECIAL)).all()
    x, y = numbers(-900, 900), numbers(-900, 900, seed=1)
    y[::3] = x[::3] + x[::3] * 1e-28
    y[1::9] = x[1::9]
    assert relation(x, y).tolist() == list(map(relation, exact(x), exact(y)))


def test_sums_and_extremes_along_an_axis():
    x = numbers(-300, 300, signed=False).reshape(20, 15)
    columns = [exact(x[:, k]) for k in range(15)]
    assert worst(x.sum(axis=0), map(mp.fsum, columns)) < 2.0**-100
    assert exact(x.max(axis=0)) == list(map(max, columns))
    assert exact([x.min()]) == [min(map(min, columns))]
    assert x.argmax(axis=0).tolist() == [column.index(max(column)) for column in columns]


def test_the_range_ends_in_infinity_and_zero():
    big = WideArray.of(Fraction(10) ** 4000)
    assert floats(np.hstack([big * big, 1 / big / big, np.exp(WideArray.of([2e4, -2e4]))])).tolist() == [np.inf, 0] * 2
    assert float(big * (1 / big)) == 1


@pytest.mark.parametrize(
    "value", [Fraction(1, 3), Fraction(2**256 - 1), Fraction(-1, 2**256 + 1), Fraction(10) ** -999, 2**60 + 1]
)
def test_exact_numbers_come_back(value):
    wide = pickle.loads(pickle.dumps(WideArray.of(value)))
    assert abs(fraction(wide) / value - 1) < 2.0**-105
    assert abs(fraction(wide.to_mpfr()) / value - 1) < 2.0**-105


def test_numpy_never_rounds_a_wide_array_unasked():
    x = WideArray.of([1, 2])
    for careless in (np.asarray, np.cumsum, np.tanh, lambda x: np.r_[x, 1]):
        with pytest.raises(TypeError):
            careless(x)
