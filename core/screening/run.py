"""Screening many outages on an executor, and outliving its workers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import partial
from queue import Empty, SimpleQueue

import psutil

from ..errors import GridleewayError
from ..formulation.build import memory_needed
from ..progress import Progress, silent
from ..section.planes import plane_of
from .assess import assess, failure
from .executors import SCHEDULER_LOST, Pool, cluster_pool, cores, local_pool
from .model import Intact, Outcome, Outcomes, Run, Task
from .quick import quickly

STAGE = "Screening outages"
FEW = 6  # outages: these are done here sooner than processes could start
WORKER_BYTES = 300 * 2**20  # the interpreter and the libraries
POLL_SECONDS = 0.04
HOPELESS = 5  # pools in a row that die with no task done

OpenPool = Callable[[], AbstractContextManager[Pool]]


def screen(
    intact: Intact,
    outages: Sequence[str],
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    quick: bool = False,
    done: Sequence[Outcome] = (),
) -> Outcomes:
    """One outcome for each outage, in the order they finish. Close the iterator to stop the workers.

    The quick way starts from the region that the outcomes already `done` leave.
    """
    open_pool: OpenPool | None = None
    if scheduler is not None:
        open_pool = partial(cluster_pool, scheduler)
    elif workers is not None or len(outages) > FEW:
        open_pool = partial(local_pool, min(workers or _affordable_workers(intact), len(outages)))
    finished = 0

    def report(stage: str = "", share: float = 0.0) -> None:
        progress(f"{STAGE} ({finished:,} of {len(outages):,} done)", finished / len(outages))

    with ExitStack() as stack:
        run: Run = partial(_run_here, report)
        if open_pool is not None:
            run = partial(run_tasks, open_pool=partial(_kept_open, open_pool, stack, []), progress=report)
        stream = (
            quickly(intact, outages, done, run, report) if quick else run(partial(assess, intact), outages)
        )
        for outcome in stack.enter_context(closing(stream)):
            finished += 1
            yield outcome


@contextmanager
def _kept_open(open_pool: OpenPool, stack: ExitStack, kept: list[tuple[Pool, ExitStack]]) -> Iterator[Pool]:
    """One pool for all rounds, until it breaks or `stack` is left."""
    if not kept:
        own = stack.enter_context(ExitStack())
        kept.append((own.enter_context(open_pool()), own))
    pool, own = kept.pop()
    with own:
        yield pool
        kept.append((pool, stack.enter_context(own.pop_all())))


def run_tasks(task: Task, outages: Sequence[str], open_pool: OpenPool, progress: Progress) -> Outcomes:
    """A dead process takes the whole pool with it, and does not say which task it had. So the tasks
    under way are tried again in a new pool, one at a time, and only one that dies alone has failed."""
    waiting, suspects = deque(outages), deque[str]()
    finished = deaths = 0
    while waiting or suspects:
        running: dict[Future[Outcome], str] = {}
        done: SimpleQueue[Future[Outcome]] = SimpleQueue()
        alone = False
        try:
            with open_pool() as pool:
                while waiting or suspects or running:
                    alone = bool(suspects) or (alone and bool(running))
                    queue, window = (suspects, 1) if alone else (waiting, pool.window)
                    while queue and len(running) < window:
                        future = pool.executor.submit(task, queue[0])
                        running[future] = queue.popleft()
                        future.add_done_callback(done.put)
                    progress(STAGE, finished / len(outages))
                    try:
                        future = done.get(timeout=POLL_SECONDS)
                    except Empty:
                        continue
                    outcome = _outcome_of(future, running[future])
                    del running[future]
                    finished, deaths = finished + 1, 0
                    yield outcome
        except BrokenExecutor:
            if (deaths := deaths + 1) >= HOPELESS:
                raise GridleewayError(
                    "The worker processes keep dying, perhaps for lack of memory."
                ) from None
            if alone and running:
                (outage,), finished = running.values(), finished + 1
                yield Outcome(outage, "failed", "Its worker died twice, perhaps for lack of memory.")
            else:
                suspects.extend(running.values())


def _outcome_of(future: Future[Outcome], outage: str) -> Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except CancelledError:  # how Dask ends every task once its scheduler is gone
        raise GridleewayError(SCHEDULER_LOST) from None
    except ImportError as error:
        raise GridleewayError(
            f"A worker cannot load the task ({error}): install this version of Gridleeway on every worker."
        ) from None
    except Exception as fault:
        return failure(outage, fault)


def _run_here(progress: Progress, task: Task, outages: Sequence[str]) -> Outcomes:
    for outage in outages:
        yield task(outage, progress)


def _affordable_workers(intact: Intact) -> int:
    each = WORKER_BYTES + memory_needed(plane_of(intact.base_point, intact.request))
    return max(1, min(cores(), int(psutil.virtual_memory().available // each)))
