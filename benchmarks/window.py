"""How quick the real window is: launch, first picture, stalls, dragging, Cancel, and churn.

    python benchmarks/window.py [--cases ieee118 pegase1354 FILE.m] [--changes 1000]

It uses the display if there is one, and otherwise paints offscreen.
"""

import argparse
import gc
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

if sys.platform.startswith("linux") and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
import psutil
from PySide6.QtCore import QAbstractEventDispatcher, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gridleeway.core.case.builtin import BUILTINS, load_case
from gridleeway.core.section.axes import Axis
from gridleeway.core.section.request import Request
from gridleeway.core.study.model import Study
from gridleeway.gui.files.settings import Settings
from gridleeway.gui.process.runtime import responsive
from gridleeway.gui.process.worker import stop_workers
from gridleeway.gui.window import MainWindow

DRAG_SECONDS = 2.0
MOUSE_MS = 8  # a mouse reports 125 times a second
# The program as a user starts it, with a line printed at the first painting of a picture.
LAUNCH = """
import os
from gridleeway.gui.plot import areas
def paint(self, painter, screen):
    if self.picture:
        print(flush=True)
        os._exit(0)
areas.Areas.paint = paint
from gridleeway.main import main
main([])
"""


class Stalls:
    """The longest time between two turns of the event loop."""

    def __init__(self) -> None:
        self._last, self._longest = time.perf_counter(), 0.0
        self._timer = QTimer(interval=4, timerType=Qt.TimerType.PreciseTimer)
        self._timer.start()  # it only keeps the loop turning: GLib serves input first and may skip timers
        QAbstractEventDispatcher.instance().awake.connect(self._tick)

    def take(self) -> str:
        longest, self._longest, self._last = self._longest, 0.0, time.perf_counter()
        return f"longest stall {1e3 * longest:.0f} ms"

    def _tick(self) -> None:
        now = time.perf_counter()
        self._last, self._longest = now, max(self._longest, now - self._last)


def wait(until: Callable[[], object], every_ms: int = 2) -> float:
    """Run the event loop, and return the seconds that it took."""
    start, loop, timer = time.perf_counter(), QEventLoop(), QTimer(timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: loop.quit() if until() else None)
    timer.start(every_ms)
    loop.exec()
    timer.stop()
    return time.perf_counter() - start


def pause(seconds: float) -> None:
    end = time.perf_counter() + seconds
    wait(lambda: time.perf_counter() >= end, 1)


def launch(home: str) -> float:
    start, environment = time.perf_counter(), os.environ | {"GRIDLEEWAY_HOME": home}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    with subprocess.Popen([sys.executable, "-c", LAUNCH], stdout=subprocess.PIPE, env=environment) as process:
        assert process.stdout and process.stdout.readline(), "the window did not open"
        return time.perf_counter() - start


def drag(window: MainWindow) -> float:
    """Verdicts a second while the mouse carries the marker round a circle."""
    chart, probing, shown = window.plot.chart, window.controller.probing, []
    assert window.controller.point is not None
    centre, start = chart.position_of(window.controller.point), time.perf_counter()

    def move() -> bool:
        turn = 4 * (time.perf_counter() - start)
        QTest.mouseMove(
            chart.viewport(), centre + QPoint(round(40 * np.sin(turn)), round(40 - 40 * np.cos(turn)))
        )
        return time.perf_counter() - start > DRAG_SECONDS

    connection = probing.readout_changed.connect(lambda: shown.append(1))
    QTest.mousePress(chart.viewport(), Qt.MouseButton.LeftButton, pos=centre)
    seconds = wait(move, MOUSE_MS)
    QTest.mouseRelease(chart.viewport(), Qt.MouseButton.LeftButton, pos=centre)
    probing.disconnect(connection)
    return len(shown) / seconds


def measure(window: MainWindow, source: str, stalls: Stalls) -> None:
    controller, picture = window.controller, window.controller.picture
    print(source)
    stalls.take()
    window.documents.open(source)
    seconds = wait(lambda: controller.settled)
    print(f"  open and finish, with any atlas   {seconds:7.2f} s    {stalls.take()}")
    for tab, page in ((0, "limits"), (2, "voltages")):
        window.inspector.tabs.setCurrentIndex(tab)
        print(f"  drag, showing {page:8}            {drag(window):7.0f} /s   {stalls.take()}")
        wait(lambda: controller.settled)
    window.inspector.tabs.setCurrentIndex(0)
    window.plot.zoom(0.25)
    print(f"  zoom out and refine               {wait(lambda: controller.settled):7.2f} s    {stalls.take()}")

    controller.set_axes(controller.study.request.axes[::-1])
    print(
        f"  first picture of other axes       {1e3 * wait(lambda: picture.current):7.0f} ms   {stalls.take()}"
    )
    print(f"  drag, while it computes           {drag(window):7.0f} /s   {stalls.take()}")

    # A job that waits behind the cancelled one starts when that has really stopped.
    stops, limits = [], controller.study.request.limits
    for step, seconds in enumerate((0.02, 0.1, 0.3, 0.6, 1.5, 3.0)):
        controller.change_request("band", limits=replace(limits, band=(0.8 + 0.001 * step, 1.2)))
        pause(seconds)
        controller.cancel()
        picture.worker.submit(lambda progress: None, lambda _: None)
        stops.append(wait(lambda: not picture.worker.busy))
    print(f"  slowest Cancel                    {1e3 * max(stops):7.0f} ms   {stalls.take()}")


def churn(window: MainWindow, changes: int, stalls: Stalls) -> None:
    controller, chooser, stale, sizes = window.controller, random.Random(0), [], []
    cases = [load_case(name) for name in BUILTINS if name not in ("two_bus", "pegase1354")]
    controller.picture.changed.connect(
        lambda: (
            stale.append(1)
            if (now := controller.picture.current)
            and getattr(window.plot.picture, "section", None) is not now
            else None
        )
    )
    stalls.take()
    for _ in range(4):
        for _ in range(changes // 4):
            case = chooser.choice(cases)
            x, y = chooser.sample(case.bus[:, 0].astype(int).tolist(), 2)
            controller.open(Study(Request(case, (Axis((x,)), Axis((y,))), atlas=True)))
            pause(chooser.choice((0.0, 0.0, 0.01, 0.03, 0.15)))
        wait(lambda: controller.settled)
        assert window.plot.picture and window.plot.picture.section is controller.picture.current
        report = stalls.take()
        gc.collect()
        sizes.append(f"{psutil.Process().memory_info().rss / 2**20:.0f}")
        stalls.take()
    print(f"{changes} changes of case and axes: {len(stale)} stale pictures, {report}")
    print(f"  MB after each quarter: {', '.join(sizes)} (the cache of results fills up to its bound)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", default=["ieee14", "ieee118", "ieee300", "pegase1354"])
    parser.add_argument("--changes", type=int, default=1000)
    parser.add_argument("--launches", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        if times := [launch(home) for _ in range(options.launches)]:
            print(f"launch to first picture: median {statistics.median(times):.2f} s of {len(times)}")
        application = QApplication([])
        application.setStyle("Fusion")
        with responsive():
            window = MainWindow(Settings(Path(home)))
            window.show()
            window.documents.open("wscc9")
            wait(lambda: window.controller.settled)
            stalls = Stalls()
            for source in options.cases:
                measure(window, source, stalls)
            if options.changes:
                churn(window, options.changes, stalls)
            stop_workers(window)
            window.recovery.close()


if __name__ == "__main__":
    main()
