"""The functions that a formula may call: their values in each arithmetic, and how fast each can change."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, Elementwise, Number, elementwise, exp, floats, log, sqrt
from ttrviz.formula import wide_functions
from ttrviz.formula.special.composites import SPECIAL_COMPOSITES, with_erfc
from ttrviz.formula.tree import ONE, Node, call, difference, number, rebuilt

# Reducing an argument modulo pi takes as many bits of pi as its exponent: for exp(exp(20)), 700 million.
MAX_PERIODIC_EXPONENT = 2**14
# Rough costs at many bits, in exponentials.
ERF_COST = 30
GAMMA_COST = 1_000
# The positive x at which the gamma function is least.
GAMMA_MINIMUM = 1.4616321449683622


@dataclass(frozen=True)
class Function:
    """A function of one argument.

    Attributes
    ----------
    value : function
        Of an array of any arithmetic.
    slope : function
        `slope(x, f(x))` bounds |f'(x)|.
    doubles_only : bool
        Whether `value` gives wide numbers only a double's accuracy, as SciPy's special functions do.
    underflows : bool
        Whether a value may be too small for the arithmetic, though its argument is not.
    cost : int
        The time that a value takes at many bits, in exponentials.
    reach : function
        `reach(x)` is the longest step outwards from x within which f has no feature of its own.
    centre : float
        Where f turns, or is steepest.
    monotone_above : float
        Above this, f is monotone on each side of its centre.
    bound : float
        Of |f| everywhere.
    """

    value: Elementwise
    slope: Callable[[Array, Array], Array | int]
    doubles_only: bool = False
    underflows: bool = False
    cost: int = 1
    reach: Callable[[Array], Array | float] = lambda x: 1
    centre: float = 0.0
    monotone_above: float = -math.inf
    bound: float = math.inf


def _periodic(double: Elementwise, precise: Elementwise, wide: Elementwise | None = None) -> Elementwise:
    def within_reach(x: Number) -> Number:
        return precise(x) if gmpy2.get_exp(x) < MAX_PERIODIC_EXPONENT else gmpy2.nan()

    return elementwise(double, within_reach, wide)


def _special(scipy_name: str, precise: Elementwise) -> Elementwise:
    def in_doubles(x: Array) -> Array:
        from scipy import special  # Few formulas need it, and it is slow to import.

        return getattr(special, scipy_name)(floats(x))

    return elementwise(in_doubles, precise, lambda x: WIDE.array(in_doubles(x)))


_sin = _periodic(np.sin, gmpy2.sin)


def _log_abs_gamma(x: Number) -> Number:
    magnitude, _sign = gmpy2.lgamma(x)
    return magnitude


def _wave(value: Elementwise) -> Function:
    # That is three samples a period, with which two Gauss rules are sure to disagree.
    return Function(value, lambda x, y: 1, reach=lambda x: 2, monotone_above=math.inf, bound=1)


def _growing_reach(x: Array) -> Array:
    """Of a function that is nearly a constant, a power or a logarithm far from 0."""
    return 1 + abs(x)


def _gamma_reach(x: Array) -> Array:
    """Half the distance to a pole. Near 0 and far from it the function is nearly a power, and that is more."""
    return np.where(x > 0, np.minimum(2 * x, 1 + np.sqrt(abs(x))), abs(x - np.round(x)) / 2)


def _erf_slope(x: Array, y: Array) -> Array:
    return 2 * exp(-x * x)


def _digamma_bound(x: Array) -> Array:
    """Bounds |psi(x)|, with its poles at 0, -1, -2, ... For x < 0, |sin(pi x)| / 4 is below the distance to one."""
    to_pole = np.where(x < 0, abs(_sin(x * math.pi)) / 4, abs(x))
    return log(abs(x) + 2) + 1 / to_pole


FUNCTIONS = {
    "sin": _wave(_sin),
    "cos": _wave(_periodic(np.cos, gmpy2.cos)),
    "tan": Function(_periodic(np.tan, gmpy2.tan, wide_functions.tan), lambda x, y: 1 + y * y),
    "asin": Function(elementwise(np.arcsin, gmpy2.asin, wide_functions.asin), lambda x, y: 1 / sqrt(1 - x * x)),
    "acos": Function(elementwise(np.arccos, gmpy2.acos, wide_functions.acos), lambda x, y: 1 / sqrt(1 - x * x)),
    "atan": Function(
        elementwise(np.arctan, gmpy2.atan, wide_functions.atan), lambda x, y: 1 / (1 + x * x), reach=_growing_reach
    ),
    "sinh": Function(elementwise(np.sinh, gmpy2.sinh, wide_functions.sinh), lambda x, y: 1 + abs(y)),
    "cosh": Function(elementwise(np.cosh, gmpy2.cosh, wide_functions.cosh), lambda x, y: y),
    "tanh": Function(elementwise(np.tanh, gmpy2.tanh, wide_functions.tanh), lambda x, y: abs(1 - y * y)),
    "asinh": Function(
        elementwise(np.arcsinh, gmpy2.asinh, wide_functions.asinh), lambda x, y: 2 / (1 + abs(x)), reach=_growing_reach
    ),
    "acosh": Function(
        elementwise(np.arccosh, gmpy2.acosh, wide_functions.acosh),
        lambda x, y: 1 / sqrt(x * x - 1),
        reach=_growing_reach,
    ),
    "atanh": Function(elementwise(np.arctanh, gmpy2.atanh, wide_functions.atanh), lambda x, y: 1 / (1 - x * x)),
    "erf": Function(_special("erf", gmpy2.erf), _erf_slope, doubles_only=True, cost=ERF_COST),
    "gamma": Function(
        _special("gamma", gmpy2.gamma),
        lambda x, y: abs(y) * _digamma_bound(x),
        doubles_only=True,
        underflows=True,
        cost=GAMMA_COST,
        reach=_gamma_reach,
        centre=GAMMA_MINIMUM,
        monotone_above=0,
    ),
    "loggamma": Function(
        _special("gammaln", _log_abs_gamma),
        lambda x, y: _digamma_bound(x),
        doubles_only=True,
        cost=GAMMA_COST,
        reach=_gamma_reach,
        centre=GAMMA_MINIMUM,
        monotone_above=0,
    ),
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

# The elementary functions. The first few have rules of their own in `evaluation.py`, `tree.py` or `special/`.
OFFERED = ("exp", "log", "sqrt", "abs", "sign", "min", "max", "power", "erfc", *FUNCTIONS, *COMPOSITES)


def spelled_out(tree: Node) -> Node:
    """The tree without any of the `COMPOSITES` or `SPECIAL_COMPOSITES`."""
    return rebuilt(tree, _spelled_out)


def _spelled_out(node: Node, args: tuple[Node, ...]) -> Node:
    if not args:
        return node
    composite = COMPOSITES.get(node.op) or SPECIAL_COMPOSITES.get(node.op)
    return composite(*args) if composite else with_erfc(Node(node.op, args))
