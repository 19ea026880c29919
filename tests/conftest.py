import os
from pathlib import Path

import numpy as np
import pytest

import dsi


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not os.environ.get("DSI_LONG"):
        pytest.skip("set DSI_LONG=1 to run this long test")


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture(scope="session")
def data():
    if "DSI_DATA" not in os.environ:
        pytest.skip("set DSI_DATA to the folder of reference data to run this test")
    return Path(os.environ["DSI_DATA"])


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).unlink(missing_ok=True)  # overwriting waits for the disk
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return dsi.read_graph(tmp_path / name, **options)

    return read
