"""The hot loops, compiled by numba: arrays of doubles in, arrays of doubles out, and the interpreter lock released.

numba takes longer to import than the rest of the package, so the kernels load when the first is used.
"""

import importlib
import threading
import typing
from collections.abc import Collection

# The module of each kernel.
_KERNELS = {
    "apply": "elementwise",
    "compare": "elementwise",
    "narrow": "elementwise",
    "operate": "elementwise",
    "reduce_rows": "elementwise",
    "widen": "elementwise",
    "add_projections": "least_squares",
    "series_and_squares": "least_squares",
    "last_polynomials": "marching",
    "march": "marching",
    "clenshaw": "polynomials",
    "polynomial_values": "polynomials",
    "add_points": "rotations",
    "squared_polynomials": "stieltjes",
    "stieltjes_steps": "stieltjes",
    "newton_steps": "twisted",
    "twisted_factorization": "twisted",
    "add_wide_points": "wide_rotations",
}
# Nearly any work needs these, so they load together and the wait comes only once.
_COMMON_MODULES = ("elementwise", "rotations", "stieltjes", "twisted")

_loading = threading.RLock()


def load() -> None:
    """Load every kernel from the cache, and compile any that is not there."""
    _load(_KERNELS.values())


def _load(modules: Collection[str]) -> None:
    from numba import config

    # NUMBA_DISABLE_JIT is for debugging a user's own code. Ours cannot run uncompiled: Python has no fma before 3.13.
    with _loading:
        was_disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            for name, module in _KERNELS.items():
                if module in modules:
                    globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
        finally:
            config.DISABLE_JIT = was_disabled


if typing.TYPE_CHECKING:
    from ttrviz.kernels.elementwise import apply as apply
    from ttrviz.kernels.elementwise import compare as compare
    from ttrviz.kernels.elementwise import narrow as narrow
    from ttrviz.kernels.elementwise import operate as operate
    from ttrviz.kernels.elementwise import reduce_rows as reduce_rows
    from ttrviz.kernels.elementwise import widen as widen
    from ttrviz.kernels.least_squares import add_projections as add_projections
    from ttrviz.kernels.least_squares import series_and_squares as series_and_squares
    from ttrviz.kernels.marching import last_polynomials as last_polynomials
    from ttrviz.kernels.marching import march as march
    from ttrviz.kernels.polynomials import clenshaw as clenshaw
    from ttrviz.kernels.polynomials import polynomial_values as polynomial_values
    from ttrviz.kernels.rotations import add_points as add_points
    from ttrviz.kernels.stieltjes import squared_polynomials as squared_polynomials
    from ttrviz.kernels.stieltjes import stieltjes_steps as stieltjes_steps
    from ttrviz.kernels.twisted import newton_steps as newton_steps
    from ttrviz.kernels.twisted import twisted_factorization as twisted_factorization
    from ttrviz.kernels.wide_rotations import add_wide_points as add_wide_points
else:

    def __getattr__(name: str) -> object:
        if name not in _KERNELS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        _load({*_COMMON_MODULES, _KERNELS[name]})
        return globals()[name]
