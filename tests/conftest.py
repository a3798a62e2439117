"""Settings for every test."""

import gc
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in parallel processes


def pytest_runtest_setup():
    """The libraries' objects live for ever, and each full collection would spend half a second on them."""
    if not gc.get_freeze_count():
        gc.freeze()
