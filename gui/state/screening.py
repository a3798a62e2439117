"""Keeping the screening in step with the study."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from cachetools import LRUCache
from PySide6.QtCore import QObject, Signal

from ...core.progress import Progress
from ...core.screening.kept import kept_outcomes, with_screening
from ...core.screening.model import Intact, Outcome, ranked, reusable
from ...core.screening.run import screen
from ...core.screening.secure import Secure, secure_region
from ...core.section.request import Request
from ...core.section.result import Section
from ...core.study.model import Study
from ..process.runtime import behind_the_window
from ..process.throttle import Throttle
from ..process.worker import Worker

KEPT_RUNS = 6  # so that Undo brings a screening back at once
REFRESH_MS = 300
REFRESH_MS_EACH = 0.8  # for each listed outage: joining thousands often would slow their screening


@dataclass(eq=False)
class _Run:
    intact: Intact
    # Only the worker's thread changes these, so that what is done outlives a Cancel. Others read a copy.
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    ended_for: tuple[str, ...] | None = None  # a list. Until then, a second pass may replace any outcome


class _Choices(NamedTuple):
    """All of a study, beside its request, that the secure region depends on."""

    contingencies: tuple[str, ...] = ()
    skip_empty: bool = False
    unticked: tuple[str, ...] = ()


class _Joined(NamedTuple):
    ranking: tuple[Outcome, ...] = ()
    secure: Secure | None = None
    failed: int = 0
    ended: bool = False


class Screening(QObject):
    """Screens the study's contingencies on the intact grid, whatever is taken out in the picture."""

    changed = Signal()
    ended = Signal()  # the workers have finished, or were stopped
    problem = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker, self._joiner = Worker(self), Worker(self)
        self.ranking: tuple[Outcome, ...] = ()  # all that are known, also of outages no longer listed
        self.so_far: Secure | None = None  # of the listed outages that are done
        self.failed = 0  # of those
        self.listed: tuple[str, ...] = ()
        self._runs: LRUCache[tuple[Request, bool], _Run] = LRUCache(KEPT_RUNS)
        self._run: _Run | None = None
        self._study: Study | None = None
        self._choices = _Choices()
        self._was_busy = self._was_wanted = self._ended = False
        self._refresh = Throttle(self, self._join_meanwhile, REFRESH_MS)
        self.worker.progressed.connect(self._notice_end)
        self._joiner.progressed.connect(self._notice_rest)

    @property
    def wanted(self) -> bool:
        """Whether the answers are those of N−1. With an element out they would be read as N−2."""
        return self._study is not None and bool(self._study.contingencies) and not self._study.request.outages

    @property
    def intact(self) -> Intact | None:
        return self._run.intact if self._run else None

    @property
    def done(self) -> int:
        """How many of the listed outages `so_far` takes in."""
        return len(self.so_far.included) + len(self.so_far.left_out) if self.so_far else 0

    @property
    def finished(self) -> bool:
        return self._ended and self.done == len(self.listed)

    @property
    def drawn(self) -> Secure | None:
        return self.so_far if self.wanted else None

    @property
    def secure(self) -> Secure | None:
        """Only once every listed outage is in it: until then it would promise too much."""
        return self.drawn if self.finished else None

    @property
    def complete(self) -> bool:
        """Whether every listed outage has an answer. One that failed has none, even if it is left out."""
        return self.secure is not None and not self.failed

    @property
    def pending(self) -> bool:
        return self._was_busy or self._joiner.busy

    @property
    def resumable(self) -> bool:
        """Whether some were cancelled, or failed."""
        unanswered = bool(self.listed) and (not self.finished or self.failed > 0)
        return self._run is not None and not self.pending and unanswered

    def resume(self) -> None:
        self._start(retry=True)
        self.changed.emit()

    def keeping(self, study: Study) -> Callable[[], Study]:
        """The job that puts what is screened by now into the present study, for saving."""
        run = self._run
        if run is None or not (study.contingencies or study.unticked):
            return lambda: study if study.contingencies else replace(study, screening=())
        return partial(_with_outcomes, study, run.intact, run.outcomes.copy())

    def follow(self, study: Study, section: Section | None) -> None:
        self._study, run = study, self._run_of(study, section)
        choices = _Choices(study.contingencies, study.skip_empty, study.unticked)
        other_run, before = run is not self._run, self.listed
        if other_run or choices != self._choices:
            self._run, self._choices, self.listed = run, choices, tuple(dict.fromkeys(study.contingencies))
            self.ranking, self.so_far, self.failed = () if other_run else self.ranking, None, 0
            self._refresh.set_interval(max(REFRESH_MS, round(REFRESH_MS_EACH * len(self.listed))))
            if other_run or self.listed != before:
                self._start()
            self._join(interrupt=True)
            self.changed.emit()
        elif self.wanted != self._was_wanted:
            self.changed.emit()
        self._was_wanted = self.wanted

    def _run_of(self, study: Study, section: Section | None) -> _Run | None:
        """There is none until the intact picture has its finished restriction."""
        key = replace(study.request, outages=(), atlas=False, compare=False), study.quick
        proved = section and (section.final or section.atlas) and not section.feasible.is_empty
        if key not in self._runs and section and proved and not study.request.outages:
            self._runs[key] = _Run(Intact.of(section))
        return self._runs.get(key)

    def _start(self, retry: bool = False) -> None:
        if self._run and self._study and self.listed:
            work = partial(_screened, self._run, self._study, retry)
            self.worker.stream(work, lambda _: self._refresh.request(), self.problem.emit)
        else:
            self.worker.cancel()

    def _notice_end(self) -> None:
        ended, self._was_busy = self._was_busy and not self.worker.busy, self.worker.busy
        if ended:
            self._join(interrupt=True)
            self.ended.emit()

    def _join_meanwhile(self) -> None:
        """After the last join, one that the throttle still owes would only make the verdict blink."""
        if self.worker.busy:
            self._join()

    def _join(self, interrupt: bool = False) -> None:
        if self._run and (self.listed or self._run.outcomes):
            ended = self._run.ended_for == self.listed
            work = partial(_joined, self._run.intact, self._run.outcomes.copy(), self._choices, ended)
            self._joiner.submit(work, self._show, self.problem.emit, interrupt=interrupt)
        else:
            self._joiner.cancel()

    def _notice_rest(self) -> None:
        """`resumable` holds only once the last join is over."""
        if self.resumable:
            self.changed.emit()

    def _show(self, joined: _Joined) -> None:
        self.ranking, self.so_far, self.failed, self._ended = joined
        self.changed.emit()


