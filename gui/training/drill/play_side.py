"""The side panel of a steer, restore or ride drill."""

from collections.abc import Callable

from ....core.training import words
from ....core.training.drills.score import GOALS
from ....core.training.learner.session import Snapshot
from ....drawing.palette import Palette
from ...widgets.text import plain_label
from ..widgets.meters import Meters
from ..widgets.parts import Card, Side, column, push
from ..widgets.rule import Rule


class PlaySide(Side):
    def __init__(self, start: Callable[[], object]) -> None:
        super().__init__()
        self.brief, self.goal, self.hint, self.meters = plain_label(wrap=True), Card(), Card(), Meters()
        self.figures, self.controls = plain_label(wrap=True), plain_label(wrap=True, role="muted")
        self.rule = Rule()
        self.start = push("&Start", start, primary=True)
        heading = plain_label("Room to each limit", role="heading")
        self.fill(
            column(
                self.brief,
                self.goal,
                self.controls,
                heading,
                self.meters,
                self.figures,
                self.hint,
                None,
                self.rule,
            ),
            column(self.start),
        )

    def show_snapshot(self, snapshot: Snapshot, begun: bool, colours: Palette) -> None:
        scenario, now = snapshot.scenario, snapshot.moments[-1]
        drill, axes = scenario.drill, scenario.drill.grid.axes
        self.brief.setText(drill.brief)
        self.goal.say("To pass", GOALS[drill.kind], colours.accent, colours)
        self.hint.say("Hint" if snapshot.hint else "", snapshot.hint, colours.curves["q"], colours)
        self.meters.show_readings(now.meters if begun else snapshot.opening, colours)
        self.figures.setText(
            f"Now {words.place(axes, now.point)}\n"
            f"Moved {words.amount(now.moved)} {scenario.unit}, outside for {now.seconds_outside:.1f} s"
        )
        keys = ("↑ and ↓", "← and →")[drill.drift] if drill.kind == "ride" else "the arrow keys"
        unit = " or ".join(dict.fromkeys(axes[k].unit for k in scenario.controls))
        self.controls.setText(
            f"Click or drag to give a set-point, or hold {keys}. "
            f"The grid follows at up to {scenario.task.ramp:g} {unit} a second. Space pauses."
        )
        self.rule.show_kind(drill.kind)
        self.start.setVisible(not begun)
        self.figures.setVisible(begun)
        self.rule.setVisible(not snapshot.hint)  # there is no room for both
