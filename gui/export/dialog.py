"""Exporting from the window. All drawing and writing happens on worker threads."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication, QImage, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QMenu,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from ...core.errors import GridleewayError
from ...core.export.data import FORMATS as DATA_FORMATS
from ...core.export.data import save_data, save_inequalities
from ...core.files import format_of, write_atomically
from ...core.screening.report import save_ranking, save_secure_inequalities, screening_json
from ...core.screening.secure import Secure
from ...core.section.result import Section
from ...drawing.figure.caption import caption_of
from ...drawing.figure.options import FigureOptions
from ...drawing.picture import Picture
from ..process.worker import shared_worker
from ..process.writes import file_writer
from .form import OptionsForm, remembered_options
from .preview import Preview

UNFINISHED = "This picture was still being computed. Close and export again for the finished one."
UNSCREENED = "Not every ticked outage is screened yet, so the figure has no secure region."

_Result = TypeVar("_Result")


class ExportDialog(QDialog):
    """Exports the picture as it was when the dialog opened."""

    def __init__(self, picture: Picture, parent: QWidget | None = None, screening: bool = False) -> None:
        """`screening` says that outages are listed whose secure region is not ready."""
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.picture = picture
        self.form, self.preview = OptionsForm(), Preview()
        self.status = QLabel(UNSCREENED if screening else "" if picture.section.final else UNFINISHED)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # a long file name
        self._busy, self._drawable = False, True
        self._closing: int | None = None  # the result to close with, once the file is written

        self.save_button = _button("&Save Figure…", "Write the figure to a file", self._ask_figure)
        self.copy_button = _button("&Copy Image", "Put the figure on the clipboard", self._copy_image)
        self.caption_button = _button("Copy Capti&on", "Put its words on the clipboard", self._copy_caption)
        self.data_button = _button("Save &Data…", "Every polygon and curve, as CSV or JSON", self._ask_data)
        self.inequalities_button = _button(
            "Save &Inequalities…", "The convex restriction as A·p ≤ b, as CSV or JSON", self._ask_inequalities
        )
        self.close_button = _button("Close", "", self.reject)
        self._lay_out()
        self._enable()
        self.form.changed.connect(self._redraw)
        self.preview.resized.connect(self._redraw)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._redraw()

    def done(self, result: int) -> None:
        if self._busy:  # a failure to write must still be seen
            self._closing = result
            return
        shared_worker("preview").cancel()
        if self._drawable:  # copying from the menu uses these too
            self.form.remember()
        super().done(result)

    def _lay_out(self) -> None:
        side, top, buttons, whole = QVBoxLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        side.addWidget(self.form)
        side.addStretch()
        top.addLayout(side)
        top.addWidget(self.preview, 1)
        buttons.addWidget(self.data_button)
        buttons.addWidget(self.inequalities_button)
        buttons.addStretch()
        for button in (self.caption_button, self.copy_button, self.save_button, self.close_button):
            buttons.addWidget(button)
        whole.addLayout(top, 1)
        whole.addWidget(self.status)
        whole.addLayout(buttons)

    def _enable(self) -> None:
        region = self.picture.section.restriction
        for button, possible in (
            (self.save_button, self._drawable),
            (self.copy_button, self._drawable),
            (self.data_button, True),
            (self.inequalities_button, region is not None and region.area > 0),
        ):
            button.setEnabled(possible and not self._busy)

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        picture, options = self.picture, self.form.options
        dpi = self.preview.fitting_dpi(options)
        options = replace(options, dpi=min(dpi, options.dpi) if self.form.form == "png" else dpi)
        shared_worker("preview").submit(lambda _: _image(picture, options), self._previewed, self._previewed)

    def _previewed(self, result: QImage | GridleewayError) -> None:
        if not isValid(self):  # it went with its window
            return
        self._drawable = isinstance(result, QImage)
        if isinstance(result, QImage):
            self.preview.show_image(result)
        else:
            self.preview.show_message(str(result))
        self._enable()

    def _ask_figure(self) -> None:
        picture, options = self.picture, self.form.options
        self._ask("Save Figure", "", (self.form.form,), lambda path: _save_figure(picture, path, options))

    def _ask_data(self) -> None:
        """The intact grid's data say nothing of the outages, nor of those left out."""
        section, secure = self.picture.section, self.picture.secure
        intact = partial(self._ask, "Save Data", "", DATA_FORMATS, partial(save_data, section))
        if secure is None:
            intact()
            return
        save = partial(_save_screening, section, secure)
        menu = QMenu(self)
        menu.addAction(
            "The Screening…", partial(self._ask, "Save the Screening", "-secure", DATA_FORMATS, save)
        )
        menu.addAction("Intact Grid Only…", intact)
        _drop_down(menu, self.data_button)

    def _ask_inequalities(self) -> None:
        """Beside a secure region, the intact one's inequalities must not be taken for its own."""
        secure, button = self.picture.secure, self.inequalities_button
        if secure is None:
            self._ask_restriction()
            return
        menu = QMenu(self)
        proved = menu.addAction("Secure and Certified…", partial(self._ask_secure, secure))
        proved.setEnabled(secure.certified.area > 0)
        menu.addAction("Intact Grid Only…", self._ask_restriction)
        _drop_down(menu, button)

    def _ask_restriction(self) -> None:
        save = partial(save_inequalities, self.picture.section)
        self._ask("Save Inequalities", "-inequalities", DATA_FORMATS, save)

    def _ask_secure(self, secure: Secure) -> None:
        save = partial(save_secure_inequalities, self.picture.section, secure)
        self._ask("Save the Secure Region's Inequalities", "-secure-inequalities", DATA_FORMATS, save)

    def _ask(self, title: str, ending: str, forms: tuple[str, ...], save: Callable[[Path], None]) -> None:
        request, filters = self.picture.section.request, {f"{f.upper()} (*.{f})": f for f in forms}
        name = re.sub(r"\W+", "-", f"{request.case.name[:60]} {request.axes[0]} {request.axes[1]}")
        chooser = QFileDialog(self, title, str(QSettings().value("export/folder", "")))
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setNameFilters(list(filters))
        chooser.setDefaultSuffix(forms[0])
        chooser.selectFile(f"{name.strip('-')[:100]}{ending}.{forms[0]}")
        chooser.filterSelected.connect(lambda chosen: chooser.setDefaultSuffix(filters[chosen]))
        chooser.fileSelected.connect(lambda path: self._save(Path(path), save))
        chooser.open()

    def _save(self, path: Path, save: Callable[[Path], None]) -> None:
        QSettings().setValue("export/folder", str(path.parent))
        self._run(f"Saving {path.name}…", lambda: save(path), lambda _: None, f"Saved {path.name}.")

    def _copy_image(self) -> None:
        picture, options = self.picture, self.form.options
        self._run("Copying…", lambda: _image(picture, options), _to_clipboard, "Copied the figure.")

    def _copy_caption(self) -> None:
        QGuiApplication.clipboard().setText(caption_of(self.picture))
        self.status.setText("Copied the caption.")

    def _run(
        self, doing: str, work: Callable[[], _Result], use: Callable[[_Result], None], done: str
    ) -> None:
        def end(words: str) -> None:
            self._closing, self._busy = None, False
            self._enable()
            self.status.setText(words)

        def succeeded(result: _Result) -> None:
            closing = self._closing
            end(done)
            use(result)
            if closing is not None:
                self.done(closing)

        def failed(error: GridleewayError) -> None:
            end("")
            _warn(self, error)

        self._busy = True
        self._enable()
        self.status.setText(doing)
        file_writer().enqueue(lambda _: work(), succeeded, failed)


