"""Previewing, saving and copying any figure. All drawing and writing happens on worker threads."""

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
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from ...core.errors import GridleewayError
from ...core.files import format_of, write_atomically
from ...drawing.figure.options import FORMATS, FigureOptions
from ..process.worker import shared_worker
from ..process.writes import file_writer
from .form import OptionsForm, remembered_options
from .preview import Preview

Render = Callable[[FigureOptions, str], bytes]
"""Draws the figure in a format, on a worker's thread."""
_Result = TypeVar("_Result")


class FigureDialog(QDialog):
    def __init__(self, render: Render, caption: str, name: str, parent: QWidget | None = None) -> None:
        """`name` is the suggested file's."""
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._render, self._caption, self._name = render, caption, re.sub(r"\W+", "-", name).strip("-")[:100]
        self.form, self.preview = OptionsForm(), Preview()
        self.status = QLabel()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # a long file name
        self._busy, self._drawable = False, True
        self._possible: dict[QPushButton, bool] = {}
        self._closing: int | None = None  # the result to close with, once the file is written

        self.save_button = _button("&Save Figure…", "Write the figure to a file", self._ask_figure)
        self.copy_button = _button("&Copy Image", "Put the figure on the clipboard", self._copy_image)
        self.caption_button = _button("Copy Capti&on", "Put its words on the clipboard", self._copy_caption)
        self.close_button = _button("Close", "", self.reject)
        self._lay_out()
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
        self._extras = QHBoxLayout()
        buttons.addLayout(self._extras)
        buttons.addStretch()
        for button in (self.caption_button, self.copy_button, self.save_button, self.close_button):
            buttons.addWidget(button)
        whole.addLayout(top, 1)
        whole.addWidget(self.status)
        whole.addLayout(buttons)

    def _add_button(
        self, text: str, tip: str, action: Callable[[], None], possible: bool = True
    ) -> QPushButton:
        """For another kind of file."""
        self._extras.addWidget(button := _button(text, tip, action))
        self._possible[button] = possible
        self._enable()
        return button

    def _enable(self) -> None:
        drawing = dict.fromkeys((self.save_button, self.copy_button), self._drawable)
        for button, possible in (drawing | self._possible).items():
            button.setEnabled(possible and not self._busy)

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        render, options = self._render, self.form.options
        dpi = self.preview.fitting_dpi(options)
        options = replace(options, dpi=min(dpi, options.dpi) if self.form.form == "png" else dpi)
        shared_worker("preview").submit(lambda _: _image(render, options), self._previewed, self._previewed)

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
        render, options = self._render, self.form.options
        self._ask("Save Figure", "", (self.form.form,), partial(_save_figure, render, options))

    def _ask(self, title: str, ending: str, forms: tuple[str, ...], save: Callable[[Path], None]) -> None:
        filters = {f"{f.upper()} (*.{f})": f for f in forms}
        chooser = QFileDialog(self, title, str(QSettings().value("export/folder", "")))
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setNameFilters(list(filters))
        chooser.setDefaultSuffix(forms[0])
        chooser.selectFile(f"{self._name}{ending}.{forms[0]}")
        chooser.filterSelected.connect(lambda chosen: chooser.setDefaultSuffix(filters[chosen]))
        chooser.fileSelected.connect(lambda path: self._save(Path(path), save))
        chooser.open()

    def _save(self, path: Path, save: Callable[[Path], None]) -> None:
        QSettings().setValue("export/folder", str(path.parent))
        self._run(f"Saving {path.name}…", lambda: save(path), lambda _: None, f"Saved {path.name}.")

    def _copy_image(self) -> None:
        render, options = self._render, self.form.options
        self._run("Copying…", lambda: _image(render, options), _to_clipboard, "Copied the figure.")

    def _copy_caption(self) -> None:
        QGuiApplication.clipboard().setText(self._caption)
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


def copy_rendered(render: Render, parent: QWidget, done: Callable[[], None]) -> None:
    """Put the figure on the clipboard with the options last used. Returns at once, and calls `done` later."""
    options = remembered_options()

    def deliver(image: QImage) -> None:
        _to_clipboard(image)
        done()

    shared_worker("copy").submit(
        lambda _: _image(render, options), deliver, lambda error: _warn(parent, error)
    )


def _save_figure(render: Render, options: FigureOptions, path: Path) -> None:
    write_atomically(path, render(options, format_of(path, FORMATS)))


def _image(render: Render, options: FigureOptions) -> QImage:
    image = QImage.fromData(render(options, "png"))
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


def _button(text: str, tip: str, action: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tip)
    button.setAutoDefault(False)  # Enter in a number's box only confirms the number
    button.clicked.connect(action)
    return button
