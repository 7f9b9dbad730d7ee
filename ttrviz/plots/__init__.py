"""Every plot as one call that returns a HoloViews object. None of this needs Panel.

>>> import ttrviz as tv
>>> type(tv.plots.errors(tv.compare(tv.freud(4), 30))).__name__
'Overlay'
"""

from ttrviz.plots import views as _views
from ttrviz.plots.elements import as_plot as _as_plot

measure = _as_plot(_views.measure)
coefficients = _as_plot(_views.coefficients)
errors = _as_plot(_views.errors)
polynomials = _as_plot(_views.polynomials)
christoffel = _as_plot(_views.christoffel)
expansion = _as_plot(_views.expansion)
decay = _as_plot(_views.decay)
zeros = _as_plot(_views.zeros)
zero_density = _as_plot(_views.zero_density)
weights = _as_plot(_views.weights)
rules = _as_plot(_views.rules)
convergence = _as_plot(_views.convergence)
exactness = _as_plot(_views.exactness)
gram = _as_plot(_views.gram)
nodes = _as_plot(_views.nodes)
conditioning = _as_plot(_views.conditioning)
orthogonality = _as_plot(_views.orthogonality)
breakdown = _as_plot(_views.breakdown)

__all__ = [name for name, value in vars().items() if hasattr(value, "__wrapped__")]
