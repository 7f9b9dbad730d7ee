"""The names under which mpmath, SciPy and MATLAB know the special functions, and the node that each call becomes."""

from collections.abc import Callable

from ttrviz.core.errors import TtrvizError
from ttrviz.formula.spelling import Spelling, plain
from ttrviz.formula.tree import ONE, Node, call, number

# What MATLAB's airy(k, x) is for each k.
_AIRY_KINDS = {0: "airyai", 1: "airyaiprime", 2: "airybi", 3: "airybiprime"}
_GAMMA_ADVICE = " MATLAB's gammainc(x, a) is gammainc(a, x) here."


def _of_fixed_order(name: str, op: str, order: int) -> Spelling:
    return Spelling((1,), lambda x: call(op, x, number(order)), f"{name}(x)")


def _of_any_order(name: str, op: str, word: str = "order", advice: str = "") -> Spelling:
    usage = f"{name}({word}, x)"

    def node(order: Node, x: Node) -> Node:
        if order.varies:
            raise TtrvizError(f"In the formula, the first argument of {usage} must not depend on x.{advice}", "formula")
        return call(op, x, order)

    return Spelling((2,), node, usage)


def _with_scaling(name: str, scaled_op: str) -> Spelling:
    """MATLAB's third argument, 1, asks for the exponentially scaled function."""

    def node(order: Node, x: Node, scale: Node | None = None) -> Node:
        if scale is not None and scale.integer not in (0, 1):
            raise TtrvizError(f"In a formula, a third argument of {name} is 0, or 1 for {scaled_op}.", "formula")
        return _of_any_order(name, scaled_op if scale == ONE else name).node(order, x)

    return Spelling((2, 3), node, f"{name}(order, x)")


def _airy(*args: Node) -> Node:
    kind = args[0].integer if len(args) == 2 else 0
    if kind is None or kind not in _AIRY_KINDS:
        raise TtrvizError("In a formula, airy(k, x) takes k = 0 for Ai, 1 for Ai', 2 for Bi or 3 for Bi'.", "formula")
    return call(_AIRY_KINDS[kind], args[-1])


def _expint(*args: Node) -> Node:
    return _of_any_order("expint", "expint").node(args[0] if len(args) == 2 else ONE, args[-1])


def _gammainc(of_two: str) -> Spelling:
    """With three arguments it is mpmath's integral between two limits. `of_two` is what it is with two."""

    def node(a: Node, *ends: Node) -> Node:
        if len(ends) == 1:
            return _of_any_order("gammainc", of_two, "a", _GAMMA_ADVICE).node(a, *ends)
        if ends[0].integer == 0:
            return _of_any_order("gammainc", "lowergamma", "a").node(a, ends[1])
        start, order = _of_any_order("gammainc", "uppergamma", "a").node(a, ends[0]).args
        return call("gamma_between", start, order, ends[1])

    return Spelling((2, 3), node, "gammainc(a, x)")


def _log(*args: Node) -> Node:
    return call("logbase" if len(args) == 2 else "log", *args)


def _named(make: Callable[..., Spelling], op: str, names: str, *details: object) -> dict[str, Spelling]:
    return {name: make(name, op, *details) for name in names.split()}


SPELLINGS: dict[str, Spelling] = {
    **_named(_of_any_order, "besselj", "besselj jv jn"),
    **_named(_of_any_order, "bessely", "bessely yv yn"),
    "besseli": _with_scaling("besseli", "ive"),
    "besselk": _with_scaling("besselk", "kve"),
    **_named(_of_any_order, "besseli", "iv"),
    **_named(_of_any_order, "besselk", "kv kn"),
    **_named(_of_any_order, "ive", "ive"),
    **_named(_of_any_order, "kve", "kve"),
    **{
        name.format(order): _of_fixed_order(name.format(order), op, order)
        for name, op in (
            ("j{}", "besselj"),
            ("y{}", "bessely"),
            ("i{}", "besseli"),
            ("k{}", "besselk"),
            ("i{}e", "ive"),
            ("k{}e", "kve"),
        )
        for order in (0, 1)
    },
    **_named(plain, "airyai", "airyai ai"),
    **_named(plain, "airybi", "airybi bi"),
    "airy": Spelling((1, 2), _airy, "airy(k, x)"),
    **_named(_of_fixed_order, "expint", "exp1 e1", 1),
    "expint": Spelling((1, 2), _expint, "expint(order, x)"),
    **_named(_of_any_order, "expint", "expn"),
    **_named(plain, "expi", "expi ei"),
    **_named(plain, "ellipk", "ellipk elliptick", "m"),
    **_named(plain, "ellipe", "ellipe elliptice", "m"),
    **_named(plain, "ellipkm1", "ellipkm1", "p"),
    **_named(plain, "erfcx", "erfcx"),
    "gammainc": _gammainc("gammainc"),
    "mp_gammainc": _gammainc("uppergamma"),
    **_named(_of_any_order, "lowergamma", "lowergamma", "a"),
    **_named(_of_any_order, "uppergamma", "uppergamma igamma", "a"),
    **_named(_of_any_order, "gammaincc", "gammaincc", "a"),
    **_named(plain, "beta", "beta", "a, b"),
    **_named(plain, "betaln", "betaln", "a, b"),
    **_named(plain, "hypot", "hypot", "x, y"),
    **_named(plain, "factorial", "factorial"),
    **_named(plain, "sinc", "sinc"),
    **_named(plain, "mp_sinc", "mp_sinc"),
    "log": Spelling((1, 2), _log, "log(x, base)"),
}
