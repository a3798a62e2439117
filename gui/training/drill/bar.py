"""The bar above a drill: its title, its clock and its commands."""

from collections.abc import Callable

from ....core.training.drills.score import HINT_COST
from ....core.training.learner.session import Snapshot
from ...widgets.text import tip
from ..widgets.parts import LEAVING, TopBar, push, title_label
from .clock import DrillClock

Command = Callable[[], object]


class DrillBar(TopBar):
    def __init__(
        self, clock: DrillClock, leave: Command, hint: Command, restart: Command, keep: Command
    ) -> None:
        time_left = title_label(1.3, wrap=False)
        buttons = (
            push("&Pause", clock.toggle, "Stop the clock, or start it again (Space)."),
            push("&Hint", hint, f"It costs {HINT_COST} points, and stops the clock."),
            push("&End Run", clock.run_out, "Let the clock run out at this set-point, and see the debrief."),
            push("&Restart", restart, "Begin again with the same seed."),
            push("Save Attemp&t…", keep, "As one file, with its drill and its case, to hand in."),
        )
        super().__init__(leave, time_left, *buttons)
        self._clock, self.time_left = clock, time_left
        self.pause, self.hint, self.skip, self.restart, self.keep = buttons

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        clock = self._clock
        live = bool(snapshot and not snapshot.debrief)
        exam = bool(live and snapshot and snapshot.attempt.exam)
        timed = bool(snapshot and snapshot.moments)
        for button in (self.pause, self.skip):
            button.setVisible(live and timed)
            button.setEnabled(clock.begun)
        self.pause.setText("&Go On" if clock.begun and not clock.running else "&Pause")
        self.hint.setVisible(live and not exam)
        self.hint.setEnabled(clock.begun or not timed)
        self.restart.setVisible(live and not exam)
        self.keep.setVisible(bool(snapshot) and not live)
        self.back.setText("← Give Up" if exam else "← &Menu")
        self.back.setToolTip(tip("This try counts, and cannot be resumed." if exam else LEAVING))
        self.time_left.setVisible(bool(snapshot) and (timed or not live))
        if snapshot:
            scenario, attempt = snapshot.scenario, snapshot.attempt
            self.show_title(scenario.drill.title, f"{attempt.setting(scenario.drill)} · {attempt.learner}")
            left = scenario.ticks - (snapshot.moments[-1].tick if timed else 0)
            unit = " min" * (scenario.drill.kind == "secure")
            self.time_left.setText(f"{scenario.time(left)}{unit} left" if live else "Debrief")
