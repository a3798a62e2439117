"""Keeping the proved ranges in step with the study."""

from dataclasses import replace
from functools import partial

from cachetools import LRUCache
from PySide6.QtCore import QObject, QTimer, Signal

from ...core.basepoint.model import BasePoint
from ...core.errors import GridleewayError
from ...core.progress import Progress
from ...core.ranges.choice import RangeChoice
from ...core.ranges.model import Ranges
from ...core.section.engine import Engine
from ...core.section.request import Request
from ...core.study.model import Study
from ..process.worker import Worker
from .picture import PictureState, pictured

KEPT = 8  # so that Undo brings ranges back at once
SETTLE_MS = 250  # buses are often picked one after the other

Question = tuple[Request, RangeChoice]


class RangesState(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, picture: PictureState) -> None:
        super().__init__(parent)
        self._picture, self.worker = picture, Worker(self)
        self.problem: GridleewayError | None = None
        self.stopped = False  # by the user
        self._question: Question | None = None
        self._kept: LRUCache[Question, Ranges] = LRUCache(KEPT)
        self.current: Ranges | None = None  # never those of an earlier study
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._start)

    @property
    def pending(self) -> bool:
        return self.worker.busy or self._settle.isActive()

    def follow(self, study: Study) -> None:
        """Call it when the picture changes too."""
        choice, question = study.ranges, None
        if choice.buses:
            question = replace(pictured(study.request), axes=choice.axes, atlas=False, compare=False), choice
        if question != self._question:
            self._question, self.current = question, self._kept.get(question) if question else None
            self.worker.cancel()
            self.resume()
        elif not self.pending:
            self._wait()

    def resume(self) -> None:
        self.problem, self.stopped = None, False
        self._settle.stop()
        self._wait()
        self.changed.emit()

    def cancel(self) -> None:
        if self._owed:
            self.stopped = True
            self._settle.stop()
            self.worker.cancel()
            self.changed.emit()

    @property
    def _owed(self) -> bool:
        return self._question is not None and not (self.current or self.problem or self.stopped)

    def _wait(self) -> None:
        """The picture comes first, up to its atlas."""
        section = self._picture.current
        if self._owed and (
            self._picture.problem
            or not self._picture.worker.busy
            or (section and (section.final or section.atlas))
        ):
            self._settle.start()

    def _start(self) -> None:
        if self._question:
            section = self._picture.current
            work = partial(_ranges, *self._question, section.base_point if section else None)
            self.worker.submit(work, self._show, self._fail)
            self.changed.emit()

    def _show(self, ranges: Ranges) -> None:
        assert self._question is not None
        self.current = self._kept[self._question] = ranges
        self.changed.emit()

    def _fail(self, error: GridleewayError) -> None:
        self.problem = error
        self.changed.emit()


def _ranges(
    request: Request, choice: RangeChoice, base_point: BasePoint | None, progress: Progress
) -> Ranges:
    """On the worker's thread."""
    progress("Finding the ranges", 0.0)
    from ...core.ranges.find import find_ranges  # its solver would slow the launch

    base_point = base_point or Engine().base_point(request, progress)  # the axes may have left no picture
    return find_ranges(request, choice, base_point, progress)
