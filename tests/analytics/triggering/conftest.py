import numpy as np
import pytest

from benchmarks.calibration.etas import simulated, true_model


@pytest.fixture(scope="session")
def events():
    """About 1,000 simulated events of 2,000 days, from known parameters."""
    return simulated(true_model(), np.random.default_rng(0), days=2000)
