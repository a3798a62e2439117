import json
import threading
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMenu, QMessageBox, QWidget

from gridleeway.core.screening.secure import secure_region
from gridleeway.core.study.model import Study
from gridleeway.drawing.figure import save
from gridleeway.drawing.figure.options import PRESETS
from gridleeway.drawing.picture import Picture
from gridleeway.gui.export import figure_dialog as dialog_module
from gridleeway.gui.export import form as form_module
from gridleeway.gui.export.dialog import UNFINISHED, ExportDialog, copy_figure
from support import pictures
from support.outages import nine_bus_screening

PATIENCE = 60_000


@pytest.fixture(autouse=True)
def own_settings(qapp, tmp_path, monkeypatch):
    settings = partial(QSettings, str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
    for module in (dialog_module, form_module):
        monkeypatch.setattr(module, "QSettings", settings)
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    return settings


@pytest.fixture
def opened(qtbot):
    def open_dialog(section=None, secure=None):
        section = section or pictures.nine_bus()
        dialog = ExportDialog(Picture(section, Study(section.request), secure=secure))
        qtbot.addWidget(dialog)
        dialog.show()
        return dialog

    return open_dialog


def choose(box, key):
    box.setCurrentIndex(box.findData(key))


def enter(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)
    qtbot.keyClick(box, Qt.Key.Key_Return)


def save_as(qtbot, dialog, button, path):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    name_the_file(dialog, path)


def name_the_file(dialog, path):
    (chooser,) = (each for each in dialog.findChildren(QFileDialog) if each.isVisible())
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()


def wait_for_status(qtbot, dialog, words):
    qtbot.waitUntil(lambda: dialog.status.text() == words, timeout=PATIENCE)


def test_the_preview_follows_the_preset(qtbot, opened):
    dialog = opened()
    choose(dialog.form.preset, "column")
    qtbot.waitUntil(lambda: dialog.preview.image is not None, timeout=PATIENCE)
    image = dialog.preview.image
    assert dialog.form.options == PRESETS["column"]
    assert image.width() / image.height() == pytest.approx(3.5 / 3.4, rel=0.01)


def test_a_png_is_saved_at_the_typed_size(qtbot, opened, tmp_path):
    dialog = opened()
    choose(dialog.form.format, "png")
    choose(dialog.form.unit, "mm")
    enter(qtbot, dialog.form.figure_width, "127")
    enter(qtbot, dialog.form.dpi, "100")
    assert dialog.form.preset.currentData() == "custom"
    save_as(qtbot, dialog, dialog.save_button, tmp_path / "no suffix")
    wait_for_status(qtbot, dialog, "Saved no suffix.png.")
    assert QImage(str(tmp_path / "no suffix.png")).size().toTuple() == (500, 460)


def test_data_and_inequalities_are_saved(qtbot, opened, tmp_path):
    dialog = opened()
    save_as(qtbot, dialog, dialog.data_button, tmp_path / "data.json")
    wait_for_status(qtbot, dialog, "Saved data.json.")
    save_as(qtbot, dialog, dialog.inequalities_button, tmp_path / "rows")
    wait_for_status(qtbot, dialog, "Saved rows.csv.")
    rows = (tmp_path / "rows.csv").read_text("utf-8").splitlines()
    assert len(rows) == 1 + len(json.loads((tmp_path / "data.json").read_bytes())["restriction"]["b"])


def test_beside_a_secure_region_the_user_says_whose_inequalities(qtbot, opened, tmp_path):
    section, intact, outcomes = nine_bus_screening()
    dialog = opened(section, secure_region(intact, [outcomes["4-5"]]))
    for choice, survives in enumerate((["4-5"], None)):
        dialog.inequalities_button.click()
        (menu,) = (each for each in dialog.findChildren(QMenu) if each.isVisible())
        qtbot.mouseClick(
            menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[choice]).center()
        )
        name_the_file(dialog, path := tmp_path / f"{survives is None}.json")
        wait_for_status(qtbot, dialog, f"Saved {path.name}.")
        assert json.loads(path.read_bytes()).get("survives") == survives


def test_the_image_and_the_caption_reach_the_clipboard(qtbot, opened):
    dialog = opened()
    enter(qtbot, dialog.form.dpi, "100")
    qtbot.mouseClick(dialog.copy_button, Qt.MouseButton.LeftButton)
    wait_for_status(qtbot, dialog, "Copied the figure.")
    assert QGuiApplication.clipboard().image().size().toTuple() == (716, 460)
    qtbot.mouseClick(dialog.caption_button, Qt.MouseButton.LeftButton)
    assert "Limits: voltage" in QGuiApplication.clipboard().text()


def test_options_are_remembered_for_the_next_dialog_and_the_menu(qtbot, opened):
    first = opened()
    choose(first.form.preset, "slide")
    first.form.caption.click()
    first.reject()
    second = opened()
    assert second.form.options == replace(PRESETS["slide"], caption=True)
    assert second.form.preset.currentData() == "slide"

    window, section = QWidget(), pictures.nine_bus()
    qtbot.addWidget(window)
    with qtbot.waitCallback(timeout=PATIENCE) as done:
        copy_figure(Picture(section, Study(section.request)), window, done)
    assert QGuiApplication.clipboard().image().size().toTuple() == (1920, 1080)


def test_damaged_settings_give_the_defaults(own_settings, opened):
    own_settings().setValue("export/options", '{"width": -3}')
    assert opened().form.options == PRESETS["double"]


def test_a_figure_that_cannot_be_drawn_says_why_and_recovers(qtbot, opened):
    dialog = opened()
    enter(qtbot, dialog.form.font_size, "48")
    qtbot.waitUntil(lambda: "too narrow" in dialog.preview.message, timeout=PATIENCE)
    assert not dialog.save_button.isEnabled() and dialog.data_button.isEnabled()
    choose(dialog.form.preset, "column")
    qtbot.waitUntil(dialog.save_button.isEnabled, timeout=PATIENCE)


def test_an_unfinished_picture_is_flagged(opened):
    dialog = opened(replace(pictures.nine_bus(), restriction=None, final=False))
    assert dialog.status.text() == UNFINISHED.format("This picture")
    assert not dialog.inequalities_button.isEnabled()


def test_a_failed_save_is_shown_even_if_the_dialog_was_closing(qtbot, opened, tmp_path):
    dialog = opened()
    save_as(qtbot, dialog, dialog.save_button, tmp_path / "figure.tiff")
    dialog.reject()
    qtbot.waitUntil(lambda: dialog.findChild(QMessageBox) is not None, timeout=PATIENCE)
    assert "figure.tiff" in dialog.findChild(QMessageBox).text()
    assert dialog.isVisible() and dialog.save_button.isEnabled()


def test_drawing_happens_off_the_gui_thread_and_closing_waits_for_the_file(
    qtbot, opened, tmp_path, monkeypatch
):
    threads, release, render = set(), threading.Event(), save.render

    def held(*arguments):
        threads.add(threading.current_thread())
        release.wait(PATIENCE / 1000)
        return render(*arguments)

    monkeypatch.setattr(save, "render", held)
    dialog = opened()
    save_as(qtbot, dialog, dialog.save_button, tmp_path / "figure.pdf")
    dialog.reject()
    assert dialog.isVisible() and not dialog.save_button.isEnabled()
    release.set()
    qtbot.waitUntil(dialog.isHidden, timeout=PATIENCE)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert threads and threading.main_thread() not in threads