def _screened(run: _Run, study: Study, retry: bool, progress: Progress) -> Iterator[None]:
    """On the worker's thread."""
    listed, outcomes, run.ended_for = dict.fromkeys(study.contingencies), run.outcomes, None
    if listed.keys() - outcomes.keys():
        outcomes.update(kept_outcomes(study, run.intact) | outcomes)
    answered = {name: each for name, each in outcomes.items() if not (retry and each.status == "failed")}
    done = reusable(answered, listed)
    missing = [outage for outage in listed if outage not in done]
    for outage in missing:
        outcomes.pop(outage, None)
    if missing:
        yield None
    with closing(
        screen(run.intact, missing, behind_the_window(progress), quick=study.quick, done=tuple(done.values()))
    ) as found:
        for outcome in found:
            outcomes[outcome.outage] = outcome
            yield None
    run.ended_for = tuple(listed)


def _joined(
    intact: Intact, known: dict[str, Outcome], choices: _Choices, ended: bool, progress: Progress
) -> _Joined:
    """On the joiner's thread."""
    done, listed = reusable(known, choices.contingencies), set(choices.contingencies)
    ranking = ranked(each for outage, each in known.items() if outage in done or outage not in listed)
    if not done:
        return _Joined(tuple(ranking))
    secure = secure_region(intact, done.values(), choices.skip_empty, progress, choices.unticked)
    _ = secure.waived, secure.labelled_edges  # kept off the GUI thread
    return _Joined(tuple(ranking), secure, sum(each.status == "failed" for each in done.values()), ended)


def _with_outcomes(study: Study, intact: Intact, outcomes: dict[str, Outcome]) -> Study:
    """What the study came with may not have been read yet."""
    if set(study.contingencies) - outcomes.keys():
        outcomes = kept_outcomes(study, intact) | outcomes
    return with_screening(study, intact, outcomes.values())
