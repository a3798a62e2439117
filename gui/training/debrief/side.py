"""The side panel of a debrief: the score, the comparison, and what broke."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGridLayout

from ....core.training.drills.debrief import Debrief
from ....core.training.drills.score import GOALS
from ....core.training.learner.attempts import Attempt
from ....drawing.palette import Palette
from ...widgets import prompts
from ...widgets.basic import row
from ...widgets.text import plain_label
from ..widgets.parts import Card, Side, clear, column, push
from ..widgets.rule import Rule
from ..widgets.status import of_event


class EventCard(Card):
    chosen = Signal()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit()


class DebriefSide(Side):
    chosen = Signal(int)  # an event's `at`
    again = Signal()
    varied = Signal()

    def __init__(self, export: Callable[[Callable[[Path], None], Path], None]) -> None:
        super().__init__()
        self.result, self.rule = Card(1.4), Rule()
        self._shown: tuple[Attempt, Debrief] | None = None
        self._export = export
        self.events: list[EventCard] = []
        self._figures, self._events = QGridLayout(), column(spacing=5)
        self._figures.setVerticalSpacing(1)
        self._figures.setHorizontalSpacing(14)
        self._figures.setColumnStretch(0, 1)
        self.retry = push("Try &Again", self.again.emit, "The same drill with the same seed.")
        self.vary = push("&New Seed", self.varied.emit, "The same drill with other numbers.", primary=True)
        self.report = push("Save P&DF…", self._report, "This debrief as a report.")
        self.fill(
            column(self.result, self._figures, self._events, None, self.rule),
            row(self.report, self.retry, self.vary),
        )

    def show_debrief(self, attempt: Attempt, debrief: Debrief, colours: Palette) -> None:
        self._shown, kind, passed = (attempt, debrief), debrief.scenario.drill.kind, debrief.score.passed
        summary = debrief.summary if passed else f"{debrief.summary}\nTo pass: {GOALS[kind]}"
        self.result.say(
            debrief.headline, summary, colours.verdicts["certified" if passed else "violated"], colours
        )
        self.rule.show_kind(kind)
        clear(self._figures)
        at = 0
        for table in debrief.tables:
            for number, cells in enumerate(table):
                for place, cell in enumerate(cells):
                    label = plain_label(cell, role="" if number else "muted")
                    label.setContentsMargins(0, 6 if at and not number else 0, 0, 0)
                    side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
                    self._figures.addWidget(label, at, place, side)
                at += 1
        clear(self._events)
        self.events = [EventCard() for _ in debrief.events]
        for card, event in zip(self.events, debrief.events, strict=True):
            self._events.addWidget(card)
            card.say(*of_event(event, colours), colours)
            card.setCursor(Qt.CursorShape.PointingHandCursor)
            card.setToolTip("Click to see it on the picture")
            card.chosen.connect(lambda at=event.at: self.chosen.emit(at))
        self.scroller.verticalScrollBar().setValue(0)

    def _report(self) -> None:
        assert self._shown is not None
        attempt, debrief = self._shown
        if path := prompts.ask_save(self, "Save the Report", Path.home() / f"{attempt.stem}.pdf", "PDF"):
            self._export(partial(_save_report, attempt, debrief), path)


def _save_report(attempt: Attempt, debrief: Debrief, path: Path) -> None:
    from .report import save_report  # matplotlib takes a while to load, so a worker does it

    save_report(attempt, debrief, path)
