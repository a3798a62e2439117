"""The main window: an assembly of parts that each talk to the controller."""

from functools import partial

from PySide6.QtCore import QMargins, QSize, Qt, SignalInstance
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from .controls.base_dialog import BaseDialog
from .controls.monitoring import MonitoringDialog, offer_to_ignore, serve_rows
from .controls.panel import ControlPanel
from .files.documents import Documents
from .files.recovery import Recovery
from .files.settings import Settings
from .inspector.panel import Inspector
from .outages.assembly import Outages
from .plot.diagram import Diagram
from .plot.study_plot import StudyPlot
from .process.worker import stop_workers
from .process.writes import DelayedClose
from .ranges.assembly import RangesFeature
from .shell.banner import Banner
from .shell.help import show_about, show_guide
from .shell.key import PictureKey
from .shell.menus import Menus
from .shell.status import StatusBar
from .state.controller import Controller
from .training.menu import TrainingMenu
from .whatif.assembly import WhatIf
from .widgets.theme import THEMES, apply_theme, palette_of, program_icon

SIZE = QSize(1440, 880)
FRAME = QMargins(4, 32, 4, 4)  # about what a window manager adds
LAYOUT_VERSION = 1
MARGIN_LINES = 23  # of text, that the table of N−1 margins would fill
Area = Qt.DockWidgetArea


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.theme = theme if (theme := settings.text("theme")) in THEMES else "system"
        self.controller = controller = Controller(self)
        self.documents = Documents(controller, settings, self)
        self.recovery = Recovery(controller, self.documents, settings.folder / "recovery")
        self._may_close, self._delayed_close = False, DelayedClose(self)
        self._lent_from: list[int] | None = None  # the heights of the docks on the right
        self.set_theme(self.theme)

        self.base_dialog = BaseDialog(controller, self.documents, self)
        self.controls = ControlPanel(controller, self.documents)
        self.banner, self.plot = Banner(controller, self.base_dialog.show), StudyPlot(controller)
        self.inspector, self.diagram = Inspector(controller), Diagram(controller)
        self.status, self.key = StatusBar(controller), PictureKey(controller, settings, self.show_guide)
        self.menus = menus = Menus(self.menuBar(), controller)
        menus.fill_file(self.documents, settings, self.export, self.close)
        menus.fill_edit(
            self.copy_figure, self.base_dialog.show, self.ask_monitoring, self.controls.axes.suggest.click
        )
        menus.fill_view(self.plot, self.theme, self.set_theme, self.reset_layout)
        menus.fill_point(self.plot)
        menus.fill_help(partial(self.key.set_shown, True), self.show_guide, partial(show_about, self))
        self.outages = Outages(controller, self.documents, menus, self.plot, self.inspector)
        self.what_if = WhatIf(controller, menus, self.diagram, self.inspector.verdict)
        self.ranges = RangesFeature(controller, self.documents, menus, self.diagram)
        self.training = TrainingMenu(controller, settings, menus, self)

        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self.key)
        layout.addWidget(self.plot, 1)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self._docks = (
            self.add_panel("Study", self.controls, Area.LeftDockWidgetArea),
            self.add_panel("Marker", self.inspector, Area.RightDockWidgetArea),
            self.add_panel("Network", self.diagram, Area.RightDockWidgetArea),
        )
        self._add_tab("Outages", self.outages.panel, self.outages.panel_wanted)
        self._add_tab("What If", self.what_if.panel, self.what_if.panel_wanted).hide()
        self._add_tab("Ranges", self.ranges.panel, self.ranges.panel_wanted).hide()
        self.setTabPosition(Area.LeftDockWidgetArea, QTabWidget.TabPosition.North)
        self._docks[0].raise_()
        self._recall_layout()

        self.setWindowIcon(program_icon())
        self.setWindowTitle("Gridleeway[*]")
        self.setAcceptDrops(True)
        self.plot.setFocus()
        self.plot.cursor_moved.connect(self.status.show_cursor)
        self.inspector.verdict.changes_wanted.connect(self.base_dialog.show)
        self.inspector.verdict.safety_wanted.connect(controller.move_to_safety)
        self._offer_monitoring()
        self.diagram.menu_opening.connect(self.outages.offer)
        self.inspector.tabs.currentChanged.connect(self._make_room)
        controller.screening.changed.connect(self._make_room)
        controller.study_changed.connect(self._show_title)
        self.documents.saved.connect(self._show_title)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)
        self.recovery.offer()

    def add_panel(self, title: str, panel: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)  # by which the layout is remembered
        dock.setWidget(panel)
        self.addDockWidget(area, dock)
        self.menus.panels.addAction(dock.toggleViewAction())
        return dock

    def set_theme(self, theme: str) -> None:
        self.theme = theme
        self.settings.put("theme", theme)
        apply_theme(self, palette_of(theme))
        self.controller.set_palette(palette_of(theme))

    def reset_layout(self) -> None:
        self.restoreState(self._first_layout, LAYOUT_VERSION)
        self._size_docks()

    def show_guide(self) -> None:
        show_guide(self, self.controller.palette)

    def ask_monitoring(self) -> None:
        MonitoringDialog(self.controller, self).open()

    def export(self) -> None:
        from .export.dialog import ExportDialog

        if picture := self.plot.study_picture():
            screening = self.controller.screening.wanted and picture.secure is None
            dialog = ExportDialog(picture, self, screening)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()

    def copy_figure(self) -> None:
        from .export.dialog import copy_figure

        if picture := self.plot.study_picture():
            copy_figure(
                picture, self, partial(self.controller.announced.emit, "The figure is on the clipboard")
            )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.documents.open(next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.training.pause()
        if self._delayed_close.begin_if_writing():
            self._may_close = False
            self.controller.announced.emit("Closing after the files that are still being written…")
        elif not self._may_close:
            self.documents.protect(self._close_now)
        event.setAccepted(self._may_close)
        if self._may_close:
            self._return_room()
            self.settings.put("geometry", self.saveGeometry())
            self.settings.put("layout", self.saveState(LAYOUT_VERSION))
            self.settings.flush()
            self.hide()  # a worker may take a moment to notice
            stop_workers(self)
            self.recovery.close()

    def _add_tab(self, title: str, panel: QWidget, wanted: SignalInstance) -> QDockWidget:
        """Behind the Study panel."""
        dock = self.add_panel(title, panel, Area.LeftDockWidgetArea)
        self.tabifyDockWidget(self._docks[0], dock)
        wanted.connect(dock.show)
        wanted.connect(dock.raise_)
        return dock

    def _offer_monitoring(self) -> None:
        controller, inspector, plot = self.controller, self.inspector, self.plot
        self.controls.band.monitoring.clicked.connect(self.ask_monitoring)
        inspector.verdict.monitoring_wanted.connect(self.ask_monitoring)
        plot.menu_opening.connect(
            lambda menu, point: offer_to_ignore(controller, menu, plot.limits_at(point))
        )
        for table in (inspector.limits, inspector.margins, self.outages.survival):
            serve_rows(controller, table, table.limit_at)

    def _close_now(self) -> None:
        self._may_close = True
        self.close()  # Qt ignores this inside `closeEvent`; after a save, it is what closes the window

    def _recall_layout(self) -> None:
        if not self.restoreGeometry(self.settings.data("geometry")):
            room = self.screen().availableSize()
            self.resize(SIZE.boundedTo(room.shrunkBy(FRAME)))
            if self.size() != SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self._size_docks()
        self._first_layout = self.saveState(LAYOUT_VERSION)
        self.restoreState(self.settings.data("layout"), LAYOUT_VERSION)

    def _size_docks(self) -> None:
        left, inspector, network = self._docks
        letter = self.fontMetrics().horizontalAdvance("0")
        self.resizeDocks([left, inspector], [33 * letter, 47 * letter], Qt.Orientation.Horizontal)
        self.resizeDocks([inspector, network], [620, 380], Qt.Orientation.Vertical)

    def _make_room(self) -> None:
        """The N−1 margins take two lines each, under a taller verdict. The network lends them its room."""
        docks, inspector = list(self._docks[1:]), self.inspector
        wanted = self.controller.screening.wanted and inspector.tabs.currentWidget() is inspector.margins
        if wanted and self._lent_from is None:
            self._lent_from = above, below = [dock.height() for dock in docks]
            lent = min(
                MARGIN_LINES * self.fontMetrics().lineSpacing() - inspector.margins.height(), below // 2
            )
            if lent > 0:
                self.resizeDocks(docks, [above + lent, below - lent], Qt.Orientation.Vertical)
        elif not wanted:
            self._return_room()

    def _return_room(self) -> None:
        if self._lent_from:
            self.resizeDocks(list(self._docks[1:]), self._lent_from, Qt.Orientation.Vertical)
        self._lent_from = None

    def _follow_system(self) -> None:
        self.set_theme(self.theme)

    def _show_title(self) -> None:
        if step := self.controller.history.present:
            name = step.document.path.name if step.document.path else step.study.request.case.name
            self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Gridleeway")
            if step.modified != self.isWindowModified():  # it is a round trip to the window manager
                self.setWindowModified(step.modified)
