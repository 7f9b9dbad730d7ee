"""The special functions that are spelled out in terms of others before a formula is evaluated."""

from collections.abc import Callable

from ttrviz.formula.tree import ONE, PI, ZERO, Node, call, difference, number


def _beta(a: Node, b: Node) -> Node:
    return call("product", call("gamma", a), call("gamma", b), call("inverse", call("gamma", call("sum", a, b))))


def _log_beta(a: Node, b: Node) -> Node:
    return call("sum", call("loggamma", a), call("loggamma", b), call("negative", call("loggamma", call("sum", a, b))))


def _upper_gamma(x: Node, a: Node) -> Node:
    """By DLMF 8.19.1, which holds for a <= 0 too. At x = 0 it is Gamma(a) for a positive a, and else infinite."""
    at_zero = call("step", a, call("inverse", ZERO), call("inverse", ZERO), call("gamma", a))
    return call("where", x, call("product", call("power", x, a), call("expint", x, difference(ONE, a))), at_zero)


def with_erfc(node: Node) -> Node:
    """1 + erf(x) as erfc(-x), and 1 - erf(x) as erfc(x). In its tail the sum would cancel in all its digits."""
    if node.op != "sum" or len(node.args) != 2 or ONE not in node.args:
        return node
    term = node.args[1] if node.args[0] == ONE else node.args[0]
    if term.op == "erf":
        return call("erfc", call("negative", *term.args))
    if term.op == "negative" and term.args[0].op == "erf":
        return call("erfc", *term.args[0].args)
    return node


SPECIAL_COMPOSITES: dict[str, Callable[..., Node]] = {
    # The exponential is taken in logarithms, and what is left stays in the range of SciPy's doubles.
    "besseli": lambda x, order: call("product", call("ive", x, order), call("exp", call("abs", x))),
    "besselk": lambda x, order: call("product", call("kve", x, order), call("exp", call("negative", x))),
    # The singular point becomes a zero of the argument, whose distance from it is then exact.
    "ellipk": lambda m: call("ellipkm1", difference(ONE, m)),
    "ellipe": lambda m: call("ellipem1", difference(ONE, m)),
    "lowergamma": lambda x, a: call("product", call("gammainc", x, a), call("gamma", a)),
    "uppergamma": _upper_gamma,
    "gamma_between": lambda start, a, stop: difference(_upper_gamma(start, a), _upper_gamma(stop, a)),
    "mp_sinc": lambda x: call("sinc", call("product", x, call("inverse", PI))),
    "beta": _beta,
    "betaln": _log_beta,
    "hypot": lambda x, y: call("sqrt", call("sum", call("power", x, number(2)), call("power", y, number(2)))),
    "factorial": lambda x: call("gamma", call("sum", x, ONE)),
    "logbase": lambda x, base: call("product", call("log", x), call("inverse", call("log", base))),
}
