"""Keeping the screening in step with the study."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial

from cachetools import LRUCache
from PySide6.QtCore import QObject, Signal

from ...core.progress import Progress
from ...core.screening.model import Intact, Outcome
from ...core.screening.run import screen
from ...core.screening.secure import Secure, Survival, secure_region, survival
from ...core.section.request import Request
from ..process.throttle import Throttle
from ..process.worker import Worker
from ..state.controller import Controller

KEPT_RUNS = 6  # so that Undo brings a screening back at once
REFRESH_MS = 300


@dataclass(frozen=True, eq=False)
class _Run:
    intact: Intact
    # The worker's thread only ever adds to this, so that what is done outlives a Cancel.
    outcomes: dict[str, Outcome] = field(default_factory=dict)


class Screening(QObject):
    """Screens the study's contingencies on the intact grid, whatever is taken out in the picture."""

    changed = Signal()
    survival_changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self.worker, self._joiner, self._prober = controller.watch(Worker(self)), Worker(self), Worker(self)
        self.outcomes: dict[str, Outcome] = {}  # all that are known, also of outages no longer listed
        self.so_far: Secure | None = None  # of the listed outages that are done
        self.survival: Survival | None = None  # of the probed point
        self._runs: LRUCache[Request, _Run] = LRUCache(KEPT_RUNS)
        self._run: _Run | None = None
        self._listed: tuple[str, ...] = ()
        self._skip_empty = self._was_busy = False
        self._probed: object = None
        self._refresh = Throttle(self, self._join, REFRESH_MS)
        controller.study_changed.connect(self._follow)
        controller.picture.changed.connect(self._follow)
        self.worker.progressed.connect(self._notice_end)

    @property
    def intact(self) -> Intact | None:
        return self._run.intact if self._run else None

    @property
    def missing(self) -> list[str]:
        return [outage for outage in self._listed if outage not in self.outcomes]

    @property
    def done(self) -> int:
        """How many of the listed outages `so_far` takes in."""
        return len(self.so_far.included) + len(self.so_far.left_out) if self.so_far else 0

    @property
    def drawn(self) -> Secure | None:
        """Nothing while an element is out, where it would be read as surviving a second outage."""
        return self.so_far if self.so_far and not self._controller.study.request.outages else None

    @property
    def secure(self) -> Secure | None:
        """Only once every listed outage is in it: until then it would promise too much."""
        return self.drawn if self.done == len(self._listed) else None

    @property
    def pending(self) -> bool:
        return self._was_busy or self._joiner.busy or self._prober.busy

    @property
    def resumable(self) -> bool:
        """Whether some were cancelled, or failed."""
        failed = (self.outcomes[name].status == "failed" for name in self._listed if name in self.outcomes)
        return self._run is not None and not self.worker.busy and (bool(self.missing) or any(failed))

    def resume(self) -> None:
        if self._run:
            for outage, outcome in self._run.outcomes.copy().items():
                if outcome.status == "failed":
                    del self._run.outcomes[outage]
            self._start()
            self._forget()

    def _follow(self) -> None:
        study, run = self._controller.study, self._current_run()
        before = self._run, self._listed, self._skip_empty
        self._run, self._listed = run, tuple(dict.fromkeys(study.contingencies))
        self._skip_empty = study.skip_empty
        if before[0] is not run or (before[1] != self._listed and self._other_work(before[1])):
            self._start()
        if before != (self._run, self._listed, self._skip_empty):
            self._forget()
        self._probe()

    def _other_work(self, before: tuple[str, ...]) -> bool:
        """Ticking or unticking what is already done need not restart the workers."""
        done = self._run.outcomes if self._run else {}
        changed = set(self._listed) ^ set(before) if self.worker.busy else set(self._listed) - set(before)
        return any(outage not in done for outage in changed)

    def _current_run(self) -> _Run | None:
        """There is none until the intact picture has its finished restriction."""
        request, section = self._controller.study.request, self._controller.picture.current
        key = replace(request, outages=(), atlas=False, compare=False)
        proved = section and (section.final or section.atlas) and not section.feasible.is_empty
        if key not in self._runs and section and proved and not request.outages:
            self._runs[key] = _Run(Intact.of(section))
        return self._runs.get(key)

    def _start(self) -> None:
        run = self._run
        if run and (missing := [outage for outage in self._listed if outage not in run.outcomes]):
            work = partial(_screened, run, missing)
            self.worker.stream(work, lambda _: self._refresh.request(), self._controller.report)
        else:
            self.worker.cancel()

    def _notice_end(self) -> None:
        ended, self._was_busy = self._was_busy and not self.worker.busy, self.worker.busy
        if ended:
            self._join()

    def _forget(self) -> None:
        self._joiner.cancel()
        self.so_far = None
        self._join()

    def _join(self) -> None:
        self.outcomes = self._run.outcomes.copy() if self._run else {}
        done = [self.outcomes[outage] for outage in self._listed if outage in self.outcomes]
        if self._run and done:
            work = partial(secure_region, self._run.intact, done, self._skip_empty)
            self._joiner.submit(work, self._show, self._controller.report, interrupt=False)
        self._show(self.so_far)

    def _show(self, secure: Secure | None) -> None:
        self.so_far = secure
        self.changed.emit()
        self._probe()

    def _probe(self) -> None:
        secure, point = self.drawn, self._controller.point if self._controller.has_study else None
        if (secure, point) == self._probed:
            return
        same_region = isinstance(self._probed, tuple) and self._probed[0] is secure
        self._probed = secure, point
        if not (same_region and point):
            self._prober.cancel()
            self._show_survival(None)
        if secure and point:
            self._prober.submit(lambda _: survival(secure, point), self._show_survival, interrupt=False)

    def _show_survival(self, found: Survival | None) -> None:
        self.survival = found
        self.survival_changed.emit()


def _screened(run: _Run, outages: list[str], progress: Progress) -> Iterator[None]:
    """On the worker's thread."""
    with closing(screen(run.intact, outages, progress)) as outcomes:
        for outcome in outcomes:
            run.outcomes[outcome.outage] = outcome
            yield None
