import threading

import pytest

from gridleeway.core.basepoint.background import Background
from gridleeway.core.progress import Cancelled, silent


def test_progress_goes_on_during_long_work_and_cancels_it():
    release, calls = threading.Event(), []

    def progress(stage, share):
        calls.append((stage, share, threading.current_thread()))
        if len(calls) == 3:
            raise Cancelled

    try:
        with pytest.raises(Cancelled):
            Background(progress, "Working").run(0.25, lambda: release.wait(60))
    finally:
        release.set()
    assert calls == [("Working", 0.25, threading.current_thread())] * 3


def test_results_and_errors_reach_the_caller():
    background = Background(silent, "Working")
    assert background.run(0, lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        background.run(0, lambda: 1 / 0)
