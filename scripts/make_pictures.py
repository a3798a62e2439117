"""Makes the manual's screenshots in docs/images, by following the tutorial in the real window.

    python scripts/make_pictures.py [FOLDER]

It paints offscreen, with settings of its own.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtWidgets import QApplication, QWidget

from gridleeway.core.progress import silent
from gridleeway.core.training.content.file import FOLDER
from gridleeway.core.training.simulation.scenario import TICKS_PER_SECOND
from gridleeway.drawing.figure.style import figure_style
from gridleeway.drawing.report.save import PAGE, nomogram_of, report_pages
from gridleeway.gui.controls.transfer_dialog import TransferDialog
from gridleeway.gui.files.settings import Settings
from gridleeway.gui.process.runtime import responsive
from gridleeway.gui.process.worker import Worker, stop_workers
from gridleeway.gui.window import MainWindow

DOCS = Path(__file__).resolve().parent.parent / "docs"
SIZE = 1360, 820
QUIET_SECONDS = 0.6  # longer than any of the window's own delays
PATIENCE_SECONDS = 300
REPORT_DPI = 90
HIGHLAND, PLAINS, METRO = 1, 2, 3


def wait(done: Callable[[], bool]) -> None:
    """Until it has held for a while."""
    start = since = time.perf_counter()
    while (now := time.perf_counter()) - since < QUIET_SECONDS:
        if now - start > PATIENCE_SECONDS:
            raise TimeoutError("The window never came to rest.")
        QApplication.processEvents()
        time.sleep(0.005)  # Qt's own wait would keep the workers from Python
        since = since if done() else now


class Camera:
    def __init__(self, window: MainWindow, folder: Path) -> None:
        self.window, self.folder = window, folder

    def settle(self) -> None:
        window = self.window
        wait(lambda: window.controller.settled and not any(each.busy for each in window.findChildren(Worker)))

    def shoot(self, widget: QWidget, name: str) -> None:
        self.settle()
        if not widget.grab().save(str(self.folder / f"{name}.png")):
            raise OSError(f"Cannot write {name}.png in {self.folder}.")


def follow_the_tutorial(window: MainWindow, camera: Camera) -> None:
    window.documents.open(str(DOCS / "examples" / "three_areas.raw"))
    camera.shoot(window, "window")
    window.key.dismiss.click()

    for kind, source in zip(window.controls.axes.kinds, (HIGHLAND, PLAINS), strict=True):
        kind.show_key("transfer")
        kind.activated.emit(kind.currentIndex())
        (dialog,) = (each for each in window.findChildren(TransferDialog) if each.isVisible())
        dialog.source.select(source)
        dialog.sink.select(METRO)
        if source == HIGHLAND:
            dialog.resize(dialog.width(), dialog.minimumSizeHint().height() + 40)
            camera.shoot(dialog, "transfer")
        dialog.accept()
        camera.settle()

    window.outages.reveal()
    window.outages.panel.branches.click()
    window.inspector.tabs.setCurrentWidget(window.inspector.margins)
    camera.shoot(window, "nomogram")

    picture = window.plot.study_picture()
    assert picture and picture.secure
    nomogram = nomogram_of(picture, picture.secure, silent)
    with figure_style(PAGE):
        page = report_pages(nomogram, picture.secure, silent).figures[0]
        page.savefig(camera.folder / "report.png", dpi=REPORT_DPI)


def play_a_drill(window: MainWindow, camera: Camera) -> None:
    training = window.training.show()
    training.showNormal()
    training.resize(*SIZE)
    training.name.setText("Learner")
    camera.settle()
    training.catalogue.select(FOLDER, "secure-thirty-minutes")
    assert training.catalogue.current
    training.begin(training.catalogue.current, 1, "full")
    camera.settle()
    training.drill.playing.start.click()
    training.drill.clock.tick(2 * TICKS_PER_SECOND)
    training.drill.clock.hold()
    camera.shoot(training, "training")


def main() -> None:
    application = QApplication(["gridleeway"])
    application.setStyle("Fusion")
    application.setStyleSheet("QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }")
    with tempfile.TemporaryDirectory() as home, responsive():
        window = MainWindow(Settings(Path(home)))
        window.showNormal()
        window.resize(*SIZE)
        window.reset_layout()
        camera = Camera(window, Path(sys.argv[1]) if sys.argv[1:] else DOCS / "images")
        try:
            follow_the_tutorial(window, camera)
            play_a_drill(window, camera)
        finally:
            stop_workers(window)


if __name__ == "__main__":
    main()
