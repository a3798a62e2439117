"""An unexpected exception is logged and shown, and the window carries on."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

LOG_BYTES = 2**20


class _Reporter(QObject):
    _caught = Signal(str)

    def __init__(self, window: QWidget, log: Path) -> None:
        super().__init__(window)
        self._box = QMessageBox(QMessageBox.Icon.Critical, "Gridleeway", "", parent=window)
        self._box.setTextFormat(Qt.TextFormat.PlainText)
        self._box.setText(
            f"Something went wrong inside Gridleeway. Your study is unharmed.\n\nThe details are in {log}."
        )
        self._seen: set[str] = set()
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)  # never from inside a paint

    def catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        if details not in self._seen:  # a fault in painting comes back with every frame
            self._seen.add(details)
            logging.getLogger("gridleeway").error("Unexpected exception\n%s", details)
            self._caught.emit(details)

    def _show(self, details: str) -> None:
        self._box.setDetailedText(details)
        self._box.open()


@contextmanager
def reporting_faults(window: QWidget, log: Path) -> Iterator[None]:
    logger, hook = logging.getLogger("gridleeway"), sys.excepthook
    verbose = logger.level == logging.DEBUG  # then stderr gets everything already
    handlers: list[logging.Handler] = [] if verbose else [logging.StreamHandler()]
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        handlers.append(RotatingFileHandler(log, maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8"))
    for handler in handlers:
        handler.setLevel(logging.WARNING)  # a trace would push the faults out of the file
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        logger.addHandler(handler)
    sys.excepthook = _Reporter(window, log).catch
    try:
        yield
    finally:
        sys.excepthook = hook
        for handler in handlers:
            logger.removeHandler(handler)
            handler.close()
