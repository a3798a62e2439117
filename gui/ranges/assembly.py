"""Joining the ranges' parts to the window."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu

from ...core.export.ranges import save_ranges
from ...core.ranges.choice import LOADS, RangedBus
from ...core.ranges.model import Ranges
from ...drawing.figure.caption import ranges_caption
from ...drawing.figure.options import FigureOptions
from ..files.documents import Documents
from ..plot.diagram import Diagram
from ..plot.network_view import Element
from ..shell.menus import Menus
from ..state.controller import Controller
from ..widgets import prompts
from .choosing import RangeChoosing
from .panel import RangesPanel


class RangesFeature(QObject):
    panel_wanted = Signal()

    def __init__(self, controller: Controller, documents: Documents, menus: Menus, diagram: Diagram) -> None:
        super().__init__(controller)
        self._controller, self._documents, self._diagram = controller, documents, diagram
        self.do = RangeChoosing(controller)
        self.panel = RangesPanel(controller, self.do)
        self.panel.csv.clicked.connect(self._export_table)
        self.panel.figure.clicked.connect(self._export_figure)
        self._fill_menu(menus)
        diagram.menu_opening.connect(self._offer)
        controller.study_changed.connect(controller.turns.later(self._show))

    def reveal(self) -> None:
        self.panel_wanted.emit()
        self.panel.picker.setFocus()

    def _show(self) -> None:
        """The first buses bring the panel out, also those of a study that is opened."""
        if self.do.numbers and not self._diagram.picked:
            self.panel_wanted.emit()
        self._diagram.show_picked(self.do.numbers)

    def _fill_menu(self, menus: Menus) -> None:
        menu, do, state = menus.ranges, self.do, self._controller.ranges

        def for_loads() -> None:
            self.reveal()
            do.add_typed(LOADS)

        def proved() -> object:
            return state.current and state.current.ranges

        menus.add(menu, "&Choose Buses for Ranges", self.reveal, "Ctrl+G")
        menus.add(menu, "Ranges for All &Loads", for_loads, when=lambda: True)
        menus.add(menu, "&No Ranges", do.clear, when=lambda: do.choice.buses)
        menus.add(menu, "&Zoom to Their Rectangle", do.fit_view, when=lambda: do.rectangle)
        menu.addSeparator()
        menus.add(menu, "Export the Ranges as a &Table…", self._export_table, when=proved)
        menus.add(menu, "Export the Ranges as a &Figure…", self._export_figure, when=proved)

    def _offer(self, menu: QMenu, element: Element) -> None:
        if element.kind == "bus":
            menu.addSeparator()
            if (bus := int(element.name)) in self.do.numbers:
                menu.addAction(f"Remove the &Range of Bus {bus}", partial(self.do.remove, [bus]))
            else:
                menu.addAction(f"Give Bus {bus} a &Range", partial(self.do.add, [RangedBus(bus)]))

    def _export_table(self) -> None:
        ranges, suggestion = self.panel.ranges, self._documents.suggestion("_ranges.csv")
        if ranges and (path := prompts.ask_save(self.panel.window(), "Export the Ranges", suggestion, "CSV")):
            self._documents.write(path, lambda _: save_ranges(ranges, path), lambda: None)

    def _export_figure(self) -> None:
        from ..export.figure_dialog import FigureDialog

        if ranges := self.panel.ranges:
            name = f"{ranges.request.case.name[:60]} ranges"
            dialog = FigureDialog(partial(_render, ranges), ranges_caption(ranges), name, self.panel.window())
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()


def _render(ranges: Ranges, options: FigureOptions, form: str) -> bytes:
    from ...drawing.figure.ranges import render_ranges  # on a worker, since matplotlib takes a second to load

    return render_ranges(ranges, options, form)
