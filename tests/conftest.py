"""Settings for every test."""

import gc
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in parallel processes


def pytest_runtest_setup():
    """Most of what outlives a test lives for ever, and a full collection would spend half a second on it.

    Do not ask `gc.get_freeze_count` first: it walks every frozen object.
    """
    gc.collect()
    gc.freeze()
