"""The form of the vector code that this processor gets, against the portable one."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


def printed(switch):
    command = [sys.executable, str(Path(__file__).with_name("vector_forms.py"))]
    done = subprocess.run(
        command, env=os.environ | {"TIMBERDOL_PORTABLE": switch}, capture_output=True, check=True
    )
    return done.stdout.decode().splitlines()


def test_the_portable_form_can_be_forced_and_changes_no_bit():
    (forced, *portable), (chosen, *results) = printed("1"), printed("0")
    assert forced == "portable" and len(portable) == 7
    if chosen == "portable":
        pytest.skip("this processor has no other form")
    assert chosen == "avx2" and results == portable
