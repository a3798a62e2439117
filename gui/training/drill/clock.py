"""The clock of a timed drill, and the set-point that the learner gives while it runs."""

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ....core.arrays import Point
from ....core.training.learner.session import Snapshot
from ....core.training.simulation.run import nudged
from ....core.training.simulation.scenario import TICKS_PER_SECOND
from .input import DrillInput
from .runner import SessionRunner

TICK_MS = 1000 // TICKS_PER_SECOND
MOST_BACKLOG = 4  # ticks: beyond this the clock waits for a slow machine, so that the drill stays fair


class DrillClock(QObject):
    changed = Signal()  # the clock has started or stopped, or the set-point has moved

    def __init__(self, runner: SessionRunner, drill_input: DrillInput) -> None:
        super().__init__(runner)
        self.order: Point = (0.0, 0.0)
        self.begun = False
        self._runner, self._input = runner, drill_input
        self._snapshot: Snapshot | None = None  # of a run that has not ended
        self._keyed = False  # the set-point was last given by the keys
        self._timer = QTimer(self, interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        drill_input.pointed.connect(self._point_at)
        drill_input.stepped.connect(self._first_move)
        drill_input.spaced.connect(self.toggle)

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    @property
    def takes_orders(self) -> bool:
        """In an exam, the clock runs for as long as the learner acts."""
        return self.running or bool(self.begun and self._snapshot and not self._snapshot.attempt.exam)

    def follow(self, snapshot: Snapshot | None) -> None:
        """Give None between one session and the next."""
        if snapshot is None or snapshot.debrief or not snapshot.moments:
            self._timer.stop()
            self._snapshot, self.begun = None, False
            return
        if self._snapshot is None:
            self.order, self.begun, self._keyed = snapshot.moments[-1].order, len(snapshot.moments) > 1, False
        self._snapshot = snapshot

    def toggle(self) -> None:
        """Start, pause or go on."""
        if self.running:
            self.hold()
        elif self._snapshot:
            self.begun = True
            self._input.forget_taps()
            self._timer.start()
            self.changed.emit()

    def hold(self) -> None:
        if self.running:
            self._timer.stop()
            self._runner.save()
            self.changed.emit()

    def tick(self, ticks: int = 1) -> None:
        """Let simulated time pass."""
        assert self._snapshot is not None
        if heading := self._input.heading():
            # The keys take over from where the grid is, and not from a set-point that it has yet to reach.
            start = self.order if self._keyed else self._snapshot.moments[-1].point
            self.order, self._keyed = nudged(self._snapshot.scenario, start, heading, ticks), True
        self._advance(ticks)

    def take(self, offer: int) -> None:
        if self.takes_orders:
            self._runner.do(lambda session, progress: session.take(offer, progress))

    def run_out(self) -> None:
        """Let the rest of the clock pass at this set-point."""
        assert self._snapshot is not None
        self._timer.stop()
        self._advance(self._snapshot.scenario.ticks)

    def _advance(self, ticks: int) -> None:
        order = self.order
        self._runner.do(lambda session, progress: session.advance(order, ticks, progress))

    def _beat(self) -> None:
        if self._runner.worker.backlog < MOST_BACKLOG:
            self.tick()

    def _first_move(self) -> None:
        """It starts the clock, except that nobody may act on a trip before it comes."""
        if self._snapshot and not self.begun and not self._snapshot.scenario.task.trip:
            self.toggle()

    def _point_at(self, point: Point) -> None:
        self._first_move()
        if self.takes_orders:
            self.order, self._keyed = point, False
            self.changed.emit()
