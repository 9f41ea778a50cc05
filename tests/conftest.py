import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import halfline as hl

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _default_settings():
    yield
    hl.set_limits(hl.Limits())
    hl.set_threads(None)
    hl.set_progress(None)
