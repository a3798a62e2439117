"""The side panel of a Call it drill."""

from collections.abc import Callable

from PySide6.QtWidgets import QButtonGroup, QGridLayout, QPushButton

from ....core.training.drills.call import Answer
from ....core.training.drills.score import GOALS
from ....core.training.learner.session import Snapshot
from ....core.training.simulation.monitor import METERS
from ....drawing.palette import Palette
from ...widgets.basic import row
from ...widgets.text import plain_label
from ..widgets.meters import Meters
from ..widgets.parts import Card, Side, column, push, title_label
from ..widgets.rule import Rule


class CallSide(Side):
    def __init__(self, answer: Callable[[Answer], object]) -> None:
        super().__init__()
        self._answer = answer
        self.heading, self.meters, self.hint = title_label(1.15), Meters(), Card()
        self.place, self.goal, self.rule = (
            plain_label(wrap=True),
            plain_label(f"To pass: {GOALS['call']}"),
            Rule(),
        )
        self._verdicts, self._limits = QButtonGroup(self), QButtonGroup(self)
        self.safe, self.unsafe = (self._option(text, self._verdicts) for text in ("&Safe", "&Unsafe"))
        self.limits = [self._option("", self._limits) for _ in range(METERS)]
        self.call = push("&Call It", self._call, primary=True)
        grid = QGridLayout()
        grid.setSpacing(5)
        for at, button in enumerate(self.limits):
            grid.addWidget(button, at // 2, at % 2)
        scouted = plain_label(
            "Each bar is the room left to a limit at the scout. Dark grey is the room used since the start.",
            wrap=True,
            role="muted",
        )
        self.fill(
            column(
                self.heading,
                self.place,
                scouted,
                self.meters,
                self.hint,
                None,
                self.rule,
                self.goal,
                spacing=6,
            ),
            column(
                plain_label("Is the point safe?", role="heading"),
                row(self.safe, self.unsafe),
                plain_label("Along this line, which limit goes first?", role="heading"),
                grid,
                self.call,
                spacing=6,
            ),
        )
        self.reset()

    def reset(self) -> None:
        for group in (self._verdicts, self._limits):
            group.setExclusive(False)  # or one would have to stay down
            for button in group.buttons():
                button.setChecked(False)
            group.setExclusive(True)
        self._allow()

    def show_snapshot(self, snapshot: Snapshot, colours: Palette) -> None:
        scenario, points, done = snapshot.scenario, snapshot.scenario.task.points, len(snapshot.called)
        self.heading.setText(f"Point {done + 1} of {len(points)}")
        orders = scenario.order_in_words(scenario.task.start, points[done], 0.0)
        self.place.setText(f"From the start, {orders}.")
        self.meters.show_readings(snapshot.meters, colours, snapshot.opening)
        self.hint.say("Hint" if snapshot.hint else "", snapshot.hint, colours.curves["q"], colours)
        self.rule.show_drill(scenario.drill)
        self.rule.setVisible(not snapshot.hint)
        for at, button in enumerate(self.limits):
            button.setVisible(at < len(snapshot.choices))
            button.setText(snapshot.choices[at].label if at < len(snapshot.choices) else "")

    def _option(self, text: str, group: QButtonGroup) -> QPushButton:
        button = push(text, self._allow)
        button.setCheckable(True)
        button.setFixedHeight(self.fontMetrics().height() + 11)
        group.addButton(button)
        return button

    def _allow(self) -> None:
        self.call.setEnabled(bool(self._verdicts.checkedButton() and self._limits.checkedButton()))

    def _call(self) -> None:
        (limit,) = (button.text() for button in self.limits if button.isChecked())
        self._answer(Answer(self.safe.isChecked(), limit))
        self.reset()
