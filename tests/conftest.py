"""Settings for every test."""

import gc
import math
import os

import pytest

from support import tasks

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in parallel processes


class _Results(dict):
    """It drops nothing, so unlike an engine's own cache it may serve several threads."""

    maxsize = math.inf


_RESULTS = _Results()


@pytest.fixture
def remembering(monkeypatch):
    """Every new engine knows what those of earlier tests computed, and no outage is assessed twice.

    Not for a test that patches the numerics, watches a picture grow, or prepares a section's shapes.
    """
    monkeypatch.setattr("gridleeway.core.section.engine.LRUCache", lambda *_: _RESULTS)
    monkeypatch.setattr("gridleeway.core.screening.run.assess", tasks.assess_once)


def pytest_runtest_setup():
    """Most of what outlives a test lives for ever, and a full collection would spend half a second on it.

    Do not ask `gc.get_freeze_count` first: it walks every frozen object.
    """
    gc.collect()
    gc.freeze()
