"""The outages' own files: lists of contingencies in, and the ranking and the report out."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from ...core.case.model import Case
from ...core.progress import Progress
from ...core.screening.lists.read import SUFFIXES, ContingencyList, read_contingencies
from ...core.screening.report import save_ranking
from ...core.wording import counted
from ...drawing.picture import Picture
from ..files.documents import Documents
from ..plot.study_plot import StudyPlot
from ..process.worker import Worker
from ..state.controller import Controller, Notice
from ..widgets import prompts
from .actions import OutageActions

FILTERS = f"Lists of contingencies (*{' *'.join(SUFFIXES)});;All files (*)"


class OutageFiles(QObject):
    def __init__(
        self, controller: Controller, documents: Documents, do: OutageActions, plot: StudyPlot
    ) -> None:
        super().__init__(controller)
        self._controller, self._documents, self._do, self._plot = controller, documents, do, plot
        self.reader = controller.watch(Worker(self))

    def load_list(self) -> None:
        controller = self._controller
        if chosen := prompts.ask_open(self._plot.window(), self._documents.folder, FILTERS):
            path, request = Path(chosen), controller.study.request
            self.reader.submit(
                partial(read_contingencies, path, request.outage_case),
                partial(self._loaded, path, request.case),
                lambda error: controller.noticed.emit("list", Notice(str(error), "error")),
            )

    def export_ranking(self) -> None:
        screening, documents = self._controller.screening, self._documents
        secure, done, listed = screening.so_far, screening.done, len(screening.listed)
        if secure is None:
            return
        suggestion = documents.suggestion("_outages.csv")
        if path := prompts.ask_save(self._plot.window(), "Export the Ranking", suggestion, "CSV"):
            wrote = partial(self._wrote, path, done, listed)
            documents.write(path, lambda _: save_ranking(secure, path), wrote)

    def export_report(self) -> None:
        screening, picture = self._controller.screening, self._plot.study_picture()
        if picture is None or not screening.complete:
            return
        picture, suggestion = (
            replace(picture, secure=screening.secure),
            self._documents.suggestion("_report.pdf"),
        )
        if path := prompts.ask_save(self._plot.window(), "Export a Report", suggestion, "PDF"):
            self._documents.write(path, partial(_save_report, picture, path), lambda: None)

    def _loaded(self, path: Path, case: Case, found: ContingencyList) -> None:
        if case != self._controller.study.request.case:  # another was opened meanwhile
            return
        self._do.add(found.contingencies)
        count = len(found.contingencies)
        said = f"Listed {count:,} contingenc{'y' if count == 1 else 'ies'} from {path.name}"
        notice = Notice(" ".join([f"{said}.", *found.notes]), "warning") if found.notes else None
        self._controller.noticed.emit("list", notice)
        self._controller.announced.emit(said)

    def _wrote(self, path: Path, written: int, listed: int) -> None:
        if written < listed:
            part = f"with the {written:,} of {counted(listed, 'outage')} that were done"
            self._controller.announced.emit(f"Saved {path.name}, {part}")


def _save_report(picture: Picture, path: Path, progress: Progress) -> None:
    """On the writer's thread."""
    from ...drawing.report.save import save_report  # matplotlib would slow the launch

    save_report(picture, path, progress)
