"""A measure that is known only by some of its recurrence coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import exact_log, sqrt, wider_than
from ttrviz.core.caches import cached, cached_property
from ttrviz.core.errors import TooFewCoefficients, counted
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.numbers import exact_text
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.part import Entry, Parts
from ttrviz.quadrature.discretization import Discretization, Rows, rule_size_for
from ttrviz.sources.gauss_rules import Undetermined, rule_of_rows

SAVED_CAUSE = "The saved coefficients have no more digits."


@dataclass(frozen=True)
class Coefficients(Undetermined):
    """Gautschi's alpha_k and beta_k, exactly. `errors` are their relative errors, if they come from a saved result."""

    alpha: tuple[Fraction, ...]
    beta: tuple[Fraction, ...]
    errors: tuple[float, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Every cache asks for it, and a Fraction is slow to hash.
        return hash((self.alpha, self.beta))

    @property
    def words(self) -> str:
        return counted(len(self.alpha), "recurrence coefficient")

    @property
    def is_even(self) -> bool:
        return not any(self.alpha)

    @property
    def why_no_more_digits(self) -> str:
        return "the saved ones have no more" if any(self.errors) else ""

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        alpha, beta = (list(map(exact_text, column)) for column in (self.alpha, self.beta))
        return {"kind": "recurrence", "alpha": alpha, "beta": beta, "errors": list(self.errors)}

    def rows(self, multiplier: Node, n: int, bits: int) -> tuple[Rows, str] | None:
        return (_given_rows(self, n, bits), "given") if multiplier == ONE else None

    def rule(self, degree: int, bits: int) -> Discretization:
        return _rule(self, rule_size_for(degree), bits)


@cached(8)
def _rule(source: Coefficients, n: int, bits: int) -> Discretization:
    return rule_of_rows(_given_rows(source, n, bits), is_final=bool(source.errors))


def _given_rows(source: Coefficients, n: int, bits: int) -> Rows:
    if (count := len(source.alpha)) < n:
        cause = f"This measure is known through only {counted(count, 'coefficient')}"
        raise TooFewCoefficients(f"{cause}, so n can be at most {count:,}, not {n:,}.", count, f"{cause}.")
    variance = source.beta[1] if count > 1 else Fraction(1)
    power = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
    frame, wide = Frame(source.alpha[0], power, exact_log(source.beta[0], bits)), wider_than(bits)
    with wide.active():
        a = wide.numbers([(alpha - frame.origin) / frame.scale for alpha in source.alpha[:n]])
        b = sqrt(wide.numbers([Fraction(1), *(beta / frame.scale**2 for beta in source.beta[1:n])]))
    matrix = JacobiMatrix(a, b, frame, wide)
    return Rows(matrix, np.array(source.errors[:n]), SAVED_CAUSE) if source.errors else Rows(matrix, np.zeros(n))
