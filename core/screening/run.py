"""Screening many outages on an executor, and outliving its workers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue

import psutil

from ..errors import GridleewayError
from ..formulation.build import memory_needed
from ..parallel import cores
from ..progress import Progress, silent
from ..section.planes import plane_of
from .assess import assess, failure
from .executors import SCHEDULER_LOST, Pool, cluster_pool, local_pool
from .incurable import Conflict
from .model import NOT_SURVIVED, STAGE, Intact, Outcome, Outcomes, Run, Task, counting, ranked
from .order import Survey
from .quick import quickly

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
    """An outcome for each outage, in the order they finish. Close the iterator to stop the workers.

    `done` are the outcomes of the other listed outages. If no point is secure, and the criteria then waive
    every violation at the base point, some outages come a second time. The later outcome stands.
    """
    known = {outcome.outage: outcome for outcome in done}
    done = ranked(done)
    conflict = Conflict(intact, done)
    with closing(_Workers(intact, workers, scheduler)) as running:
        one_pass = partial(_fully, run=running.run, progress=progress)
        if quick:
            one_pass = partial(
                quickly, run=running.run, progress=progress, survey=Survey(intact, running.run, progress)
            )
        with closing(one_pass(intact, outages, done)) as outcomes:
            for outcome in outcomes:
                known[outcome.outage] = outcome
                conflict.add(outcome)
                yield outcome
                if quick and conflict:
                    break
        if not conflict:
            return
        # What the quick way found holds only within a region that is about to grow.
        stand = [] if quick else [outcome for outcome in known.values() if outcome.base not in NOT_SURVIVED]
        listed = dict.fromkeys([*(outcome.outage for outcome in done), *outages])
        again = [outage for outage in listed if quick or known[outage].base in NOT_SURVIVED]
        with closing(one_pass(replace(intact, waive_all=True), again, stand)) as outcomes:
            for outcome in outcomes:
                causes = conflict.causes if outcome.is_incurable(intact) or outcome.base == "unsolved" else ()
                yield replace(outcome, within=tuple(dict.fromkeys((*outcome.within, *causes))))


def _fully(
    intact: Intact, outages: Sequence[str], done: Sequence[Outcome], run: Run, progress: Progress
) -> Outcomes:
    return run(partial(assess, intact), outages, counting(progress, 0, len(outages), len(outages)))


class _Workers:
    """Runs round after round on one pool, which is opened when it is first needed and again if it breaks."""

    def __init__(self, intact: Intact, workers: int | None, scheduler: str | None) -> None:
        self._intact, self._workers, self._scheduler = intact, workers, scheduler
        self._pool: Pool | None = None
        self._stack = ExitStack()

    def run(self, task: Task, outages: Sequence[str], progress: Progress) -> Outcomes:
        if (self._pool, self._workers, self._scheduler) == (None, None, None) and len(outages) <= FEW:
            return _run_here(task, outages, progress)
        return run_tasks(task, outages, partial(self._kept_open, len(outages)), progress)

    def close(self) -> None:
        self._stack.close()

    @contextmanager
    def _kept_open(self, tasks: int) -> Iterator[Pool]:
        pool, self._pool = self._pool or self._stack.enter_context(self._open(tasks)), None
        with self._stack:
            yield pool
            self._pool, self._stack = pool, self._stack.pop_all()

    def _open(self, tasks: int) -> AbstractContextManager[Pool]:
        if self._scheduler is not None:
            return cluster_pool(self._scheduler)
        return local_pool(min(self._workers or _affordable_workers(self._intact), tasks))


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


def _run_here(task: Task, outages: Sequence[str], progress: Progress) -> Outcomes:
    def report(finished: int, stage: str, share: float) -> None:
        progress(STAGE, finished / len(outages))

    for finished, outage in enumerate(outages):
        yield task(outage, partial(report, finished))


def _affordable_workers(intact: Intact) -> int:
    each = WORKER_BYTES + memory_needed(plane_of(intact.base_point, intact.request))
    return max(1, min(cores(), int(psutil.virtual_memory().available // each)))
