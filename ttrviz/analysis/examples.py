"""The measures of the paper's experiments that are not named families."""

import numpy as np

from ttrviz.api.constructors import masses, weight
from ttrviz.api.measure import Measure

RIDGE_DIMENSION = 25


def ridge(M: int = 100, seed: int = 0, dimension: int = RIDGE_DIMENSION) -> Measure:
    """M uniform samples of a cube, projected on a random unit vector (section 4.4)."""
    # The legacy generator is the one whose stream NumPy promises never to change.
    generator = np.random.RandomState(seed)
    direction = generator.uniform(-1, 1, dimension)
    points = (generator.uniform(-1, 1, (M, dimension)) * direction).sum(axis=1) / np.sqrt((direction**2).sum())
    return masses(points, 1 / M)


def jacobi_with_mass(at: float = 2, mass: float = 1, alpha: float = -0.6, beta: float = 0.4) -> Measure:
    """The Jacobi weight of mass 1, and one point mass (section 4.5)."""
    total = "2^(alpha + beta + 1) gamma(alpha + 1) gamma(beta + 1)"
    text = f"gamma(alpha + beta + 2) / ({total}) * (1 - x)^alpha * (1 + x)^beta"
    return weight(text, -1, 1, parameters={"alpha": alpha, "beta": beta}) + masses([at], [mass])


def half_hermite_with_masses(M: int = 20) -> Measure:
    """exp(-x^2) on the half line, and M equal masses spread over (-1, 0] (section 4.6)."""
    return weight("exp(-x^2)", 0, "inf") + masses(-np.arange(M) / M, 1 / M)
