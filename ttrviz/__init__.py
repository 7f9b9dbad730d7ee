"""Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail.

The names in `dir(ttrviz)` are the public interface, and docs/api.md lists them. Other modules may change.
"""

import importlib as _importlib
import types as _types
import typing as _typing

from ttrviz.api import families as _families
from ttrviz.api.coefficients import recurrence, reference
from ttrviz.api.constructors import from_moments, from_scipy, masses, weight
from ttrviz.api.data import samples, tabulated
from ttrviz.api.families import discrete_chebyshev, freud, hermite, jacobi, laguerre, two_band
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import anti_gauss, gauss, kronrod, lobatto, patterson, radau
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.display import in_notebook as _in_notebook
from ttrviz.core.errors import AccuracyWarning, DataWarning, TtrvizError
from ttrviz.core.shield import shielded as _shielded
from ttrviz.dashboards.pages.catalog import PAGES as _PAGES
from ttrviz.methods.declaration import method

# The module of each name that is loaded on first use, so that a script pays only for what it calls.
_LAZY = {
    "Comparison": "analysis.comparison",
    "Fit": "api.fitting",
    "Sweep": "analysis.sweep",
    "asymptote": "analysis.asymptotics",
    "check": "analysis.exercises",
    "compare": "analysis.comparison",
    "convolve": "api.convolution",
    "editor": "dashboards.editor",
    "fit": "api.fitting",
    "from_matrix": "api.jacobi_measures",
    "from_recurrence": "api.jacobi_measures",
    "live": "dashboards.pages.sliders",
    "load": "files.saved",
    "read_density": "files.reading",
    "read_masses": "files.reading",
    "read_moments": "files.reading",
    "read_samples": "files.reading",
    "save": "saving",
    "sensitivity": "analysis.conditioning",
    "sweep": "analysis.sweep",
    **{page.function: f"dashboards.pages.{page.module}" for page in _PAGES.values()},
}
_SUBPACKAGES = ("builders", "plots")

# `from ttrviz import *` leaves out the pages and the subpackages, since Panel takes seconds to import.
__all__ = [
    "AccuracyWarning",
    "Comparison",
    "DataWarning",
    "Fit",
    "Measure",
    "Recurrence",
    "Rule",
    "Sweep",
    "TtrvizError",
    "anti_gauss",
    "asymptote",
    "check",
    "compare",
    "convolve",
    "discrete_chebyshev",
    "fit",
    "freud",
    "from_matrix",
    "from_moments",
    "from_recurrence",
    "from_scipy",
    "gauss",
    "hermite",
    "jacobi",
    "kronrod",
    "laguerre",
    "load",
    "lobatto",
    "masses",
    "method",
    "patterson",
    "radau",
    "read_density",
    "read_masses",
    "read_moments",
    "read_samples",
    "recurrence",
    "reference",
    "samples",
    "save",
    "sensitivity",
    "sweep",
    "tabulated",
    "two_band",
    "weight",
]

if _typing.TYPE_CHECKING:
    from ttrviz import builders as builders
    from ttrviz import plots as plots
    from ttrviz.analysis.asymptotics import asymptote
    from ttrviz.analysis.comparison import Comparison, compare
    from ttrviz.analysis.conditioning import sensitivity
    from ttrviz.analysis.exercises import check
    from ttrviz.analysis.sweep import Sweep, sweep
    from ttrviz.api.convolution import convolve
    from ttrviz.api.fitting import Fit, fit
    from ttrviz.api.jacobi_measures import from_matrix, from_recurrence
    from ttrviz.dashboards.editor import editor as editor
    from ttrviz.dashboards.pages.explorer.page import explore as explore
    from ttrviz.dashboards.pages.favard.page import favard_page as favard_page
    from ttrviz.dashboards.pages.freud_lab import freud_lab as freud_lab
    from ttrviz.dashboards.pages.paper import paper_page as paper_page
    from ttrviz.dashboards.pages.sliders import live as live
    from ttrviz.files.reading import read_density, read_masses, read_moments, read_samples
    from ttrviz.files.saved import load
    from ttrviz.saving import save
else:
    # A row in the table of families is enough to give a family its name here.
    __all__ += [name for name in _families.FAMILIES if name not in __all__]

    def _published(name: str, found: object) -> object:
        """A function is shielded here, so that none is forgotten. A class is, where it is defined."""
        if isinstance(found, _types.FunctionType):
            found = _shielded(found)
            # That is where pickle looks for it.
            found.__module__, found.__qualname__ = __name__, name
        return globals().setdefault(name, found)

    for _name in [name for name in __all__ if name in globals()]:
        _published(_name, globals().pop(_name))

    @_shielded
    def __getattr__(name: str) -> object:
        if name in _families.FAMILIES:
            return _published(name, _families.FAMILIES[name].make)
        if name in _LAZY:
            return _published(name, getattr(_importlib.import_module(f"ttrviz.{_LAZY[name]}"), name))
        if name == "plots" and _in_notebook():
            # Panel displays HoloViews's plots, and would fetch its style sheets from the network.
            _importlib.import_module("ttrviz.dashboards.hosting").set_up()
        if name in _SUBPACKAGES:
            return _importlib.import_module(f"ttrviz.{name}")
        raise AttributeError(f"module 'ttrviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_LAZY, *_SUBPACKAGES})
