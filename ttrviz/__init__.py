"""Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail.

The names in `dir(ttrviz)` are the public interface, and docs/api.md lists them. Other modules may change.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from ttrviz.core.display import in_notebook as _in_notebook
from ttrviz.core.errors import AccuracyWarning, DataWarning, TtrvizError
from ttrviz.core.recurrence import Recurrence
from ttrviz.core.rule import Rule
from ttrviz.measures.constructors import from_moments, masses, weight
from ttrviz.measures.data import samples, tabulated
from ttrviz.measures.families import discrete_chebyshev, freud, hermite, jacobi, laguerre, two_band
from ttrviz.measures.measure import Measure
from ttrviz.methods.rules import gauss, kronrod, lobatto, radau
from ttrviz.methods.run import recurrence

# Loaded on first use, so that a script pays only for what it calls.
_LATER = {
    "Comparison": "analysis.comparison",
    "asymptote": "analysis.asymptotics",
    "check": "analysis.exercises",
    "compare": "analysis.comparison",
    "from_scipy": "measures.distributions",
    "load": "files.saved",
    "reference": "analysis.reference",
    "save": "saving",
    **{f"read_{kind}": "files.reading" for kind in ("density", "masses", "moments", "samples")},
}
# These import Panel, which takes seconds, so `from ttrviz import *` leaves them out.
_PAGES = {
    "explore": "dashboards.explorer",
    "freud_lab": "dashboards.freud_lab",
    "live": "dashboards.sliders",
    "paper_page": "dashboards.paper_page",
}

__all__ = [
    "AccuracyWarning",
    "DataWarning",
    "Measure",
    "Recurrence",
    "Rule",
    "TtrvizError",
    "discrete_chebyshev",
    "freud",
    "from_moments",
    "gauss",
    "hermite",
    "jacobi",
    "kronrod",
    "laguerre",
    "lobatto",
    "masses",
    "radau",
    "recurrence",
    "samples",
    "tabulated",
    "two_band",
    "weight",
]
__all__ += _LATER


def __dir__() -> list[str]:
    return sorted([*__all__, *_PAGES, "builders", "plots"])


def __getattr__(name: str) -> _Any:
    if name == "plots" and _in_notebook():
        # Panel displays HoloViews's plots, and would fetch its style sheets from the network.
        _import_module("ttrviz.dashboards.page").set_up()
    if name in ("plots", "builders"):
        return _import_module(f"ttrviz.{name}")
    if module := _LATER.get(name) or _PAGES.get(name):
        return getattr(_import_module(f"ttrviz.{module}"), name)
    raise AttributeError(f"module 'ttrviz' has no attribute {name!r}")
