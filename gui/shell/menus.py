"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ...core.arrays import Point
from ...core.section.examples import EXAMPLES
from ..files.documents import Documents
from ..files.settings import Settings
from ..plot.study_plot import StudyPlot
from ..state.controller import Controller
from ..widgets.text import menu_text
from ..widgets.theme import THEMES

Command = Callable[[], object]
Key = QKeySequence.StandardKey
ZOOM = 1.5


class Menus:
    """The window fills each menu with what it needs. `actions` holds each by its plain name: "Save Study"."""

    def __init__(self, bar: QMenuBar, controller: Controller) -> None:
        self._controller = controller
        self.actions: dict[str, QAction] = {}
        self._conditions: list[tuple[QAction, Command]] = []
        self.file, self.edit, self.view, self.point = map(bar.addMenu, ("&File", "&Edit", "&View", "&Point"))
        analysis, self.training, self.help = map(bar.addMenu, ("&Analysis", "&Training", "&Help"))
        titles = "&Outages (N−1)", "&What If", "&Ranges for Many Buses"
        self.outages, self.what_if, self.ranges = map(analysis.addMenu, titles)
        probing = controller.probing
        computed = (
            controller.picture.changed,
            controller.screening.changed,
            controller.ranges.changed,
            probing.route_changed,
            probing.details_changed,
            probing.readout_changed,
            controller.security.readout_changed,
        )
        for changed in (controller.study_changed, *computed):
            changed.connect(self._show)

    def add(
        self,
        menu: QMenu,
        text: str,
        do: Command,
        *keys: str | QKeySequence.StandardKey,
        when: Command | None = None,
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
            action.setEnabled(False)
            self._conditions.append((action, when))
        return action

    def _always(self) -> bool:
        return True

    def _drawn(self) -> bool:
        return self._controller.picture.current is not None

    def fill_file(self, documents: Documents, settings: Settings, export: Command, close: Command) -> None:
        menu = self.file
        self.add(menu, "&Open…", documents.ask_open, Key.Open)
        self.recent = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(lambda: self._list_recent(documents, settings))
        examples = menu.addMenu("Open an E&xample from the Paper")
        menu.addSeparator()
        self.add(menu, "&Save Study", documents.save, Key.Save, when=self._always)
        self.add(
            menu, "Save Study &As…", partial(documents.save, rename=True), "Ctrl+Shift+S", when=self._always
        )
        self.add(menu, "Save &Case…", documents.save_case, when=self._drawn)
        self.add(menu, "&Export Figure or Data…", export, "Ctrl+E", when=self._drawn)
        menu.addSeparator()
        self.add(menu, "&Quit", close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
        for example in EXAMPLES:
            title = f"{example.title} (as published)" if example.published else example.title
            self.add(examples, title, partial(documents.open_example, example))

    def fill_edit(
        self, copy_figure: Command, show_base_point: Command, show_monitoring: Command, suggest: Command
    ) -> None:
        controller, menu = self._controller, self.edit
        self.add(menu, "&Undo", controller.undo, Key.Undo, when=lambda: controller.history.undoable)
        self.add(menu, "&Redo", controller.redo, Key.Redo, "Ctrl+Y", when=lambda: controller.history.redoable)
        menu.addSeparator()
        self.add(menu, "&Copy Figure", copy_figure, Key.Copy, when=self._drawn)
        menu.addSeparator()
        self.add(menu, "&Base Point…", show_base_point, when=self._always)
        self.add(menu, "&Monitoring…", show_monitoring, when=self._always)
        self.add(menu, "&Suggest Buses", suggest, when=self._always)
        self.add(menu, "S&wap the Axes", self._swap_axes, when=self._always)
        self.add(menu, "S&top Computing", controller.cancel, "Esc")

    def fill_view(
        self, plot: StudyPlot, present_theme: str, set_theme: Callable[[str], None], reset_layout: Command
    ) -> None:
        controller, menu = self._controller, self.view
        self.add(menu, "Zoom &In", partial(plot.zoom, ZOOM), Key.ZoomIn, "Ctrl+=", when=self._drawn)
        self.add(menu, "Zoom &Out", partial(plot.zoom, 1 / ZOOM), Key.ZoomOut, when=self._drawn)
        fit = partial(controller.change, "fit the view", view=None)
        self.add(menu, "&Fit the Feasible Set", fit, "Ctrl+0", when=lambda: controller.study.view)
        self.add(menu, "Axes in Per &Unit", self._switch_units, when=self._always).setCheckable(True)
        labels, do = menu.addMenu("&Labels"), plot.label_actions
        self.add(labels, "Select the &Next Label", do.select_next, "F7", when=self._drawn)
        self.add(labels, "&Show Hidden Labels", do.show_hidden, when=lambda: controller.study.hidden_labels)
        self.add(labels, "&Put All Labels Back", do.put_back, when=lambda: controller.study.moved_labels)
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for theme, words in THEMES.items():
            action = group.addAction(self.add(themes, words, partial(set_theme, theme)))
            action.setCheckable(True)
            action.setChecked(theme == present_theme)
        self.panels = menu.addMenu("&Panels")
        self.add(menu, "&Reset the Layout", reset_layout)

    def fill_point(self, plot: StudyPlot) -> None:
        controller, probing, menu = self._controller, self._controller.probing, self.point

        def at_marker(do: Callable[[Point], None]) -> Command:
            return lambda: do(controller.point) if controller.point else None

        def marked() -> bool:
            return self._drawn() and controller.study.marker is not None

        self.add(menu, "Go to the Pi&cture", plot.setFocus, "F6")
        home = partial(controller.change, "move the marker", marker=None)
        self.add(menu, "&Marker to the Base Point", home, "Ctrl+Home", when=marked)
        self.add(
            menu,
            "&Nearest Safe Point",
            controller.move_to_safety,
            "Ctrl+N",
            when=lambda: controller.way_back.offered,
        )
        menu.addSeparator()
        self.add(menu, "Make This the &Base Point", at_marker(controller.rebase), "Ctrl+B", when=marked)
        self.add(
            menu, "Proved Safe &Path to the Marker", at_marker(probing.find_route), "Ctrl+R", when=marked
        )
        bearable = probing.find_bearable
        self.add(menu, "How Far Other &Loads May Vary", bearable, when=lambda: probing.details.on_request)
        self.add(menu, "P&in This Point…", at_marker(plot.pin), "Ctrl+D", when=self._drawn)
        menu.addSeparator()
        ghost = partial(controller.change, "clear the earlier outline", ghost=None)
        self.add(menu, "Clear the &Earlier Outline", ghost, when=lambda: controller.study.ghost)
        self.add(menu, "Clear the Pa&th", probing.clear_route, when=lambda: probing.route)
        pins = partial(controller.change, "remove the pins", pins=())
        self.add(menu, "&Remove All Pins", pins, when=lambda: controller.study.pins)

    def fill_help(self, show_key: Command, show_guide: Command, show_about: Command) -> None:
        self.add(self.help, "Show the &Key", show_key)
        self.add(self.help, "&How to Read This Picture", show_guide, "F1")
        self.add(self.help, "&About Gridleeway", show_about).setMenuRole(QAction.MenuRole.AboutRole)

    def _swap_axes(self) -> None:
        self._controller.set_axes(self._controller.study.request.axes[::-1])

    def _switch_units(self) -> None:
        self._controller.change("change the units", per_unit=not self._controller.study.per_unit)

    def _list_recent(self, documents: Documents, settings: Settings) -> None:
        self.recent.clear()
        for path in settings.recent:
            self.recent.addAction(menu_text(str(path)), partial(documents.open, str(path)))
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def _show(self) -> None:
        controller = self._controller
        for action, condition in self._conditions:
            action.setEnabled(controller.has_study and bool(condition()))
        for name, words in (("Undo", controller.history.undoable), ("Redo", controller.history.redoable)):
            self.actions[name].setText(f"&{name} {menu_text(words or '')}".strip())
        self.actions["Axes in Per Unit"].setChecked(controller.has_study and controller.study.per_unit)
