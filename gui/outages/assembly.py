"""Joining the outages' parts to the window."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from ...core.network.outage import buses_of, named
from ..files.documents import Documents
from ..inspector.panel import Inspector
from ..plot.network_view import Element
from ..plot.study_plot import StudyPlot
from ..shell.menus import Menus
from ..state.controller import Controller, Notice
from .actions import OutageActions
from .criteria_dialog import CriteriaDialog
from .files import OutageFiles
from .panel import OutagePanel
from .survival import SurvivalTable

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
        self._controller, self.screening = controller, controller.screening
        self.do = OutageActions(controller)
        self.panel = OutagePanel(controller, self.do)
        self.files = OutageFiles(controller, documents, self.do, plot)
        self.survival = SurvivalTable(controller, inspector.tabs)
        self.panel.criteria.clicked.connect(self._ask_criteria)
        self.panel.load.clicked.connect(self.files.load_list)
        self.panel.export.clicked.connect(self.files.export_ranking)
        self.panel.report.clicked.connect(self.files.export_report)
        inspector.verdict.waivers_wanted.connect(self._reveal_waivers)
        self._said: object = None
        self._fill_menu(menus)
        controller.study_changed.connect(self._show)
        self.screening.changed.connect(self._show)

    def reveal(self) -> None:
        self.panel_wanted.emit()
        self.panel.search.setFocus()

    def _reveal_waivers(self) -> None:
        self.panel.search.clear()
        self.panel.kind.show_key("waived")
        self.reveal()

    def _ask_criteria(self) -> None:
        CriteriaDialog(self._controller, self.panel.window()).open()

    def _fill_menu(self, menus: Menus) -> None:
        menu, controller, do, screening = menus.outages, self._controller, self.do, self.screening

        def screen(outages: tuple[str, ...]) -> None:
            self.reveal()
            do.add(outages)

        def listed() -> object:
            return controller.study.contingencies or controller.study.unticked

        def load() -> None:
            self.reveal()
            self.files.load_list()

        menus.add(menu, "&List the Outages", self.reveal, "Ctrl+L")
        menus.add(
            menu, "&Put Everything Back", do.put_all_back, when=lambda: controller.study.request.outages
        )
        menu.addSeparator()
        menus.add(menu, "Screen All &Branches", lambda: screen(do.branches), when=lambda: True)
        menus.add(menu, "Screen All &Generators", lambda: screen(do.generators), when=lambda: True)
        menus.add(menu, "Load a List of C&ontingencies…", load, when=lambda: True)
        menus.add(menu, "Screen &None", do.clear, when=listed)
        menu.addSeparator()
        menus.add(menu, "&Criteria…", self._ask_criteria, when=lambda: True)
        menus.add(
            menu,
            "&Fit the Secure Region",
            self._fit_view,
            when=lambda: screening.secure and screening.secure.view,
        )
        menu.addSeparator()
        menus.add(menu, "&Export the Ranking…", self.files.export_ranking, when=lambda: screening.so_far)
        report = menus.add(menu, "Export &Report…", self.files.export_report, when=lambda: screening.complete)
        figure = menus.file.actions().index(menus.actions["Export Figure or Data"])
        menus.file.insertAction(menus.file.actions()[figure + 1], report)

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
        secure = self.screening.secure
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
