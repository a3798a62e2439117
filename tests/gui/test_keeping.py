"""Cases and studies in files, the base point, and what is remembered."""

import os
from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QLabel, QTextBrowser

from gridleeway.core.case import columns as col
from gridleeway.core.case.builtin import load_case
from gridleeway.core.case.write import write_case
from gridleeway.core.study.file import load_study
from gridleeway.core.study.model import Pin
from gridleeway.drawing.palette import DARK
from gridleeway.gui.export.dialog import ExportDialog
from gridleeway.gui.files.settings import Settings
from gridleeway.gui.process.worker import stop_workers

pytestmark = pytest.mark.usefixtures("remembering")

PINS = (Pin("Peak", (10.0, -150.0)),)


def nine_bus_file(folder, bus_5_band=None, **fields):
    case = load_case("wscc9")
    bus = case.bus.copy()
    if bus_5_band:
        bus[4, [col.VMIN, col.VMAX]] = bus_5_band
    write_case(replace(case, bus=bus, **fields), folder / "mine.m")
    return folder / "mine.m"


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # its successor is not in every PySide6
def test_a_dropped_file_opens_and_joins_the_recent_ones(user, tmp_path):
    path, data = nine_bus_file(tmp_path), QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(600, 300), *rest))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(600, 300), *rest))
    user.settle()
    assert user.section.request.case.name == user.controls.case.currentText() == "mine"
    user.do("Undo")
    assert user.controls.case.currentText() == "WSCC 9-bus"
    recent = user.window.menus.recent
    recent.aboutToShow.emit()
    assert [action.text() for action in recent.actions()] == [str(path)]
    recent.actions()[0].trigger()
    user.until(lambda: user.study.request.case.name == "mine")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("bad.m", "mpc.bus = [1 2", "bad.m"),
        ("cut.gridleeway", '{"format": "gridl', "damaged"),
        ("new.gridleeway", '{"format": "gridleeway study", "version": 99}', "newer"),
    ],
)
def test_a_failed_open_leaves_the_picture(user, answers, tmp_path, name, content, words):
    section, answers["ask_open"] = user.section, str(tmp_path / name)
    (tmp_path / name).write_text(content)
    user.do("Open")
    assert words in user.notice("error")
    assert user.section is section
    assert user.window.settings.recent == []


def test_a_moved_base_point_is_announced_listed_switched_and_saved(user, answers, tmp_path):
    user.open(nine_bus_file(tmp_path, (1.0, 1.1)))
    user.choose(user.controls.model, "paper")
    dialog = user.window.base_dialog
    assert user.notice("base") == user.section.base_point.summary
    user.answer("base", "What Changed…")
    assert "Vg" in dialog.table.texts(1)
    answers["ask_save"] = tmp_path / "secure.m"
    user.do("Save Case")
    assert (load_case(str(tmp_path / "secure.m")).gen == user.section.base_point.case.gen).all()

    user.press(dialog.modes["widen"])
    assert dialog.table.texts(1) == ["Vmin"]
    user.press(dialog.modes["given"])
    assert "infeasible" in user.notice("notes")
    assert not user.notice("base")
    assert user.section.true_set.curves
    assert "Violated" in user.inspector.verdict.headline.text()


def test_widening_is_offered_when_no_dispatch_is_secure(user, tmp_path):
    user.open(nine_bus_file(tmp_path, (1.4, 1.5)))
    user.choose(user.controls.model, "paper")
    assert "bus 5" in user.notice("problem")
    user.answer("problem", "Widen the Limits")
    assert user.section.base_point.origin == "widened"


def test_a_saved_study_reopens_the_same(user, launch, answers, tmp_path):
    user.controller.change("pin", pins=PINS, marker=(5.0, -50.0), per_unit=True)
    user.do("Zoom In")
    assert user.window.isWindowModified()
    answers["ask_save"] = path = tmp_path / "work.gridleeway"
    user.do("Save Study")
    assert not user.window.isWindowModified()
    other = launch()
    other.open(path)
    assert other.study == user.study
    assert other.plot.chart.screen_map.view == pytest.approx(user.study.view)
    assert other.window.windowTitle().startswith("work.gridleeway")


def test_undoing_an_open_saves_to_the_earlier_file(user, answers, tmp_path):
    answers["ask_save"] = first = tmp_path / "first.gridleeway"
    user.do("Save Study")
    user.choose(user.controls.case, "two_bus")
    answers["ask_save"] = second = tmp_path / "second.gridleeway"
    user.do("Save Study")
    user.do("Undo")
    user.controller.change("pin", pins=PINS)
    user.do("Save Study")
    assert load_study(first).pins == PINS
    assert load_study(second).request.case.name == "two_bus"


