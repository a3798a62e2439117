"""The Ranges panel, and the way back to a safe point."""

import csv
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gridleeway.core.ranges import find
from gridleeway.core.ranges.choice import RangedBus
from gridleeway.core.study.file import load_study
from gridleeway.drawing.figure.caption import caption_of
from gridleeway.drawing.ranges import NOT_SECURE
from gridleeway.gui.export.figure_dialog import FigureDialog
from gridleeway.gui.ranges.table import HIGH, LOW
from support.window import RIGHT

RECTANGLE = "Ranges of 3 buses, proved safe"


@pytest.fixture
def panel(user):
    user.controller.ranges._settle.setInterval(10)
    return user.window.ranges.panel


def numbers(texts):
    return [float(text.replace("−", "-")) for text in texts]


def test_ranges_are_chosen_drawn_kept_and_exported(user, panel, answers, tmp_path):
    diagram = user.window.diagram
    assert not panel.isVisible()
    QTest.mouseClick(diagram.chart.viewport(), RIGHT, pos=diagram.position_of(9))
    user.pick("Give Bus 9 a Range")
    assert panel.isVisible() and not any(name.startswith("Ranges") for name in user.legend)
    for wrong, cause in (("5,77", "no bus 77"), ("q:5", "active power"), ("4+5", "one bus")):
        user.type(panel.picker, wrong)
        assert cause in user.notice("error") and user.study.ranges.buses == (RangedBus(9),)
    user.type(panel.picker, "5 7")
    found = user.controller.ranges.current
    assert diagram.picked == {5, 7, 9} and RECTANGLE in user.legend and not user.notice("error")
    shown = zip(found.ranges, *(numbers(panel.table.texts(end)) for end in (LOW, HIGH)), strict=True)
    assert all(each.low <= low < each.present < high <= each.high for each, low, high in shown)
    _, x, y = found.ranges
    assert user.plot.picture.rectangle.shape.bounds == (x.low, y.low, x.high, y.high)
    assert user.section.feasible.covers(user.plot.picture.rectangle.shape)
    assert str(found.binding[0]) in panel.details.toPlainText()

    user.press(panel.zoom)
    assert user.study.view.left < x.low < x.high < user.study.view.right < user.section.view.right
    panel.table.selectRow(1)
    user.type(panel.cap, "10")
    assert user.study.ranges.buses[1] == RangedBus(5, cap=10.0)
    assert user.controller.ranges.current.ranges[1].width == pytest.approx(20, rel=0.01)
    answers["ask_save"] = tmp_path / "kept.gridleeway"
    user.do("Save Study")
    assert load_study(tmp_path / "kept.gridleeway").ranges == user.study.ranges
    user.controller.undo()
    assert user.controller.ranges.current is found

    user.window.outages.do.add(["8-9"])
    user.settle()
    assert NOT_SECURE in panel.caution.text() and NOT_SECURE in caption_of(user.plot.study_picture())
    assert "Ranges of 3 buses, proved with no outage" in user.legend
    answers["ask_save"] = tmp_path / "ranges.csv"
    user.press(panel.csv)
    with (tmp_path / "ranges.csv").open(encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        assert [float(row["low"]) for row in rows] == [each.low for each in found.ranges]
        assert NOT_SECURE in rows.fieldnames
    user.press(panel.figure)
    dialog = user.window.findChild(FigureDialog)
    user.until(lambda: dialog.preview.image)
    assert NOT_SECURE in dialog._caption
    dialog.reject()


def test_ranges_of_an_earlier_study_never_show_and_a_search_can_be_stopped(user, panel, monkeypatch):
    user.do("Ranges for All Loads")
    assert RECTANGLE in user.legend
    reached, opened, first = threading.Event(), threading.Event(), user.controller.ranges.current

    def held(request, choice, base_point, progress):
        reached.set()
        while not opened.wait(0.002):
            progress("Held", 0.5)
        return replace(first, request=request)

    monkeypatch.setattr(find, "find_ranges", held)
    user.controller.change_request("change the load error", uncertainty=1.0)
    assert RECTANGLE not in user.legend and set(panel.table.texts(LOW)) == {"–"} and not panel.csv.isEnabled()
    user.until(reached.is_set)
    user.do("Stop Computing")
    assert panel.stop.text() == "Resume" and user.controller.ranges.current is None
    opened.set()
    user.press(panel.stop)
    assert user.controller.ranges.current.request.uncertainty == 1.0 and RECTANGLE in user.legend
    panel.table.selectAll()
    QTest.keyClick(panel.table, Qt.Key.Key_Delete)
    assert not user.study.ranges.buses and RECTANGLE not in user.legend


def test_the_way_back_ends_certified_and_with_outages_secure(user):
    verdict, outside, move = user.inspector.verdict, (-350.0, -100.0), "Move to the nearest safe point"
    assert not verdict.safety.isVisible() and not user.window.menus.actions["Nearest Safe Point"].isEnabled()
    user.controller.move_marker(outside, False)
    user.settle()
    assert verdict.safety.isVisible()
    user.press(verdict.safety)
    intact = user.study.marker
    assert "Proved," in verdict.headline.text() and not verdict.safety.isVisible()
    assert f"shed {intact[0] - outside[0]:g}" in user.notice("move") and move in user.legend
    user.do("Undo")
    assert user.study.marker == outside and not user.notice("move") and move not in user.legend
    user.do("Redo")

    user.window.outages.do.add(["4-5"])
    assert not user.notice("move")
    user.settle()
    assert "Not secure" in verdict.headline.text()
    user.do("Nearest Safe Point")
    assert "Secure and proved" in verdict.headline.text() and "proved secure" in user.notice("move")
