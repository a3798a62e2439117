"""The one object that the window's parts talk to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from ...core.arrays import Point
from ...core.errors import GridleewayError
from ...core.network.limits import Limit
from ...core.network.model import Network
from ...core.network.monitoring import Monitoring
from ...core.network.unenforced import absent_in_words
from ...core.progress import Progress
from ...core.section.rebase import rebased
from ...core.section.request import DEFAULTS, Request
from ...core.section.result import Section
from ...core.section.transfers import AnyAxis
from ...core.study.model import Study
from ...drawing.palette import LIGHT, Palette
from ..process.turns import Turns
from ..process.worker import Worker
from .grid import GridState
from .history import Document, History, UndoStep
from .picture import PictureState
from .probing import Probing
from .ranges import RangesState
from .screening import Screening
from .security import Security
from .way_back import WayBack


@dataclass(frozen=True)
class Notice:
    """A sentence above the plot, with buttons for what can be done about it."""

    text: str
    level: str = "info"  # "info", "warning" or "error"
    actions: tuple[tuple[str, Callable[[], object]], ...] = ()


class Controller(QObject):
    """Holds the study. Every change goes through it, can be undone, and starts what must be computed."""

    study_changed = Signal()
    selection_changed = Signal()
    palette_changed = Signal()
    progressed = Signal()
    noticed = Signal(str, object)  # a topic, and its `Notice` or None to withdraw it
    announced = Signal(str)  # a few words for the status bar

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history, self.turns = History(), Turns(self)
        self.picture, self.probing, self.grid = PictureState(self), Probing(self), GridState(self)
        self.screening = Screening(self)
        self.security = Security(self.screening)
        self.way_back = WayBack(self.picture, self.probing, self.screening, self.security)
        self.ranges = RangesState(self, self.picture)
        self.selected: Limit | None = None
        self.palette = LIGHT
        self._watched: list[Worker] = []
        self._switched_on: frozenset[str] = frozenset()  # by the last change, until its picture comes
        picture, probing = self.picture, self.probing
        for worker in (picture.worker, picture.detail_worker, probing.route_worker, probing.bearable_worker):
            self.watch(worker)
        self.watch(self.ranges.worker)
        self.watch(self.screening.worker)
        self.watch(self.security.sharpener)
        self._rebaser = self.watch(Worker(self))
        self.picture.changed.connect(self._follow_picture)
        for failed in (self.probing.failed, self.screening.problem, self.security.failed):
            failed.connect(self.report)

    @property
    def study(self) -> Study:
        """There is one from the first `study_changed` on; before that, see `has_study`."""
        assert self.history.present is not None
        return self.history.present.study

    @property
    def has_study(self) -> bool:
        return self.history.present is not None

    @property
    def point(self) -> Point | None:
        """The probed point: the marker, or else the base point."""
        section = self.picture.current
        return (self.study.marker or section.base) if section else None

    @property
    def network(self) -> Network | None:
        """The intact grid: at the base point if that is known, and otherwise as the file has it."""
        section, overview = self.picture.current, self.grid.overview
        return section.base_point.flow.network if section else overview.network if overview else None

    # Changes

    def open(self, study: Study, document: Document | None = None) -> None:
        self._record(UndoStep(f"open {study.request.case.name}", study, document or Document(study)))

    def change(self, action: str, *, gesture: bool = False, **fields: Any) -> None:
        """Set fields of the study. `action` completes "Undo …"."""
        present = self.history.present
        if present and (study := replace(present.study, **fields)) != present.study:
            self._record(UndoStep(action, study, present.document), gesture)

    def change_request(self, action: str, *, gesture: bool = False, **fields: Any) -> None:
        self.change(action, gesture=gesture, request=replace(self.study.request, **fields))

    def set_axes(self, axes: tuple[AnyAxis, ...]) -> None:
        before = self.study.request.axes
        if axes != before:
            self.change(
                "swap axes" if axes == before[::-1] else "choose axes", **vars(self.study.on_axes(axes))
            )

    def set_axis(self, which: int, axis: AnyAxis) -> None:
        x, y = self.study.request.axes
        self.set_axes((x, axis) if which else (axis, y))

    def set_model(self, model: str) -> None:
        """The view is framed anew, since one model's feasible set may be many times the other's."""
        request, skip = self.study.request, self.study.skip_empty
        if model != request.model:
            skip = DEFAULTS[model].skip_empty if skip == DEFAULTS[request.model].skip_empty else skip
            self.change("change the model", request=request.in_model(model), view=None, skip_empty=skip)

    def set_balance(self, balance: str) -> None:
        self.change_request("change the balance", balance=balance)

    def set_base_mode(self, mode: str) -> None:
        self.change_request("change the base point", base=mode)

    def set_monitoring(self, monitoring: Monitoring, action: str = "change what is monitored") -> None:
        self.change_request(action, limits=replace(self.study.request.limits, monitoring=monitoring))

    def move_marker(self, point: Point, gesture: bool = True) -> None:
        self.change("move the marker", gesture=gesture, marker=(float(point[0]), float(point[1])))

    def move_to_safety(self) -> None:
        """To the nearest certified point: with outages listed, the nearest that is proved secure."""
        if (point := self.point) is None or not self.way_back.offered:
            return
        if found := self.way_back.find(self.study, point):
            view = self.study.view
            seen = view and (view.low <= found.point).all() and (view.high >= found.point).all()
            self.change("move to the nearest safe point", marker=found.point, view=view if seen else None)
        else:
            proved = "proved secure" if self.screening.wanted else "proved safe"
            self.noticed.emit(
                "error", Notice(f"No point is {proved}, so there is none to move to.", "warning")
            )

    def show_layer(self, layer: str, shown: bool) -> None:
        hidden = self.study.hidden - {layer} if shown else self.study.hidden | {layer}
        self.change("show a layer" if shown else "hide a layer", hidden=hidden)

    def rebase(self, point: Point) -> None:
        """Make this the base point, and keep the old restriction as the ghost."""
        if section := self.picture.current:
            self._rebaser.submit(partial(_rebased, section, point), self._rebase_done, self.report)

    def undo(self) -> None:
        self.history.undo()
        self._follow()

    def redo(self) -> None:
        self.history.redo()
        self._follow()

    # What is shared between the parts but is not of the study

    def select(self, limit: Limit | None) -> None:
        if limit != self.selected:
            self.selected = limit
            self.selection_changed.emit()

    def set_palette(self, palette: Palette) -> None:
        self.palette = palette
        self.palette_changed.emit()

    def report(self, error: GridleewayError) -> None:
        self.noticed.emit("error", Notice(str(error), "error"))

    # Background work

    def watch(self, worker: Worker) -> Worker:
        """Show a worker's progress in the status bar, under its Cancel."""
        self._watched.append(worker)
        worker.progressed.connect(self.progressed)
        return worker

    @property
    def working(self) -> Worker | None:
        """The watched worker that was last given a job and is still at it, unless in the background."""
        awaited = (worker for worker in self._watched if worker.busy and not worker.in_background)
        return max(awaited, key=lambda worker: worker.since, default=None)

    @property
    def settled(self) -> bool:
        """Whether nothing more will change by itself."""
        busy = self.picture.pending or self.probing.pending or self.grid.worker.busy or self.grid.checker.busy
        busy = busy or self.screening.pending or self.security.pending or self.ranges.pending
        return not (busy or self.turns.pending) and self.working is None

    def cancel(self) -> None:
        self.ranges.cancel()
        self.picture.cancel()
        for worker in self._watched:
            worker.cancel()

    def _record(self, step: UndoStep, gesture: bool = False) -> None:
        if self.has_study and (old := self.study.request) != (new := step.study.request):
            alone = replace(old, limits=new.limits) == new
            self._switched_on = new.limits.kinds - old.limits.kinds if alone else frozenset()
        self.history.record(step, gesture)
        self._follow()

    def _follow(self) -> None:
        if not self.has_study:
            return
        study, before = self.study, self.picture.current
        if before is None or before.request != study.request:
            self._rebaser.cancel()
            self.noticed.emit("error", None)
        if before and before.request != study.request:
            self.noticed.emit("absent", None)
        if before and before.request.case != study.request.case:
            self.select(None)
        self.picture.follow(study)
        self._follow_picture()
        self.study_changed.emit()

    def _follow_picture(self) -> None:
        if self.has_study:
            self.grid.follow(self.study.request.case, self.picture.current)
            self.ranges.follow(self.study)
            self.way_back.follow(self.study)
            self.screening.follow(self.study, self.picture.current)
            self.security.follow(self.point, self.study.view)
        if self._switched_on and (section := self.picture.current):
            in_vain = tuple(kind for kind in section.absent_kinds if kind in self._switched_on)
            self._switched_on = frozenset()
            self.noticed.emit("absent", Notice(absent_in_words(in_vain), "warning") if in_vain else None)
        # In the moment between two pictures the old read-outs stay too, so that they do not blink.
        if self.picture.current or self.picture.section is None:
            self.probing.follow(self.picture.current, self.study.marker)

    def _rebase_done(self, request: Request) -> None:
        self.change("move the base point", request=request, ghost=self.study.request, marker=None)


def _rebased(section: Section, point: Point, progress: Progress) -> Request:
    return rebased(section, point)
