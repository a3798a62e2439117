"""Saying why the window did not open, when there is no console to say it in."""

import ctypes
import sys
from contextlib import suppress

from ...core.errors import GridleewayError
from .system import require_display

MB_ICONERROR, MB_TOPMOST = 0x10, 0x40000


def alert(text: str) -> None:
    if sys.platform == "win32":  # without Qt, which may be what failed
        ctypes.windll.user32.MessageBoxW(None, text, "Gridleeway", MB_ICONERROR | MB_TOPMOST)
        return
    with suppress(GridleewayError, ImportError):  # nowhere is left to show it
        require_display()
        from PySide6.QtCore import Qt
        from PySide6.QtWidgets import QApplication, QMessageBox

        _application = QApplication.instance() or QApplication(["gridleeway"])
        QApplication.closeAllWindows()  # the splash would cover the box
        box = QMessageBox(QMessageBox.Icon.Critical, "Gridleeway", text)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()
