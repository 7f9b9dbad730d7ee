"""A quadrature rule."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.display import frozen, html_table
from ttrviz.core.formula.formula import Integrand, sampled_finite


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """Ascending `nodes` with their `weights`. `log_weights` still holds those that underflow a double.

    The rule integrates polynomials exactly up to `degree`. `precise` is (nodes, weights) as gmpy2
    numbers when `bits` is not 53.
    """

    nodes: Array
    weights: Array
    log_weights: Array
    kind: str
    degree: int
    bits: int = 53
    precise: tuple[Array, Array] | None = None

    def __post_init__(self) -> None:
        frozen(self.nodes, self.weights, self.log_weights, *(self.precise or ()))

    def __len__(self) -> int:
        return len(self.nodes)

    def integrate(self, f: Integrand) -> Any:
        """The sum of w f(x), for a formula or a NumPy function."""
        # A node whose weight underflows is left out, so that a function may overflow there.
        live = self.weights > 0
        total = sampled_finite(f, self.nodes[live]) @ self.weights[live] if live.any() else np.float64(0)
        return total.item() if total.ndim == 0 else total

    def __repr__(self) -> str:
        return f"<{self.kind} rule: {len(self)} nodes, exact to degree {self.degree}>"

    def _repr_html_(self) -> str:
        columns = {"node": self.nodes, "weight": self.weights, "log weight": self.log_weights}
        return html_table(repr(self)[1:-1], columns)
