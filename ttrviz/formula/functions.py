"""The functions that a formula may call: their values in each arithmetic, and how fast each can change."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Array, elementwise, exp, floats, log, sqrt
from ttrviz.formula.tree import ONE, Node, call, difference, number


@dataclass(frozen=True)
class Function:
    """`slope(x, f(x))` bounds |f'(x)|. SciPy's special functions take only doubles: `doubles_only`."""

    value: Callable[[Any], Any]
    slope: Callable[[Array, Array], Any]
    doubles_only: bool = False


def _periodic(name: str) -> Callable[[Any], Any]:
    # Reducing an argument such as exp(exp(20)) modulo pi would take a billion digits.
    precise = getattr(gmpy2, name)
    return elementwise(getattr(np, name), lambda x: precise(x) if gmpy2.get_exp(x) < 2**14 else gmpy2.nan())


def _special(name: str, precise: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def in_doubles(x: Array) -> Array:
        from scipy import special  # Few formulas need it, and it is slow to import.

        return getattr(special, name)(floats(x)).astype(x.dtype)

    return elementwise(in_doubles, precise)


def _digamma_bound(x: Array) -> Array:
    """Bounds |psi(x)|, with its poles at 0, -1, -2, ..."""
    to_pole = np.where(x < 0, abs(FUNCTIONS["sin"].value(x * math.pi)) / 4, abs(x))
    return log(abs(x) + 2) + 1 / to_pole


FUNCTIONS = {
    "sin": Function(_periodic("sin"), lambda x, y: 1),
    "cos": Function(_periodic("cos"), lambda x, y: 1),
    "tan": Function(_periodic("tan"), lambda x, y: 1 + y * y),
    "asin": Function(elementwise(np.arcsin, gmpy2.asin), lambda x, y: 1 / sqrt(1 - x * x)),
    "acos": Function(elementwise(np.arccos, gmpy2.acos), lambda x, y: 1 / sqrt(1 - x * x)),
    "atan": Function(elementwise(np.arctan, gmpy2.atan), lambda x, y: 1 / (1 + x * x)),
    "sinh": Function(elementwise(np.sinh, gmpy2.sinh), lambda x, y: 1 + abs(y)),
    "cosh": Function(elementwise(np.cosh, gmpy2.cosh), lambda x, y: y),
    "tanh": Function(elementwise(np.tanh, gmpy2.tanh), lambda x, y: abs(1 - y * y)),
    "asinh": Function(elementwise(np.arcsinh, gmpy2.asinh), lambda x, y: 2 / (1 + abs(x))),
    "acosh": Function(elementwise(np.arccosh, gmpy2.acosh), lambda x, y: 1 / sqrt(x * x - 1)),
    "atanh": Function(elementwise(np.arctanh, gmpy2.atanh), lambda x, y: 1 / (1 - x * x)),
    "erf": Function(_special("erf", gmpy2.erf), lambda x, y: 2 * exp(-x * x), True),
    "erfc": Function(_special("erfc", gmpy2.erfc), lambda x, y: 2 * exp(-x * x), True),
    "gamma": Function(_special("gamma", gmpy2.gamma), lambda x, y: abs(y) * _digamma_bound(x), True),
    "loggamma": Function(_special("gammaln", lambda x: gmpy2.lgamma(x)[0]), lambda x, y: _digamma_bound(x), True),
}

# Functions that are spelled out in terms of others before a formula is evaluated.
COMPOSITES: dict[str, Callable[[Node], Node]] = {
    "sec": lambda x: call("inverse", call("cos", x)),
    "csc": lambda x: call("inverse", call("sin", x)),
    "cot": lambda x: call("product", call("cos", x), call("inverse", call("sin", x))),
    "sech": lambda x: call("inverse", call("cosh", x)),
    "csch": lambda x: call("inverse", call("sinh", x)),
    "coth": lambda x: call("inverse", call("tanh", x)),
    "log10": lambda x: call("product", call("log", x), call("inverse", call("log", number(10)))),
    "log2": lambda x: call("product", call("log", x), call("inverse", call("log", number(2)))),
    "log1p": lambda x: call("log", call("sum", ONE, x)),
    "expm1": lambda x: difference(call("exp", x), ONE),
    "cbrt": lambda x: call("product", call("sign", x), call("power", call("abs", x), number(Fraction(1, 3)))),
}

ALIASES = {
    "ln": "log",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "pow": "power",
    "lgamma": "loggamma",
    "gammaln": "loggamma",
    "Γ": "gamma",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}

OFFERED = ("exp", "log", "sqrt", "abs", "sign", "min", "max", "power", *FUNCTIONS, *COMPOSITES)


def spelled_out(node: Node) -> Node:
    if not node.args:
        return node
    args = tuple(spelled_out(arg) for arg in node.args)
    return COMPOSITES[node.op](*args) if node.op in COMPOSITES else Node(node.op, args)
