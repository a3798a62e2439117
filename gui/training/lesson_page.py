"""A lesson: the main window's own plot and read-outs, with one step at a time beside them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...core.arrays import Point
from ...core.errors import GridleewayError
from ...core.section.request import Request
from ...core.study.model import Study
from ...core.training.content.model import Lesson, LessonStep
from ...core.training.learner.exercise import NEAR, Exercise, StepStatus, ghost_request
from ...core.training.learner.record import Attempt
from ...drawing.palette import Palette
from ...drawing.sketch import Sketch, Tag
from ..inspector.pv_curve import PVPlot
from ..inspector.verdict import Verdict
from ..plot.study_plot import StudyPlot
from ..process.worker import Worker
from ..state.controller import Controller
from ..widgets.basic import row
from ..widgets.text import plain_label
from .library.store import TrainingStore
from .widgets.overlay import Overlay
from .widgets.parts import Card, Side, TopBar, column, enlarged, push


class LessonPage(QWidget):
    left = Signal()
    finished = Signal()

    def __init__(self, store: TrainingStore) -> None:
        super().__init__()
        self.exercise: Exercise | None = None
        self.at, self.done = 0, False
        self._store = store
        self._lesson: Lesson | None = None
        self._attempt: Attempt | None = None
        self._status, self._judged, self._failure = StepStatus(), (0.0, 0.0), ""
        self._awaited: Request | None = None  # the picture that the step's exercise needs
        self.controller, self.worker = Controller(self), Worker(self)

        self.plot, self.overlay = StudyPlot(self.controller), Overlay()
        self.plot.add_layer(self.overlay)
        self.plot.menu_requested.disconnect()  # its commands would change the step's grid
        self.text, self.task, self.outcome = plain_label(wrap=True), Card(1.1), Card()
        for label in (self.text, self.task.text):
            label.setFont(enlarged(self.font(), 1.1, bold=False))
        self.pv_plot = PVPlot(self.controller)
        self.pv_plot.setFixedHeight(17 * self.fontMetrics().height())
        self.previous = push("&Back", lambda: self._go(self.at - 1))
        self.show_me = push("&Show Me", self._show_me, "Do this step for me.")
        self.next = push("&Next", self._next, primary=True)
        self.restart = push("&Restart", lambda: self._go(0))
        fit = push("&Fit the View", lambda: self.controller.change("fit the view", view=self.step.grid.view))
        self.bar, side = TopBar(self.left.emit, fit, self.restart), Side()
        side.fill(
            column(self.text, self.task, self.outcome, None),
            column(self.pv_plot, Verdict(self.controller), row(self.previous, self.show_me, self.next)),
        )
        body = row(self.plot, side, stretch=(1, 0))
        body.setSpacing(0)
        self.setLayout(column(self.bar, body, spacing=0))
        self.setFocusProxy(self.plot)
        self.controller.picture.changed.connect(self._prepare)
        self.plot.marker_moved.connect(lambda point, _: self._judge(point))

    @property
    def step(self) -> LessonStep:
        assert self._lesson is not None
        return self._lesson.steps[self.at]

    @property
    def _is_last(self) -> bool:
        assert self._lesson is not None
        return self.at + 1 == len(self._lesson.steps)

    def begin(self, lesson: Lesson, attempt: Attempt | None = None) -> None:
        """An unfinished attempt goes on at its first step that is not done."""
        self._lesson, self._attempt = lesson, attempt or Attempt.at(lesson, self._store.learner)
        self._go(min(self._attempt.step, len(lesson.steps) - 1))

    def leave(self) -> None:
        self._lesson = self._awaited = self.exercise = None
        self.worker.cancel()

    def set_colours(self, colours: Palette) -> None:
        self.controller.set_palette(colours)
        self._show()

    def _go(self, at: int) -> None:
        self.at, self.done, self._failure, self._status = at, False, "", StepStatus()
        self.exercise = self._awaited = None
        self.worker.submit(self.step.grid.request, self._open, self._fail)
        self.plot.setFocus()
        self._show()

    def _open(self, request: Request) -> None:
        step = self.step
        unenforced = {"p"} - request.limits.kinds  # lines that bound nothing would only distract
        hidden = step.hide | {"heat", *unenforced} | ({"base"} if step.has_line else set())
        self.controller.select(None)
        study = Study(request, step.grid.view, hidden=hidden, ghost=ghost_request(request))
        self.controller.open(replace(study, contingencies=step.contingencies))
        self._awaited = request
        if self.controller.picture.problem:  # of an earlier visit to this step
            self.controller.picture.compute()
        self._prepare()

    def _prepare(self) -> None:
        picture = self.controller.picture
        section = picture.current
        if self._awaited and picture.problem:
            self._fail(picture.problem)
        elif section and section.final and section.request == self._awaited:
            self._awaited = None
            self.worker.submit(partial(Exercise, self.step, section, picture.ghost), self._ready, self._fail)

    def _ready(self, exercise: Exercise) -> None:
        self.exercise, self._status = exercise, exercise.opening
        if exercise.marker:
            self.controller.move_marker(exercise.marker, False)
        elif marker := self.controller.study.marker:  # the learner was quicker than the engine
            self._judge(marker)
        self._show()

    def _fail(self, error: GridleewayError) -> None:
        self._awaited, self._failure = None, str(error)
        self._show()

    def _judge(self, point: Point) -> None:
        if exercise := self.exercise:
            under = self.plot.curves.limit_at(self.plot.chart.screen_map, point)
            self.worker.submit(
                lambda progress: exercise.move(point, under),
                partial(self._show_status, point),
                self._fail,
                interrupt=False,
            )

    def _show_me(self) -> None:
        exercise, attempt = self.exercise, self._attempt
        assert exercise is not None and attempt is not None
        self._attempt, last = replace(attempt, hints=attempt.hints + 1), exercise.solution.points[-1]
        self.controller.change("fit the view", view=self.step.grid.view)
        self.controller.move_marker(last, False)
        self.controller.select(exercise.solution.selected)
        self.worker.submit(lambda progress: exercise.solve(), partial(self._show_status, last), self._fail)

    def _show_status(self, point: Point, status: StepStatus) -> None:
        first = status.done and not self.done
        self._status, self._judged, self.done = status, point, self.done or status.done
        if first:
            self._keep()
        self._show()

    def _keep(self) -> None:
        """As soon as a step is done, so that the last one counts even if Finish is never pressed."""
        assert self._attempt is not None
        self._attempt = replace(self._attempt, step=max(self._attempt.step, self.at + 1))
        if self._is_last:
            self._attempt = replace(self._attempt, result="passed")
        self._store.keep(self._attempt)

    def _next(self) -> None:
        if self._is_last:
            self.finished.emit()
        else:
            self._go(self.at + 1)

    def _show(self) -> None:
        if self._lesson is None or self._attempt is None:
            return
        step, colours, count = self.step, self.controller.palette, len(self._lesson.steps)
        self.bar.show_title(self._lesson.title, f"Step {self.at + 1} of {count}")
        self.text.setText(step.text)
        if self.done:
            self.task.say(f"✓ {step.task}", step.after, colours.verdicts["certified"], colours)
        else:
            self.task.say(step.task, self._status.remark, colours.accent, colours)
        trouble = "This step cannot be done" if self._failure else ""
        self.outcome.say(trouble, self._failure, colours.verdicts["violated"], colours)
        self.pv_plot.setVisible(step.pv_curve)
        self.previous.setEnabled(self.at > 0)
        self.show_me.setEnabled(self.exercise is not None and not self.done)
        self.next.setEnabled(self.done or self.at < self._attempt.step)
        self.next.setText("Fi&nish" if self._is_last else "&Next")
        self.overlay.draw(self._sketch())

    def _sketch(self) -> Sketch:
        exercise, status = self.exercise, self._status
        if exercise is None or exercise.start is None:
            return Sketch()
        trail, tags = status.trail, [Tag(exercise.start, "A")]
        if status.exit:
            tags.append(Tag(status.exit.point, f"{status.exit.limit.label} breaks", "bad"))
        guide = () if status is exercise.opening else (trail[-1], self._judged)
        width, height = exercise.view.extent.tolist()
        return Sketch(
            trail, guide=guide, target=exercise.target, reach=(NEAR * width, NEAR * height), tags=tuple(tags)
        )
