"""A sign of life while the program loads. It imports nothing slow."""

from PySide6.QtCore import QDeadlineTimer, Qt
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QLabel

from ..widgets.theme import program_icon

PATIENCE_MS = 100


def show_splash() -> QFrame:
    """Not a `QSplashScreen`, which may wait a whole second for the window manager."""
    splash, icon = QFrame(None, Qt.WindowType.SplashScreen), QLabel()
    splash.setFrameShape(QFrame.Shape.StyledPanel)
    icon.setPixmap(program_icon().pixmap(56))
    layout = QHBoxLayout(splash)
    layout.setContentsMargins(24, 20, 32, 20)
    layout.setSpacing(16)
    layout.addWidget(icon)
    layout.addWidget(QLabel("<big><b>Gridleeway</b></big><br>Starting…"))
    splash.show()
    deadline = QDeadlineTimer(PATIENCE_MS)
    while not (splash.windowHandle().isExposed() or deadline.hasExpired()):
        QApplication.processEvents()
    QApplication.processEvents()
    return splash
