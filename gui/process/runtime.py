"""Settings of the whole process that keep the event loop quick, and safe, beside worker threads."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication
from threadpoolctl import threadpool_limits

# Qt calls into Python many times for one frame, and each call may wait this long for a worker.
SWITCH_SECONDS = 2e-4
WINDOWS_SWITCH_SECONDS = 1e-3  # it waits in whole milliseconds, so with less the waiting threads would spin
COLLECT_MS = 250
FULL_SHARE = 0.002  # of the time, at most, in full collections: each stalls the window for 20 to 50 ms


class _Collector:
    """Collects garbage on the GUI thread only: a Qt object destroyed on a worker would crash."""

    def __init__(self) -> None:
        self._full_due = 0.0

    def collect(self) -> None:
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
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", str(_blas_threads()))


@contextmanager
def responsive() -> Iterator[None]:
    """Enter it after the imports and before the window is made. It needs a `QApplication`."""
    interval, collector, timer = sys.getswitchinterval(), _Collector(), QTimer(interval=COLLECT_MS)
    timer.timeout.connect(collector.collect)
    timer.start()
    gc.disable()
    # What the imports made lives for ever, and need not be walked. To freeze again after a late import
    # would also keep, for ever, the results and dialogs of that moment.
    gc.freeze()
    sys.setswitchinterval(WINDOWS_SWITCH_SECONDS if sys.platform == "win32" else SWITCH_SECONDS)
    try:
        with threadpool_limits(_blas_threads(), "blas"):
            yield
    finally:
        timer.stop()
        sys.setswitchinterval(interval)
        gc.unfreeze()
        gc.enable()


def _blas_threads() -> int:
    """One core is left for the window."""
    return max(1, (psutil.cpu_count(logical=False) or 1) - 1)
