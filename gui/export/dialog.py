"""Exporting the cross-section: its figure, and its data."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QMenu,
    QPushButton,
    QWidget,
)

from ...core.export.data import FORMATS as DATA_FORMATS
from ...core.export.data import save_data, save_inequalities
from ...core.files import format_of, write_atomically
from ...core.screening.report import save_ranking, save_secure_inequalities, screening_json
from ...core.screening.secure import Secure
from ...core.section.result import Section
from ...drawing.figure.caption import caption_of
from ...drawing.figure.options import FigureOptions
from ...drawing.picture import Picture
from .figure_dialog import FigureDialog, copy_rendered

UNFINISHED = "{} was still being computed. Close and export again for the finished one."
LABELS_HINT = "To move a label, drag it in the window. To hide one, right-click it there."
UNSCREENED = "Not every ticked outage is screened yet, so the figure has no secure region."


class ExportDialog(FigureDialog):
    """Exports the picture as it was when the dialog opened."""

    def __init__(self, picture: Picture, parent: QWidget | None = None, screening: bool = False) -> None:
        """`screening` says that outages are listed whose secure region is not ready."""
        request, region = picture.section.request, picture.section.restriction
        name = f"{request.case.name[:60]} {request.axes[0]} {request.axes[1]}"
        super().__init__(partial(_render, picture), caption_of(picture), name, parent)
        self.picture = picture
        self.form.offer_edge_labels()
        unfinished = UNFINISHED.format(
            "The further proof (atlas)" if picture.section.atlas else "This picture"
        )
        self.status.setText(UNSCREENED if screening else LABELS_HINT if picture.section.final else unfinished)
        self.data_button = self._add_button(
            "Save &Data…", "Every polygon and curve, as CSV or JSON", self._ask_data
        )
        self.inequalities_button = self._add_button(
            "Save &Inequalities…",
            "The proved region (convex restriction) as A·p ≤ b, as CSV or JSON",
            self._ask_inequalities,
            region is not None and region.area > 0,
        )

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
        proved = menu.addAction("Proved Secure (N−1)…", partial(self._ask_secure, secure))
        proved.setEnabled(secure.certified.area > 0)
        menu.addAction("Intact Grid Only…", self._ask_restriction)
        _drop_down(menu, button)

    def _ask_restriction(self) -> None:
        save = partial(save_inequalities, self.picture.section)
        self._ask("Save Inequalities", "-inequalities", DATA_FORMATS, save)

    def _ask_secure(self, secure: Secure) -> None:
        save = partial(save_secure_inequalities, self.picture.section, secure)
        self._ask("Save the Secure Region's Inequalities", "-secure-inequalities", DATA_FORMATS, save)


def copy_figure(picture: Picture, parent: QWidget, done: Callable[[], None]) -> None:
    copy_rendered(partial(_render, picture), parent, done)


def _render(picture: Picture, options: FigureOptions, form: str) -> bytes:
    from ...drawing.figure.save import render  # on a worker, since matplotlib takes a second to load

    return render(picture, options, form)


def _drop_down(menu: QMenu, button: QPushButton) -> None:
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.popup(button.mapToGlobal(button.rect().bottomLeft()))


def _save_screening(section: Section, secure: Secure, path: Path) -> None:
    """What `screen` gives with `--csv` or `--json`."""
    if format_of(path, DATA_FORMATS) == "csv":
        save_ranking(secure, path)
    else:
        write_atomically(path, json.dumps(screening_json(section, secure), allow_nan=False) + "\n")
