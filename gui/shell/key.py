"""The short key above the picture, shown from the first launch until it is dismissed."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from ...drawing.items import Style
from ...drawing.regions import atlas_style, feasible_style, restriction_style
from ..files.settings import Settings
from ..plot.layer import SWATCH, paint_area_sample
from ..state.controller import Controller
from ..widgets.basic import button, row
from ..widgets.text import plain_label

SETTING = "key"
OPENING = "Each point is one way to run the grid. Click one to test it."
MEANINGS = (
    "Proved safe within the ticked limits, with no further outage.",
    "Also proved safe, piece by piece.",
    "A power flow meets those limits, but there is no proof.",
    "Beyond the edge, a limit is broken or the voltage collapses.",
)


class _Sample(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.look = Style()
        self.setFixedSize(SWATCH, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_area_sample(painter, QRectF(self.rect()).center(), self.look)


class PictureKey(QFrame):
    def __init__(self, controller: Controller, settings: Settings, show_guide: Callable[[], object]) -> None:
        super().__init__()
        self._controller, self._settings = controller, settings
        self.setProperty("role", "key")
        self.setAccessibleName("Key to the picture")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.more = button("More…", "The whole guide to the picture (F1).")
        self.dismiss = button("Got It", "Hide this key. The Help menu brings it back.")
        self.more.clicked.connect(lambda: show_guide())
        self.dismiss.clicked.connect(lambda: self.set_shown(False))
        self._samples = [_Sample() for _ in MEANINGS]

        layout = QGridLayout(self)
        layout.setContentsMargins(10, 4, 6, 6)
        layout.setVerticalSpacing(1)
        opening = plain_label(OPENING, wrap=True, role="heading")
        layout.addLayout(row(opening, self.more, self.dismiss, stretch=(1, 0, 0)), 0, 0, 1, 2)
        for at, (sample, words) in enumerate(zip(self._samples, MEANINGS, strict=True), start=1):
            layout.addWidget(sample, at, 0)
            layout.addWidget(plain_label(words, wrap=True), at, 1)
        layout.setColumnStretch(1, 1)
        controller.palette_changed.connect(self._show_colours)
        self._show_colours()
        if settings.text(SETTING) == "hidden":
            self.hide()

    def set_shown(self, shown: bool) -> None:
        self.setVisible(shown)
        self._settings.put(SETTING, "shown" if shown else "hidden")

    def _show_colours(self) -> None:
        colours = self._controller.palette
        beyond = Style(colours.muted, 0.5, fill=colours.background)
        looks = restriction_style(colours), atlas_style(colours), feasible_style(colours), beyond
        for sample, look in zip(self._samples, looks, strict=True):
            sample.look = look
            sample.update()
