"""Settings of the whole process that keep the event loop quick, and safe, beside worker threads."""

import gc
import multiprocessing
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil
from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication
from threadpoolctl import threadpool_limits

from ...core.parallel import limit_threads
from ...core.progress import Progress
from .turns import Turns

# Qt calls into Python many times for one frame, and each call may wait this long for a worker.
SWITCH_SECONDS = 2e-4
WINDOWS_SWITCH_SECONDS = 1e-3  # it waits in whole milliseconds, so with less the waiting threads would spin
COLLECT_MS = 250
FULL_SHARE = 0.002  # of the time, at most, in full collections: each stalls the window for some milliseconds
NICENESS = 5  # of worker processes
LIBRARY_MODULES = 50  # so many new ones mean that a library has been loaded


class _Collector:
    """Collects garbage on the GUI thread only: a Qt object destroyed on a worker would crash."""

    def __init__(self) -> None:
        self._full_due, self._modules = 0.0, len(sys.modules)

    def collect(self) -> None:
        if len(sys.modules) >= self._modules + LIBRARY_MODULES:
            # Walking numba or matplotlib takes longer than a frame may. The price is that the few
            # cycles of this moment are kept for ever; all else is still freed by its count of references.
            self._modules = len(sys.modules)
            gc.freeze()
        if gc.get_count()[0] <= gc.get_threshold()[0]:
            return
        start = time.perf_counter()
        if start < self._full_due or QGuiApplication.mouseButtons():  # a drag would show the stall
            gc.collect(1)
        else:
            gc.collect()
            self._full_due = start + (time.perf_counter() - start) / FULL_SHARE


def limit_accelerate() -> None:
    """Call it before numpy loads. threadpoolctl cannot limit macOS's BLAS, which reads only this."""
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", str(_work_threads()))


@contextmanager
def responsive() -> Iterator[None]:
    """Enter it after the imports and before the window is made. It needs a `QApplication`."""
    interval, collector, timer = sys.getswitchinterval(), _Collector(), QTimer(interval=COLLECT_MS)
    timer.timeout.connect(Turns(timer).later(collector.collect))  # never on the heels of a long frame
    timer.start()
    gc.disable()
    gc.freeze()  # what the imports made lives for ever, and need not be walked
    sys.setswitchinterval(WINDOWS_SWITCH_SECONDS if sys.platform == "win32" else SWITCH_SECONDS)
    threads = limit_threads(_work_threads())
    try:
        with threadpool_limits(_work_threads(), "blas"):
            yield
    finally:
        timer.stop()
        limit_threads(threads)
        sys.setswitchinterval(interval)
        gc.unfreeze()
        gc.enable()


def behind_the_window(progress: Progress) -> Progress:
    """For a job whose processes take every core: each gets a lower priority as soon as it is seen."""
    seen: set[int | None] = set()

    def report(stage: str, share: float) -> None:
        for pid in {child.pid for child in multiprocessing.active_children()} - seen:
            seen.add(pid)
            with suppress(psutil.Error):  # it has ended, or is lower already
                psutil.Process(pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", NICENESS))
        progress(stage, share)

    return report


def _work_threads() -> int:
    """One core is left for the window."""
    return max(1, (psutil.cpu_count(logical=False) or 1) - 1)
