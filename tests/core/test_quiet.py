import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

import ttrviz as tv
from ttrviz.core.quiet import quietly


def warn():
    warnings.warn("overflow", RuntimeWarning, stacklevel=1)


def test_only_this_thread_is_silenced_and_only_meanwhile():
    with ThreadPoolExecutor(1) as pool, quietly():
        with quietly():
            warn()
        warn()
        assert isinstance(pool.submit(warn).exception(), RuntimeWarning)
    with pytest.raises(RuntimeWarning):
        warn()


def test_distributions_in_threads_leave_the_filters_as_they_were():
    class Loud(stats.rv_continuous):
        def _pdf(self, x, power):
            warn()
            return (power + 1) * x**power

    def rule(power):
        return tv.gauss(tv.from_scipy(Loud(a=0, b=1)(power)), 5)

    rule(1)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(rule, range(2, 20)))
    assert warnings.filters == before
