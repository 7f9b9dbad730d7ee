"""A quadrature rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import overload

import numpy as np

from ttrviz.api.doubt import Doubt, report
from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    Array,
    Doubles,
    Number,
    PreciseNumbers,
    exp,
    floats,
    make_read_only,
    rounded_to,
)
from ttrviz.core.display import html_table
from ttrviz.core.nodes import Nodes
from ttrviz.core.shield import shielded_class
from ttrviz.formula.formula import Integrand, sampled_finite
from ttrviz.solve.rules.checked_rules import RuleSolution
from ttrviz.solve.solution import last_rounding, trusted_error


@shielded_class
@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """Nodes and weights, from `tv.gauss` and its kin. It unpacks as `x, w = rule`, and `len` counts its nodes.

    Attributes
    ----------
    nodes, weights : ndarray
        Read-only doubles, with the nodes ascending. Only a Patterson rule can have negative weights.
    log_weights : ndarray
        log |w|, which still holds the weights that underflow a double.
    kind : str
        "Gauss", "Radau", "Lobatto", "Kronrod", "anti-Gauss", "Patterson" or "Composite".
    degree : int
        Polynomials up to this degree are integrated exactly.
    bits : int
        The precision that was asked for.
    precise : (ndarray, ndarray) or None
        (nodes, weights) as gmpy2 numbers, when `bits` is not 53.
    error : float or None
        The largest estimated error: of a weight relative to itself, and of a node relative to itself or to the
        gap beside it, whichever is larger. A named method's rule has none.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.gauss(tv.hermite(), 5)
    <Gauss rule: 5 nodes, exact to degree 9>
    >>> x, w = tv.gauss(tv.laguerre(), 1)
    >>> x, w
    (array([1.]), array([1.]))
    """

    nodes: Doubles
    weights: Doubles
    log_weights: Doubles
    kind: str
    degree: int
    bits: int = DOUBLE_BITS
    precise: tuple[PreciseNumbers, PreciseNumbers] | None = None
    error: float | None = None

    def __post_init__(self) -> None:
        make_read_only(self.nodes, self.weights, self.log_weights, *(self.precise or ()))

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[Doubles]:
        return iter((self.nodes, self.weights))

    @overload
    def integrate(self, f: str) -> float: ...

    @overload
    def integrate(self, f: Integrand) -> float | complex | Doubles: ...

    def integrate(self, f: Integrand) -> float | complex | Doubles:
        """The sum of w f(x) over the nodes.

        Parameters
        ----------
        f : str or function
            A formula in x, or a function of an array or of one number. It may return a vector for each x,
            with x along the last axis. The sum is taken in doubles, also for a function of mpmath.

        Returns
        -------
        float, complex or ndarray
            Of the kind that f returns.

        Raises
        ------
        TtrvizError
            If f is undefined or infinite at a node.

        Examples
        --------
        >>> import ttrviz as tv
        >>> round(tv.gauss(tv.laguerre(), 3).integrate("x^5"), 10)
        120.0
        """
        # A node whose weight underflows is left out, so that a function may overflow there.
        needed = self.weights != 0
        if not needed.any():
            return 0.0
        total = sampled_finite(f, self.nodes[needed]) @ self.weights[needed]
        return total.item() if total.ndim == 0 else total

    def __repr__(self) -> str:
        return f"<{self._summary}>"

    def _repr_html_(self) -> str:
        log_name = "log |weight|" if np.signbit(self.weights).any() else "log weight"
        return html_table(self._summary, {"node": self.nodes, "weight": self.weights, log_name: self.log_weights})

    @property
    def _summary(self) -> str:
        return f"{self.kind} rule: {len(self)} nodes, exact to degree {self.degree}"


def rule_of(
    nodes: Nodes, kind: str, degree: int, bits: int, error: Number | None = None, signs: Array | None = None
) -> Rule:
    """Nodes that are in the user's units, rounded to a rule. `error` is theirs before that rounding."""
    if error is not None:
        error = np.float64(float(error) + last_rounding(bits))
    with nodes.arithmetic.active():
        weights = exp(nodes.log_weights) if signs is None else signs * exp(nodes.log_weights)
    precise = None if bits == DOUBLE_BITS else (rounded_to(nodes.x, bits), rounded_to(weights, bits))
    return Rule(floats(nodes.x), floats(weights), floats(nodes.log_weights), kind, degree, bits, precise, error)


def report_amplification(rule: RuleSolution) -> None:
    """A rule may be in doubt though its coefficients are not."""
    solution, limit = rule.solution, trusted_error(rule.solution.problem.bits)
    if solution.worst_error <= limit:
        cause = f"It amplifies the error of the coefficients. {solution.input_error.cause or ''}".strip()
        report("The rule", Doubt(rule.error, cause), tolerance=limit)
