"""The cross-section plot, bound to the controller."""

from dataclasses import replace

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu

from ...core.arrays import Point
from ...core.study.model import Pin
from ...drawing.callouts import point_name
from ...drawing.picture import Picture
from ..state.controller import Controller
from ..widgets import prompts
from ..widgets.text import menu_text
from .curves import passes
from .label_menu import LabelActions
from .marker_chart import GRIP_PIXELS
from .section_plot import SectionPlot


class StudyPlot(SectionPlot):
    menu_opening = Signal(QMenu, object)  # with the point: others may add to the right-click menu

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.label_actions = LabelActions(controller, self)
        for changed in (
            controller.study_changed,
            controller.picture.changed,
            controller.probing.route_changed,
            controller.screening.changed,
            controller.security.sharpened,
            controller.ranges.changed,
            controller.way_back.changed,
            controller.selection_changed,
            controller.palette_changed,
        ):
            changed.connect(self._show)
        controller.progressed.connect(self._show_progress)
        self.marker_moved.connect(controller.move_marker)
        self.limit_clicked.connect(controller.select)
        self.view_changed.connect(lambda view: controller.change("pan or zoom", gesture=True, view=view))
        self.menu_requested.connect(self._open_menu)
        self._show()

    def pin(self, point: Point) -> None:
        """Ask for a name, and keep the point under it."""
        pins = self._controller.study.pins
        if name := prompts.ask_text(self, "Pin a Point", "Name:", f"Point {len(pins) + 1}"):
            self._set_pins("add a pin", (*pins, Pin(name, point)))

    def limits_at(self, point: Point) -> list[str]:
        """The labels of the secure edge and of the enforced limit's curve that pass there."""
        screen, picture = self.chart.screen_map, self.picture
        secure = picture and (picture.secure or picture.secure_so_far)
        edges = secure.edges if secure else ()
        labels = [edge.limit for edge in edges if passes(screen, point, edge.points)][:1]
        curve = self.curves.curve_at(screen, point)
        if curve and curve.kind not in ("saturation", "range"):
            labels.append(curve.limit.label)
        return list(dict.fromkeys(labels))

    def study_picture(self) -> Picture | None:
        """To draw or export. None until the study's own section is there."""
        controller, state = self._controller, self._controller.picture
        if state.current is None:
            return None
        return Picture(
            state.current,
            controller.study,
            refined=state.true_set,
            ghost=state.ghost,
            secure=controller.security.sharp,
            route=controller.probing.route,
            secure_so_far=controller.screening.drawn,
            margins=state.heat,
            ranges=controller.ranges.current,
            move=controller.way_back.move,
            colours=controller.palette,
        )

    def _show(self) -> None:
        controller = self._controller
        self.highlight.selected = controller.selected
        if controller.picture.section is None:
            self.show_message(self._message(), controller.palette)
        elif picture := self.study_picture():
            # Until it is moved, the marker rests on the base point.
            self.show_picture(replace(picture, study=replace(picture.study, marker=controller.point)))
        elif self.picture and (self.picture.secure or self.picture.secure_so_far or self.picture.ranges):
            # Its successor is a moment away. Even so long, it must not seem secure under the new choices.
            self._display(
                replace(self.picture, secure=None, secure_so_far=None, ranges=None), self.chart.colours
            )

    def _show_progress(self) -> None:
        if self.picture is None and self.message != self._message():
            self._show()

    def _message(self) -> str:
        controller = self._controller
        if controller.working:
            return f"{controller.working.report[0] or 'Working'}…"
        if controller.has_study:
            return "There is no picture. The reason is given above."
        return "Choose a case on the left, or drop a case file here."

    def _open_menu(self, point: Point, place: QPoint) -> None:
        controller = self._controller
        if controller.picture.current is None:
            return
        menu, study = QMenu(self), controller.study
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if caption := self.labels.caption_at(point):
            self.label_actions.add_for_one(menu, caption)
        here = self.chart.position_of(point)
        for pin in study.pins:
            if (self.chart.position_of(pin.point) - here).manhattanLength() <= GRIP_PIXELS:
                self._add_pin_actions(menu, pin)
                point = pin.point
                break
        menu.addAction(
            "Proved Safe &Path from the Base Point to Here", lambda: controller.probing.find_route(point)
        )
        if study.marker:
            menu.addAction(
                "Proved Safe Path from the &Marker to Here",
                lambda: controller.probing.find_route(point, study.marker),
            )
        menu.addSeparator()
        menu.addAction("Make This the &Base Point", lambda: controller.rebase(point))
        menu.addAction("P&in This Point…", lambda: self.pin(point))
        menu.addSeparator()
        menu.addAction("&Fit the Feasible Set", lambda: controller.change("fit the view", view=None))
        self.label_actions.add_for_all(menu)
        self.menu_opening.emit(menu, point)
        menu.popup(place)

    def _set_pins(self, action: str, pins: tuple[Pin, ...]) -> None:
        """A new pin must not inherit the place of an earlier one's label, or be hidden as that was."""
        study = self._controller.study
        stale = {point_name(name) for name in {pin.name for pin in pins} ^ {pin.name for pin in study.pins}}
        moved = tuple(label for label in study.moved_labels if label.name not in stale)
        self._controller.change(
            action, pins=pins, moved_labels=moved, hidden_labels=study.hidden_labels - stale
        )

    def _add_pin_actions(self, menu: QMenu, pin: Pin) -> None:
        controller, name = self._controller, menu_text(pin.name)
        others = tuple(other for other in controller.study.pins if other is not pin)

        def rename() -> None:
            if name := prompts.ask_text(self, "Rename a Pin", "Name:", pin.name):
                self._set_pins("rename a pin", (*others, Pin(name, pin.point)))

        menu.addAction(f"Move the Marker to “{name}”", lambda: controller.move_marker(pin.point, False))
        menu.addAction(f"Rename “{name}”…", rename)
        menu.addAction(f"Remove “{name}”", lambda: self._set_pins("remove a pin", others))
        menu.addSeparator()
