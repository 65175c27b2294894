"""Clocks and memory for the benchmarks."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

#: Takes a seed.
Work = Callable[[int], Any]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def seconds(work: Work, runs: int = 5) -> float:
    """The median over seeds, after one run that is not counted."""
    work(runs)
    return statistics.median(timed(lambda seed=seed: work(seed))[0] for seed in range(runs))


def ratio(first: Work, second: Work, runs: int) -> float:
    """The median over seeds. The two take turns, so that a drift in the machine's speed cancels."""
    pairs = [[timed(lambda s=seed, w=work: w(s))[0] for work in (first, second)] for seed in range(runs + 1)]
    return statistics.median(above / below for above, below in pairs[1:])


def busy_cores(work: Work) -> float:
    started = time.process_time()
    took, _ = timed(lambda: work(1))
    return (time.process_time() - started) / took


def in_new_process(setup: str, statement: str) -> tuple[float, float]:
    """The seconds that `statement` takes, and the process's peak memory in MB."""
    script = (
        f"import time\n{setup}\nstarted = time.perf_counter()\n{statement}\ntook = time.perf_counter() - started\n"
        "print(took, next(int(line.split()[1]) for line in open('/proc/self/status') if 'VmHWM' in line) / 1024)"
    )
    took, memory = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True
    ).stdout.split()
    return float(took), float(memory)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def duration(value: float) -> str:
    for unit, size in ("d", 86400), ("h", 3600), ("s", 1), ("ms", 1e-3):
        if value >= size:
            return f"{value / size:,.{0 if value >= 100 * size else 1}f} {unit}"
    return f"{value * 1e6:.0f} µs"
