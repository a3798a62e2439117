"""A drill from its briefing to its debrief."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from ...core.arrays import Point
from ...core.errors import GridleewayError
from ...core.study.model import LAYERS
from ...core.training import words
from ...core.training.attempts import Attempt
from ...core.training.call import Answer
from ...core.training.model import AIDS, KINDS, LARGEST_SEED, LEVELS, Drill
from ...core.training.run import nudged
from ...core.training.scenario import TICKS_PER_SECOND
from ...core.training.score import HINT_COST, is_lost
from ...core.training.sitting import Sitting, Snapshot
from .. import prompts
from ..controls.widgets import row
from ..palette import LIGHT, Palette
from ..plot.layer import Scene
from ..plot.section_plot import SectionPlot
from ..worker import Worker
from . import sketches
from .call_side import CallSide
from .debrief_side import DebriefSide
from .desk import Desk, Opener
from .helm import Helm
from .overlay import Overlay
from .parts import Card, TopBar, column, push, title_label
from .play_side import PlaySide
from .replay import Replay
from .shelf import Shelf
from .status import Status, status_of

TICK_MS = 1000 // TICKS_PER_SECOND
MOST_BACKLOG = 4  # ticks: beyond this the clock waits for a slow machine, so that the drill stays fair
HIDDEN = {
    "full": frozenset({"heat", "base", "p", "faint"}),
    "certified": frozenset(LAYERS) - {"restriction"},
    "meters": frozenset(LAYERS),
}


class DrillPage(QWidget):
    left = Signal()
    announced = Signal(str)

    def __init__(self, shelf: Shelf) -> None:
        super().__init__()
        self.snapshot: Snapshot | None = None
        self._shelf, self._colours = shelf, LIGHT
        self._order: Point = (0.0, 0.0)
        self._begun = self._keyed = False
        self._cursor = 0  # in a debrief: the tick or the call that is shown
        self._failure = ""
        self.desk, self.writer = Desk(self), Worker(self)
        self.timer = QTimer(self, interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)

        self.plot, self.overlay, self.replay, self.status = SectionPlot(), Overlay(), Replay(), Card(1.15, 1)
        self.plot.add_layer(self.overlay)
        self._helm = Helm(self.plot.chart)
        self.clock = title_label(1.3, wrap=False)
        self.pause = push("&Pause", self.toggle, "Stop the clock, or start it again (Space).")
        self.hint = push("&Hint", self._hint, f"It costs {HINT_COST} points, and stops the clock.")
        self.restart = push("&Restart", self._again, "Begin again with the same seed.")
        self.skip = push(
            "&End Run", self._skip, "Let the clock run out at this set-point, and see the debrief."
        )
        self.bar = TopBar(self.left.emit, self.clock, self.pause, self.hint, self.skip, self.restart)
        self.playing, self.calling = PlaySide(self.toggle), CallSide(self._answer)
        self.debriefing, self._sides = DebriefSide(), QStackedWidget()
        for side in (QWidget(), self.playing, self.calling, self.debriefing):
            self._sides.addWidget(side)
        self._sides.setFixedWidth(self.playing.maximumWidth())
        body = row()
        body.setSpacing(0)
        body.addLayout(column(self.status, self.plot, self.replay, spacing=0), 1)
        body.addWidget(self._sides)
        self.setLayout(column(self.bar, body, spacing=0))
        self.setFocusProxy(self.plot)

        self.timer.timeout.connect(self._beat)
        self.desk.changed.connect(self._arrive)
        self.desk.failed.connect(self._fail)
        self.desk.worker.progressed.connect(self._show_wait)
        self._helm.pointed.connect(self._point_at)
        self._helm.stepped.connect(self._step)
        self._helm.spaced.connect(self.toggle)
        self.replay.moved.connect(self._show_at)
        self.debriefing.chosen.connect(self._seek)
        self.debriefing.again.connect(self._again)
        self.debriefing.varied.connect(partial(self._again, 1))
        self.debriefing.reported.connect(self._report)

    def begin(self, drill: Drill, seed: int, aids: str) -> None:
        self._open(
            drill.title, partial(Sitting.begin, drill, self._shelf.learner, seed, aids, self._shelf.attempts)
        )

    def reopen(self, attempt: Attempt) -> None:
        self._open(attempt.title, partial(Sitting.reopen, attempt, self._shelf.attempts, self._shelf.drills))

    def leave(self) -> None:
        self._open("", None)

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self.replay.set_colours(colours)
        if self.snapshot and self.snapshot.debrief:
            self.debriefing.show_debrief(self.snapshot.debrief, colours)
        self._show()

    def toggle(self) -> None:
        """Start, pause or go on."""
        snapshot = self.snapshot
        if snapshot is None or not snapshot.moments:
            return
        if snapshot.debrief:
            self.replay.toggle()
        elif self.timer.isActive():
            self.hold()
        else:
            self._begun = True
            self._helm.forget_taps()
            self.timer.start()
            self.plot.setFocus()
            self._show()

    def hold(self) -> None:
        if self.timer.isActive():
            self.timer.stop()
            self.desk.do(lambda sitting, progress: sitting.save())
            self._show()

    def tick(self, ticks: int = 1) -> None:
        """Let simulated time pass."""
        assert self.snapshot is not None
        if heading := self._helm.heading():
            # The keys take over from where the grid is, and not from a set-point that it has yet to reach.
            start = self._order if self._keyed else self.snapshot.moments[-1].point
            self._order, self._keyed = nudged(self.snapshot.scenario, start, heading, ticks), True
        order = self._order
        self.desk.do(lambda sitting, progress: sitting.advance(order, ticks, progress))

    def _open(self, title: str, opener: Opener | None) -> None:
        self.timer.stop()
        self.replay.stop()
        self.snapshot, self._failure = None, ""
        self.bar.show_title(title, "")
        self.calling.reset()
        for meters in (self.playing.meters, self.calling.meters):
            meters.clear()
        self.desk.open(opener)
        self._show()

    def _again(self, further: int = 0) -> None:
        if self.snapshot:
            attempt = self.snapshot.attempt
            seed = ((attempt.seed or 0) + further) % (LARGEST_SEED + 1)
            self.begin(self.snapshot.scenario.drill, seed, attempt.aids or "full")

    def _beat(self) -> None:
        if self.desk.backlog < MOST_BACKLOG:
            self.tick()

    def _point_at(self, point: Point) -> None:
        snapshot = self.snapshot
        if snapshot is None or snapshot.debrief:
            return
        if not snapshot.moments:
            self.desk.do(lambda sitting, progress: sitting.scout(point))
        elif self._begun or not snapshot.scenario.task.trip:  # nobody may act on a trip before it comes
            self._order, self._keyed = point, False
            if not self._begun:
                self.toggle()
            self._show()

    def _step(self, heading: Point) -> None:
        snapshot, forward = self.snapshot, 1 if sum(heading) > 0 else -1
        if snapshot is None:
            return
        if snapshot.debrief:
            self._seek(self._cursor + forward * (2 if snapshot.moments else 1))
        elif not snapshot.moments:
            self.desk.do(lambda sitting, progress: sitting.step_scout(heading))
        elif not self._begun and not snapshot.scenario.task.trip:
            self.toggle()

    def _skip(self) -> None:
        assert self.snapshot is not None
        self.timer.stop()
        order, ticks = self._order, self.snapshot.scenario.ticks
        self.desk.do(lambda sitting, progress: sitting.advance(order, ticks, progress))

    def _hint(self) -> None:
        self.hold()
        self.desk.do(lambda sitting, progress: sitting.hint())

    def _answer(self, answer: Answer) -> None:
        self.desk.do(lambda sitting, progress: sitting.answer(answer))
        self.plot.setFocus()

    def _report(self) -> None:
        snapshot = self.snapshot
        assert snapshot is not None
        if path := prompts.ask_save(
            self, "Save the Report", Path.home() / f"{snapshot.attempt.stem}.pdf", "PDF"
        ):
            self.announced.emit("Writing the report…")
            self.writer.submit(
                lambda progress: _save_report(snapshot, path),
                lambda _: self.announced.emit(f"Saved {path}"),
                lambda error: self.announced.emit(str(error)),
                interrupt=False,
            )

    def _arrive(self, snapshot: Snapshot) -> None:
        before, self.snapshot = self.snapshot, snapshot
        if before is None:
            attempt, drill = snapshot.attempt, snapshot.scenario.drill
            facts = (
                KINDS[drill.kind],
                LEVELS[drill.level],
                AIDS[attempt.aids or "full"],
                f"Seed {attempt.seed}",
            )
            self.bar.show_title(drill.title, " · ".join((*facts, attempt.learner)))
            self._begun, self._keyed = bool(snapshot.moments[1:]), False
            self._order = snapshot.moments[-1].order if snapshot.moments else snapshot.scenario.task.start
            self.plot.setFocus()
        if snapshot.problem and snapshot.problem != (before and before.problem):
            self.announced.emit(snapshot.problem)
        if snapshot.debrief and not (before and before.debrief):
            self.timer.stop()
            self._cursor = len(snapshot.moments or snapshot.called) - 1
            self.debriefing.show_debrief(snapshot.debrief, self._colours)
            if snapshot.moments:
                self.replay.blockSignals(True)
                self.replay.show_debrief(snapshot.debrief)
                self.replay.blockSignals(False)
        self._show()

    def _fail(self, error: GridleewayError) -> None:
        self.timer.stop()
        self.snapshot, self._failure = None, str(error)
        self._show()

    def _seek(self, at: int) -> None:
        assert self.snapshot is not None
        if self.snapshot.moments:
            self.replay.seek(at)
        else:
            self._show_at(at % len(self.snapshot.called))

    def _show_at(self, cursor: int) -> None:
        self._cursor = cursor
        self._show()

    def _show_wait(self) -> None:
        if self.snapshot is None and self.isVisible():
            self._show()

    def _show(self) -> None:
        snapshot, colours = self.snapshot, self._colours
        live = bool(snapshot and not snapshot.debrief)
        timed = bool(snapshot and snapshot.moments)
        for button in (self.pause, self.skip):
            button.setVisible(live and timed)
            button.setEnabled(self._begun)
        self.pause.setText("&Pause" if self.timer.isActive() or not self._begun else "&Go On")
        self.hint.setVisible(live)
        self.hint.setEnabled(self._begun or not timed)
        self.restart.setVisible(live)
        self.clock.setVisible(timed)
        self.replay.setVisible(timed and not live)
        if snapshot is None:
            self._sides.setCurrentIndex(0)
            stage = self.desk.worker.report[0] or "Preparing the drill"
            self.plot.show_scene(Scene(message=self._failure or f"{stage}…", colours=colours))
            heading = "This drill cannot be played" if self._failure else "Preparing…"
            status = Status(heading, "", colours.verdicts["violated" if self._failure else "unsolved"])
        elif snapshot.debrief:
            status = self._show_debrief(snapshot)
        else:
            status = self._show_run(snapshot) if timed else self._show_call(snapshot)
        self.status.say(*status, colours)

    def _show_run(self, snapshot: Snapshot) -> Status:
        scenario, now, colours = snapshot.scenario, snapshot.moments[-1], self._colours
        trip = scenario.task.trip
        self._show_plot(snapshot, snapshot.attempt.aids or "full", intact=not self._begun)
        self.overlay.draw(sketches.playing(snapshot, self._order, self._begun))
        self.playing.show_snapshot(snapshot, self._begun, colours)
        self._sides.setCurrentWidget(self.playing)
        self.clock.setText(f"{scenario.drill.seconds - now.seconds:.1f} s left")
        if not self._begun:
            how = "The trip comes when you press Start." if trip else "The clock starts with your first move."
            return Status("Ready", how, colours.accent)
        status = status_of(now, colours)
        if not self.timer.isActive():
            return Status("Paused", f"Press Space to go on. {status.heading}.", colours.muted)
        if trip:
            hold = "" if now.outside else "Hold it there. "
            return status._replace(text=f"{words.outage(trip)} has tripped. {hold}{status.text}")
        if is_lost(scenario.drill.kind, now):
            return status._replace(text=f"{status.text} This run can no longer pass: end it, or restart.")
        return status

    def _show_call(self, snapshot: Snapshot) -> Status:
        colours = self._colours
        self._show_plot(snapshot, snapshot.attempt.aids or "full")
        self.overlay.draw(sketches.calling(snapshot))
        self.calling.show_snapshot(snapshot, colours)
        self._sides.setCurrentWidget(self.calling)
        if snapshot.called:
            return self._call_status(snapshot, -1)
        how = "The scout has gone halfway. Drag it back and forth, or use the arrow keys, and watch the bars."
        return Status("Scout, then call", how, colours.accent)

    def _show_debrief(self, snapshot: Snapshot) -> Status:
        debrief = snapshot.debrief
        assert debrief is not None
        self._show_plot(snapshot, "full")
        self.overlay.draw(sketches.replaying(debrief, self._cursor))
        self._sides.setCurrentWidget(self.debriefing)
        if not debrief.moments:
            return self._call_status(snapshot, self._cursor)
        self.clock.setText(f"{self._cursor / TICKS_PER_SECOND:.1f} s")
        return status_of(debrief.moments[min(self._cursor, len(debrief.moments) - 1)], self._colours)

    def _call_status(self, snapshot: Snapshot, at: int) -> Status:
        _, event = snapshot.called[at]
        return Status(
            event.heading, event.text, self._colours.verdicts["certified" if event.good else "violated"]
        )

    def _show_plot(self, snapshot: Snapshot, aids: str, intact: bool = False) -> None:
        scenario, shown = snapshot.scenario, self.plot.scene
        stage = scenario.intact if intact else scenario.stage
        scene = Scene(stage.section, stage.true_set, hidden=HIDDEN[aids], colours=self._colours)
        if (scene.true_set, scene.hidden, scene.colours) != (shown.true_set, shown.hidden, shown.colours):
            self.plot.show_scene(scene, scenario.task.view)


def _save_report(snapshot: Snapshot, path: Path) -> None:
    from .report import save_report  # matplotlib takes a while to load, so a worker does it

    assert snapshot.debrief is not None
    save_report(snapshot.attempt, snapshot.debrief, path)
