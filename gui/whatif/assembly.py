"""Joining the What If panel to the window."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from ...core.network.actions import AT_BUS, Action
from ...core.network.labels import outage_of
from ...core.network.outage import buses_of
from ...core.wording import upper_first
from ..inspector.verdict import Verdict
from ..plot.diagram import Diagram
from ..plot.network_view import Element
from ..shell.menus import Menus
from ..state.controller import Controller
from ..widgets.text import menu_text
from .acting import Acting, element_of
from .devices import DeviceList, switch_words, switched
from .remedies import RemedyList

MOST_IN_MENU = 4  # parallel branches: the panel lists them all
NAMES = {"vg": "&Voltage Set-Point at Bus", "shunt": "&Shunt at Bus", "tap": "&Tap of", "branch": "Branch"}


class WhatIf(QObject):
    panel_wanted = Signal()

    def __init__(self, controller: Controller, menus: Menus, diagram: Diagram, verdict: Verdict) -> None:
        super().__init__(controller)
        self._controller, self._diagram = controller, diagram
        self.do = do = Acting(controller)
        self.devices, self.remedies = DeviceList(controller, do), RemedyList(controller, do)
        self.panel = QWidget()
        layout = QVBoxLayout(self.panel)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.devices, 2)
        layout.addWidget(self.remedies)
        self.remedies.listed.connect(lambda listed: layout.setStretchFactor(self.remedies, 3 * listed))
        menus.add(menus.what_if, "&List the Settings", self.reveal, "Ctrl+I")
        menus.add(menus.what_if, "&What Would Help?", self.ask, "Ctrl+K", when=lambda: controller.point)
        menus.add(menus.what_if, "Take &Back Every Action", do.take_all_back, when=lambda: do.taken)
        verdict.actions_wanted.connect(self.reveal)
        verdict.help_wanted.connect(self.ask)
        diagram.menu_opening.connect(self._offer)
        controller.study_changed.connect(self._mark)

    def reveal(self) -> None:
        self.panel_wanted.emit()
        self.devices.search.setFocus()

    def ask(self) -> None:
        self.panel_wanted.emit()
        self.remedies.ask()

    def _edit(self, before: Action) -> None:
        self.panel_wanted.emit()
        self.devices.edit(before)

    def _offer(self, menu: QMenu, element: Element) -> None:
        """Parallel branches lie on one line of the diagram, so all of them are offered."""
        do, overview = self.do, self._controller.grid.overview
        targets = [(kind, element.name) for kind in AT_BUS]
        if element.kind == "branch" and overview:
            ends = buses_of(str(element.name))
            near = (outage_of(label) for label in overview.branches.labels if str(min(ends)) in label)
            parallel = [name for name in dict.fromkeys(near) if buses_of(name) == ends][:MOST_IN_MENU]
            targets = [(kind, name) for name in parallel for kind in ("tap", "branch")]
        menu.addSeparator()
        for before in filter(None, (do.before(*target) for target in targets)):
            now, name = do.now(before), f"{NAMES[before.kind]} {menu_text(before.element)}"
            if before.kind != "branch":
                menu.addAction(f"Set the {name}…", partial(self._edit, before))
            if other := switched(before, now):
                words = f"{switch_words(other)} {'the ' * (before.kind == 'shunt')}{name.replace('&', '')}"
                menu.addAction(words, partial(do.take, other))
            if now in do.taken and other != before:
                menu.addAction(f"Take Back the {name.replace('&', '')}", partial(do.take_back, now))

    def _mark(self) -> None:
        changed: dict[Element, str] = {}
        for action in self.do.taken:
            element, words = element_of(action), upper_first(action.label)
            changed[element] = "\n".join(filter(None, (changed.get(element), words)))
        self._diagram.show_changed(changed)
