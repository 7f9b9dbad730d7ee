from hypothesis import settings
from threadpoolctl import threadpool_limits

import ttrviz  # noqa: F401  It loads the BLAS that is limited below.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# The test processes already fill the cores.
threadpool_limits(1, "blas")
