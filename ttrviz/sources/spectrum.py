"""The spectral measure of a symmetric matrix and a vector."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, exact_log, floats, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError, counted
from ttrviz.core.jacobi.matrix import random_signs
from ttrviz.core.nodes import Nodes
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.integrals import places_of, sampled_terms
from ttrviz.measures.part import Entry, Part, Parts
from ttrviz.measures.pointwise import with_mass_checked
from ttrviz.quadrature.discretization import Discretization, InputError, Rows, rule_size_for, worst_of
from ttrviz.quadrature.matrices.operators import Operator
from ttrviz.quadrature.piece import Listed, Piece, Steps, merged_masses
from ttrviz.quadrature.terms import FunctionValues, TermSets
from ttrviz.sources.atoms import Atoms
from ttrviz.sources.gauss_rules import KnownByRules, first_rule_size, is_exact_rule, rule_of_rows

# The components of computed eigenvectors are off by about this many roundings, times the root of their number.
EIGENVECTOR_ROUNDINGS = 4
# A computed eigenvalue may be off by this share of the largest.
EIGENVALUE_ERROR = 16 * DOUBLE.eps
# A larger rule would take more than some seconds.
MAX_NODES = 1_600
# Between these numbers of rows, finding every eigenvalue is quicker than Lanczos's method, which may need more bits.
QUICKER_DIAGONALIZED = range(100, 1_001)
# An integral that the rounding of the eigenvectors may move by more than this share is left to Lanczos's method.
MAX_MASS_ERROR = 1e-11

DIAGONALIZED_CAUSE = "The eigenvalues are computed in doubles, and this function magnifies their rounding."
INEXACT_CAUSE = "The products with A are not exact."


class Spectrum(Operator, KnownByRules):
    """A mass (v'q)^2 at each eigenvalue, where q is the unit eigenvector and v is `start`."""

    is_iterated = True
    place_error = EIGENVALUE_ERROR
    advice = "It is known by its Gauss rules. Use tv.masses of its eigenvalues, or tv.masses(*tv.gauss(mu, n))."

    @property
    def words(self) -> str:
        return f"the spectrum of a matrix of {counted(len(self.start), 'row')}"

    @property
    def has_only_masses(self) -> bool:
        return True

    @property
    def has_finitely_many_points(self) -> bool:
        return True

    @property
    def is_from_function(self) -> bool:
        return self.is_code

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        matrix = self.matrix
        if self.is_code:
            raise TtrvizError("This matrix is Python code, which is never saved. Save its coefficients instead.")
        limits.at_most(matrix.size, limits.MAX_SAVED_MATRIX_ENTRIES, "entries in the matrix to save")
        if isinstance(matrix, np.ndarray):
            return {"kind": "matrix", "v": self.start.tolist(), "rows": matrix.tolist()}
        listed = matrix.tocoo()
        columns = {"i": listed.row, "j": listed.col, "entries": listed.data}
        return {"kind": "sparse matrix", "v": self.start.tolist()} | {key: own.tolist() for key, own in columns.items()}

    def rows(self, multiplier: Node, n: int, bits: int) -> tuple[Rows, str] | None:
        if multiplier != ONE:
            return None
        rows = _rows(self, n, bits)
        if (count := len(rows.matrix)) < n:
            shares = counted(count, "eigenvalue")
            cause = f"The Krylov space is exhausted: to within rounding, v has a share in only {shares}"
            raise TooFewCoefficients(f"{cause}. So n can be at most {count:,}, not {n:,}.", count, f"{cause}.")
        return rows, "lanczos"

    def rule(self, degree: int, bits: int) -> Discretization:
        return _rule(self, rule_size_for(degree), bits)

    def most_nodes(self, part: Part, n: int) -> int:
        return min(MAX_NODES, limits.MAX_KRYLOV_ENTRIES // (2 * len(self.start)) - part.added_degree)

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        rows = len(self.start)
        # Polynomials would magnify the rounding of the eigenvalues and eigenvectors.
        is_plain = n == 1 and not (part.squares or part.multipliers or is_exact_rule(f, first_rule_size(n), n))
        if is_plain and rows in QUICKER_DIAGONALIZED and (found := self._by_eigenvalues(part, f)):
            return found
        found, is_settled = self._by_rules(part, f, n)
        if is_plain and not is_settled and QUICKER_DIAGONALIZED.stop <= rows <= limits.MAX_DIAGONALIZED_ROWS:
            return self._by_eigenvalues(part, f) or found
        return found

    def _by_eigenvalues(self, part: Part, f: FunctionValues) -> TermSets | None:
        whole = _diagonalized(self)
        if whole.rests_on_faint_masses(part, f):
            return None
        fine = whole.atoms.nodes(ONE, 0, DOUBLE_BITS).fine.moved(Fraction(0), Fraction(1), whole.log_unit)
        rounding = max(DOUBLE.eps, whole.code_error) * abs(whole.eigenvalues).max()
        coarse = replace(fine, x=fine.x + rounding * random_signs(len(fine)))
        rules = Discretization(fine, coarse, InputError(whole.code_error, INEXACT_CAUSE), DIAGONALIZED_CAUSE)
        return sampled_terms(part, _within_domain(rules, part, f), f)

    def _checked(
        self, rule: Discretization, part: Part, f: FunctionValues, count: int, is_exact: bool
    ) -> Discretization:
        rule = _within_domain(super()._checked(rule, part, f, count, is_exact), part, f)
        # An integral may be right where the coefficients are not, and the two runs tell.
        return rule if rule.coarse is rule.fine else replace(rule, error=InputError())

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        if (masses := self.listed(part)) is None:
            raise TtrvizError(
                "This needs every eigenvalue, and a matrix is diagonalized only up to "
                f"{limits.MAX_DIAGONALIZED_ROWS:,} rows, not {len(self.start):,}. "
                "tv.masses(*tv.gauss(mu, n)) has the same first 2n moments."
            )
        return Steps(masses)

    def listed(self, part: Part) -> Listed | None:
        if len(self.start) > limits.MAX_DIAGONALIZED_ROWS:
            return None
        whole = _diagonalized(self)
        atoms = whole.atoms
        found = atoms.listed(replace(part, source=atoms))
        log_total = found.log_mass + whole.log_unit
        error = with_mass_checked(part, log_total, found.error) if part.squares else found.error
        error = worst_of([error, InputError(whole.code_error, INEXACT_CAUSE)])
        # A factor that shrinks a mass shrinks its error too, so the noise goes by the shares in the matrix itself.
        nearest = np.searchsorted(atoms.x[:-1] + np.diff(atoms.x) / 2, part.in_source(found.x))
        shares = atoms.values[nearest] / atoms.values.sum()
        # A mass is the square of a component, which doubles the error.
        noise = 2 * EIGENVECTOR_ROUNDINGS * DOUBLE.eps * np.sqrt(len(self.start) / shares)
        return Listed(found.places, found.sizes, log_total, error, noise)


def _rows(source: Spectrum, n: int, bits: int) -> Rows:
    """Fewer than n rows are the whole measure."""
    from ttrviz.quadrature.matrices.krylov import krylov_rows  # Loading it here keeps `import ttrviz` quick.

    matrix, errors, cause, second = krylov_rows(source, n, bits)
    wide = wider_than(bits)
    return Rows(matrix.using(wide), errors, cause, None if second is None else second.using(wide))


@cached(8)
def _rule(source: Spectrum, n: int, bits: int) -> Discretization:
    # One node has no width against which to measure the difference of Lanczos's two runs.
    return rule_of_rows(_rows(source, max(n, 2), bits), is_final=False)


def _within_domain(rules: Discretization, part: Part, f: FunctionValues) -> Discretization:
    """A semidefinite matrix has eigenvalues that rounding takes past 0, where f may be undefined.

    They go to 0 in the fine rule, and to their mirror images in the coarse one.
    """

    def moved(nodes: Nodes, share: int) -> Nodes:
        with WIDE.active():
            x = nodes.x + WIDE.number(nodes.origin)
            near = np.flatnonzero(abs(floats(x)) <= EIGENVALUE_ERROR * abs(floats(x)).max())
            values = f.at(places_of(part, nodes).only(near)) if len(near) else np.zeros(0)
            is_outside = np.isin(np.arange(len(nodes)), near[np.isnan(values).any(axis=tuple(range(values.ndim - 1)))])
            return (
                replace(nodes, x=np.where(is_outside, x * share, x), origin=Fraction(0)) if is_outside.any() else nodes
            )

    return Discretization(moved(rules.fine, 0), moved(rules.coarse, -1), rules.error, rules.cause)


class _Diagonalized(NamedTuple):
    """The start's `components` along the eigenvectors, whose squares times exp(`log_unit`) are the masses.

    `code_error` is the relative error of any code that gave the matrix's entries.
    """

    eigenvalues: Array
    components: Array
    log_unit: Fraction
    code_error: float

    @property
    def component_error(self) -> float:
        return EIGENVECTOR_ROUNDINGS * DOUBLE.eps * np.linalg.norm(self.components)

    @property
    def atoms(self) -> Atoms:
        is_sure = abs(self.components) >= self.component_error
        return Atoms(*merged_masses(self.eigenvalues, np.where(is_sure, self.components**2, 0)))

    def rests_on_faint_masses(self, part: Part, f: FunctionValues) -> bool:
        with np.errstate(all="ignore"):
            sizes, error = np.nan_to_num(abs(f.values(part.placed(self.eigenvalues))), posinf=0), self.component_error
            errors = sizes @ (error * (2 * abs(self.components) + error))
            return not np.all(errors <= MAX_MASS_ERROR * (sizes @ self.components**2))


@cached(2)
def _diagonalized(source: Spectrum) -> _Diagonalized:
    matrix, code_error = source.matrix, 0.0
    if source.is_code:
        matrix = np.array([matrix.function(column) for column in np.eye(len(source.start))])
        code_error = max(source.matrix.asymmetry, abs(matrix - matrix.T).max() / (abs(matrix).max() or 1))
    values, vectors = np.linalg.eigh(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())
    largest = abs(source.start).max()
    log_unit = 2 * exact_log(Fraction(largest), DOUBLE_BITS)
    return _Diagonalized(values, (source.start / largest) @ vectors, log_unit, code_error)
