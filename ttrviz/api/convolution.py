"""`convolve`: the law of a sum of independent variables."""

from ttrviz.api.measure import Measure, MeasureLike, parts_of
from ttrviz.core import limits
from ttrviz.measures.part import Part, Parts
from ttrviz.sources.convolution import Convolution


def convolve(mu: MeasureLike, nu: MeasureLike, *more: MeasureLike) -> Measure:
    """The law of the sum of independent variables with these measures. Its mass is the product of theirs.

    n coefficients come from the n-point Gauss rules of the terms, in time like n^3, for n up to 1,000.

    Parameters
    ----------
    mu, nu, *more : Measure or SciPy distribution
        Up to 1,000 terms. For a weighted sum, give `mu.affine(0, c)`.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a term is no measure, or there are too many.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.convolve(tv.laguerre(), tv.laguerre()).moments(4).round(10)
    array([ 1.,  2.,  6., 24.])
    """
    return Measure((Part(convolution_of([parts_of(each) for each in (mu, nu, *more)])),))


def convolution_of(measures: list[Parts]) -> Convolution:
    """A term that is itself a plain convolution gives its own terms."""
    terms: list[Parts] = []
    for parts in measures:
        source = parts[0].source
        terms += source.terms if isinstance(source, Convolution) and parts == (Part(source),) else [parts]
        limits.at_most(len(terms), limits.MAX_CONVOLVED_TERMS, "terms in the convolution")
    return Convolution(tuple(terms))
