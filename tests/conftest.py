from pathlib import Path

import pytest
from hypothesis import settings

import timberdol as td

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture
def roof():
    return td.presets.glulam_roof()


@pytest.fixture
def floor():
    return td.presets.hemlock_floor()


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the public data files are not beside the checkout")
    return REAL_DATA
