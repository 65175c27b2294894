"""Runs many cases on threads, an executor or a Dask cluster. One that fails loses no other."""

import concurrent.futures as futures
import itertools
import threading
from collections.abc import Callable, Generator, Iterable
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics.runner import Runner

#: The cases handed out at a time, so that memory does not grow with those that wait.
_IN_FLIGHT = 512


class Stoppable(Runner):
    """One worker, which a thread that gets no signals can still be told to stop."""

    def __init__(self, stop: threading.Event | None) -> None:
        super().__init__(1, False)
        self._stop = stop

    def progress(self, done: int, planned: int) -> None:
        if self._stop and self._stop.is_set():
            raise KeyboardInterrupt


def check_executor(executor: Any) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a Dask Client or a concurrent.futures executor, got {check.brief(executor)}"
        )


def _failure(error: BaseException) -> dict[str, Any]:
    return {"error": str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"}


def run_all(
    work: Callable[..., dict[str, Any]],
    cases: Iterable[tuple[str, tuple[Any, ...]]],
    executor: Any,
    workers: int,
) -> Generator[tuple[str, dict[str, Any]], None, None]:
    """Each case has its name and the arguments of `work`, which also gets an event that tells it to stop."""
    stop, own = threading.Event(), None
    if executor is None:
        executor = own = futures.ThreadPoolExecutor(workers)
    elif hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    local = isinstance(executor, futures.ThreadPoolExecutor)
    waiting, running = iter(cases), dict[futures.Future[dict[str, Any]], str]()
    try:
        while True:
            for next_name, arguments in itertools.islice(
                waiting, (4 * workers if own else _IN_FLIGHT) - len(running)
            ):
                running[executor.submit(work, *arguments, stop if local else None)] = next_name
            if not running:
                return
            for future in futures.wait(running, 0.1, futures.FIRST_COMPLETED).done:
                name = running.pop(future)
                error = futures.CancelledError() if future.cancelled() else future.exception()
                yield name, future.result() if error is None else _failure(error)
    except futures.BrokenExecutor as error:
        for future, name in running.items():
            finished = future.done() and not future.cancelled() and future.exception() is None
            yield name, future.result() if finished else _failure(error)
        yield from ((name, _failure(error)) for name in (next_name, *(name for name, _ in waiting)))
    finally:
        stop.set()
        for future in running:
            future.cancel()
        if own:
            own.shutdown()
