"""The result of every method: recurrence coefficients, and what follows from them alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ttrviz.core import polynomials, spectrum
from ttrviz.core.arithmetic import DOUBLE_BITS, HARDWARE, Arithmetic, Array, exp, floats, log
from ttrviz.core.display import frozen, html_table
from ttrviz.core.errors import TtrvizError
from ttrviz.core.formula.formula import Integrand, sampled_finite
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix
from ttrviz.core.limits import MAX_N, whole_number
from ttrviz.core.numbers import real_array
from ttrviz.core.rule import Rule

# An expansion is integrated with this many nodes beyond twice its length, so that aliasing is negligible.
SPARE_NODES = 48


@dataclass(frozen=True, eq=False, repr=False)
class Recurrence:
    """n coefficients of x p_k = b_k p_{k-1} + a_{k+1} p_k + b_{k+1} p_{k+1}, with p_0 = 1/b_0.

    `a[k]` is a_{k+1} and `b[k]` is b_k. Both are NaN from `breakdown` on, and `reason` says why.
    `error` is the estimated relative error at each index, for `auto` and the reference.
    """

    _matrix: JacobiMatrix
    n: int
    method: str
    bits: int = DOUBLE_BITS
    error: Array | None = None
    reason: str | None = None
    _longer: Callable[[int], JacobiMatrix] | None = field(default=None)

    def __post_init__(self) -> None:
        frozen(self.error)

    def __len__(self) -> int:
        return self.n

    @property
    def breakdown(self) -> int | None:
        return len(self._matrix) if len(self._matrix) < self.n else None

    @cached_property
    def _exact(self) -> tuple[Array, Array]:
        roomy = self._matrix.roomy
        a, b = self._matrix.in_frame(Frame(), roomy)
        with roomy.active():
            missing = roomy.full(self.n - len(a), np.nan)
        return np.r_[a, missing], np.r_[b, missing]

    @cached_property
    def precise(self) -> tuple[Array, Array] | None:
        """(a, b) as gmpy2 numbers of `bits` bits, or None at 53 bits."""
        return _rounded(self._exact, self.bits)

    @cached_property
    def a(self) -> Array:
        return _doubles((self.precise or self._exact)[0])

    @cached_property
    def b(self) -> Array:
        return _doubles((self.precise or self._exact)[1])

    def monic(self) -> tuple[Array, Array]:
        """Gautschi's (alpha, beta): pi_{k+1} = (x - alpha_k) pi_k - beta_k pi_{k-1}, and beta_0 is the mass."""
        with self._matrix.roomy.active():
            return self.a, floats(self._exact[1] ** 2)

    def polynomials(self, x: Any, derivative: int = 0) -> Array:
        """p_0 .. p_{n-1} at x, or a derivative of them. Row k is p_k, so the shape is (n, *x.shape)."""
        derivative = whole_number(derivative, "derivative", 0, MAX_N)
        matrix, y, shape = self._local(x)
        found = np.full((self.n, len(y)), np.nan)
        with HARDWARE.active():
            mantissas, powers = polynomials.scaled_values(matrix.a, matrix.b, y, derivative)
            unit = np.exp(-HARDWARE.number(matrix.frame.log_mass) / 2)
            found[: len(matrix)] = np.ldexp(mantissas * unit, powers - derivative * matrix.frame.power)
        return found.reshape(self.n, *shape)

    def christoffel(self, x: Any) -> Array:
        """The Christoffel function 1 / (p_0^2 + ... + p_{n-1}^2). At a Gauss node it is the node's weight."""
        self._require_whole()
        matrix, y, shape = self._local(x)
        with HARDWARE.active():
            log_mass = HARDWARE.number(matrix.frame.log_mass)
            return floats(np.exp(log_mass - polynomials.log_kernel(matrix.a, matrix.b, y))).reshape(shape)

    def expand(self, f: Integrand) -> Array:
        """The n integrals of f p_k, for a formula or a NumPy function.

        They are taken with a Gauss rule of 2n + 48 nodes, or as many as the measure has. A named
        method uses its own n-point rule, since nothing may repair it.
        """
        self._require_whole()
        source = self._longer(min(2 * self.n + SPARE_NODES, MAX_N)) if self._longer else self._matrix
        matrix = source.using(HARDWARE)
        with HARDWARE.active():
            y, log_weights = spectrum.gauss(matrix.a, matrix.b, HARDWARE)
            x = floats(_in_user_units(y, matrix.frame, HARDWARE))
            # Where even the square root of the weight underflows, f is not needed and may overflow.
            live = floats(np.exp(log_weights / 2)) > 0
            seen = sampled_finite(f, x[live])
            values = np.zeros((*seen.shape[:-1], len(x)), np.result_type(seen, float))
            values[..., live] = seen
            root_mass = float(matrix.b[0] * np.exp(HARDWARE.number(matrix.frame.log_mass) / 2))
            return root_mass * spectrum.project(matrix.a, matrix.b, y, values, HARDWARE)[..., : self.n]

    def series(self, coefficients: Any, x: Any) -> Array:
        """The sum of coefficients[k] p_k(x), by Clenshaw's algorithm."""
        c = np.atleast_1d(real_array(coefficients, "coefficients"))
        if c.ndim != 1 or len(c) > len(self._matrix):
            raise TtrvizError(f"Give one list of at most {len(self._matrix)} coefficients.", "coefficients")
        matrix, y, shape = self._local(x)
        with HARDWARE.active():
            unit = np.exp(-HARDWARE.number(matrix.frame.log_mass) / 2)
            return floats(unit * polynomials.clenshaw(matrix.a, matrix.b, c, y)).reshape(shape)

    def gauss(self, n: int | None = None) -> Rule:
        """The Gauss rule of the first n of these very coefficients, right or wrong."""
        count = self.n if n is None else whole_number(n, "n", 1, self.n)
        self._require_whole(count)
        return rule_of(self._matrix.first(count), "Gauss", 2 * count - 1, self.bits)

    def _require_whole(self, count: int | None = None) -> None:
        if len(self._matrix) < (count or self.n):
            raise TtrvizError(f"Only {len(self._matrix)} coefficients were computed. {self.reason}")

    def _local(self, x: Any) -> tuple[JacobiMatrix, Array, tuple[int, ...]]:
        at, frame = real_array(x, "x"), self._matrix.frame
        with HARDWARE.active():
            head = float(frame.origin)
            y = (HARDWARE.array(at.ravel()) - head) - HARDWARE.number(frame.origin - Fraction(head))
            return self._matrix.using(HARDWARE), np.ldexp(y, -frame.power), at.shape

    def __repr__(self) -> str:
        words = f"Recurrence: {self.n} coefficients by {self.method} at {self.bits} bits"
        if self.error is not None:
            words += f", estimated error {self.error.max():.0e}"
        return f"<{words}. {self.reason}>" if self.reason else f"<{words}>"

    def _repr_html_(self) -> str:
        columns: dict[str, Any] = {"k": range(self.n), "a[k]": self.a, "b[k]": self.b}
        if self.error is not None:
            columns["error"] = [f"{error:.0e}" for error in self.error]
        return html_table(repr(self)[1:-1], columns)