def test_unsaved_work_is_never_lost_without_a_question(user, answers, tmp_path):
    user.controller.change("pin", pins=PINS)
    answers["ask_unsaved"] = ""
    user.choose(user.controls.case, "two_bus")
    assert (user.study.pins, user.controls.case.currentData()) == (PINS, "wscc9")
    answers["ask_unsaved"] = ""
    assert not user.window.close()

    answers.update(ask_unsaved="save", ask_save=(lost := tmp_path / "no such folder" / "work.gridleeway"))
    user.window.close()
    user.settle()
    assert user.window.isVisible()
    assert "Cannot write" in user.notice(str(lost))

    answers.update(ask_unsaved="save", ask_save=tmp_path / "work.gridleeway")
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    assert load_study(tmp_path / "work.gridleeway").pins == PINS


def test_work_is_restored_after_a_crash_but_not_taken_from_a_living_window(user, launch, answers):
    user.controller.change("pin", pins=PINS)
    recovery = user.window.recovery
    user.until(recovery.path.exists)
    assert not launch().notice("recovery")

    stop_workers(user.window)
    recovery.path.with_suffix(".lock").unlink()  # as the death of its process would free it
    later = launch()
    later.answer("recovery", "Restore")
    assert later.study == user.study
    assert later.window.isWindowModified()
    answers["ask_unsaved"] = "discard"
    later.window.close()
    assert not list(recovery.path.parent.glob("*.gridleeway"))


@pytest.mark.parametrize("saved_since", [False, True])
def test_restored_work_keeps_its_file_unless_that_is_newer(user, launch, answers, tmp_path, saved_since):
    answers["ask_save"] = path = tmp_path / "work.gridleeway"
    user.do("Save Study")
    user.controller.change("pin", pins=PINS)
    copy = user.window.recovery.path
    user.until(copy.exists)
    stop_workers(user.window)
    copy.with_suffix(".lock").unlink()
    if saved_since:
        os.utime(path, (0, copy.stat().st_mtime + 60))
    later = launch()
    later.answer("recovery", "Restore")
    assert later.window.windowTitle().startswith("wscc9" if saved_since else "work.gridleeway")
    if not saved_since:
        later.do("Save Study")
        assert load_study(path).pins == PINS and "recovers" not in path.read_text()


def test_theme_and_layout_are_remembered(user, launch):
    user.do("Dark")
    user.window.findChild(QDockWidget, "Network").close()
    assert user.window.close()
    later = launch()
    assert later.plot.grab().toImage().pixelColor(100, 100).name() == DARK.background
    assert not later.window.diagram.isVisible()
    later.do("Reset the Layout")
    assert later.window.diagram.isVisible()


def test_settings_of_another_version_give_the_defaults(qapp, tmp_path):
    settings = Settings(tmp_path)
    settings.remember(tmp_path / "a, b.m")
    settings.flush()
    assert Settings(tmp_path).recent == [tmp_path / "a, b.m"]
    settings.put("version", "99")
    settings.flush()
    assert Settings(tmp_path).recent == []


def test_names_from_a_file_stay_text(user, tmp_path):
    names = tuple(f"<b>x{bus}</b> & =1+1" for bus in range(1, 10))
    user.open(nine_bus_file(tmp_path, bus_names=names))
    user.type(user.controls.axes.pickers[0], "x5")
    assert names[4] in user.controls.axes.pickers[0].currentText()
    assert names[4] in user.plot.chart.plotItem.getAxis("bottom").label.toPlainText()
    user.open(tmp_path / f"{'x' * 90} &lt;b&gt;.m")
    labels = [label for label in user.window.findChildren(QLabel) if label.text()]
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert user.window.minimumSizeHint().width() <= 1280


def test_the_figure_is_exported_and_copied_from_the_menus(user):
    QApplication.clipboard().clear()
    user.do("Copy Figure")
    user.until(lambda: "clipboard" in user.window.status.stage.text())
    assert not QApplication.clipboard().image().isNull()
    QApplication.clipboard().clear()
    user.do("Export Figure or Data")
    dialog = user.window.findChild(ExportDialog)
    assert dialog.picture.section is user.section
    dialog.close()


def test_the_guide_explains_every_verdict_and_the_window_fits_a_small_screen(user):
    user.do("How to Read This Picture")
    text = user.window.findChild(QTextBrowser).toPlainText()
    assert all(word in text for word in ("Proved safe (certified)", "Feasible", "Violated", "Unsolved"))
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 660
