"""The one table of methods. Checkboxes, colors, command-line choices and tests all follow from its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from ttrviz.core.errors import NotApplicable, TtrvizError, quoted
from ttrviz.measures.part import Parts
from ttrviz.methods.apc import apc
from ttrviz.methods.hankel import hankel
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.named import runners

AUTO = "auto"


class Approach(IntEnum):
    """How a method works, which decides how it can fail. Of equally accurate methods, the earliest is advised."""

    THREE_TERM_RECURRENCE = 1
    REORTHOGONALIZATION = 2
    MODIFIED_MOMENTS = 3
    PAINLEVE_EQUATION = 4
    MOMENTS = 5

    @property
    def reads_moments(self) -> bool:
        return self in (Approach.MOMENTS, Approach.MODIFIED_MOMENTS)

    @property
    def reads_nodes(self) -> bool:
        return self in (Approach.THREE_TERM_RECURRENCE, Approach.REORTHOGONALIZATION)


@dataclass(frozen=True)
class Option:
    """A keyword of `tv.recurrence`, passed on to the method, whose signature has its default."""

    name: str
    choices: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Method:
    """`run` prepares the algorithm's input and runs it. `requires` raises NotApplicable where it is not defined.

    `idea` explains the method to a student, with any mathematics as LaTeX between dollar signs.
    """

    label: str
    title: str
    run: runners.Runner
    approach: Approach
    color: str
    marker: str
    options: tuple[Option, ...] = ()
    requires: Callable[[Parts], object] | None = None
    idea: str = ""


# The colors are those of Okabe and Ito, and Tol's indigo and olive: distinct under color blindness.
_ROWS = (
    Method(
        "DP",
        "Discrete Painlevé",
        runners.run_painleve,
        Approach.PAINLEVE_EQUATION,
        "#CC79A7",
        "diamond",
        requires=runners.painleve_weight,
        idea=r"It gets each $b_n$ from those before it by Freud's equation, and so only for $\alpha = 4$ and $6$.",
    ),
    Method(
        "HD",
        "Hankel determinants",
        runners.on_moments(hankel),
        Approach.MOMENTS,
        "#D55E00",
        "square",
        idea="It takes ratios of determinants of the moments, which are the integrals of $1, x, x^2$ and so on.",
    ),
    Method(
        "aPC",
        "Arbitrary polynomial chaos",
        runners.on_moments(apc),
        Approach.MOMENTS,
        "#E69F00",
        "triangle",
        idea="It finds each polynomial by solving a linear system in the moments, the integrals of the powers of $x$.",
    ),
    Method(
        "MC",
        "Modified Chebyshev",
        runners.run_modified_chebyshev,
        Approach.MODIFIED_MOMENTS,
        "#999933",
        "hex",
        options=(Option("basis"),),
        idea="It starts from the integrals of known orthogonal polynomials, and does well if they suit the measure.",
    ),
    Method(
        "SP",
        "Stieltjes procedure",
        runners.on_nodes(stieltjes),
        Approach.THREE_TERM_RECURRENCE,
        "#56B4E9",
        "circle",
        idea="It integrates the latest polynomials to get the next coefficients, which give the next polynomial.",
    ),
    Method(
        "LZ",
        "Lanczos",
        runners.run_lanczos,
        Approach.REORTHOGONALIZATION,
        "#009E73",
        "inverted_triangle",
        idea="It runs the Stieltjes procedure, and makes each new polynomial orthogonal again to all earlier ones.",
    ),
    Method(
        "PC",
        "Predictor-corrector",
        runners.on_nodes(predictor_corrector),
        Approach.THREE_TERM_RECURRENCE,
        "#0072B2",
        "plus",
        idea="It predicts that the next coefficients equal the last ones, and corrects them with two integrals.",
    ),
    Method(
        "PCL",
        "Predictor-corrector-Lanczos",
        runners.run_pcl,
        Approach.REORTHOGONALIZATION,
        "#7B68C8",
        "star",
        options=(Option("adaptive"), Option("weights", ("accurate", "eigenvectors"))),
        idea="The predictor-corrector turns each weight into a Gauss rule, and Lanczos joins those and the masses.",
    ),
)
METHODS = {method.label.lower(): method for method in _ROWS}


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
