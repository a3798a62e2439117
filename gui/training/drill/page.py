"""A drill from its briefing to its debrief. It hands each snapshot to the parts of the page."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QWidget

from ....core.arrays import Point
from ....core.errors import GridleewayError
from ....core.training.content.model import LARGEST_SEED, Drill
from ....core.training.drills.call import Answer
from ....core.training.learner.attempts import SUFFIX, write_attempt
from ....core.training.learner.record import Attempt
from ....core.training.learner.session import DrillSession, Snapshot
from ....core.training.simulation.grids import SimulatedGrid
from ....drawing import drill_sketches as sketches
from ....drawing.palette import LIGHT, Palette
from ....drawing.sketch import Sketch
from ...widgets import prompts
from ...widgets.basic import row
from ...widgets.text import plain_label
from ..debrief.replay import Replay
from ..debrief.side import DebriefSide
from ..library.store import TrainingStore
from ..widgets import status
from ..widgets.drill_plot import DrillPlot
from ..widgets.parts import Card, column
from ..widgets.status import Status
from .bar import DrillBar
from .board import Board
from .call_side import CallSide
from .clock import DrillClock
from .input import DrillInput
from .play_side import PlaySide
from .runner import Opener, SessionRunner


class DrillPage(QWidget):
    left = Signal()
    announced = Signal(str)

    def __init__(self, store: TrainingStore) -> None:
        super().__init__()
        self.snapshot: Snapshot | None = None
        self._store, self._colours = store, LIGHT
        self._cursor = 0  # in a debrief: the tick or the call that is shown
        self._failure = ""
        self.runner, self.plot, self.replay = SessionRunner(self), DrillPlot(), Replay()
        self.status, self.order, self.board = Card(1.15, 1), Card(1.0, 2, 2), Board()
        self.provisos = plain_label(wrap=True, role="muted")
        self.provisos.setContentsMargins(14, 2, 8, 3)
        drill_input = DrillInput(self.plot.chart)
        self.clock = DrillClock(self.runner, drill_input)
        self.bar = DrillBar(self.clock, self.left.emit, self._hint, self._again, self._keep)
        self.playing, self.calling = PlaySide(self.clock), CallSide(self._answer)
        self.debriefing, self._sides = DebriefSide(store.export), QStackedWidget()
        for side in (QWidget(), self.playing, self.calling, self.debriefing):
            self._sides.addWidget(side)
        self._sides.setFixedWidth(self.playing.maximumWidth())
        desk, plotted = QSplitter(childrenCollapsible=False), QWidget()
        plotted.setLayout(column(self.plot, self.order, spacing=0))
        for part in (plotted, self.board):
            desk.addWidget(part)
        desk.setSizes([560, 340])
        desk.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        body = row()
        body.setSpacing(0)
        body.addLayout(column(self.status, self.provisos, desk, self.replay, spacing=0), 1)
        body.addWidget(self._sides)
        self.setLayout(column(self.bar, body, spacing=0))
        self.setFocusProxy(self.plot)

        self.runner.changed.connect(self._arrive)
        self.runner.failed.connect(self._empty)
        self.runner.left.connect(store.refresh)
        self.runner.not_saved.connect(store.not_saved)
        self.runner.worker.progressed.connect(self._show_wait)
        self.clock.changed.connect(self._follow_clock)
        drill_input.pointed.connect(self._scout)
        drill_input.stepped.connect(self._step)
        drill_input.spaced.connect(self._toggle_replay)
        self.replay.moved.connect(self._show_at)
        self.debriefing.chosen.connect(self._seek)
        self.debriefing.again.connect(self._again)
        self.debriefing.varied.connect(partial(self._again, 1))

    def begin(self, drill: Drill, seed: int, aids: str) -> None:
        store = self._store
        opener = partial(DrillSession.begin, drill, store.learner, seed, aids, store.attempts)
        self._open(drill.title, partial(opener, started=store.starts(drill) if drill.exam else 0))

    def reopen(self, attempt: Attempt) -> None:
        store = self._store
        self._open(attempt.title, partial(DrillSession.reopen, attempt, store.attempts, store.drills))

    def pause(self) -> None:
        self.clock.hold()
        if self.runner.worker.backlog:  # an action saves too, but goes on if that fails
            self.runner.save()

    def leave(self) -> None:
        self._open("", None)

    def set_colours(self, colours: Palette) -> None:
        self._colours = colours
        self.replay.set_colours(colours)
        self.board.set_colours(colours)
        if self.snapshot and self.snapshot.debrief:
            self.debriefing.show_debrief(self.snapshot, colours)
        self._show()

    def _open(self, title: str, opener: Opener | None) -> None:
        self.bar.show_title(title, "")
        self.calling.reset()
        for meters in (self.playing.meters, self.calling.meters):
            meters.clear()
        self.runner.open(opener)
        self._empty()

    def _empty(self, error: GridleewayError | None = None) -> None:
        self.snapshot, self._failure = None, str(error or "")
        self.clock.follow(None)
        self.replay.stop()
        self.board.clear()
        self._show()

    def _again(self, further: int = 0) -> None:
        if self.snapshot:
            seed = ((self.snapshot.attempt.seed or 0) + further) % (LARGEST_SEED + 1)
            self.begin(self.snapshot.scenario.drill, seed, self.snapshot.aids)

    def _keep(self) -> None:
        assert self.snapshot is not None
        attempt = self.snapshot.attempt
        if path := prompts.ask_save(
            self, "Save the Attempt", Path.home() / f"{attempt.stem}{SUFFIX}", "Attempt"
        ):
            self._store.export(partial(write_attempt, attempt), path)

    def _follow_clock(self) -> None:
        self.plot.setFocus()  # the arrow keys must work after Start was pressed by keyboard
        self._show()

    def _scout(self, point: Point) -> None:
        if self.snapshot and self.snapshot.choices:
            self.runner.do(lambda session, progress: session.scout(point))

    def _step(self, heading: Point) -> None:
        snapshot, forward = self.snapshot, 1 if sum(heading) > 0 else -1
        if snapshot and snapshot.debrief:
            self._seek(self._cursor + forward * (2 if snapshot.moments else 1))
        elif snapshot and snapshot.choices:
            self.runner.do(lambda session, progress: session.step_scout(heading))

    def _toggle_replay(self) -> None:
        if self.replay.isVisible():
            self.replay.toggle()

    def _hint(self) -> None:
        self.clock.hold()
        self.runner.do(lambda session, progress: session.hint(progress))

    def _answer(self, answer: Answer) -> None:
        self.runner.do(lambda session, progress: session.answer(answer))
        self.plot.setFocus()

    def _arrive(self, snapshot: Snapshot) -> None:
        before, self.snapshot = self.snapshot, snapshot
        self.clock.follow(snapshot)
        if before is None:
            self.plot.setFocus()
            self.provisos.setText(snapshot.scenario.provisos)
            if snapshot.moments:  # now, so that the plot never changes its size under a drag
                corner = snapshot.scenario.task.view[:2]
                self.order.make_room(*status.ordering(snapshot, corner, begun=True))
            if snapshot.attempt.exam and not snapshot.debrief:
                self._store.count_start(snapshot.attempt)
        if snapshot.problem and snapshot.problem != (before and before.problem):
            self.announced.emit(snapshot.problem)
        if snapshot.debrief and not (before and before.debrief):
            self._cursor = len(snapshot.moments or snapshot.called) - 1
            self.debriefing.show_debrief(snapshot, self._colours)
            if snapshot.moments:
                self.replay.show_debrief(snapshot.debrief)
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
        snapshot = self.snapshot
        self.bar.show_snapshot(snapshot)
        self.replay.setVisible(bool(snapshot and snapshot.moments and snapshot.debrief))
        playing = bool(snapshot and not snapshot.debrief)  # a debrief has the provisos beside its result
        self.board.setVisible(snapshot is not None)
        self.board.log.setVisible(playing or bool(snapshot and snapshot.moments))
        self.order.setVisible(bool(playing and snapshot and snapshot.moments))
        self.provisos.setVisible(playing and bool(self.provisos.text()))
        self.status.say(*(self._show_snapshot(snapshot) if snapshot else self._show_nothing()), self._colours)

    def _show_nothing(self) -> Status:
        colours, stage = self._colours, self.runner.worker.report[0] or "Preparing the drill"
        self._sides.setCurrentIndex(0)
        self.plot.show_message(self._failure or f"{stage}…", colours)
        heading = "This drill cannot be played" if self._failure else "Preparing…"
        return Status(heading, "", colours.verdicts["violated" if self._failure else "unsolved"])

    def _show_snapshot(self, snapshot: Snapshot) -> Status:
        scenario, clock, colours, at = snapshot.scenario, self.clock, self._colours, self._cursor
        if debrief := snapshot.debrief:
            sketch = sketches.replaying(debrief, at)
            if debrief.moments:
                then = debrief.moments[min(at, len(debrief.moments) - 1)]
                self._draw(then.grid, then.point, "full", sketch)
                self.board.show_alarms([alarm for alarm in debrief.alarms if alarm.tick <= at], then.threats)
            else:
                self._draw(scenario.grid, debrief.questions[at].point, "full", sketch)
            self._sides.setCurrentWidget(self.debriefing)
            return status.replaying(debrief, at, colours)
        if snapshot.moments:
            now, sketch = snapshot.moments[-1], sketches.playing(snapshot, clock.order, clock.begun)
            self._draw(now.grid if clock.begun else scenario.intact, now.point, snapshot.aids, sketch)
            told = clock.begun or not scenario.task.trip
            self.board.show_alarms(snapshot.alarms if told else (), now.threats if told else ())
            self.order.say(*status.ordering(snapshot, clock.order, clock.begun), colours.accent, colours)
            self.playing.show_snapshot(snapshot, colours)
            self._sides.setCurrentWidget(self.playing)
            return status.playing(snapshot, clock.begun, clock.running, colours)
        self._draw(
            scenario.grid, snapshot.scout or scenario.task.start, snapshot.aids, sketches.calling(snapshot)
        )
        self.board.show_calls([event for _, event in snapshot.called])
        self.calling.show_snapshot(snapshot, colours)
        self._sides.setCurrentWidget(self.calling)
        return status.calling(snapshot, colours)

    def _draw(self, grid: SimulatedGrid, point: Point, aids: str, sketch: Sketch) -> None:
        self.plot.show_drill(grid, aids, sketch, self._colours)
        self.board.show_point(grid.section, point)
