"""Keeping the cross-section in step with the study."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from ...core.basepoint.model import BasePoint
from ...core.errors import GridleewayError
from ...core.geometry import View
from ...core.network.criteria import NORMAL
from ...core.progress import Progress
from ...core.restriction.region import Region
from ...core.section import remarks
from ...core.section.engine import Engine
from ...core.section.request import Request
from ...core.section.result import Section
from ...core.study.model import Study
from ...core.trueset.model import TrueSet
from ..process.worker import Worker

if TYPE_CHECKING:
    from ...core.section.readouts import MarginMap

GRACE_MS = 250  # the old picture may stay this long, which spares a blank frame on every change
SETTLE_MS = 150
REDRAW_SECONDS = 0.2  # between redraws of a growing region or atlas, each of which takes a union
DETAIL_CACHE_BYTES = 64 * 2**20


def pictured(request: Request) -> Request:
    """As much of it as the picture depends on: the criteria apply only after an outage."""
    return request if request.outages else replace(request, criteria=NORMAL)


class _Drawing(NamedTuple):
    section: Section
    ghost: Section | None


class PictureState(QObject):
    """What there is to draw. Read it on `changed`."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.section: Section | None = None
        self._ghost: Section | None = None
        self.heat: MarginMap | None = None
        self.problem: GridleewayError | None = None
        self.stopped = False  # by the user, before it was finished
        # Zooming has its own thread and engine, so that it need not wait for a growing atlas.
        self.worker, self.detail_worker = Worker(self), Worker(self)
        self._engine, self._detail_engine = Engine(), Engine(DETAIL_CACHE_BYTES)
        self._study: Study | None = None
        self._detail: TrueSet | None = None
        self._held: _Drawing | None = None
        self._cold = True
        self._grace = QTimer(self, singleShot=True, interval=GRACE_MS)
        self._grace.timeout.connect(lambda: self._show(self._held))
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._refine)

    @property
    def current(self) -> Section | None:
        """The section, unless it is of an earlier request and about to be replaced."""
        section, study = self.section, self._study
        return section if section and study and section.request == study.request else None

    @property
    def ghost(self) -> Region | None:
        return self._ghost.restriction if self._ghost else None

    @property
    def ghost_base_point(self) -> BasePoint | None:
        """Of the study's own ghost, if that is the one drawn."""
        ghost, study = self._ghost, self._study
        own = ghost and study and not study.request.outages and ghost.request == study.shown_ghost
        return ghost.base_point if ghost and own else None

    @property
    def true_set(self) -> TrueSet | None:
        """As sharp as it is known in the study's view."""
        return self._detail or (self.section.true_set if self.section else None)

    @property
    def growing(self) -> bool:
        """Whether all is there but the rest of the atlas."""
        return self.worker.in_background and self.current is not None and not self.current.final

    @property
    def pending(self) -> bool:
        return self.worker.busy or self.detail_worker.busy or self._settle.isActive()

    def follow(self, study: Study) -> None:
        before, self._study = self._study, study
        if before is None or (pictured(before.request), before.ghost) != (
            pictured(study.request),
            study.ghost,
        ):
            self.compute()
        elif before.request != study.request:
            self.section = self._as_asked(self.section)
            self.changed.emit()
        if before and (before.view, "heat" in before.hidden) != (study.view, "heat" in study.hidden):
            detail = self._detail
            self._look_again()
            if self._detail is not detail:  # most frames of a pan concern the plot alone
                self.changed.emit()

    def compute(self) -> None:
        assert self._study is not None
        self.problem, self.stopped, self._held = None, False, None
        if not self._grace.isActive():
            self._grace.start()
        work = partial(_drawings, self._engine, self._study.request, self._study.shown_ghost, self._cold)
        self.worker.stream(work, self._arrive, self._fail)
        self.changed.emit()

    def cancel(self) -> None:
        self._settle.stop()
        self.detail_worker.cancel()
        if self.worker.busy:
            self.worker.cancel()
            self.stopped = True
            self.changed.emit()

    def _as_asked(self, section: Section | None) -> Section | None:
        """With the study's criteria, which may have changed since it was computed."""
        request = self._study.request if self._study else None
        if (
            section
            and request
            and section.request != request
            and pictured(section.request) == pictured(request)
        ):
            return replace(section, request=request)
        return section

    def _arrive(self, drawing: _Drawing) -> None:
        section, self._cold = drawing.section, False
        if section.atlas and not section.final:  # nothing waits for the rest, which may take a minute
            self.worker.go_to_background()
        same_set = self.section is not None and self.section.true_set is section.true_set
        if self._grace.isActive() and same_set and section.restriction is None and not section.final:
            self._held = drawing  # its proof is probably a moment away: do not blink
        else:
            self._show(drawing)

    def _fail(self, error: GridleewayError) -> None:
        self.problem = error
        self._show(_Drawing(self.current, self._ghost) if self.current else None)

    def _show(self, drawing: _Drawing | None) -> None:
        self._grace.stop()
        before, self._held = self.section, None
        section, self._ghost = drawing or (None, None)
        self.section = self._as_asked(section)
        if before is None or self.section is None or before.true_set is not self.section.true_set:
            self._detail = self.heat = None
            self._look_again()
        self.changed.emit()

    def _look_again(self) -> None:
        self.detail_worker.cancel()
        view = self._study.view if self._study else None
        if self._detail and not (view and self.section and _serves(self._detail, self.section, view)):
            self._detail = None
        if self.section and self._study and (view or "heat" not in self._study.hidden):
            self._settle.start()

    def _refine(self) -> None:
        if self.section and self._study:
            view, heat = self._study.view, "heat" not in self._study.hidden
            work = partial(_details, self._detail_engine, self.section, view, heat)
            self.detail_worker.stream(work, self._sharpen, self._fail)

    def _sharpen(self, details: "tuple[TrueSet, MarginMap | None]") -> None:
        self._detail, self.heat = details[0], details[1] or self.heat
        self.changed.emit()


