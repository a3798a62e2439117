"""The main window's Training menu. The rest of this package loads only when it is used."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu

if TYPE_CHECKING:
    from ..window import MainWindow
    from .window import TrainingWindow


class TrainingMenu(QObject):
    def __init__(self, main: "MainWindow") -> None:
        super().__init__(main)
        self._main = main
        self.window: TrainingWindow | None = None
        menu, add = QMenu("&Training", main), main.menus.add
        main.menuBar().insertMenu(main.menus.help.menuAction(), menu)
        add(menu, "&Lessons and Drills…", lambda: self.show().tabs.setCurrentIndex(0), "Ctrl+T")
        add(menu, "&Results…", self._show_results)
        menu.addSeparator()
        add(menu, "&Open a Lesson or Drill…", lambda: self.show().ask_open())
        add(menu, "&Make a Drill from This View…", self._make, when=lambda: main.controller.picture.current)
        main.controller.palette_changed.connect(self._follow_theme)

    def show(self) -> "TrainingWindow":
        from .window import TrainingWindow

        main = self._main
        self.window = self.window or TrainingWindow(main.settings, main.controller.palette, main)
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()
        return self.window

    def _show_results(self) -> None:
        window = self.show()
        window.go_home()
        window.tabs.setCurrentWidget(window.results)

    def _make(self) -> None:
        from .library.make_dialog import MakeDialog
        from .library.store import drills_folder

        main, controller = self._main, self._main.controller
        if section := controller.picture.current:
            dialog = MakeDialog(
                controller.study, section, drills_folder(main.settings), controller.palette, main
            )
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.made.connect(self._offer, Qt.ConnectionType.QueuedConnection)  # once the dialog has gone
            dialog.open()

    def _offer(self, path: Path) -> None:
        self.show().offer(path)

    def _follow_theme(self) -> None:
        if self.window:
            self.window.set_colours(self._main.controller.palette)
