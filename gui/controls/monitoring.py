"""Choosing which limits are monitored: a dialog, and the right-click on a curve or a row."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QMenu,
    QVBoxLayout,
    QWidget,
)

from ...core.errors import GridleewayError
from ...core.network.limits import Limit
from ...core.network.monitoring import Monitoring
from ...core.section.request import check_monitoring
from ..state.controller import Controller
from ..widgets.basic import button, row
from ..widgets.text import menu_text, plain_label

ABOUT = (
    "A bus's voltage is monitored if the bus passes all three filters, and a branch if either end does. "
    "This holds with or without outages."
)
FILTERS = {
    "kV": "All. Type 100 for 100 kV and above, or 100-345",
    "Areas": "All. Type numbers, such as 1,2",
    "Zones": "All. Type numbers, such as 1,2",
}
Buttons = QDialogButtonBox.StandardButton


def offer_to_ignore(controller: Controller, menu: QMenu, labels: Iterable[str]) -> None:
    """An item for each label that names a limit which can go unmonitored."""
    monitoring = controller.study.request.limits.monitoring

    def ignore(label: str) -> None:
        now = controller.study.request.limits.monitoring
        controller.set_monitoring(now.ignoring(label), f"stop monitoring {label}")

    menu.addSeparator()
    for label in labels:
        if _can_be_ignored(label) and label not in monitoring.ignored:
            menu.addAction(f"Stop Monitoring {menu_text(label)}", partial(ignore, label))


def serve_rows(controller: Controller, table: QAbstractItemView, label_at: Callable[[QPoint], str]) -> None:
    """Give a table's rows that right-click."""

    def open_menu(place: QPoint) -> None:
        menu = QMenu(table)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if label := label_at(place):
            offer_to_ignore(controller, menu, [label])
        if any(not action.isSeparator() for action in menu.actions()):
            menu.popup(table.viewport().mapToGlobal(place))
        else:
            menu.deleteLater()

    table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    table.customContextMenuRequested.connect(open_menu)


def _can_be_ignored(label: str) -> bool:
    try:
        return Limit.named(label).kind != "solvability"
    except GridleewayError:  # such as the reason why an outage has no region
        return False


class MonitoringDialog(QDialog):
    def __init__(self, controller: Controller, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Monitoring")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._controller, monitoring = controller, controller.study.request.limits.monitoring
        numbers = (",".join(map(str, chosen)) for chosen in (monitoring.areas, monitoring.zones))
        self.filters = {
            name: QLineEdit(text, placeholderText=hint)
            for (name, hint), text in zip(FILTERS.items(), (monitoring.kv_text, *numbers), strict=True)
        }
        self.result_line, self.problem = plain_label(role="muted"), plain_label(wrap=True, role="problem")
        self.ignored = QListWidget()
        self.ignored.setAccessibleName("Limits that are not monitored")
        self.ignored.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.ignored.addItems(monitoring.ignored)
        self.again = button("Monitor Again", "Monitor the selected limits again.")
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        self.ok = buttons.button(Buttons.Ok)
        self._lay_out(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.again.clicked.connect(self._monitor_again)
        self.ignored.itemSelectionChanged.connect(self._check)
        for box in self.filters.values():
            box.textChanged.connect(self._check)
        self._check()

    def accept(self) -> None:
        if (monitoring := self._check()) is not None:
            self._controller.set_monitoring(monitoring)
            super().accept()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        form, layout = QFormLayout(), QVBoxLayout(self)
        for name, box in self.filters.items():
            form.addRow(f"&{name}", box)
        layout.addWidget(plain_label(ABOUT, wrap=True))
        layout.addLayout(form)
        layout.addWidget(self.result_line)
        layout.addWidget(self.problem)
        layout.addWidget(plain_label("Single limits that are not monitored", role="heading"))
        layout.addWidget(self.ignored, 1)
        hint = plain_label("Right-click a curve or a row to add one.", role="muted")
        layout.addLayout(row(hint, self.again, stretch=(1, 0)))
        layout.addWidget(buttons)
        self.resize(460, 400)

    def _monitor_again(self) -> None:
        for item in self.ignored.selectedItems():
            self.ignored.takeItem(self.ignored.row(item))
        self._check()

    def _check(self) -> Monitoring | None:
        ignored = tuple(self.ignored.item(at).text() for at in range(self.ignored.count()))
        kv, areas, zones = (box.text() for box in self.filters.values())
        monitoring, network, said, problem = None, self._controller.network, "", ""
        try:
            monitoring = Monitoring.parse(kv, areas, zones, ignored)
            if network:
                check_monitoring(monitoring, network)
                real = ~network.is_star
                buses, branches = monitoring.buses(network)[real], monitoring.branches(network)
                said = (
                    f"They pass {buses.sum():,} of {len(buses):,} buses "
                    f"and {branches.sum():,} of {len(branches):,} branches."
                )
        except GridleewayError as error:
            monitoring, problem = None, str(error)
        for label, text in ((self.result_line, said), (self.problem, problem)):
            label.setText(text)
            label.setVisible(bool(text))
        self.ok.setEnabled(not problem)
        self.again.setEnabled(bool(self.ignored.selectedItems()))
        return monitoring
