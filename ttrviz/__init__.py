"""Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail."""

from ttrviz.core.errors import AccuracyWarning, TtrvizError
from ttrviz.core.recurrence import Recurrence
from ttrviz.core.rule import Rule
from ttrviz.measures.constructors import from_moments, masses, weight
from ttrviz.measures.families import discrete_chebyshev, freud, hermite, jacobi, laguerre, two_band
from ttrviz.measures.measure import Measure
from ttrviz.methods.rules import gauss, kronrod, lobatto, radau
from ttrviz.methods.run import recurrence
