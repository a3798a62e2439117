"""The bar above a drill: its title, its clock and its commands."""

from collections.abc import Callable

from ....core.training import words
from ....core.training.drills.score import HINT_COST
from ....core.training.learner.session import Snapshot
from ..widgets.parts import TopBar, push, title_label
from .clock import Pilot

Command = Callable[[], object]


class DrillBar(TopBar):
    def __init__(self, pilot: Pilot, leave: Command, hint: Command, restart: Command) -> None:
        clock = title_label(1.3, wrap=False)
        buttons = (
            push("&Pause", pilot.toggle, "Stop the clock, or start it again (Space)."),
            push("&Hint", hint, f"It costs {HINT_COST} points, and stops the clock."),
            push("&End Run", pilot.run_out, "Let the clock run out at this set-point, and see the debrief."),
            push("&Restart", restart, "Begin again with the same seed."),
        )
        super().__init__(leave, clock, *buttons)
        self._pilot, self.clock = pilot, clock
        self.pause, self.hint, self.skip, self.restart = buttons

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        pilot = self._pilot
        live = bool(snapshot and not snapshot.debrief)
        timed = bool(snapshot and snapshot.moments)
        for button in (self.pause, self.skip):
            button.setVisible(live and timed)
            button.setEnabled(pilot.begun)
        self.pause.setText("&Go On" if pilot.begun and not pilot.running else "&Pause")
        self.hint.setVisible(live)
        self.hint.setEnabled(pilot.begun or not timed)
        self.restart.setVisible(live)
        self.clock.setVisible(bool(snapshot) and (timed or not live))
        if snapshot:
            drill, attempt = snapshot.scenario.drill, snapshot.attempt
            self.show_title(drill.title, f"{words.setting(drill, attempt)} · {attempt.learner}")
            self.clock.setText(f"{drill.seconds - (attempt.seconds or 0):z.1f} s left" if live else "Debrief")
