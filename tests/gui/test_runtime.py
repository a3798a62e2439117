import gc
import subprocess
import sys
import weakref
from types import ModuleType, SimpleNamespace

import psutil
from PySide6.QtCore import Qt

from gridleeway.gui.process import runtime


class Cycle:
    def __init__(self):
        self.itself = self


def litter():
    """Enough for the collector to find its next turn worth while."""
    for _ in range(2 * gc.get_threshold()[0]):
        Cycle()


def test_what_was_alive_at_a_late_import_is_still_collected(qtbot, monkeypatch):
    monkeypatch.setattr(runtime, "COLLECT_MS", 1)
    monkeypatch.setattr(runtime, "FULL_SHARE", 1.0)
    with runtime.responsive():
        result = Cycle()
        watched, dead = weakref.ref(result), weakref.ref(Cycle())
        monkeypatch.setitem(sys.modules, "late", ModuleType("late"))
        qtbot.waitUntil(lambda: litter() or dead() is None)
        del result
        qtbot.waitUntil(lambda: litter() or watched() is None)


def test_a_full_collection_waits_for_the_end_of_a_drag_and_then_rests(qapp, monkeypatch):
    buttons = [Qt.MouseButton.NoButton, Qt.MouseButton.LeftButton]
    monkeypatch.setattr(runtime, "QGuiApplication", SimpleNamespace(mouseButtons=lambda: buttons[-1]))
    monkeypatch.setattr(runtime, "FULL_SHARE", 1e-12)
    collector, full = runtime._Collector(), []
    with runtime.responsive():
        for _ in range(3):
            litter()
            before = gc.get_stats()[2]["collections"]
            collector.collect()
            full.append(gc.get_stats()[2]["collections"] - before)
            del buttons[1:]
    assert full == [0, 1, 0]


def test_on_windows_the_switch_interval_is_a_whole_millisecond(qapp, monkeypatch):
    monkeypatch.setattr(runtime, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    with runtime.responsive():
        assert round(sys.getswitchinterval() * 1e6) // 1000 == 1  # as CPython rounds it there


def test_a_library_that_loads_late_is_not_walked(qapp, monkeypatch):
    with runtime.responsive():
        collector, made = runtime._Collector(), Cycle()
        for number in range(runtime.LIBRARY_MODULES):
            monkeypatch.setitem(sys.modules, f"late{number}", ModuleType("late"))
        assert any(each is made for each in gc.get_objects())
        collector.collect()
        assert not any(each is made for each in gc.get_objects())


def test_worker_processes_get_a_lower_priority(monkeypatch):
    reports = []
    with subprocess.Popen(
        [sys.executable, "-Sc", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE
    ) as child:
        monkeypatch.setattr(runtime.multiprocessing, "active_children", lambda: [child])
        process, report = (
            psutil.Process(child.pid),
            runtime.behind_the_window(lambda *said: reports.append(said)),
        )
        before = process.nice()
        report("Screening", 0.5)
        assert process.nice() != before or before >= runtime.NICENESS
    assert reports == [("Screening", 0.5)]