def _serves(detail: TrueSet, section: Section, view: View) -> bool:
    """Whether a refined set covers all of a view that the section's own does."""
    low, high = np.maximum(view.low, section.view.low), np.minimum(view.high, section.view.high)
    return bool((detail.view.low <= low).all() and (high <= detail.view.high).all())


def _drawings(
    engine: Engine, request: Request, earlier: Request | None, cold: bool, progress: Progress
) -> Iterator[_Drawing]:
    """On the worker's thread."""
    if cold:  # the solver is silent while it loads, which is right after this
        engine.base_point(request, progress)
        progress("Starting the solver (the first time, this takes about 20 seconds)", 0.0)
    ghost, shown, due, notes = None, None, 0.0, None
    for section in engine.sections(request, progress):
        if section.atlas and not section.final:  # the warnings must not wait for the whole atlas
            notes = remarks.notes(section) if notes is None else notes
            section = replace(section, notes=notes)
        if earlier and (section.atlas or section.final):
            try:
                ghost = engine.section(earlier, progress)
            except GridleewayError as error:
                section = replace(section, notes=(*section.notes, f"The ghost cannot be drawn. {error}"))
            else:
                earlier = None
        parts = section.true_set, section.restriction is None, section.other is None, section.atlas is None
        if parts == shown and not section.final and time.perf_counter() < due:
            continue
        shown, due = parts, time.perf_counter() + REDRAW_SECONDS
        _ = section.certified, section.atlas and section.atlas.shape  # unions, kept off the GUI thread
        _ = section.absent_kinds
        yield _Drawing(section, ghost)


def _details(
    engine: Engine, section: Section, view: View | None, heat: bool, progress: Progress
) -> "Iterator[tuple[TrueSet, MarginMap | None]]":
    """On the detail worker's thread."""
    true_set = engine.refine(section, view, progress) if view else section.true_set
    yield true_set, None
    if heat:
        from ...core.section.readouts import margin_map  # scipy.interpolate would slow the launch

        yield true_set, margin_map(true_set)
