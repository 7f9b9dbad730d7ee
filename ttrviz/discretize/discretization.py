"""What discretizing gives: two independent sets of nodes, and the error that both may share."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ttrviz.core.arithmetic import Array, Number
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.nodes import Nodes, joined


@dataclass(frozen=True)
class InputError:
    """How far a method's input may be from the measure: a relative error that no method can undo.

    `cause` is a sentence for the user on what limits the input. With `is_final`, more bits would not help.
    """

    size: Number = 0
    cause: str | None = None
    is_final: bool = False


@dataclass(frozen=True, eq=False)
class Discretization:
    """`fine` is what the methods read. `coarse` is a second, cheaper set, from which `auto` estimates its error.

    Point masses have only one set, and then both are the same object.
    """

    fine: Nodes
    coarse: Nodes
    error: InputError = InputError()

    def reflected(self) -> "Discretization":
        """That of the measure mirrored in 0."""
        fine, coarse = (nodes.moved(Fraction(0), Fraction(-1), Fraction(0)) for nodes in (self.fine, self.coarse))
        return Discretization(fine, fine if self.coarse is self.fine else coarse, self.error)


class Rows(NamedTuple):
    """The first rows of the Jacobi matrix of a source that gives them without nodes.

    `errors` are what the source's own digits leave in each row, and `cause` is a sentence on that. `second` is a matrix
    that differs by about those errors. An exact source has errors of 0, and neither.
    """

    matrix: JacobiMatrix
    errors: Array
    cause: str | None = None
    second: JacobiMatrix | None = None


def summed(pieces: list[Discretization]) -> Discretization:
    """The discretization of a sum of measures."""
    pieces = [piece for piece in pieces if len(piece.fine)] or pieces[:1]
    fine = joined([piece.fine for piece in pieces])
    has_one_set = all(piece.coarse is piece.fine for piece in pieces)
    coarse = fine if has_one_set else joined([piece.coarse for piece in pieces])
    return Discretization(fine, coarse, worst_of([piece.error for piece in pieces]))


def worst_of(errors: list[InputError]) -> InputError:
    worst = max(errors, key=lambda error: (error.size, error.cause is not None), default=InputError())
    return InputError(worst.size, worst.cause, any(error.is_final for error in errors))
