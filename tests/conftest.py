import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture(scope="session")
def data():
    if "DSI_DATA" not in os.environ:
        pytest.skip("set DSI_DATA to the folder of reference data to run this test")
    return Path(os.environ["DSI_DATA"])
