import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import iv

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.dashboards.widgets.glossary import FORMULA_EXAMPLES, FORMULA_SYNTAX, SEQUENCE_SYNTAX, TERMS, method_term
from ttrviz.formula.formula import free_names
from ttrviz.formula.sequence import sequence_names
from ttrviz.solve.named.registry import METHODS

EVERY_TERM = TERMS | {key: method_term(key) for key in METHODS}


@pytest.mark.parametrize("key", EVERY_TERM)
def test_a_meaning_is_short_and_keeps_its_mathematics_between_dollars(key):
    term = EVERY_TERM[key]
    pieces = term.meaning.split("$")
    assert len(pieces) % 2 == 1
    prose, mathematics = "M".join(pieces[::2]), pieces[1::2]
    assert not re.search(r"[_^\\{}]", term.name + prose)
    assert all(each.count("{") == each.count("}") for each in mathematics)
    assert prose.endswith(".")
    assert prose.count(". ") < 3


def test_a_methods_term_follows_from_its_row(monkeypatch):
    assert all(row.idea for row in METHODS.values())
    monkeypatch.setitem(METHODS, "st", replace(METHODS["sp"], label="ST", title="Stretched", idea="It stretches."))
    assert (method_term("st").name, method_term("st").meaning) == ("ST: Stretched", "It stretches.")
    monkeypatch.setitem(METHODS, "st", replace(METHODS["st"], idea=""))
    assert "computes" in method_term("st").meaning


def test_a_users_method_gets_a_plain_term():
    assert method_term("my_method").name == "my_method"
    assert "your own" in method_term("my_method").meaning


def test_the_syntax_that_is_shown_is_read_and_only_one_row_is_about_sliders():
    sliders = {name for typed, _ in FORMULA_SYNTAX for each in alternatives(typed) for name in free_names(each)}
    assert sliders == {"t", "alpha"}
    assert {
        name for row in SEQUENCE_SYNTAX for each in alternatives(row.typed) for name in sequence_names(each)
    } == sliders


def alternatives(typed):
    return re.split(r", (?![^(]*\))", typed)


MASS_OF_EXAMPLE = {
    "Semicircle": np.pi / 2,
    "Double well": np.pi / 8**0.5 * np.exp(1 / 8) * (iv(1 / 4, 1 / 8) + iv(-1 / 4, 1 / 8)),
    "Logarithm": 1,
    "Half Gaussian": np.sqrt(np.pi) / 2,
    "Ripples": 4,
    "Planck's law": np.pi**4 / 15,
}


@pytest.mark.parametrize("example", FORMULA_EXAMPLES, ids=lambda example: example.name)
def test_an_example_computes_as_a_click_loads_it(example):
    piece = PieceBuilder(kind="formula", formula=example.formula, lo=example.lo, hi=example.hi)
    found = tv.recurrence(piece.measure(), 60)
    assert found.error.max() < 1e-12
    assert_allclose(found.b[0] ** 2, MASS_OF_EXAMPLE[example.name], rtol=1e-13, atol=0)


def test_the_equation_that_is_given_for_painleve_holds():
    x = np.r_[0, 2 * tv.recurrence(tv.freud(4), 12).b[1:] ** 2]
    assert_allclose(x[1:-1] * (x[:-2] + x[1:-1] + x[2:]), np.arange(1, 11), rtol=1e-13, atol=0)
