"""Keeping the read-outs in step with the marker."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.arrays import Point
from ...core.errors import GridleewayError
from ...core.network.limits import Reading
from ...core.progress import Progress
from ...core.section.margins import Margin, bearable_error, margins
from ...core.section.probe import Probe, probe
from ...core.section.result import Section
from ...core.section.route import Route, certified_path
from ..process.worker import Worker
from .picture import pictured

if TYPE_CHECKING:
    from ...core.section.readouts import PVCurve

SETTLE_MS = 200
LIVE_READINGS = 30
UNASKED_BUSES = 2000  # above this, the bearable error takes a second large proof and waits to be asked for


@dataclass(frozen=True, eq=False)
class LiveReadout:
    """What is quick enough to follow a drag."""

    section: Section
    probe: Probe
    margins: tuple[Margin, ...]
    readings: tuple[Reading, ...]  # the tightest few


@dataclass(frozen=True, eq=False)
class DetailedReadout:
    """What is worked out once the marker rests. It fills in piece by piece."""

    readings: tuple[Reading, ...] = ()  # all
    pv_curve: "PVCurve | None" = None
    bearable: float | None = None  # percent of load error
    complete: bool = False
    on_request: bool = False  # the bearable error was left out
    problem: str = ""


class Probing(QObject):
    readout_changed = Signal()
    details_changed = Signal()
    route_changed = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.readout: LiveReadout | None = None
        self.details = DetailedReadout()
        self.route: Route | None = None
        self.worker, self.details_worker, self.route_worker = Worker(self), Worker(self), Worker(self)
        self.bearable_worker = Worker(self)
        self._section: Section | None = None
        self._point: Point | None = None
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._find_details)

    @property
    def pending(self) -> bool:
        workers = self.worker, self.details_worker, self.route_worker, self.bearable_worker
        return self._settle.isActive() or any(worker.busy for worker in workers)

    @property
    def readings(self) -> tuple[Reading, ...]:
        """The limits at the probed point, the tightest first: all of them once the marker rests."""
        return self.details.readings or (self.readout.readings if self.readout else ())

    def follow(self, section: Section | None, marker: Point | None) -> None:
        """Without a marker, the base point is probed."""
        point = (marker or section.base) if section else None
        before, moved = self._section, point != self._point
        self._section, self._point = section, point
        other_request = not (before and section and pictured(before.request) == pictured(section.request))
        if other_request:
            self.worker.cancel()
            self.clear_route()
        if section is None or point is None:
            self.readout = None
            self.readout_changed.emit()
        elif moved or section is not before:
            self.worker.submit(
                partial(_read_out, section, point), self._show, self.failed.emit, interrupt=False
            )
        if moved or other_request or _proof_stage(before) != _proof_stage(section):
            self._settle.start()
            self.details_worker.cancel()
            self.bearable_worker.cancel()
            if self.details.readings or self.details.complete:
                self._show_details(DetailedReadout())

    def find_bearable(self) -> None:
        def found(bearable: float | None) -> None:
            self._show_details(replace(self.details, bearable=bearable, on_request=False))

        if self._section and self._point:
            self.bearable_worker.submit(
                partial(bearable_error, self._section, self._point), found, self.failed.emit
            )

    def find_route(self, target: Point, start: Point | None = None) -> None:
        if self._section:
            self.clear_route()
            work = partial(certified_path, self._section, target, start)
            self.route_worker.submit(work, self._show_route, self.failed.emit)

    def clear_route(self) -> None:
        self.route_worker.cancel()
        if self.route:
            self._show_route(None)

    def _find_details(self) -> None:
        if self._section and self._point:
            work = partial(_details, self._section, self._point)
            self.details_worker.stream(work, self._show_details, self._details_failed)

    def _details_failed(self, error: GridleewayError) -> None:
        self._show_details(replace(self.details, complete=True, problem=str(error)))

    def _show(self, readout: LiveReadout) -> None:
        self.readout = readout
        self.readout_changed.emit()

    def _show_details(self, details: DetailedReadout) -> None:
        self.details = details
        self.details_changed.emit()

    def _show_route(self, route: Route | None) -> None:
        self.route = route
        self.route_changed.emit()


def _proof_stage(section: Section | None) -> bool:
    """Whether the restriction is finished, so that a second proof will not compete with it."""
    return section is not None and (section.final or section.atlas is not None)


def _read_out(section: Section, point: Point, progress: Progress) -> LiveReadout:
    found = probe(section, point)
    readings = found.state.readings(LIVE_READINGS) if found.state else ()
    _ = found.violations, found.breaches  # may be thousands, and are kept
    _ = found.state and (found.state.saturated_readings, found.state.generator_margins)
    return LiveReadout(section, found, margins(section, point), readings)


def _details(section: Section, point: Point, progress: Progress) -> Iterator[DetailedReadout]:
    found = probe(section, point)
    yield (details := DetailedReadout(found.state.readings() if found.state else ()))
    if point != section.plane.anchor:
        from ...core.section.readouts import pv_curve  # scipy.interpolate would slow the launch

        yield (details := replace(details, pv_curve=pv_curve(section, point, progress)))
    if found.verdict in ("violated", "unsolved"):
        yield replace(details, complete=True)
    elif section.plane.network.size > UNASKED_BUSES:
        yield replace(details, complete=True, on_request=True)
    elif _proof_stage(section):
        yield replace(details, bearable=bearable_error(section, point, progress), complete=True)
