import pytest


def mostly_exhaustive(cases):
    """The cases of a long sweep, of which only the first runs by default."""
    first, *others = cases
    return [first, *(pytest.param(case, marks=pytest.mark.exhaustive) for case in others)]
