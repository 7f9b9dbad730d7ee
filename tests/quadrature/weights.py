"""What the tests of the discretization share."""

import mpmath as mp

import ttrviz as tv
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.quadrature.adaptive.density import Density


def density_of(w, lo, hi, bits=53, **options):
    (part,) = tv.weight(w, lo, hi, **options).parts
    source = part.source
    function = None if isinstance(w, str) else source.density
    return Density(part.tree, function, source.lo, source.hi, source.exponents, bits)


def exact(value):
    """A finite number of any kind, in mpmath."""
    numerator, denominator = value.as_integer_ratio()
    return mp.mpf(int(numerator)) / int(denominator)


def moment_error(nodes, moment, degrees):
    """The worst relative error of the nodes' moments. `moment(k)` is the truth, and must not be zero."""
    with mp.workdps(80):
        points = [(exact(x), mp.exp(exact(log_weight))) for x, log_weight in zip(*nodes.in_frame(Frame()))]
        return max(abs(mp.fsum(weight * x**k for x, weight in points) / moment(k) - 1) for k in degrees)
