"""The panel on the right: where the marker is, and all that is known there."""

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ..state.controller import Controller
from ..widgets.basic import Mount, Number, row
from ..widgets.text import decimals_for, plain_label, tip
from .limits import LimitPage
from .margins import MarginTable
from .profiles import Profile
from .pv_curve import PVPlot
from .verdict import Verdict

FARTHEST = 1e7
MARKER_HELP = "Where the marker is. Type a value, click the picture, or use the arrow keys there."


class Inspector(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.coordinates = [Number(f"Marker {letter}", -FARTHEST, FARTHEST, 1, 2) for letter in "XY"]
        for which, box in enumerate(self.coordinates):
            box.setToolTip(tip(MARKER_HELP))
            box.valueChanged.connect(lambda value, which=which: self._type(which, value))
        self.verdict, self.tabs = Verdict(controller), QTabWidget()
        self.limit_page, self.margins = LimitPage(controller), MarginTable(controller)
        self.limits = self.limit_page.table
        self.voltages, self.reactive = Profile(controller, "v"), Profile(controller, "q")
        self.pv_curve = PVPlot(controller)
        for page, title, help in (
            (self.limit_page, "Limits", "Every limit at the marker, the tightest first."),
            (self.margins, "Margins", "How far the marker can move before it meets an edge."),
            (
                self.voltages,
                "Voltages",
                "Each bus's voltage, and at a point that is proved safe the interval proved for it.",
            ),
            (self.reactive, "Reactive", "Each generator bus's reactive output against its limits."),
            (
                self.pv_curve,
                "P–V",
                "The weakest voltages from the base point through the marker to collapse.",
            ),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tip(help))
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setMinimumHeight(150)

        top = QVBoxLayout()
        top.setContentsMargins(8, 8, 8, 2)
        top.setSpacing(6)
        x, y = self.coordinates
        top.addLayout(row(plain_label("X"), x, plain_label("Y"), y, stretch=(0, 1, 0, 1)))
        mount = Mount(self.verdict)
        self.verdict.regrown.connect(mount.updateGeometry)
        top.addWidget(mount)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.tabs, 1)
        self._scale = 1.0  # from the axes' units to those shown
        controller.study_changed.connect(self._show)
        controller.picture.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        controller = self._controller
        section, point = controller.picture.current, controller.point
        for box in self.coordinates:
            box.setEnabled(controller.picture.section is not None)
        if section is None or point is None:
            return
        per_unit = controller.study.per_unit
        self._scale = 1 / section.plane.network.base_mva if per_unit else 1.0
        for which, box in enumerate(self.coordinates):
            decimals = 1 + decimals_for(section.view.extent[which] * self._scale)
            suffix = " p.u." if per_unit else f" {section.request.axes[which].unit}"
            if (decimals, suffix) != (box.decimals(), box.suffix()):
                box.blockSignals(True)
                box.setDecimals(decimals)
                box.setSingleStep(10.0 ** (2 - decimals))
                box.setSuffix(suffix)
                box.blockSignals(False)
            box.show_value(point[which] * self._scale)

    def _type(self, which: int, value: float) -> None:
        if point := self._controller.point:
            value /= self._scale
            self._controller.move_marker((point[0], value) if which else (value, point[1]))
