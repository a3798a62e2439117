"""Letting panels catch up one after another, so that input is answered in between."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

TRIFLE_SECONDS = 3e-4  # a call that is over so soon found nothing to change, and leaves the turn to the next


class Turns(QObject):
    """One change concerns many panels, and refilling and painting them all at once would stall the window."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._owed: dict[Callable[[], None], None] = {}  # in the order of asking
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._serve)

    @property
    def pending(self) -> bool:
        return bool(self._owed)

    def later(self, show: Callable[[], None]) -> Callable[[], None]:
        """A slot that gives `show` its own turn of the event loop, once for any number of asks."""

        def ask() -> None:
            self._owed[show] = None
            if not self._timer.isActive():
                self._timer.start()

        return ask

    def _serve(self) -> None:
        while self._owed:
            start, show = time.perf_counter(), next(iter(self._owed))
            del self._owed[show]
            show()
            if time.perf_counter() - start > TRIFLE_SECONDS:
                return
        self._timer.stop()
