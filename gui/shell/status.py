"""The status bar: progress with Cancel, the cursor's coordinates, and the proved share."""

import time

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from ...core.arrays import Point
from ...drawing.names import METHODS
from ..process.throttle import Throttle
from ..state.controller import Controller
from ..widgets.basic import button
from ..widgets.text import decimals_for, number, plain_label, tip

STEPS = 200
BRIEF_SECONDS = 0.15  # a bar for less would only flicker


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.bar = QProgressBar(maximum=STEPS, textVisible=False)
        self.bar.setFixedWidth(130)
        self.cancel = button("Cancel", "Stop computing (Esc).")
        self.cancel.clicked.connect(controller.cancel)
        self.stage, self.coordinates, self.share = plain_label(), plain_label(role="muted"), plain_label()
        self.stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.share.setToolTip(tip("How much of what is feasible by power flow (the true set) is proved."))
        self.share.setContentsMargins(14, 0, 8, 0)
        self.share.setMinimumWidth(1)  # or its longest wording would widen a small window
        self.setContentsMargins(8, 0, 0, 0)
        self.setSizeGripEnabled(False)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)
        for widget in (self.bar, self.cancel, self.stage):
            self.addWidget(widget, widget is self.stage)
        self.addPermanentWidget(self.coordinates)
        self.addPermanentWidget(self.share)
        self._announcement = ""
        controller.progressed.connect(Throttle(self, self._show_progress, 50).request)
        controller.announced.connect(self._announce)
        controller.study_changed.connect(lambda: self._announce("") if self._announcement else None)
        controller.picture.changed.connect(self._show_share)
        controller.screening.changed.connect(self._show_share)
        self._show_progress()

    def show_cursor(self, point: Point | None) -> None:
        section = self._controller.picture.current
        if point is None or section is None:
            self.coordinates.clear()
            return
        study = self._controller.study
        scale = 1 / section.plane.network.base_mva if study.per_unit else 1.0
        extents = (study.view or section.view).extent * scale
        units = ["p.u." if study.per_unit else axis.unit for axis in section.request.axes]
        parts = [f"{'XY'[k]} {number(point[k] * scale, decimals_for(extents[k]))} {units[k]}" for k in (0, 1)]
        self.coordinates.setText("   ".join(parts))

    def _announce(self, text: str) -> None:
        self._announcement = text
        self._show_progress()

    def _show_progress(self) -> None:
        worker = self._controller.working
        if worker and not self.bar.isVisible() and time.perf_counter() < worker.since + BRIEF_SECONDS:
            return
        self.bar.setVisible(worker is not None)
        self.cancel.setVisible(worker is not None)
        if worker:
            stage, share = worker.report
            self.bar.setUpdatesEnabled(False)  # or it would repaint the whole window there and then
            self.bar.setValue(round(STEPS * min(max(share, 0), 1)))
            self.bar.setUpdatesEnabled(True)
            self.stage.setText(f"{stage or 'Working'}…")
        else:
            self.stage.setText(self._announcement or "Ready")

    def _show_share(self) -> None:
        section = self._controller.picture.section
        parts = []
        if section:
            compared = section.request.compare
            own = METHODS[section.request.method] if compared else "in one region"
            other = METHODS[section.other.method] if section.other else ""
            for name, proved in (
                (own, section.restriction),
                (other, section.other),
                ("with more pieces (atlas)", section.atlas),
            ):
                if (share := section.share(proved)) is not None:
                    parts.append(f"{share:.1%} {name}")
        if parts and self._controller.picture.growing:
            parts[-1] += " and growing"
        whole = "intact grid's feasible area" if self._controller.screening.wanted else "feasible area"
        self.share.setText(f"Proved share of the {whole}: {' · '.join(parts)}" if parts else "")