def rule_of(matrix: JacobiMatrix, kind: str, degree: int, bits: int = DOUBLE_BITS) -> Rule:
    """The rule whose nodes are the eigenvalues of a matrix."""
    arithmetic = matrix.roomy if matrix.arithmetic.precise else HARDWARE
    wide = matrix.using(arithmetic)
    with arithmetic.active():
        y, log_weights = spectrum.gauss(wide.a, wide.b, arithmetic)
        if not wide.a.any():
            y, log_weights = (y - y[::-1]) / 2, (log_weights + log_weights[::-1]) / 2
        log_weights = log_weights + 2 * log(wide.b[0]) + arithmetic.number(matrix.frame.log_mass)
        return make_rule(_in_user_units(y, matrix.frame, arithmetic), log_weights, kind, degree, bits)


def make_rule(nodes: Array, log_weights: Array, kind: str, degree: int, bits: int) -> Rule:
    """Round a rule that is held in the active arithmetic."""
    weights = exp(log_weights)
    precise = _rounded((nodes, weights), bits)
    return Rule(floats(nodes), floats(weights), floats(log_weights), kind, degree, bits, precise)


def _in_user_units(y: Array, frame: Frame, arithmetic: Arithmetic) -> Array:
    return y * arithmetic.number(frame.scale) + arithmetic.number(frame.origin)


def _rounded(pair: tuple[Array, Array], bits: int) -> tuple[Array, Array] | None:
    if bits == DOUBLE_BITS:
        return None
    arithmetic = Arithmetic(bits)
    with arithmetic.active():
        first, second = arithmetic.array(pair[0]), arithmetic.array(pair[1])
    frozen(first, second)
    return first, second


def _doubles(values: Array) -> Array:
    found = floats(values)
    frozen(found)
    return found
