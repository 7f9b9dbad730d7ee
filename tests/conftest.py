import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from ttrviz import kernels
from ttrviz.core.caches import cold_start
from ttrviz.solve.automatic import auto

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# The test processes already fill the cores.
threadpool_limits(1, "blas")


def pytest_configure():
    # Before the workers start, so that they do not all compile at once.
    kernels.load()


@pytest.fixture(scope="module")
def general_route():
    """Has `auto` discretize a classical or Freud weight like any other, so that the truth can judge the result."""
    with pytest.MonkeyPatch.context() as patch, cold_start():
        patch.setattr(auto, "closed_form", lambda problem: None)
        patch.setattr(auto.freud_route, "is_quicker", lambda potential, n, bits: False)
        yield
