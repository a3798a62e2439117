"""Screening tasks that misbehave. They stand here so that a worker process can import them."""

import os
import threading
from pathlib import Path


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
