import fuzz
import pytest


@pytest.mark.parametrize("reader", fuzz.READERS)
def test_damaged_files_are_read_or_refused(reader):
    assert list(fuzz.faults(reader, range(150))) == []
