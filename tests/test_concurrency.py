import _thread
import concurrent.futures
import multiprocessing
import os
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from support import MODELS

import timberdol as td


def job(seed):
    return td.reliability(td.presets.glulam_roof(), 1.0, rng=seed)


@pytest.mark.parametrize("preset", [td.presets.glulam_roof, td.presets.hemlock_floor, td.presets.danish_snow])
def test_workers_change_no_bit(preset):
    def results(workers):
        options = {"rng": 5, "workers": workers}
        return (
            td.simulate(preset(), 1.2, lifetimes=100_001, **options),
            td.reliability(preset(), [0.6, 1.2], beta_se=0.005, **options),
            td.calibrate(preset(), 3, factor_se=0.004, **options),
        )

    assert results(1) == results(2) == results(7)


def test_every_kind_of_rng_repeats_through_the_seed(roof):
    for rng in None, np.random.default_rng(1), np.random.SeedSequence(2), np.int64(3), 2**70:
        first = td.reliability(roof, 1, rng=rng)
        assert td.reliability(roof, 1, rng=first.seed) == first
    assert job(1).beta != job(2).beta


@pytest.mark.hangs_under_wine
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_child_processes_after_the_pool_has_run(method):
    expected = [job(seed) for seed in range(2)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(job, range(2)).get(timeout=120) == expected


def test_several_threads_at_once():
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        assert list(pool.map(job, range(24))) == [job(seed) for seed in range(24)]


ENDLESS = {
    "simulate": lambda roof: td.simulate(roof, 0.3, lifetimes=10**13),
    "plain_wind": lambda _: td.simulate(
        replace(td.presets.danish_wind(), period="500 y"), 0.1, method="plain"
    ),
    "reliability": lambda roof: td.reliability(roof, 1, beta_se=1e-12, max_histories=10**13),
    "calibrate": lambda _: td.calibrate(td.presets.danish_wind(), 3, factor_se=1e-9, max_histories=10**13),
    "maxima": lambda _: td.presets.danish_wind().loads[0].process.maxima("50 y", count=10**7),
    "accumulate": lambda _: td.accumulate(
        MODELS["formula"], stress_ratio=np.zeros(10**7), end_ratio=0.5, duration="1 s"
    ),
}


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_long_call_and_leaves_the_library_usable(roof, call):
    before = job(1)
    # The timer is a Python thread, so it fires only if the GIL is free.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[call](roof)
    assert job(1) == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_a_bar_shows_on_a_terminal_alone():
    import pty
    import termios

    script = (
        "import _thread, threading, timberdol as td; threading.Timer(2.5, _thread.interrupt_main).start();"
        "td.simulate(td.presets.glulam_roof(), 0.3, lifetimes=10**13)"
    )
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as piped:
        subprocess.run([sys.executable, "-c", script], stderr=terminal, timeout=120)
        assert b" lifetimes/s" in os.read(screen, 1 << 16)
        assert b" lifetimes/s" not in piped.stderr.read()
