"""The side panel of a debrief: the score, the comparison, and what broke."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGridLayout

from ....core.training.drills.score import GOALS
from ....core.training.learner.record import OLD_RULE
from ....core.training.learner.session import Snapshot
from ....drawing.palette import Palette
from ...widgets import prompts
from ...widgets.basic import row
from ...widgets.text import plain_label
from ..widgets.objectives import bullets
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
        self.doubt, self.result, self.objectives, self.rule = Card(), Card(1.4), Card(), Rule()
        self._shown: Snapshot | None = None
        self._export, self.provisos = export, plain_label(wrap=True, role="muted")
        self.events: list[EventCard] = []
        self._figures, self._events = QGridLayout(), column(spacing=5)
        self._figures.setVerticalSpacing(1)
        self._figures.setHorizontalSpacing(14)
        self._figures.setColumnStretch(0, 1)
        self.retry = push("Try &Again", self.again.emit, "The same drill with the same seed.")
        self.vary = push("&New Seed", self.varied.emit, "The same drill with other numbers.", primary=True)
        self.report = push("Save P&DF…", self._report, "This debrief as a report.")
        self.fill(
            column(
                self.doubt,
                self.result,
                self.provisos,
                self._figures,
                self._events,
                self.objectives,
                None,
                self.rule,
            ),
            row(self.report, self.retry, self.vary),
        )

    def show_debrief(self, snapshot: Snapshot, colours: Palette) -> None:
        self._shown, attempt, debrief = snapshot, snapshot.attempt, snapshot.debrief
        assert debrief is not None
        kind, passed, provisos = debrief.scenario.drill.kind, debrief.score.passed, debrief.scenario.provisos
        self.doubt.say(
            "✕ Mismatch" if snapshot.doubt else "", snapshot.doubt, colours.verdicts["violated"], colours
        )
        closing = OLD_RULE if attempt.is_of_old_rule else "" if passed else f"To pass: {GOALS[kind]}"
        summary = "\n".join(filter(None, (debrief.summary.removesuffix(provisos).rstrip(), closing)))
        self.provisos.setText(provisos)
        self.provisos.setVisible(bool(provisos))
        self.result.say(
            debrief.headline, summary, colours.verdicts["certified" if passed else "violated"], colours
        )
        self.objectives.say("Objectives", bullets(debrief.objectives), colours.muted, colours)
        self.rule.show_drill(debrief.scenario.drill)
        self.rule.setVisible(not attempt.is_of_old_rule)
        exam = debrief.scenario.drill.exam
        self.retry.setVisible(not exam)
        self.vary.setText("Sit It Agai&n" if exam else "&New Seed")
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
        snapshot, attempt = self._shown, self._shown.attempt
        if path := prompts.ask_save(self, "Save the Report", Path.home() / f"{attempt.stem}.pdf", "PDF"):
            self._export(partial(_save_report, snapshot), path)


def _save_report(snapshot: Snapshot, path: Path) -> None:
    from .report import save_report  # matplotlib takes a while to load, so a worker does it

    assert snapshot.debrief is not None
    save_report(snapshot.attempt, snapshot.debrief, path, snapshot.doubt)