def copy_figure(picture: Picture, parent: QWidget, done: Callable[[], None]) -> None:
    """Put the figure on the clipboard with the options last used. Returns at once, and calls `done` later."""
    options = remembered_options()

    def deliver(image: QImage) -> None:
        _to_clipboard(image)
        done()

    shared_worker("copy").submit(
        lambda _: _image(picture, options), deliver, lambda error: _warn(parent, error)
    )


def _save_figure(picture: Picture, path: Path, options: FigureOptions) -> None:
    from ...drawing.figure.save import save_figure  # on a worker, since matplotlib takes a second to load

    save_figure(picture, path, options)


def _image(picture: Picture, options: FigureOptions) -> QImage:
    from ...drawing.figure.save import render  # likewise

    image = QImage.fromData(render(picture, options, "png"))
    if image.isNull():  # Qt refuses to read an image of more than 256 MB
        raise GridleewayError("The image is too large to show or copy: lower the resolution or the size.")
    return image


def _to_clipboard(image: QImage) -> None:
    QGuiApplication.clipboard().setImage(image)


def _warn(parent: QWidget, error: GridleewayError) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "Export", str(error), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _drop_down(menu: QMenu, button: QPushButton) -> None:
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.popup(button.mapToGlobal(button.rect().bottomLeft()))


def _save_screening(section: Section, secure: Secure, path: Path) -> None:
    """What `screen` gives with `--csv` or `--json`."""
    if format_of(path, DATA_FORMATS) == "csv":
        save_ranking(secure, path)
    else:
        write_atomically(path, json.dumps(screening_json(section, secure), allow_nan=False) + "\n")


def _button(text: str, tip: str, action: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tip)
    button.setAutoDefault(False)  # Enter in a number's box only confirms the number
    button.clicked.connect(action)
    return button
