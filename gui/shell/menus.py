"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from ...core.arrays import Point
from ...core.section.examples import EXAMPLES
from ..widgets.text import menu_text
from ..widgets.theme import THEMES
from .help import show_about, show_guide

if TYPE_CHECKING:
    from ..window import MainWindow

Key = QKeySequence.StandardKey
ZOOM = 1.5


class Menus:
    """`actions` holds each by its plain name, such as "Save Study"."""

    def __init__(self, window: "MainWindow") -> None:
        self._window, self._controller = window, window.controller
        self.actions: dict[str, QAction] = {}
        self._conditions: list[tuple[QAction, Callable[[], object]]] = []
        bar = window.menuBar()
        titles = "&File", "&Edit", "&View", "&Point", "E&xamples", "&Help"
        self.file, self.edit, self.view, self.point, self.examples, self.help = map(bar.addMenu, titles)
        self._fill_file()
        self._fill_edit()
        self._fill_view()
        self._fill_point()
        for example in EXAMPLES:
            self.add(self.examples, example.title, partial(window.documents.open_example, example))
        self.add(
            self.help,
            "&How to Read This Picture",
            lambda: show_guide(window, window.controller.palette),
            "F1",
        )
        self.add(self.help, "&About Gridleeway", partial(show_about, window)).setMenuRole(
            QAction.MenuRole.AboutRole
        )
        controller = self._controller
        computed = (
            controller.picture.changed,
            controller.probing.route_changed,
            controller.probing.details_changed,
        )
        for changed in (controller.study_changed, *computed):
            changed.connect(self._show)
        self._show()

    def add(
        self,
        menu: QMenu,
        text: str,
        do: Callable[[], object],
        *keys: str | QKeySequence.StandardKey,
        when: Callable[[], object] | None = None,
    ) -> QAction:
        """`when` says whether it can be done. It is asked only once there is a study."""
        action = menu.addAction(text)
        action.triggered.connect(lambda: do())
        bindings = (
            QKeySequence.keyBindings(key) if isinstance(key, Key) else [QKeySequence(key)] for key in keys
        )
        action.setShortcuts(list({key.toString(): key for group in bindings for key in group}.values()))
        self.actions[text.replace("&", "").removesuffix("…")] = action
        if when:
            self._conditions.append((action, when))
        return action

    def _always(self) -> bool:
        return True

    def _drawn(self) -> bool:
        return self._controller.picture.current is not None

    def _fill_file(self) -> None:
        window, menu, documents = self._window, self.file, self._window.documents
        self.add(menu, "&Open…", documents.ask_open, Key.Open)
        self.recent = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self.add(menu, "&Save Study", documents.save, Key.Save, when=self._always)
        self.add(
            menu, "Save Study &As…", partial(documents.save, rename=True), "Ctrl+Shift+S", when=self._always
        )
        self.add(menu, "Save &Case…", documents.save_case, when=self._drawn)
        self.add(menu, "&Export Figure or Data…", window.export, "Ctrl+E", when=self._drawn)
        menu.addSeparator()
        self.add(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_edit(self) -> None:
        controller, menu = self._controller, self.edit
        self.add(menu, "&Undo", controller.undo, Key.Undo, when=lambda: controller.history.undoable)
        self.add(menu, "&Redo", controller.redo, Key.Redo, "Ctrl+Y", when=lambda: controller.history.redoable)
        menu.addSeparator()
        self.add(menu, "&Copy Figure", self._window.copy_figure, Key.Copy, when=self._drawn)
        menu.addSeparator()
        self.add(menu, "&Base Point…", self._window.base_dialog.show, when=self._always)
        self.add(menu, "&Suggest Buses", self._window.controls.axes.suggest.click, when=self._always)
        self.add(menu, "S&top Computing", controller.cancel, "Esc")

    def _fill_view(self) -> None:
        window, controller, menu = self._window, self._controller, self.view
        self.add(menu, "Zoom &In", partial(window.plot.zoom, ZOOM), Key.ZoomIn, "Ctrl+=", when=self._drawn)
        self.add(menu, "Zoom &Out", partial(window.plot.zoom, 1 / ZOOM), Key.ZoomOut, when=self._drawn)
        fit = partial(controller.change, "fit the view", view=None)
        self.add(menu, "&Fit the Feasible Set", fit, "Ctrl+0", when=lambda: controller.study.view)
        self.add(
            menu,
            "Axes in Per &Unit",
            lambda: controller.change("change the units", per_unit=not controller.study.per_unit),
            when=self._always,
        ).setCheckable(True)
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for theme, words in THEMES.items():
            action = group.addAction(self.add(themes, words, partial(window.set_theme, theme)))
            action.setCheckable(True)
            action.setChecked(theme == window.theme)
        self.panels = menu.addMenu("&Panels")
        self.add(menu, "&Reset the Layout", window.reset_layout)

    def _fill_point(self) -> None:
        window, controller, menu = self._window, self._controller, self.point

        def at_marker(do: Callable[[Point], None]) -> Callable[[], object]:
            return lambda: do(controller.point) if controller.point else None

        def marked() -> bool:
            return self._drawn() and controller.study.marker is not None

        self.add(menu, "Go to the Pi&cture", window.plot.setFocus, "F6")
        home = partial(controller.change, "move the marker", marker=None)
        self.add(menu, "&Marker to the Base Point", home, "Ctrl+Home", when=marked)
        menu.addSeparator()
        self.add(menu, "Make This the &Base Point", at_marker(controller.rebase), "Ctrl+B", when=marked)
        self.add(
            menu,
            "Certified &Path to the Marker",
            at_marker(controller.probing.find_route),
            "Ctrl+R",
            when=marked,
        )
        probing = controller.probing
        self.add(
            menu,
            "Find the &Load Error It Bears",
            probing.find_bearable,
            when=lambda: probing.details.on_request,
        )
        self.add(menu, "P&in This Point…", at_marker(window.plot.pin), "Ctrl+D", when=self._drawn)
        menu.addSeparator()
        ghost = partial(controller.change, "clear the ghost", ghost=None)
        self.add(menu, "Clear the &Earlier Restriction", ghost, when=lambda: controller.study.ghost)
        self.add(
            menu, "Clear the Pa&th", controller.probing.clear_route, when=lambda: controller.probing.route
        )
        pins = partial(controller.change, "remove the pins", pins=())
        self.add(menu, "&Remove All Pins", pins, when=lambda: controller.study.pins)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent:
            self.recent.addAction(menu_text(str(path)), partial(self._window.documents.open, str(path)))
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def _show(self) -> None:
        controller = self._controller
        for action, condition in self._conditions:
            action.setEnabled(controller.has_study and bool(condition()))
        for name, words in (("Undo", controller.history.undoable), ("Redo", controller.history.redoable)):
            self.actions[name].setText(f"&{name} {menu_text(words or '')}".strip())
        self.actions["Axes in Per Unit"].setChecked(controller.has_study and controller.study.per_unit)
