"""The notices above the plot: errors, what became of the base point, and remarks on the picture."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ...core.basepoint.model import NoBasePoint
from ...core.section.balance import BalanceError
from ...core.section.result import Section
from ..state.controller import Controller, Notice
from ..widgets.basic import button
from ..widgets.text import number, plain_label, tip

LONGEST = 330  # characters; the rest is in the tooltip
MOST_BESIDE = 2  # buttons: more would squeeze the words, and go beneath them
Action = tuple[str, Callable[[], object]]


class NoticeBar(QFrame):
    def __init__(self, notice: Notice, dismiss: Callable[[], None]) -> None:
        super().__init__()
        self.notice = notice
        self.setProperty("level", notice.level)
        label = plain_label(notice.text[:LONGEST] + "…" * (len(notice.text) > LONGEST), wrap=True)
        label.setToolTip(tip(notice.text) if len(notice.text) > LONGEST else "")
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setMinimumWidth(100)
        layout, beside, below = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        layout.setContentsMargins(10, 3, 4, 3)
        layout.addLayout(beside)
        beside.addWidget(label, 1)
        many = len(notice.actions) > MOST_BESIDE
        if many:
            layout.addLayout(below)
        self.buttons: dict[str, QToolButton] = {}
        for text, action in (*notice.actions, ("×", dismiss)):
            self.buttons[text] = last = button(text)
            last.clicked.connect(lambda _=False, action=action: action())
            (below if many and action is not dismiss else beside).addWidget(last)
        below.addStretch()
        last.setAutoRaise(True)
        last.setToolTip("Hide this notice")
        last.setAccessibleName("Hide this notice")


class Banner(QWidget):
    def __init__(self, controller: Controller, show_base_point: Callable[[], None]) -> None:
        super().__init__()
        self._controller, self._show_base_point = controller, show_base_point
        self.bars: dict[str, NoticeBar] = {}
        self._dismissed: dict[str, str] = {}
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        controller.noticed.connect(self._post)
        controller.picture.changed.connect(self._show_picture)
        controller.grid.checked.connect(self._show_check)
        controller.probing.route_changed.connect(lambda: self._post("route", self._on_route()))
        controller.way_back.changed.connect(lambda: self._post("move", self._on_move()))
        controller.screening.changed.connect(lambda: self._put("route", self._on_route()))

    def _post(self, topic: str, notice: Notice | None) -> None:
        """Unlike a standing remark, it is shown even if the user hid the same words before."""
        self._dismissed.pop(topic, None)
        self._put(topic, None)
        self._put(topic, notice)

    def _put(self, topic: str, notice: Notice | None) -> None:
        if notice and self._dismissed.get(topic) == notice.text:
            notice = None
        if old := self.bars.pop(topic, None):
            if notice and (old.notice.text, old.notice.level) == (notice.text, notice.level):
                self.bars[topic] = old
                return
            old.hide()
            old.deleteLater()
        if notice:
            self.bars[topic] = NoticeBar(notice, partial(self._dismiss, topic))
            self._layout.addWidget(self.bars[topic])
            self.bars[topic].show()
        if (parent := self.parentWidget()) and (around := parent.layout()):
            self._layout.activate()
            around.activate()  # at once, or the plot would be painted at both its sizes

    def _dismiss(self, topic: str) -> None:
        self._dismissed[topic] = self.bars[topic].notice.text
        self._put(topic, None)

    def _show_picture(self) -> None:
        picture = self._controller.picture
        self._put("problem", self._problem())
        if "problem" not in self.bars and picture.worker.busy:
            self._dismissed.pop("problem", None)
        section = picture.section
        notes = " ".join(self._controller.study.request.case.notes)
        self._put("case", Notice(notes, "warning") if notes else None)
        self._put("base", self._on_base(section) if section else None)
        self._put("notes", self._on_picture(section) if section else None)

    def _show_check(self) -> None:
        check = self._controller.grid.check
        self._put("import", Notice(check.sentence, "warning") if check and check.failed else None)

    def _problem(self) -> Notice | None:
        controller, problem = self._controller, self._controller.picture.problem
        if controller.picture.stopped:
            part = (
                "further proof (atlas)"
                if (section := controller.picture.current) and section.atlas
                else "picture"
            )
            resume = "Resume", controller.picture.compute
            return Notice(f"Stopped before the {part} was finished.", "info", (resume,))
        if problem is None:
            return None
        actions: list[Action] = self._to_operator(str(problem))
        if isinstance(problem, NoBasePoint):
            for mode, words in (("widen", "Widen the Limits"), ("given", "Use as Given")):
                if mode != controller.study.request.base:
                    actions.append((words, partial(controller.set_base_mode, mode)))
        if isinstance(problem, BalanceError):
            for balance, words in (("reserve", "Share by Reserve"), ("slack", "Use the Slack Bus")):
                actions.append((words, partial(controller.set_balance, balance)))
        if controller.history.undoable:
            actions.append(("Undo", controller.undo))
        return Notice(str(problem), "error", tuple(actions))

    def _on_base(self, section: Section) -> Notice | None:
        if section.base_point.origin == "given":
            return None
        return Notice(section.base_point.summary, "info", (("What Changed…", self._show_base_point),))

    def _on_picture(self, section: Section) -> Notice | None:
        text = " ".join(section.notes)
        actions = self._to_operator(text)
        if section.base_violations and section.base_point.violations:  # or only the actions cause them
            actions.append(("Base Point…", self._show_base_point))
        return Notice(text, "warning", tuple(actions)) if text else None

    def _to_operator(self, text: str) -> list[Action]:
        """Words that point to the operator's model come with the way there."""
        if "operator's model" not in text or self._controller.study.request.model == "operator":
            return []
        return [("Use the Operator's Model", partial(self._controller.set_model, "operator"))]

    def _on_move(self) -> Notice | None:
        move, listed = self._controller.way_back.move, self._controller.screening.wanted
        goal = "point that is proved secure" if listed else "point that is proved safe"
        return Notice(f"To reach the nearest {goal}, {move.words}.") if move else None

    def _on_route(self) -> Notice | None:
        probing = self._controller.probing
        if probing.route is None:
            return None
        summary = "For the intact grid only. " * self._controller.screening.wanted + probing.route.summary
        if not probing.route.waypoints:
            return Notice(summary, "warning")
        stops = " → ".join(
            f"({number(x, 2)},\N{NO-BREAK SPACE}{number(y, 2)})" for x, y in probing.route.waypoints
        )
        return Notice(f"{summary} {stops}", "info", (("Clear", probing.clear_route),))
