import os
import subprocess
import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from gridleeway.gui.process.faults import reporting_faults

# Closes the window at its first, coarse picture, while the rest is still being computed.
CLOSE_EARLY = """
from PySide6.QtCore import QTimer
from gridleeway.gui import window
from gridleeway.gui.app import run

class Closing(window.MainWindow):
    def show(self):
        super().show()
        self.controller.picture.changed.connect(self.leave)

    def leave(self):
        if (section := self.controller.picture.section) and self.isVisible():
            print(section.request.case.name, section.final)
            self.close()

window.MainWindow = Closing
raise SystemExit(run("ieee300"))
"""

STOP_AT_NUMPY = """
import os, sys

class Watcher:
    def find_spec(name, *_):
        if name == "numpy":
            print(os.environ.get("VECLIB_MAXIMUM_THREADS"), flush=True)
            os._exit(0)

sys.meta_path.insert(0, Watcher)
from gridleeway.main import main
main([])
"""


def test_the_program_starts_and_exits_cleanly_in_mid_computation(tmp_path):
    environment = os.environ | {"GRIDLEEWAY_HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(
        [sys.executable, "-c", CLOSE_EARLY], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()) == (0, ["ieee300", "False"])
    assert "Traceback" not in done.stderr
    assert not list((tmp_path / "recovery").iterdir())


def test_accelerate_is_limited_before_numpy_loads(tmp_path):
    environment = os.environ | {"GRIDLEEWAY_HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    environment.pop("VECLIB_MAXIMUM_THREADS", None)
    done = subprocess.run(
        [sys.executable, "-c", STOP_AT_NUMPY], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip().isdigit(), done.stderr


def test_an_unexpected_exception_is_shown_and_logged_and_the_study_survives(user, tmp_path):
    study, log = user.study, tmp_path / "logs" / "gridleeway.log"
    with reporting_faults(user.window, log):
        QTimer.singleShot(0, lambda: {}["the missing key"])
        box = user.window.findChild(QMessageBox)
        user.until(box.isVisible)
    assert "the missing key" in box.detailedText()
    assert "the missing key" in log.read_text(encoding="utf-8")
    box.accept()
    assert user.study is study
    user.click((0, -100))
    assert "Proved" in user.inspector.verdict.headline.text()
