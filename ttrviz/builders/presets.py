"""Measures worth a look, each with what to look for."""

from collections.abc import Callable
from dataclasses import dataclass

from ttrviz.analysis import examples
from ttrviz.api import families
from ttrviz.api.constructors import masses, weight
from ttrviz.api.measure import Measure


@dataclass(frozen=True)
class Preset:
    """`measure` makes the measure when it is chosen, and `n` is the number of coefficients that shows its point."""

    measure: Callable[[], Measure]
    n: int
    look_for: str


PRESETS = {
    "Paper 1: Freud weight": Preset(
        families.freud, 60, "Four methods leave the true curve by $n$ = 30, and four never do."
    ),
    "Paper 2: two bands": Preset(
        families.two_band, 100, "$b_n$ alternates between two limits. HD fails, but MC does not."
    ),
    "Paper 3: discrete Chebyshev": Preset(
        families.discrete_chebyshev, 80, "SP and PC fail as $n$ nears the number of points. LZ does not."
    ),
    "Paper 4: ridge samples": Preset(
        examples.ridge, 100, "The error $f_N$ explodes even for the true coefficients, once they are rounded."
    ),
    "Paper 5: Jacobi and a mass": Preset(
        examples.jacobi_with_mass,
        40,
        "SP and PC find the mass at 2 a second time, and then seem to recover.",
    ),
    "Paper 6: half Hermite and masses": Preset(
        examples.half_hermite_with_masses,
        100,
        "PCL turns the weight into a Gauss rule, and runs LZ on it and the masses.",
    ),
    "Legendre": Preset(families.jacobi, 40, "$b_n$ tends to 1/2, and the zeros crowd towards the ends."),
    "Chebyshev": Preset(
        lambda: families.jacobi(-0.5, -0.5),
        40,
        "$b_n$ is exactly 1/2 from $n = 2$ on, and all Gauss weights are equal.",
    ),
    "Jacobi": Preset(
        lambda: families.jacobi(3, -0.5), 40, "$α$ and $β$ change the first coefficients, but not their limit."
    ),
    "Laguerre": Preset(families.laguerre, 40, "$b_n = n$ exactly, and the Gauss weights span 60 powers of ten."),
    "Hermite": Preset(
        families.hermite,
        40,
        "$b_n$ lies exactly on Freud's asymptote, and MC starts from the answer.",
    ),
    "Double well": Preset(
        lambda: weight("exp(-x^4 + t*x^2)", parameters={"t": 8}),
        60,
        "$b_n$ alternates until the zeros under the two peaks meet.",
    ),
    "Lognormal": Preset(
        lambda: weight("exp(-log(x)^2 / 2) / x", 0, "inf"),
        12,
        "$b_n$ grows like $e^{2n}$. HD and aPC are accurate here, until HD overflows.",
    ),
    "Three bands": Preset(
        lambda: weight("1", -1, -0.6) + weight("1", -0.2, 0.1) + weight("1", 0.5, 1),
        60,
        "$b_n$ keeps swinging about the capacity, and each gap holds at most one zero.",
    ),
    "A mass outside the support": Preset(
        lambda: families.jacobi() + masses([1.5], [0.5]),
        60,
        "The further out the mass is, the sooner SP fails.",
    ),
}
