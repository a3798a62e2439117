"""The main window's Training menu. The rest of this package loads only when it is used."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from ..files.settings import Settings
from ..shell.menus import Menus
from ..state.controller import Controller

if TYPE_CHECKING:
    from .window import TrainingWindow


class TrainingMenu(QObject):
    def __init__(self, controller: Controller, settings: Settings, menus: Menus, parent: QWidget) -> None:
        super().__init__(parent)
        self._controller, self._settings, self._parent = controller, settings, parent
        self.window: TrainingWindow | None = None
        menu, add = menus.training, menus.add
        add(menu, "&Lessons and Drills…", lambda: self.show().tabs.setCurrentIndex(0), "Ctrl+T")
        add(menu, "&Results…", self._show_results)
        menu.addSeparator()
        add(menu, "&Open a Lesson or Drill…", lambda: self.show().ask_open())
        add(menu, "&Make a Drill from This View…", self._make, when=lambda: controller.picture.current)
        controller.palette_changed.connect(self._follow_theme)

    def show(self) -> "TrainingWindow":
        from .window import TrainingWindow

        self.window = self.window or TrainingWindow(self._settings, self._controller.palette, self._parent)
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()
        return self.window

    def pause(self) -> None:
        """Stop a running drill, and have its attempt saved."""
        if self.window:
            self.window.drill.pause()

    def _show_results(self) -> None:
        window = self.show()
        window.go_home()
        window.tabs.setCurrentWidget(window.results)

    def _make(self) -> None:
        from .library.make_dialog import MakeDialog
        from .library.store import drills_folder

        controller, folder = self._controller, drills_folder(self._settings)
        if section := controller.picture.current:
            dialog = MakeDialog(controller.study, section, folder, controller.palette, self._parent)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.made.connect(self._offer, Qt.ConnectionType.QueuedConnection)  # once the dialog has gone
            dialog.open()

    def _offer(self, path: Path) -> None:
        self.show().offer(path)

    def _follow_theme(self) -> None:
        if self.window:
            self.window.set_colours(self._controller.palette)
