import ctypes
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import timberdol as td

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def roof():
    return td.presets.glulam_roof()


@pytest.fixture
def floor():
    return td.presets.hemlock_floor()


@pytest.fixture(scope="session")
def real_data():
    if "TIMBERDOL_DATA" not in os.environ:
        pytest.skip("TIMBERDOL_DATA does not name the folder of the public data files")
    return Path(os.environ["TIMBERDOL_DATA"]).resolve()


def pytest_runtest_setup(item):
    is_wine = sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
    if is_wine and item.get_closest_marker("hangs_under_wine"):
        pytest.skip("process pools and Dask hang under Wine 8, without timberdol too")
