"""Where the tasks run: in processes on this machine, or on a Dask cluster.

Each new worker imports this file first, so it loads no numerics.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..errors import GridleewayError
from ..parallel import limit_threads

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 5
MOST_WORKERS = 61  # that Windows can wait for
LAST_WORDS_SECONDS = 0.3
ACCELERATE_THREADS = "VECLIB_MAXIMUM_THREADS"
SCHEDULER_LOST = "The connection to the scheduler was lost before the run was finished."

# A worker holds this between tasks. If it ended halfway through sending a result, the pool would
# wait for the rest for ever.
_between_tasks = threading.Lock()

_Result = TypeVar("_Result")


class Pool(NamedTuple):
    executor: Executor
    window: int  # how many tasks to keep under way


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Its workers end at once when it is left, and also when this process is killed."""
    context, workers = multiprocessing.get_context("spawn"), min(workers, MOST_WORKERS)
    lifeline, held = context.Pipe(duplex=False)
    executor = _Processes(workers, context, _start_worker, (lifeline,))
    try:
        yield Pool(executor, 2 * workers)
    finally:
        held.close()
        executor.shutdown(cancel_futures=True)
        lifeline.close()


class _Processes(ProcessPoolExecutor):
    def submit(self, task: Callable[..., _Result], /, *args: Any, **keywords: Any) -> Future[_Result]:
        with _one_accelerate_thread():  # this is where a worker is started
            return super().submit(_interruptible, partial(task, *args, **keywords))


@contextmanager
def _one_accelerate_thread() -> Iterator[None]:
    """threadpoolctl cannot limit macOS's BLAS. A worker must inherit the limit, since it imports the
    user's script, and with it numpy, before `_start_worker` runs."""
    if sys.platform != "darwin":
        yield
        return
    before, os.environ[ACCELERATE_THREADS] = os.environ.get(ACCELERATE_THREADS), "1"
    try:
        yield
    finally:
        os.environ.pop(ACCELERATE_THREADS, None)
        if before is not None:
            os.environ[ACCELERATE_THREADS] = before


def _interruptible(task: Callable[[], _Result]) -> _Result:
    _between_tasks.release()
    try:
        return task()
    finally:
        _between_tasks.acquire()


def _start_worker(lifeline: Connection) -> None:
    _between_tasks.acquire()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process, and the parent answers it
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    import_module("scipy.linalg")  # only a BLAS that is loaded can be limited
    import_module("threadpoolctl").threadpool_limits(1)
    limit_threads(1)


def _end_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()  # nothing is ever sent: this returns when the other end closes
    _between_tasks.acquire(timeout=LAST_WORDS_SECONDS)
    os._exit(0)


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Dask itself hands the tasks of a dead worker to another."""
    with _quiet_log():
        client = _connected(address)
        try:
            # Enough to keep workers busy that join later, too.
            yield Pool(client.get_executor(pure=False), max(64, 3 * sum(client.nthreads().values())))
        except Exception:
            if client.status == "running":
                raise
            raise GridleewayError(SCHEDULER_LOST) from None  # a client that has given up refuses new tasks
        finally:
            with suppress(OSError):
                client.close(CONNECT_SECONDS)  # which also withdraws its tasks


def _connected(address: str) -> "Client":
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise GridleewayError(
            'A scheduler needs Dask: run python -m pip install ".[cluster]" in your clone of Gridleeway.'
        ) from None
    try:  # a client that is given nonsense cannot even be closed
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port < 2**16):
        raise GridleewayError(f"'{address}' is not a scheduler's address: write it as tcp://HOST:8786.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise GridleewayError(f"No Dask scheduler answers at {address}: check that it is running.") from None


@contextmanager
def _quiet_log() -> Iterator[None]:
    """Dask would log tracebacks for what is said here in a sentence."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)
