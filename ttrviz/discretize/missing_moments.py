"""The refusal of a measure whose tail decays too slowly to have the moments that n coefficients need."""

from fractions import Fraction

from ttrviz.core.errors import TooFewCoefficients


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
