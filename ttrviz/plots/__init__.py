"""Every plot as one call that returns a HoloViews object. None of this needs Panel.

>>> import ttrviz as tv
>>> type(tv.plots.errors(tv.compare(tv.freud(4), 30))).__name__
'Overlay'
"""

from ttrviz.plots.public.inside import inside
from ttrviz.plots.public.maps import failure_map
from ttrviz.plots.public.overview import coefficients, errors, measure
from ttrviz.plots.public.polynomials import christoffel, decay, expansion, induced, polynomials, zero_density, zeros
from ttrviz.plots.public.quadrature import bracket, convergence, exactness, rules, weights
from ttrviz.plots.public.spectral import cauchy, fit_errors, ritz
from ttrviz.plots.public.stability import breakdown, conditioning, gram, inherent, nodes, orthogonality

__all__ = [
    "bracket",
    "breakdown",
    "cauchy",
    "christoffel",
    "coefficients",
    "conditioning",
    "convergence",
    "decay",
    "errors",
    "exactness",
    "expansion",
    "failure_map",
    "fit_errors",
    "gram",
    "induced",
    "inherent",
    "inside",
    "measure",
    "nodes",
    "orthogonality",
    "polynomials",
    "ritz",
    "rules",
    "weights",
    "zero_density",
    "zeros",
]
