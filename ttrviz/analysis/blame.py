"""A method's error beside the part of it that is the problem's, as series to draw."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.comparison import Comparison, measured_inherent, solution_of
from ttrviz.analysis.explanation import Kind
from ttrviz.core.arithmetic import Array


@dataclass(frozen=True, eq=False)
class BlameCurves:
    """`inherent` goes as far as the experiment did. `kind` is None before the experiment."""

    method: str
    errors: Array
    inherent: Array
    kind: Kind | None
    bits: int


def blame_curves(comparison: Comparison, method: str, steps: int | None = None) -> BlameCurves:
    """The experiment takes the first `steps`, and by default all."""
    inherent = measured_inherent(comparison, method, comparison.n if steps is None else steps)
    key = solution_of(comparison, method).method
    return BlameCurves(key, comparison.errors[key], inherent, comparison.diagnoses[key].kind, comparison.bits)


def curves_before_experiment(comparison: Comparison, key: str) -> BlameCurves:
    return BlameCurves(key, comparison.errors[key], np.zeros(0), None, comparison.bits)
