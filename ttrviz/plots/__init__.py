"""Every plot as one call that returns a HoloViews object. None of this needs Panel.

>>> import ttrviz as tv
>>> type(tv.plots.errors(tv.compare(tv.freud(4), 30))).__name__
'Overlay'
"""

from ttrviz.plots.declaration import DECLARED
from ttrviz.plots.topics.blame_chart import blame as blame
from ttrviz.plots.topics.bracket_chart import bracket as bracket
from ttrviz.plots.topics.cauchy_chart import cauchy as cauchy
from ttrviz.plots.topics.coefficient_charts import coefficients as coefficients
from ttrviz.plots.topics.error_chart import errors as errors
from ttrviz.plots.topics.freud_charts import iterates as iterates
from ttrviz.plots.topics.freud_charts import orbits as orbits
from ttrviz.plots.topics.induced_chart import induced as induced
from ttrviz.plots.topics.inherent_chart import inherent as inherent
from ttrviz.plots.topics.inside_charts import inside as inside
from ttrviz.plots.topics.map_charts import failure_map as failure_map
from ttrviz.plots.topics.measure_chart import measure as measure
from ttrviz.plots.topics.polynomial_charts import christoffel as christoffel
from ttrviz.plots.topics.polynomial_charts import decay as decay
from ttrviz.plots.topics.polynomial_charts import expansion as expansion
from ttrviz.plots.topics.polynomial_charts import polynomials as polynomials
from ttrviz.plots.topics.potential_charts import flow as flow
from ttrviz.plots.topics.potential_charts import growth as growth
from ttrviz.plots.topics.potential_charts import kernel as kernel
from ttrviz.plots.topics.quadrature_charts import convergence as convergence
from ttrviz.plots.topics.quadrature_charts import exactness as exactness
from ttrviz.plots.topics.quadrature_charts import rules as rules
from ttrviz.plots.topics.ritz_chart import ritz as ritz
from ttrviz.plots.topics.stability_charts import breakdown as breakdown
from ttrviz.plots.topics.stability_charts import conditioning as conditioning
from ttrviz.plots.topics.stability_charts import gram as gram
from ttrviz.plots.topics.stability_charts import nodes as nodes
from ttrviz.plots.topics.stability_charts import orthogonality as orthogonality
from ttrviz.plots.topics.stability_charts import sensitivity as sensitivity
from ttrviz.plots.topics.vandermonde_chart import fit_errors as fit_errors
from ttrviz.plots.topics.zero_charts import weights as weights
from ttrviz.plots.topics.zero_charts import zero_density as zero_density
from ttrviz.plots.topics.zero_charts import zeros as zeros

__all__ = sorted(DECLARED)
