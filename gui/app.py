"""Starting the window."""

import gc
import os
import signal

from ..core.errors import GridleewayError
from ..core.launch import load_lightly
from .process.system import require_display

FIRST_CASE = "wscc9"


def run(source: str | None = None) -> int:
    """Open the window on a built-in case, a case file or a study, and return the exit status."""
    require_display()
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # whatever other binding is installed
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise GridleewayError(f"Qt cannot be loaded: {error}.") from error
    from .shell.splash import show_splash

    application = QApplication(["gridleeway"])
    application.setStyle("Fusion")  # the one style that takes both themes on every system
    application.setStyleSheet("QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal; unsaved work is offered next time
    splash = show_splash()  # numpy, scipy and pyqtgraph take a second to load
    gc.disable()  # collecting amid so many imports is wasted time
    from .process.runtime import limit_accelerate, responsive

    limit_accelerate()
    load_lightly()
    from .files.settings import Settings, home_folder
    from .process.faults import reporting_faults
    from .window import MainWindow

    with responsive():  # after the imports, so that it finds every BLAS
        window = MainWindow(Settings(home_folder()))
        with reporting_faults(window, window.settings.folder / "gridleeway.log"):
            window.show()
            splash.close()
            window.documents.open(source or FIRST_CASE)
            return application.exec()
