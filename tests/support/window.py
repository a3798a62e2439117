"""Driving the real window as a user would."""

import threading
from contextlib import AbstractContextManager
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from gridleeway.core.section.engine import Engine
from gridleeway.gui.files.settings import Settings
from gridleeway.gui.process.writes import file_writer
from gridleeway.gui.window import MainWindow

PATIENCE_MS = 60_000
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class User:
    def __init__(self, qtbot, home):
        self.qtbot = qtbot
        self.window = MainWindow(Settings(home))
        self.controller, self.plot = self.window.controller, self.window.plot
        self.controls, self.inspector = self.window.controls, self.window.inspector
        self.window.showNormal()
        self.window.resize(1280, 690)

    @property
    def study(self):
        return self.controller.study

    @property
    def section(self):
        """The one that is drawn."""
        return self.plot.picture and self.plot.picture.section

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Wait for all work, and paint, so that a fault in painting fails the test."""
        others = file_writer(), self.plot.labels.worker
        self.until(lambda: self.controller.settled and not any(worker.busy for worker in others))
        self.window.grab()

    def open(self, source):
        self.window.documents.open(str(source))
        self.settle()

    def do(self, action):
        assert self.window.menus.actions[action].isEnabled()
        self.window.menus.actions[action].trigger()
        self.settle()

    def press(self, button):
        assert button.isEnabled()
        button.click()
        self.settle()

    def choose(self, box, key):
        box.setCurrentIndex(box.findData(key))
        box.activated.emit(box.currentIndex())
        self.settle()

    def type(self, box, text):
        box.setFocus()
        box.lineEdit().selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.settle()

    def click(self, point, button=LEFT):
        QTest.mouseClick(self.plot.chart.viewport(), button, pos=self.plot.chart.position_of(point))
        self.settle()

    def drag(self, start, end):
        chart = self.plot.chart
        first, last = chart.position_of(start), chart.position_of(end)
        QTest.mousePress(chart.viewport(), LEFT, pos=first)
        for step in range(1, 6):
            QTest.mouseMove(chart.viewport(), first + (last - first) * (step / 5))
        QTest.mouseRelease(chart.viewport(), LEFT, pos=last)
        self.settle()

    def hover(self, chart, position):
        QTest.mouseMove(chart.viewport(), position + QPoint(1, 0))
        QTest.mouseMove(chart.viewport(), position)
        self.settle()

    def pick(self, words):
        """From the menu that is open."""
        menu = QApplication.activePopupWidget()
        assert isinstance(menu, QMenu)
        (action,) = (each for each in menu.actions() if words in each.text().replace("&", ""))
        action.trigger()
        menu.close()
        self.settle()

    def notice(self, topic):
        bar = self.window.banner.bars.get(topic)
        return bar.notice.text if bar else ""

    def answer(self, topic, words):
        self.press(self.window.banner.bars[topic].buttons[words])

    @property
    def legend(self):
        return [key.name for key in self.plot.legend.keys]


class Gate:
    """Holds every cross-section before its first picture, reporting progress, until it is opened."""

    def __init__(self, monkeypatch):
        self.reached, self.opened = threading.Event(), threading.Event()
        sections = Engine.sections

        def held(engine, request, progress):
            self.reached.set()
            while not self.opened.wait(0.002):
                progress("Held at the gate", 0.5)
            yield from sections(engine, request, progress)

        monkeypatch.setattr(Engine, "sections", held)


class SlowDisk(AbstractContextManager):
    """Holds every call of the given (module, function) pairs until it is released."""

    def __init__(self, monkeypatch, *writers):
        self._released = threading.Event()
        self.release = self._released.set
        for module, name in writers:
            monkeypatch.setattr(module, name, partial(self._write, getattr(module, name)))

    def __exit__(self, *_):
        self.release()

    def _write(self, write, *arguments, **keywords):
        self._released.wait()
        return write(*arguments, **keywords)
