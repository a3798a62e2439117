"""Settings of the whole process that keep the event loop quick, and safe, beside worker threads."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from PySide6.QtCore import QTimer
from threadpoolctl import threadpool_limits

# Qt calls into Python many times for one frame, and each call may wait this long for a worker.
SWITCH_SECONDS = 2e-4
COLLECT_MS = 250
FULL_EVERY = 20


class _Collector:
    """Collects garbage on the GUI thread only: a Qt object destroyed on a worker would crash."""

    def __init__(self) -> None:
        self._modules = self._turns = 0

    def collect(self) -> None:
        if len(sys.modules) != self._modules:
            # What an import made lives for ever, and walking it would stall every full collection.
            self._modules = len(sys.modules)
            gc.freeze()
        elif gc.get_count()[0] > gc.get_threshold()[0]:
            self._turns += 1
            gc.collect(1 if self._turns % FULL_EVERY else 2)


@contextmanager
def responsive() -> Iterator[None]:
    """Wrap the event loop in this. It needs a `QApplication`."""
    interval, collector, timer = sys.getswitchinterval(), _Collector(), QTimer(interval=COLLECT_MS)
    timer.timeout.connect(collector.collect)
    timer.start()
    gc.disable()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        with threadpool_limits(max(1, _cores() - 1), "blas"):  # one core is left for the window
            yield
    finally:
        timer.stop()
        sys.setswitchinterval(interval)
        gc.unfreeze()
        gc.enable()


def _cores() -> int:
    return psutil.cpu_count(logical=False) or 1
