"""Background jobs. Use a `Worker` from the GUI thread only; its callbacks run there too."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal

from ...core.errors import GridleewayError
from ...core.progress import Cancelled, Progress

PROGRESS_MS = 80
HEARTBEAT_MS = 4
LATE_SECONDS = 0.008  # a heartbeat this late means that the GUI thread is at work
BLOCKED_SECONDS = 0.08  # and this late, that it is waiting for something else
GIVE_WAY_SECONDS = 0.005  # between the looks that a background job takes at the others
FAULT = "This could not be done, because of a fault in Gridleeway."

_Result = TypeVar("_Result")
Failed = Callable[[GridleewayError], None]


@dataclass(eq=False)
class _Job:
    work: Callable[[Progress], Iterable[Any]]
    deliver: Callable[[Any], None]
    failed: Failed | None
    cancelled: threading.Event = field(default_factory=threading.Event)
    results: deque[Any] = field(default_factory=lambda: deque(maxlen=1))
    report: tuple[str, float] = ("", 0.0)
    heartbeat: float = 0.0  # when the event loop was last seen to turn
    in_background: bool = False

    def progress(self, stage: str, share: float) -> None:
        self.report = stage, share  # the GUI thread polls this, so a storm of calls costs it nothing
        # Sharing the interpreter would make a frame several times slower, so the job stands aside for it.
        while LATE_SECONDS < time.perf_counter() - self.heartbeat < BLOCKED_SECONDS:
            time.sleep(0.002)
        while self.in_background and _foreground and not self.cancelled.wait(GIVE_WAY_SECONDS):
            pass
        if self.cancelled.is_set():
            raise Cancelled


_foreground: set[_Job] = set()  # those that are at work, on any worker, and that the user may be waiting for


class Worker(QObject):
    """Runs one job at a time on its own thread.

    A job given to `submit` or `stream` cancels the one before, whose results are dropped. A job given to
    `enqueue` is never cancelled.

    A `GridleewayError` goes to the job's `failed`. Any other exception is a fault: `failed` hears
    of it, and it is raised again on the GUI thread.
    """

    progressed = Signal()  # `busy` or `report` changed
    dequeued = Signal(bool)  # an enqueued job has ended, and whether it succeeded
    _yielded = Signal(object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "gridleeway")
        self._running: _Job | None = None
        self._waiting: _Job | None = None
        self._enqueued: list[_Job] = []  # all are with the pool, which takes them in order
        self._closed = False
        self.since = 0.0  # when the newest job was asked for, by `time.perf_counter`
        self._poll = QTimer(self, interval=PROGRESS_MS)
        self._poll.timeout.connect(self.progressed)
        self._heart = QTimer(self, interval=HEARTBEAT_MS, timerType=Qt.TimerType.PreciseTimer)
        self._heart.timeout.connect(self._beat)
        self._yielded.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether a result is still to come."""
        return self._wanted is not None or bool(self._enqueued)

    @property
    def in_background(self) -> bool:
        return self._wanted is not None and self._wanted.in_background

    @property
    def backlog(self) -> int:
        """How many enqueued jobs have yet to end."""
        return len(self._enqueued)

    @property
    def report(self) -> tuple[str, float]:
        """The stage in words and its finished share."""
        return self._wanted.report if self._wanted else ("", 0.0)

    def submit(
        self,
        work: Callable[[Progress], _Result],
        deliver: Callable[[_Result], None],
        failed: Failed | None = None,
        *,
        interrupt: bool = True,
    ) -> None:
        """Without `interrupt` a running job still delivers, so that quick requests cannot starve all."""
        self._replace(_Job(lambda progress: [work(progress)], deliver, failed), interrupt)

    def stream(
        self,
        work: Callable[[Progress], Iterable[_Result]],
        deliver: Callable[[_Result], None],
        failed: Failed | None = None,
    ) -> None:
        """Each result must replace the one before: if the GUI thread is behind, it gets only the newest."""
        self._replace(_Job(work, deliver, failed), interrupt=True)

    def enqueue(
        self,
        work: Callable[[Progress], _Result],
        deliver: Callable[[_Result], None],
        failed: Failed | None = None,
    ) -> None:
        """For work that must not be lost. It runs after all that was enqueued before it."""
        if not self._closed:
            self._enqueued.append(job := _Job(lambda progress: [work(progress)], deliver, failed))
            self._start(job)

    def go_to_background(self) -> None:
        """Call it on a delivery. From then on the job pauses whenever any other is at work."""
        if (job := self._running) and not job.in_background:
            job.in_background = True
            _foreground.discard(job)
            self.progressed.emit()

    def cancel(self) -> None:
        wanted, self._waiting = self._wanted, None
        if self._running:
            self._running.cancelled.set()
        if wanted:
            self.progressed.emit()

    def close(self) -> None:
        """Cancel, and wait for the enqueued jobs and the thread to end."""
        self._closed = True
        self.cancel()
        self._pool.shutdown()

    @property
    def _wanted(self) -> _Job | None:
        running = self._running
        return self._waiting or (running if running and not running.cancelled.is_set() else None)

    def _replace(self, job: _Job, interrupt: bool) -> None:
        if self._closed:
            return
        if interrupt and self._running:
            self._running.cancelled.set()
        self._waiting, self.since = job, time.perf_counter()
        self._advance()

    def _advance(self) -> None:
        if self._running is None and self._waiting is not None:
            self._running, self._waiting = self._waiting, None
            self._start(self._running)
        elif self._running is None and not self._enqueued:
            self._heart.stop()
            self._poll.stop()
        self.progressed.emit()

    def _start(self, job: _Job) -> None:
        self._beat()
        self._heart.start()
        self._poll.start()
        self._pool.submit(self._run, job)

    def _beat(self) -> None:
        for job in filter(None, (self._running, *self._enqueued)):
            job.heartbeat = time.perf_counter()

    def _run(self, job: _Job) -> None:
        """On the worker's thread."""
        _foreground.add(job)
        try:
            for result in job.work(job.progress):
                if job.cancelled.is_set():
                    break
                job.results.append(result)
                self._yielded.emit(job)
        except Cancelled:
            self._ended.emit(job, None)
        except MemoryError:
            self._ended.emit(job, GridleewayError("There is not enough free memory to compute this."))
        except GridleewayError as error:
            error.__cause__ = error.__context__ = None  # their frames would keep the job's arrays alive
            self._ended.emit(job, error.with_traceback(None))
        except Exception as fault:
            self._ended.emit(job, fault)
        else:
            self._ended.emit(job, None)
        finally:
            _foreground.discard(job)

    def _deliver(self, job: _Job) -> None:
        if job.results and not job.cancelled.is_set():
            job.deliver(job.results.pop())

    def _finish(self, job: _Job, error: Exception | None) -> None:
        if job is self._running:
            self._running = None
        else:
            self._enqueued.remove(job)
            self.dequeued.emit(error is None)
        self._advance()
        if error is None or job.cancelled.is_set():
            return
        expected = isinstance(error, GridleewayError)
        if job.failed:
            job.failed(error if isinstance(error, GridleewayError) else GridleewayError(FAULT))
        if not (expected and job.failed):
            raise error


def shared_worker(name: str) -> Worker:
    """It belongs to the application, so that its jobs outlive the dialog that asked for them."""
    application = QCoreApplication.instance()
    assert application is not None
    worker = application.findChild(Worker, name)
    if worker is None:
        worker = Worker(application)
        worker.setObjectName(name)
        application.aboutToQuit.connect(worker.close)
    return worker


def stop_workers(owner: QObject) -> None:
    """End every worker that has `owner` among its parents. All are told first, so they stop together."""
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.cancel()
    for worker in workers:
        worker.close()
