"""Screening tasks that misbehave or remember. They stand here so that a worker process can import them."""

import os
import pickle
import threading
from pathlib import Path

_OUTCOMES = {}  # pickled, so that each test has shapes of its own


def assess_once(intact, outage, *progress):
    from gridleeway.core.screening.assess import assess  # the other tasks' workers need no numerics

    key = intact.request, intact.view, intact.certified.wkb, intact.waive_all, outage
    if key not in _OUTCOMES:
        _OUTCOMES[key] = pickle.dumps(assess(intact, outage, *progress))
    return pickle.loads(_OUTCOMES[key])


def dying(task, victim, flag, outage):
    """Ends its process on the victim: once if it has a `flag` file to remember by, and else always."""
    if outage == victim and not (flag and Path(flag).exists()):
        if flag:
            Path(flag).touch()
        os._exit(1)
    return task(outage)


def endless(folder, outage):
    Path(folder, str(os.getpid())).touch()
    threading.Event().wait()


def blas_threads(outage):
    from threadpoolctl import threadpool_info

    return {library["num_threads"] for library in threadpool_info()}
