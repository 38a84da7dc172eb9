"""A second process that shares the work of a command while it starts.

Most of that work is importing libraries and laying out pages, which threads cannot share.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from threading import Thread
from typing import TypeVar

Result = TypeVar("Result")


class SecondCore:
    """Without a second process, each piece of work is done here when its result is asked for."""

    def __init__(self, pool: ProcessPoolExecutor | None = None):
        self._pool = pool

    def start(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Start the work, and return a function that waits for its result.

        The work must not use the database, and must be safe to do twice.
        """
        if self._pool is None:
            return work
        try:
            future = self._pool.submit(work)
        except (BrokenExecutor, OSError):
            self._pool = None
            return work

        def result() -> Result:
            if future.exception() is None:
                return future.result()
            # Done again here, it either succeeds or raises its error with the whole traceback.
            return work()

        return result


@contextmanager
def second_core(prepare: Callable[[], object], *, wanted: bool = True) -> Iterator[SecondCore]:
    """Copy this process, and let the copy call `prepare` at once. Start no thread before this."""
    pool = None
    # Only Linux can safely copy a running process. A new one would import everything again.
    if wanted and sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1:
        with suppress(OSError, NotImplementedError):
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _follow_parent)
    core = SecondCore(pool)
    core.start(partial(_without_result, prepare))
    try:
        yield core
    finally:
        if pool:
            # Without waiting, Python can print an error about a closed pipe as it ends.
            pool.shutdown(cancel_futures=True)


def _without_result(work: Callable[[], object]) -> None:
    work()


def _follow_parent() -> None:
    """End with the first process, even if that is killed. The copy also holds the server's port."""

    def wait_and_end() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=wait_and_end, daemon=True).start()
