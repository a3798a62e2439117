"""Letting panels catch up one after another, so that input is answered in between."""

import time
from collections.abc import Callable

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer

GAP_MS = 4  # after a repaint, for the input that has waited meanwhile
AFTER_PAINTING = Qt.EventPriority.LowEventPriority.value - 1
TRIFLE_SECONDS = 3e-4  # a call that is over so soon found nothing to change, and leaves the turn to the next


class Turns(QObject):
    """One change concerns many panels, and refilling and painting them all at once would stall the window."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._owed: dict[Callable[[], None], None] = {}  # in the order of asking
        self._timer = QTimer(self, singleShot=True, interval=GAP_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._serve)

    @property
    def pending(self) -> bool:
        return bool(self._owed)

    def later(self, show: Callable[[], None]) -> Callable[[], None]:
        """A slot that gives `show` its own turn of the event loop, once for any number of asks."""

        def ask() -> None:
            if not self._owed:
                self._await_painting()
            self._owed[show] = None

        return ask

    def customEvent(self, event: QEvent) -> None:
        self._timer.start()

    def _await_painting(self) -> None:
        QCoreApplication.postEvent(self, QEvent(QEvent.Type.User), AFTER_PAINTING)

    def _serve(self) -> None:
        try:
            while self._owed:
                start, show = time.perf_counter(), next(iter(self._owed))
                del self._owed[show]
                show()
                if time.perf_counter() - start > TRIFLE_SECONDS:
                    break
        finally:  # one panel's fault must not leave the others waiting for ever
            if self._owed:
                self._await_painting()
