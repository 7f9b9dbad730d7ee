"""Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail.

The names below, `ttrviz.plots` and `ttrviz.builders` are the public interface. Other modules may change.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from ttrviz.analysis.asymptotics import asymptote
from ttrviz.analysis.comparison import Comparison, compare
from ttrviz.analysis.exercises import check
from ttrviz.analysis.reference import reference
from ttrviz.core.errors import AccuracyWarning, DataWarning, TtrvizError
from ttrviz.core.recurrence import Recurrence
from ttrviz.core.rule import Rule
from ttrviz.files.reading import read_density, read_masses, read_moments, read_samples
from ttrviz.files.saved import load
from ttrviz.measures.constructors import from_moments, masses, weight
from ttrviz.measures.data import samples, tabulated
from ttrviz.measures.distributions import from_scipy
from ttrviz.measures.families import discrete_chebyshev, freud, hermite, jacobi, laguerre, two_band
from ttrviz.measures.measure import Measure
from ttrviz.methods.rules import gauss, kronrod, lobatto, radau
from ttrviz.methods.run import recurrence
from ttrviz.saving import save

__all__ = [
    "AccuracyWarning",
    "Comparison",
    "DataWarning",
    "Measure",
    "Recurrence",
    "Rule",
    "TtrvizError",
    "asymptote",
    "check",
    "compare",
    "discrete_chebyshev",
    "explore",
    "freud",
    "freud_lab",
    "from_moments",
    "from_scipy",
    "gauss",
    "hermite",
    "jacobi",
    "kronrod",
    "laguerre",
    "live",
    "load",
    "lobatto",
    "masses",
    "paper_page",
    "radau",
    "read_density",
    "read_masses",
    "read_moments",
    "read_samples",
    "recurrence",
    "reference",
    "samples",
    "save",
    "tabulated",
    "two_band",
    "weight",
]

# Loaded on first use, since Panel and HoloViews take seconds to import.
_LATER = {
    "explore": "dashboards.explorer",
    "freud_lab": "dashboards.freud_lab",
    "live": "dashboards.sliders",
    "paper_page": "dashboards.paper_page",
}


def __getattr__(name: str) -> _Any:
    if name in ("plots", "builders"):
        return _import_module(f"ttrviz.{name}")
    if name in _LATER:
        return getattr(_import_module(f"ttrviz.{_LATER[name]}"), name)
    raise AttributeError(f"module 'ttrviz' has no attribute {name!r}")
