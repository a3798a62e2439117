"""Keeping what is read from the secure region in step with the marker and the view."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.arrays import Point
from ...core.geometry import View
from ...core.progress import Progress
from ...core.screening.secure import Secure, Survival, secure_margins, survival
from ...core.screening.sharpen import sharpened
from ...core.section.margins import Margin
from ..process.worker import Worker
from .screening import Screening

SETTLE_MS = 250
ZOOMED = 0.7  # of the intact view, along either axis: in a wider one the screening's own edge is as sharp


@dataclass(frozen=True, eq=False)
class SecureReadout:
    secure: Secure
    survival: Survival
    margins: tuple[Margin, ...]  # none until the screening is complete: they could only shrink


class Security(QObject):
    readout_changed = Signal()
    sharpened = Signal()
    failed = Signal(object)

    def __init__(self, screening: Screening) -> None:
        super().__init__(screening)
        self._screening = screening
        self.readout: SecureReadout | None = None
        self.worker, self.sharpener = Worker(self), Worker(self)
        self._point: Point | None = None
        self._view: View | None = None
        self._drawn: Secure | None = None
        self._sharp: Secure | None = None
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._sharpen)
        screening.changed.connect(self._follow_screening)

    @property
    def pending(self) -> bool:
        return self.worker.busy or self.sharpener.busy or self._settle.isActive()

    @property
    def sharp(self) -> Secure | None:
        """The finished secure region, as sharp as it is known in the study's view. For drawing."""
        return self._sharp or self._screening.secure

    def follow(self, point: Point | None, view: View | None) -> None:
        if point != self._point:
            self._point = point
            self._probe()
        if view != self._view:
            self._view = view
            self._look_again()

    def _follow_screening(self) -> None:
        screening = self._screening
        if screening.drawn is not self._drawn:
            # While outages come in, the last read-out holds for those before, and nothing blinks.
            growing = self.readout is not None and not self.readout.margins
            self._drawn, self._sharp = screening.drawn, None
            if not growing:
                self._forget()
            self._probe()
            self._look_again()

    def _probe(self) -> None:
        if self._drawn and self._point:
            work = partial(_read_out, self._drawn, self._point, self._screening.complete)
            self.worker.submit(work, self._show, self.failed.emit, interrupt=False)
        else:
            self._forget()

    def _forget(self) -> None:
        self.worker.cancel()
        if self.readout:  # it is called on every frame of a drag
            self._show(None)

    def _show(self, readout: SecureReadout | None) -> None:
        self.readout = readout
        self.readout_changed.emit()

    def _look_again(self) -> None:
        self.sharpener.cancel()
        secure, view = self._screening.secure, self._view
        if secure and view and (view.extent < ZOOMED * secure.intact.view.extent).any():
            self._settle.start()
        else:
            self._settle.stop()
            if self._sharp:
                self._show_sharp(None)

    def _sharpen(self) -> None:
        if (secure := self._screening.secure) and self._view and not secure.feasible.is_empty:
            self.sharpener.submit(partial(sharpened, secure, self._view), self._show_sharp, self.failed.emit)

    def _show_sharp(self, secure: Secure | None) -> None:
        self._sharp = secure
        self.sharpened.emit()


def _read_out(secure: Secure, point: Point, complete: bool, progress: Progress) -> SecureReadout:
    return SecureReadout(secure, survival(secure, point), secure_margins(secure, point) if complete else ())
