"""What the core needs to run: workers, a seed, and somewhere to show progress."""

import numbers
import os
import sys
import time
from typing import Any, Self, TypeAlias

import numpy as np

from . import checks as check

#: None for fresh entropy, a non-negative integer, or a NumPy Generator or SeedSequence.
Rng: TypeAlias = "int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None"

MAX_WORKERS = 1024
_QUIET_SECONDS = 1.0


def seed_from(rng: Rng) -> int:
    """A seed that, given as `rng`, is itself."""
    if rng is None:
        return int.from_bytes(os.urandom(8)) >> 11
    if isinstance(rng, int | numbers.Integral) and 0 <= int(rng) < 2**64:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**53))
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be None, an integer from 0 up or a NumPy Generator, got {rng!r}"
        ) from None


def worker_count(workers: int | None) -> int:
    if workers is not None:
        return check.whole("workers", workers, 1, MAX_WORKERS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runner:
    """Shows a bar once work has lasted a second: always, never, or (None) on a terminal and in a notebook."""

    def __init__(
        self, workers: int | None = None, progress: bool | None = None, unit: str = " lifetimes"
    ) -> None:
        self.workers = worker_count(workers)
        self._wanted, self._unit = progress, unit
        self._started = time.monotonic()
        self._bar: Any = None

    def progress(self, done: int, planned: int) -> None:
        if self._bar is None and time.monotonic() - self._started > _QUIET_SECONDS and self._is_wanted():
            from tqdm.auto import tqdm

            self._bar = tqdm(total=planned, initial=done, unit=self._unit, unit_scale=True, leave=False)
        if self._bar is not None:
            self._bar.total = planned
            self._bar.update(done - self._bar.n)

    def _is_wanted(self) -> bool:
        if self._wanted is None:
            return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        return self._wanted

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
