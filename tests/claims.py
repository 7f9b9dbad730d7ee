"""Reading a comparison's sentences as a user would, and holding each against numbers from the public interface."""

import math
import re

import numpy as np
from numpy.testing import assert_allclose

import ttrviz as tv

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
REMEDY = re.compile(r"\. ((?:(?!\. ).)*) reach(?:es)? n = (\d+)\.$")


def number(text):
    mantissa, exponent = re.fullmatch(r"(.*?)(?:×?10([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+))?", text).groups()
    return float(mantissa or 1) * 10.0 ** int((exponent or "0").translate(SUPERSCRIPTS))


def digits_lost(errors, bits):
    return math.log10(np.nan_to_num(errors, nan=1).clip(2.0**-bits, 1).max() * 2.0**bits)


def check_diagnosis(comparison, key):
    diagnosis = comparison.diagnoses[key]
    assert diagnosis.cause.lower().startswith(f"{diagnosis.kind}: ")
    checks = {"stable": _stable, "ill-conditioned": _ill_conditioned, "unstable": _unstable, "out of range": _range}
    checks[diagnosis.kind](comparison, key, diagnosis.cause)
    if diagnosis.good_to != comparison.n - 1:
        _remedy(comparison, key, diagnosis.cause)
    elif diagnosis.kind != "stable":
        kept = int(re.search(r"It keeps (\d+) digits\.$", diagnosis.cause)[1])
        assert 10.0 ** -(kept + 1) < comparison.errors[key].max() <= 10.0**-kept


def check_advice(comparison):
    label, error = re.fullmatch(r"Use (\w+): it is among the most accurate .* up to (.*)\.", comparison.advice).groups()
    advised = comparison.diagnoses[label.lower()]
    assert (advised.kind, advised.good_to) == ("stable", comparison.n - 1)
    assert_allclose(number(error), comparison.errors[label.lower()].max(), rtol=0.5, atol=0)
    least = np.nanmin([errors.max() for errors in comparison.errors.values()])
    assert advised.worst_error <= 30 * max(least, 2.0**-comparison.bits)


def _stable(comparison, key, cause):
    roundings = int(re.search(r"within ([\d,]+) rounding", cause)[1].replace(",", ""))
    assert comparison.errors[key].max() <= roundings * max(2.0**-comparison.bits, comparison.reference.error.max() / 4)
    assert roundings <= 10_000
    assert comparison.diagnoses[key].digits_lost_per_step == 0


def _losses(comparison, key, last):
    """The digits that the method loses up to an index, and those that exact arithmetic does."""
    curves = comparison.errors[key], comparison.inherent(key)
    return [digits_lost(curve[: last + 1], comparison.bits) for curve in curves]


def _ill_conditioned(comparison, key, cause):
    cost, last = re.search(r"rounding its [\w ]+ costs (\w+) digits? by n = (\d+)", cause).groups()
    lost, unavoidable = _losses(comparison, key, int(last))
    assert unavoidable >= lost / 2
    assert abs(unavoidable - (comparison.bits * math.log10(2) if cost == "every" else int(cost))) <= 0.5


def _unstable(comparison, key, cause):
    if stated := re.search(r"loses (\d+) digits? by n = (\d+), .* costs under (\d+)", cause):
        total, last, bound = map(int, stated.groups())
        lost, unavoidable = _losses(comparison, key, last)
        assert unavoidable < bound
        assert round(lost) == total
    else:
        lost, unavoidable = _losses(comparison, key, comparison.n - 1)
        place, reference = number(re.search(r"settles on x = (\S+)\.( |$)", cause)[1]), comparison.reference
        # A zero that has settled stays where it is from one degree to the next.
        for degree in (comparison.n - 1, comparison.n):
            assert np.isclose(reference.gauss(degree).nodes, place, rtol=1e-3, atol=1e-12).any()
    assert unavoidable < lost / 2


def _range(comparison, key, cause):
    last = int(re.search(r"at n = (\d+)", cause)[1])
    assert not comparison.errors[key][last] < 1e-8
    # One more bit gains no digit, but gmpy2's numbers have all the exponent that is needed.
    assert tv.compare(comparison.measure, comparison.n, [key], 54).errors[key][last] < 1e-8


def _remedy(comparison, key, cause):
    change, last = REMEDY.search(cause).groups()
    mu, n, bits = comparison.measure, comparison.n, comparison.bits
    assert int(last) == n - 1
    if change.startswith("Shifted to mean 0 in Python (mu.affine), "):
        mu = mu.affine(shift=-comparison.reference.a[0])
    elif change.startswith("Scaled to mass and variance 1 in Python (mu.normalized, mu.affine), "):
        mu = mu.normalized().affine(scale=1 / comparison.reference.b[1])
    match change.split(", ")[-1].split():
        case ["tv.recurrence", "with", 'method="mc"', "and", basis]:
            assert change.startswith("In Python, ")
            key = _with_basis(re.fullmatch(r'basis="(\w+)"', basis)[1], bits)
        case [count, "bits"]:
            bits = int(count)
        case ["LZ"]:
            key = "lz"
        case other:
            assert other == ["it"]
            assert mu != comparison.measure
    (again,) = tv.compare(mu, n, [key], bits).diagnoses.values()
    assert again.good_to == n - 1


def _with_basis(basis, bits):
    return lambda mu, n: tv.recurrence(mu, n, "mc", bits, basis=basis)
