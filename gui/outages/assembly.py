"""Joining the outages' parts to the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from ...core.network.outage import buses_of, named
from ...core.screening.report import save_ranking
from ..files.documents import Documents
from ..inspector.panel import Inspector
from ..plot.diagram import Element
from ..plot.study_plot import StudyPlot
from ..shell.menus import Menus
from ..state.controller import Controller, Notice
from ..widgets import prompts
from .actions import OutageActions
from .panel import OutagePanel
from .state import Screening
from .survival import SurvivalView

MOST_IN_MENU = 6  # parallel branches, or generators at one bus: the panel lists them all


class Outages(QObject):
    panel_wanted = Signal()

    def __init__(
        self,
        controller: Controller,
        documents: Documents,
        menus: Menus,
        plot: StudyPlot,
        inspector: Inspector,
    ) -> None:
        super().__init__(controller)
        self._controller, self._documents, self._plot = controller, documents, plot
        self.do, self.screening = OutageActions(controller), Screening(controller)
        self.panel = OutagePanel(controller, self.screening, self.do, self.export)
        self.survival = SurvivalView(controller, self.screening, inspector)
        self._said: object = None
        self._fill_menu(menus)
        controller.study_changed.connect(self._show)
        self.screening.changed.connect(self._show)

    def reveal(self) -> None:
        self.panel_wanted.emit()
        self.panel.search.setFocus()

    def export(self) -> None:
        secure, documents = self.screening.so_far, self._documents
        if secure is None:
            return
        outcomes, listed = secure.included + secure.left_out, len(set(self._controller.study.contingencies))
        suggestion = documents.suggestion("_outages.csv")
        if path := prompts.ask_save(self.panel.window(), "Export the Ranking", suggestion, "CSV"):
            wrote = partial(self._wrote, path, len(outcomes), listed)
            documents.write(path, lambda _: save_ranking(secure, path), wrote)

    def _wrote(self, path: Path, written: int, listed: int) -> None:
        if written < listed:
            part = f"with the {written:,} of {listed:,} outages that were done"
            self._controller.announced.emit(f"Saved {path.name}, {part}")

    def _fill_menu(self, menus: Menus) -> None:
        menu, controller, do = menus.outages, self._controller, self.do

        def screen(outages: tuple[str, ...]) -> None:
            self.reveal()
            do.add(outages)

        def listed() -> object:
            return controller.study.contingencies

        menus.add(menu, "&List the Outages", self.reveal, "Ctrl+L")
        menus.add(
            menu, "&Put Everything Back", do.put_all_back, when=lambda: controller.study.request.outages
        )
        menu.addSeparator()
        menus.add(menu, "Screen All &Branches", lambda: screen(do.branches), when=lambda: True)
        menus.add(menu, "Screen All &Generators", lambda: screen(do.generators), when=lambda: True)
        menus.add(menu, "Screen &None", do.clear, when=listed)
        menu.addSeparator()
        self._fit = menus.add(menu, "&Fit the Secure Region", self._fit_view)
        self._export = menus.add(menu, "&Export the Ranking…", self.export)
        self._fit.setEnabled(False)
        self._export.setEnabled(False)

    def _fit_view(self) -> None:
        if (secure := self.screening.secure) and secure.view:
            self._controller.change("fit the view", view=secure.view)

    def offer(self, menu: QMenu, element: Element) -> None:
        """Parallel branches lie on one line of the diagram, so all of them are offered."""
        if element.kind == "bus":
            outages = [each for each in self.do.generators if element.name in buses_of(each)]
        else:
            outages = [each for each in self.do.branches if buses_of(each) == buses_of(str(element.name))]
        for outage in outages[:MOST_IN_MENU]:
            self.do.fill_menu(menu, outage)

    def _show(self) -> None:
        plot, secure = self._plot, self.screening.secure
        plot.show_secure(secure, self.screening.drawn)
        self._fit.setEnabled(bool(secure and secure.view))
        self._export.setEnabled(self.screening.so_far is not None)
        notice = self._notice()
        said = notice and (notice.text, secure and secure.worst)
        if said != self._said:  # or one that was hidden would come back
            self._said = said
            self._controller.noticed.emit("outages", notice)

    def _notice(self) -> Notice | None:
        study, secure = self._controller.study, self.screening.secure
        if study.request.outages:
            text = f"Out of service: {named(study.request.outages)}."
            return Notice(text, "info", (("Put Back", self.do.put_all_back),))
        if secure is None or not secure.feasible.is_empty:
            return None
        if secure.apart and not study.skip_empty:
            return Notice(secure.summary, "warning", (("Leave Those Out", lambda: self.do.skip_empty(True)),))
        if worst := [outcome.outage for outcome in secure.worst]:
            words = f"Untick the {len(worst):,} Worst" if worst[1:] else "Untick the Worst"
            return Notice(secure.summary, "warning", ((words, partial(self.do.remove, worst)),))
        return Notice(secure.summary, "warning")
