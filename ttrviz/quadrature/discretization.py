"""What discretizing gives: two independent rules, and the error that both may share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Generic, NamedTuple, Self, TypeVar

from ttrviz.core.arithmetic import Array, Number
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.nodes import Nodes, joined

Rule = TypeVar("Rule")
Result = TypeVar("Result")


@dataclass(frozen=True)
class InputError:
    """How far a method's input may be from the measure: a relative error that no method can undo.

    `cause` is a sentence for the user on what limits the input. With `is_final`, more bits would not help.
    """

    size: Number = 0
    cause: str | None = None
    is_final: bool = False


@dataclass(frozen=True, eq=False)
class FineAndCoarse(Generic[Rule]):
    """Two rules, whose results differ by about the error of the `coarse` one, for the reason `cause`.

    Both may share `error`. Point masses have only one rule, and then both are the same object.
    """

    fine: Rule
    coarse: Rule
    error: InputError = InputError()
    cause: str = ""

    def both(self, function: Callable[[Rule], Result]) -> tuple[Result, Result]:
        fine = function(self.fine)
        return fine, fine if self.coarse is self.fine else function(self.coarse)

    def changed(self, function: Callable[[Rule], Rule]) -> Self:
        fine, coarse = self.both(function)
        return replace(self, fine=fine, coarse=coarse)


class Discretization(FineAndCoarse[Nodes]):
    """`fine` is what the methods read. From `coarse`, `auto` estimates its error."""

    def reflected(self) -> "Discretization":
        """That of the measure mirrored in 0."""
        return self.changed(lambda nodes: nodes.moved(Fraction(0), Fraction(-1), Fraction(0)))


class Rows(NamedTuple):
    """The first rows of the Jacobi matrix of a source that gives them without nodes.

    `errors` are what the source's own digits leave in each row, and `cause` is a sentence on that. `second` is a matrix
    that differs by about those errors. An exact source has errors of 0, and neither.
    """

    matrix: JacobiMatrix
    errors: Array
    cause: str | None = None
    second: JacobiMatrix | None = None


def rule_size_for(degree: int) -> int:
    """The fewest nodes that are exact to this degree."""
    return degree // 2 + 1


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


def refuse_missing_moments(highest_degree: float, direction: Fraction | int, n: int, name: str) -> None:
    """Refuse unless the moments reach degree 2n - 1. The sign of `direction` tells which tail ends them."""
    if highest_degree >= 2 * n - 1:
        return
    most = int(highest_degree + 1) // 2
    owner = f" of {name}" if name else ""
    infinity = "inf" if direction > 0 else "-inf"
    consequence = f"n = {most} is the most that exists" if most else "not even a_1, the mean, exists"
    cause = (
        f"The moments{owner} end at degree {highest_degree:.0f}, because the weight decays only "
        f"like a power as x goes to {infinity}"
    )
    raise TooFewCoefficients(f"{cause}: {consequence}.", most, f"{cause}.")
