"""Limiting how often something slow is redrawn."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer


class Throttle(QObject):
    """Calls at once, then at most once an interval, and always after the last request."""

    def __init__(self, parent: QObject, call: Callable[[], None], interval_ms: int) -> None:
        super().__init__(parent)
        self._call, self._owed = call, False
        self._rest = QTimer(self, singleShot=True, interval=interval_ms)
        self._rest.timeout.connect(self._rested)

    def set_interval(self, interval_ms: int) -> None:
        self._rest.setInterval(interval_ms)

    def request(self) -> None:
        self._owed = self._rest.isActive()
        if not self._owed:
            self._rest.start()
            self._call()

    def _rested(self) -> None:
        if self._owed:
            self.request()
