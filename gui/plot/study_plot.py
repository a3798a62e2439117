"""The cross-section plot, bound to the controller."""

from dataclasses import replace

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu

from ...core.arrays import Point
from ...core.screening.secure import Secure
from ...core.study.model import Pin
from ...drawing.picture import Picture
from ..state.controller import Controller
from ..widgets import prompts
from ..widgets.text import menu_text
from .section_plot import GRIP_PIXELS, SectionPlot


class StudyPlot(SectionPlot):
    menu_opening = Signal(QMenu, object)  # with the point: others may add to the right-click menu

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._secure: Secure | None = None
        self._secure_so_far: Secure | None = None
        for changed in (
            controller.study_changed,
            controller.picture.changed,
            controller.probing.route_changed,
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
            self._controller.change("add a pin", pins=(*pins, Pin(name, point)))

    def show_secure(self, secure: Secure | None, so_far: Secure | None) -> None:
        """`so_far` is drawn until every outage is screened."""
        if (secure, so_far) != (self._secure, self._secure_so_far):
            self._secure, self._secure_so_far = secure, so_far
            if self.picture:
                self._display(replace(self.picture, secure=secure, secure_so_far=so_far), self.chart.colours)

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
            secure=self._secure,
            route=controller.probing.route,
            secure_so_far=self._secure_so_far,
            margins=state.heat,
            colours=controller.palette,
        )

    def _show(self) -> None:
        controller = self._controller
        self.highlight.selected = controller.selected
        if controller.picture.section is None:
            self.show_message(self._message(), controller.palette)
        elif picture := self.study_picture():  # otherwise its successor is a moment away
            # Until it is moved, the marker rests on the base point.
            self.show_picture(replace(picture, study=replace(picture.study, marker=controller.point)))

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
        here = self.chart.position_of(point)
        for pin in study.pins:
            if (self.chart.position_of(pin.point) - here).manhattanLength() <= GRIP_PIXELS:
                self._add_pin_actions(menu, pin)
                point = pin.point
                break
        menu.addAction(
            "Certified &Path from the Base Point to Here", lambda: controller.probing.find_route(point)
        )
        if study.marker:
            menu.addAction(
                "Certified Path from the &Marker to Here",
                lambda: controller.probing.find_route(point, study.marker),
            )
        menu.addSeparator()
        menu.addAction("Make This the &Base Point", lambda: controller.rebase(point))
        menu.addAction("P&in This Point…", lambda: self.pin(point))
        menu.addSeparator()
        menu.addAction("&Fit the Feasible Set", lambda: controller.change("fit the view", view=None))
        self.menu_opening.emit(menu, point)
        menu.popup(place)

    def _add_pin_actions(self, menu: QMenu, pin: Pin) -> None:
        controller, name = self._controller, menu_text(pin.name)
        others = tuple(other for other in controller.study.pins if other is not pin)

        def rename() -> None:
            if name := prompts.ask_text(self, "Rename a Pin", "Name:", pin.name):
                controller.change("rename a pin", pins=(*others, Pin(name, pin.point)))

        menu.addAction(f"Move the Marker to “{name}”", lambda: controller.move_marker(pin.point, False))
        menu.addAction(f"Rename “{name}”…", rename)
        menu.addAction(f"Remove “{name}”", lambda: controller.change("remove a pin", pins=others))
        menu.addSeparator()
