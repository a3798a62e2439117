"""Joining the outages' parts to the window."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QMenu, QTabWidget

from ...core.network.outage import buses_of, named
from ...core.screening.report import save_ranking
from ..plot.diagram import Element
from ..state.controller import Notice
from ..widgets import prompts
from .actions import OutageActions
from .layer import SecureLayer
from .panel import OutagePanel
from .state import Screening
from .survival import SurvivalView

if TYPE_CHECKING:
    from ..window import MainWindow

MOST_IN_MENU = 6  # parallel branches, or generators at one bus: the panel lists them all


class Outages(QObject):
    def __init__(self, window: "MainWindow", beside: QDockWidget) -> None:
        """The panel becomes a tab behind the dock `beside`."""
        super().__init__(window)
        self._window, self._controller = window, (controller := window.controller)
        self.do, self.screening = OutageActions(controller), Screening(controller)
        self.panel = OutagePanel(controller, self.screening, self.do, self.export)
        self.survival = SurvivalView(controller, self.screening, window.inspector)
        self._layer = SecureLayer(self.screening)
        self._said: object = None
        window.plot.add_layer(self._layer)
        self.dock = window.add_panel("Outages", self.panel, Qt.DockWidgetArea.LeftDockWidgetArea)
        window.tabifyDockWidget(beside, self.dock)
        window.setTabPosition(Qt.DockWidgetArea.LeftDockWidgetArea, QTabWidget.TabPosition.North)
        beside.raise_()
        self._fill_menu()
        window.diagram.menu_opening.connect(self._offer)
        controller.study_changed.connect(self._show)
        self.screening.changed.connect(self._show)

    def reveal(self) -> None:
        self.dock.show()
        self.dock.raise_()
        self.panel.search.setFocus()

    def export(self) -> None:
        secure, documents, controller = self.screening.so_far, self._window.documents, self._controller
        if secure is None:
            return
        outcomes, listed = secure.included + secure.left_out, len(set(controller.study.contingencies))
        if path := prompts.ask_save(
            self._window, "Export the Ranking", documents.suggestion("_outages.csv"), "CSV"
        ):
            documents.writer.submit(
                lambda _: save_ranking(secure.intact, outcomes, path),
                lambda _: self._wrote(path, len(outcomes), listed),
                controller.report,
                interrupt=False,
            )

    def _wrote(self, path: Path, written: int, listed: int) -> None:
        part = f", with the {written:,} of {listed:,} outages that were done" if written < listed else ""
        self._controller.announced.emit(f"Saved {path.name}{part}")

    def _fill_menu(self) -> None:
        menus, controller, do = self._window.menus, self._controller, self.do
        menu = QMenu("&Outages", self._window)
        self._window.menuBar().insertMenu(menus.examples.menuAction(), menu)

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

    def _offer(self, menu: QMenu, element: Element) -> None:
        """Parallel branches lie on one line of the diagram, so all of them are offered."""
        if element.kind == "bus":
            outages = [each for each in self.do.generators if element.name in buses_of(each)]
        else:
            outages = [each for each in self.do.branches if buses_of(each) == buses_of(str(element.name))]
        for outage in outages[:MOST_IN_MENU]:
            self.do.fill_menu(menu, outage)

    def _show(self) -> None:
        plot, secure = self._window.plot, self.screening.secure
        self._layer.show(plot.scene)
        plot.labels.show_secure(secure)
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
            text = f"Out of service: {named(study.request.outages)}. The slack bus takes up the difference."
            return Notice(text, "info", (("Put Back", self.do.put_all_back),))
        if secure is None or not secure.feasible.is_empty:
            return None
        if secure.apart and not study.skip_empty:
            return Notice(secure.summary, "warning", (("Leave Those Out", lambda: self.do.skip_empty(True)),))
        if worst := [outcome.outage for outcome in secure.worst]:
            words = f"Untick the {len(worst):,} Worst" if worst[1:] else "Untick the Worst"
            return Notice(secure.summary, "warning", ((words, partial(self.do.remove, worst)),))
        return Notice(secure.summary, "warning")
