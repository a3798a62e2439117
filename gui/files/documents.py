"""Opening and saving. Files are read and written on workers, and a failure leaves the study as it was."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ...core.basepoint.save import save_base_point
from ...core.case.builtin import ALIASES, BUILTINS, load_case
from ...core.case.formats import FORMATS
from ...core.case.model import Case
from ...core.errors import GridleewayError
from ...core.progress import Progress
from ...core.section.acted import base_point_after
from ...core.section.examples import Example
from ...core.section.request import DEFAULTS, parse_request
from ...core.study.file import SUFFIX, load_study, save_study
from ...core.study.model import Study
from ...core.study.source import is_study
from ..process.worker import Worker
from ..process.writes import file_writer
from ..state.controller import Controller, Notice
from ..state.history import Document
from ..widgets import prompts
from .settings import Settings

ATLAS_BUSES = 3000  # up to here the atlas is on at first


class Documents(QObject):
    saved = Signal()

    def __init__(self, controller: Controller, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._controller, self._settings, self._window = controller, settings, window
        self.reader = controller.watch(Worker(self))
        self._asked: dict[Document, Path] = {}  # where each was last sent, while that is being written

    @property
    def builtin(self) -> str | None:
        """The name of the built-in case that is shown, if it is still that case."""
        step = self._controller.history.present
        if step is None or step.document.saved is None:
            return None
        return step.document.builtin if step.study.request.case == step.document.saved.request.case else None

    def ask_open(self) -> None:
        if path := prompts.ask_open(self._window, self.folder, _filters()):
            self.open(path)

    def open(self, source: str) -> None:
        """A built-in's name, a case file or a study."""

        def remember() -> None:
            if self.builtin is None:
                self._settings.remember(Path(source))

        self.read(partial(_read, source), remember)

    def open_example(self, example: Example) -> None:
        def read(progress: Progress) -> tuple[Study, Document]:
            study = Study(example.request(progress))
            return study, Document(study, builtin=example.case)

        self.read(read)

    def read(
        self, work: Callable[[Progress], tuple[Study, Document]], then: Callable[[], None] | None = None
    ) -> None:
        """`work` runs on the reader's thread, and `then` once its study is shown."""

        def show(opened: tuple[Study, Document]) -> None:
            self._controller.open(*opened)
            if then:
                then()

        def arrived(opened: tuple[Study, Document]) -> None:
            # Opening can be undone, so a few changed controls are not worth a question.
            step = self._controller.history.present
            if step and step.invested:
                self.protect(partial(show, opened))
            else:
                show(opened)

        self.reader.submit(work, arrived, self._controller.report)

    def protect(self, then: Callable[[], object]) -> None:
        """Go on unless unsaved work would be lost against the user's will."""
        step = self._controller.history.present
        name = step.study.request.case.name if step else ""
        answer = prompts.ask_unsaved(self._window, name) if step and step.modified else "discard"
        if answer == "save":
            self.save(partial(self.protect, then))  # it may have changed again while it was written
        elif answer:
            then()

    def save(self, then: Callable[[], object] | None = None, rename: bool = False) -> None:
        step = self._controller.history.present
        if step is None:
            return
        path = self._asked.get(step.document, step.document.path)
        if path is None or rename:
            path = prompts.ask_save(self._window, "Save Study", path or self.suggestion(SUFFIX), "Studies")
        if path is None:
            return

        builtin, self._asked[step.document] = self.builtin, path

        def forget() -> None:
            if self._asked.get(step.document) == path:
                del self._asked[step.document]

        def done() -> None:
            forget()
            step.document.saved, step.document.path, step.document.builtin = step.study, path, builtin
            self._settings.remember(path)
            self.saved.emit()
            if then:
                then()

        self.write(path, self.writing(path), done, forget)

    def write(
        self,
        path: Path,
        work: Callable[[Progress], None],
        done: Callable[[], None],
        failed: Callable[[], None] = lambda: None,
    ) -> None:
        """Each file's failure has a notice of its own, which another file's success does not withdraw."""

        def wrote(_: None) -> None:
            self._controller.noticed.emit(str(path), None)
            self._controller.announced.emit(f"Saved {path.name}")
            done()

        def report(error: GridleewayError) -> None:
            self._controller.noticed.emit(str(path), Notice(str(error), "error"))
            self._controller.announced.emit(f"{path.name} was not saved")
            failed()

        self._controller.announced.emit(f"Saving {path.name}…")
        file_writer().enqueue(work, wrote, report)

    def writing(self, path: Path, recovers: Path | None = None) -> Callable[[Progress], None]:
        """The job that writes the study as it is now."""
        study, picture = self._controller.study, self._controller.picture
        base_point = picture.current.base_point if picture.current else None
        ghost_base_point = picture.ghost_base_point
        with_screening = self._controller.screening.keeping(study)
        return lambda progress: save_study(
            with_screening(), path, base_point, ghost_base_point, recovers=recovers
        )

    def save_case(self) -> None:
        """At the base point that is shown, with any actions taken."""
        section = self._controller.picture.current
        if section and (
            path := prompts.ask_save(self._window, "Save Case", self.suggestion("_base.m"), "MATPOWER cases")
        ):
            warnings: list[str] = []

            def done() -> None:
                self._settings.remember(path)
                if warnings:
                    text = " ".join([f"Saved {path.name}.", *warnings])
                    self._controller.noticed.emit(str(path), Notice(text, "warning"))

            def work(progress: Progress) -> None:
                acted = base_point_after(section.base_point, section.request.actions)
                warnings.extend(save_base_point(acted, path))

            self.write(path, work, done)

    @property
    def folder(self) -> Path:
        return next((path.parent for path in self._settings.recent), Path.home())

    def suggestion(self, ending: str) -> Path:
        return self.folder / (re.sub(r"[^\w-]+", "_", self._controller.study.request.case.name) + ending)


def opens_with_atlas(case: Case) -> bool:
    return len(case.bus) <= ATLAS_BUSES


def _filters() -> str:
    kinds = {"Studies": (SUFFIX,), **{form.title: form.suffixes for form in FORMATS}}
    kinds = {"Cases and studies": sum(kinds.values(), ()), **kinds, "All files": ("",)}
    return ";;".join(f"{title} (*{' *'.join(suffixes)})" for title, suffixes in kinds.items())


def _read(source: str, progress: Progress) -> tuple[Study, Document]:
    progress("Reading the file", 0.0)
    if is_study(source):
        study = load_study(source, progress)
        return study, Document(study, Path(source).absolute())
    case, builtin = load_case(source, progress), BUILTINS.get(ALIASES.get(source.lower(), source.lower()))
    if builtin and case.name != builtin.name:  # a file or folder of the user's has that name
        builtin = None
    axes, model = (builtin.axes, "paper") if builtin else (None, "operator")
    request = parse_request(case, axes, model=model, atlas=opens_with_atlas(case))
    study = Study(request, skip_empty=DEFAULTS[model].skip_empty)
    return study, Document(study, builtin=builtin.name if builtin else None)
