"""Ready-made coefficients for the page on Favard's theorem."""

from dataclasses import dataclass

from ttrviz.builders.sequences import Sequence, Sequences
from ttrviz.builders.state import KnobState


@dataclass(frozen=True)
class SequencePreset:
    """`look_for` holds wherever the sliders stand within their ranges. It may have LaTeX between dollar signs."""

    start: Sequences
    look_for: str


def _preset(a: str, b: str, look_for: str, **knobs: tuple[float, float, float, float]) -> SequencePreset:
    states = {name: KnobState(*numbers) for name, numbers in knobs.items()}
    return SequencePreset(Sequences(Sequence(a), Sequence(b), states), look_for)


FIRST_PRESET = "A gap and a mass"
SEQUENCE_PRESETS = {
    FIRST_PRESET: _preset(
        "t (n == 1)",
        "(1 - d (-1)^n) / 2",
        "A period of two in $b_n$ opens a gap, and one large $a_n$ throws out a mass.",
        t=(0.8, -2.0, 2.0, 0.05),
        d=(0.2, -0.9, 0.9, 0.05),
    ),
    "A period of two": _preset(
        "0",
        "(1 - d (-1)^n) / 2",
        "The gap runs from $-d$ to $d$. If $d$ is negative, a mass sits in it.",
        d=(0.3, -0.9, 0.9, 0.05),
    ),
    "A period of three": _preset(
        "t cos(2 pi n / 3)",
        "1/2",
        "A period of three gives up to three bands, and up to one mass in each gap.",
        t=(0.4, -2.0, 2.0, 0.05),
    ),
    "One large aₙ": _preset(
        "t (n == 1)",
        "1/2",
        "Once $|t|$ passes 1/2, a mass of $1 - 1/(4t^2)$ leaves the band.",
        t=(1.0, -2.0, 2.0, 0.05),
    ),
    "Chebyshev, first kind": _preset(
        "0",
        "sqrt(1/2) if n == 1 else 1/2",
        r"Only $b_1$ differs from a semicircle's, and the weight is $1 / (\pi \sqrt{1 - x^2})$.",
    ),
    "Chebyshev, second kind": _preset("0", "1/2", "Constant coefficients give a semicircle. Drag any one of them."),
    "Legendre": _preset("0", "n / sqrt(4n^2 - 1)", "$b_n$ is barely above 1/2, and that makes the weight flat."),
    "Hermite": _preset(
        "0", "sqrt(n / 2)", "$b_n$ grows without bound, and the weight is a Gaussian on the whole line."
    ),
    "Laguerre": _preset(
        "2n - 1 + alpha",
        "sqrt(n (n + alpha))",
        r"$a_n$ grows like $2 b_n$, and the weight is a multiple of $x^\alpha e^{-x}$ on a half line.",
        alpha=(2.0, -0.9, 8.0, 0.1),
    ),
    "Charlier": _preset(
        "n - 1 + c",
        "sqrt(c n)",
        "$a_n$ outgrows $b_n$, which leaves only masses. They are Poisson's, with mean $c$.",
        c=(4.0, 0.5, 12.0, 0.1),
    ),
}
