"""The side panel of a debrief: the score, the comparison, and what broke."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGridLayout, QLayout

from ...core.training.debrief import Debrief
from ...core.training.score import GOALS, rule
from ..controls.widgets import row
from ..palette import Palette
from ..text import plain_label
from .parts import Card, Side, column, push


class EventCard(Card):
    chosen = Signal()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit()


class DebriefSide(Side):
    chosen = Signal(int)  # an event's `at`
    again = Signal()
    varied = Signal()
    reported = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.result, self.rule = Card(1.4), plain_label(wrap=True, role="muted")
        self.events: list[EventCard] = []
        self._figures, self._events = QGridLayout(), column(spacing=5)
        self._figures.setVerticalSpacing(1)
        self._figures.setHorizontalSpacing(14)
        self._figures.setColumnStretch(0, 1)
        self.retry = push("Try &Again", self.again.emit, "The same drill with the same seed.")
        self.vary = push("&New Seed", self.varied.emit, "The same drill with other numbers.", primary=True)
        self.report = push("Save P&DF…", self.reported.emit, "This debrief as a report.")
        self.fill(
            column(self.result, self._figures, self._events, None, self.rule),
            row(self.report, self.retry, self.vary),
        )

    def show_debrief(self, debrief: Debrief, colours: Palette) -> None:
        good, bad = colours.verdicts["certified"], colours.verdicts["violated"]
        kind = debrief.scenario.drill.kind
        self.result.say(debrief.headline, debrief.summary, good if debrief.score.passed else bad, colours)
        self.rule.setText(f"To pass: {GOALS[kind][0].lower()}{GOALS[kind][1:]} {rule(kind)}")
        _empty(self._figures)
        at = 0
        for table in debrief.tables:
            for number, cells in enumerate(table):
                for place, cell in enumerate(cells):
                    label = plain_label(cell, role="" if number else "muted")
                    label.setContentsMargins(0, 6 if at and not number else 0, 0, 0)
                    side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                    self._figures.addWidget(label, at, place, side)
                at += 1
        _empty(self._events)
        self.events = [EventCard() for _ in debrief.events]
        for card, event in zip(self.events, debrief.events, strict=True):
            self._events.addWidget(card)
            card.say(event.heading, event.text, good if event.good else bad, colours)
            card.setCursor(Qt.CursorShape.PointingHandCursor)
            card.setToolTip("Click to see it on the picture")
            card.chosen.connect(lambda at=event.at: self.chosen.emit(at))
        self.scroller.verticalScrollBar().setValue(0)


def _empty(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
