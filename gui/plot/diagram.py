"""The network diagram at the probed point, bound to the controller."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu

from ...core.network.contingency import elements_of
from ...core.network.limits import Limit
from ...core.section.axes import Axis
from ..process.throttle import Throttle
from ..state.controller import Controller
from .axis_marks import moved_buses
from .network_view import Element, NetworkView

ON_BRANCHES = ("angle", "flow")


class Diagram(NetworkView):
    menu_opening = Signal(QMenu, object)  # with the `Element`: others may add to its menu

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._recolour = Throttle(self, controller.turns.later(self._show_state), 100)
        self.element_clicked.connect(self._open_menu)
        controller.grid.changed.connect(self._show_grid)
        controller.probing.readout_changed.connect(self._recolour.request)
        controller.selection_changed.connect(self._show_selection)
        controller.screening.changed.connect(self._show_caveats)
        controller.picture.changed.connect(controller.turns.later(self._show_axes))
        controller.palette_changed.connect(lambda: self.set_colours(controller.palette))
        self.set_colours(controller.palette)

    def _show_grid(self) -> None:
        self.show_grid(self._controller.grid.overview)
        self._show_axes()

    def _show_axes(self) -> None:
        controller, overview, moved = self._controller, self._overview, []
        if overview and overview.network.case == controller.study.request.case:
            moved = moved_buses(controller.study.request, controller.picture.current, overview.network)
        self.show_moved(moved)
        self._show_state()

    def _show_state(self) -> None:
        controller, readout = self._controller, self._controller.probing.readout
        if self._overview is None:
            return
        out = elements_of(controller.study.request.outages)
        if readout and readout.section.request.case == self._overview.network.case:
            self.show_state(readout.section.plane.network, readout.probe.state, out)
        else:
            self.show_state(None, None, out)
        self._show_caveats()

    def _show_caveats(self) -> None:
        off = self.unenforced(self._controller.study.request.limits.kinds)
        self.show_caveats(["Intact grid", *off] if self._controller.screening.wanted else off)

    def _show_selection(self) -> None:
        limit, element = self._controller.selected, None
        if limit and limit.kind in ON_BRANCHES:
            element = Element("branch", str(limit.element))
        elif limit and isinstance(limit.element, int):
            element = Element("bus", limit.element)
        self.show_selected(element)

    def _open_menu(self, element: Element | None, place: QPoint) -> None:
        controller = self._controller
        controller.select(self._tightest_limit(element) if element else None)
        if element is None:
            return
        menu = QMenu(self)
        if element.kind == "bus":
            axis = Axis((int(element.name),))
            menu.addAction(f"Bus {element.name} as the &X Axis", lambda: controller.set_axis(0, axis))
            menu.addAction(f"Bus {element.name} as the &Y Axis", lambda: controller.set_axis(1, axis))
        self.menu_opening.emit(menu, element)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.popup(place)

    def _tightest_limit(self, element: Element) -> Limit:
        own = (
            reading.limit
            for reading in self._controller.probing.readings
            if reading.limit.element == element.name
        )
        return next(own, Limit("v" if element.kind == "bus" else "flow", element.name, "upper"))
