"""The one table of methods. Checkboxes, colors, command-line choices and tests all follow from its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from ttrviz.core.errors import NotApplicable, TtrvizError, quoted
from ttrviz.measures.part import Parts
from ttrviz.methods.apc import apc
from ttrviz.methods.hankel import hankel
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.modified_chebyshev import modified_chebyshev
from ttrviz.methods.newton import newton
from ttrviz.methods.painleve import painleve
from ttrviz.methods.pcl import pcl
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.rotations import rotations
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.named import runners
from ttrviz.solve.named.freud_input import checked_potential
from ttrviz.solve.solution import Problem

AUTO = "auto"


class Approach(IntEnum):
    """How a method works, which decides how it can fail. Of equally accurate methods, the earliest is advised."""

    THREE_TERM_RECURRENCE = 1
    REORTHOGONALIZATION = 2
    ROTATIONS = 3
    MODIFIED_MOMENTS = 4
    ALL_EQUATIONS_AT_ONCE = 5
    PAINLEVE_EQUATION = 6
    MOMENTS = 7
    UNDECLARED = 8

    @property
    def reads_moments(self) -> bool:
        return self in (Approach.MOMENTS, Approach.MODIFIED_MOMENTS)

    @property
    def reads_nodes(self) -> bool:
        return self in (Approach.THREE_TERM_RECURRENCE, Approach.REORTHOGONALIZATION, Approach.ROTATIONS)


@dataclass(frozen=True)
class Option:
    """A keyword of `tv.recurrence`, passed on to the method, whose signature has its default."""

    name: str
    choices: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Method:
    """An `algorithm` that is not simply declared with `method` has a `runner`, which prepares its input and runs it.

    `requires` raises NotApplicable where it is not defined. `idea` explains it to a student, with any mathematics as
    LaTeX between dollar signs. One that is not `by_default` runs only when it is named.
    """

    label: str
    title: str
    algorithm: Callable[..., Any]
    approach: Approach
    color: str = ""
    marker: str = ""
    runner: runners.Runner | None = None
    options: tuple[Option, ...] = ()
    requires: Callable[[Parts], object] | None = None
    idea: str = ""
    by_default: bool = True
    is_own: bool = False

    @property
    def key(self) -> str:
        return self.label if self.is_own else self.label.lower()

    def run(self, problem: Problem, **options: object) -> runners.Run:
        return (self.runner or partial(runners.run_declared, self.algorithm))(problem, **options)


# The colors are those of Okabe and Ito, and Tol's indigo and olive: distinct under color blindness.
_ROWS = (
    Method(
        "DP",
        "Discrete Painlevé",
        painleve,
        Approach.PAINLEVE_EQUATION,
        "#CC79A7",
        "diamond",
        runner=runners.run_painleve,
        requires=partial(checked_potential, "DP"),
        idea=r"It gets each $b_n$ from those before it by Freud's equation, which needs a polynomial potential.",
    ),
    Method(
        "HD",
        "Hankel determinants",
        hankel,
        Approach.MOMENTS,
        "#D55E00",
        "square",
        idea="It takes ratios of determinants of the moments, which are the integrals of $1, x, x^2$ and so on.",
    ),
    Method(
        "aPC",
        "Arbitrary polynomial chaos",
        apc,
        Approach.MOMENTS,
        "#E69F00",
        "triangle",
        idea="It finds each polynomial by solving a linear system in the moments, the integrals of the powers of $x$.",
    ),
    Method(
        "MC",
        "Modified Chebyshev",
        modified_chebyshev,
        Approach.MODIFIED_MOMENTS,
        "#999933",
        "hex",
        runner=runners.run_modified_chebyshev,
        options=(Option("basis"),),
        idea="It starts from the integrals of known orthogonal polynomials, and does well if they suit the measure.",
    ),
    Method(
        "SP",
        "Stieltjes procedure",
        stieltjes,
        Approach.THREE_TERM_RECURRENCE,
        "#56B4E9",
        "circle",
        idea="It integrates the latest polynomials to get the next coefficients, which give the next polynomial.",
    ),
    Method(
        "LZ",
        "Lanczos",
        lanczos,
        Approach.REORTHOGONALIZATION,
        "#009E73",
        "inverted_triangle",
        runner=runners.run_lanczos,
        idea="It runs the Stieltjes procedure, and makes each new polynomial orthogonal again to all earlier ones.",
    ),
    Method(
        "PC",
        "Predictor-corrector",
        predictor_corrector,
        Approach.THREE_TERM_RECURRENCE,
        "#0072B2",
        "plus",
        idea="It predicts that the next coefficients equal the last ones, and corrects them with two integrals.",
    ),
    Method(
        "PCL",
        "Predictor-corrector-Lanczos",
        pcl,
        Approach.REORTHOGONALIZATION,
        "#7B68C8",
        "star",
        runner=runners.run_pcl,
        options=(Option("adaptive"), Option("weights", ("accurate", "eigenvectors"))),
        idea="The predictor-corrector turns each weight into a Gauss rule, and Lanczos joins those and the masses.",
    ),
    Method(
        "RKPW",
        "Gragg and Harrod's rotations",
        rotations,
        Approach.ROTATIONS,
        "#AA4499",
        "x",
        runner=runners.run_rotations,
        idea="It takes in one node at a time, and makes the matrix tridiagonal again by rotations.",
        by_default=False,
    ),
    Method(
        "Newton",
        "Freud's equations, all at once",
        newton,
        Approach.ALL_EQUATIONS_AT_ONCE,
        "#117733",
        "asterisk",
        runner=runners.run_newton,
        requires=partial(checked_potential, "Newton"),
        idea="It solves DP's equations for all $b_n$ together, starting from their asymptote, and so it holds.",
        by_default=False,
    ),
)
METHODS = {method.key: method for method in _ROWS}
DEFAULT_KEYS = tuple(key for key, method in METHODS.items() if method.by_default)


def method_key(name: object, also: tuple[str, ...] = (AUTO,)) -> str:
    """The key of the method that a user named, in any case."""
    key = name.strip().lower() if isinstance(name, str) else None
    if key is None or (key not in METHODS and key not in also):
        raise TtrvizError(f"Unknown method {quoted(name)}. Choose from {', '.join((*also, *METHODS))}.", "method")
    return key


def check_options(key: str | None, options: Mapping[str, object]) -> None:
    """Refuse an option that the method does not have, or a value that the option does not take."""
    for name, value in options.items():
        owners = {other: option for other, row in METHODS.items() for option in row.options if option.name == name}
        if not owners:
            raise TtrvizError(f"No method has an option {quoted(name)}.", name)
        if key not in owners:
            raise TtrvizError(f"{name} is an option of method={' or '.join(map(repr, owners))} only.", name)
        choices = owners[key].choices
        if choices is not None and value not in choices:
            raise TtrvizError(f"{name} must be {' or '.join(map(repr, choices))}, not {quoted(value)}.", name)


def inapplicable_methods(parts: Parts) -> dict[str, str]:
    """Why each method that is not defined for a measure is not, without running any."""
    reasons = {}
    for key, method in METHODS.items():
        try:
            if method.requires:
                method.requires(parts)
        except NotApplicable as reason:
            reasons[key] = str(reason)
    return reasons
