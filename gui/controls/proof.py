"""Choosing what is proved: the method, the atlas and the load error."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QVBoxLayout, QWidget

from ...drawing.palette import METHOD_NAMES
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, check_box, row
from ..widgets.text import plain_label, tip

METHODS = {"tight": "Tight", "paper": METHOD_NAMES["paper"], "both": "Both, to compare"}
METHOD_HELP = "How the convex region is proved. Tight proves the most; the other is the published method."
ONLY_TIGHT = "The published method has no generators that switch, so it needs the paper's model."
ATLAS_HELP = "Keep proving more regions in the background. Their union is certified, but not convex."
ERROR_HELP = "Prove the region for every load off the axes being wrong by up to this much, all at once."
# The slider is quadratic: large grids bear a fraction of a percent, and small ones tens.
SLIDER_STEPS, SLIDER_PERCENT = 50, 25.0


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ProofControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.method = Choice("Method", METHOD_HELP, METHODS)
        self.atlas = check_box("Grow an atlas", ATLAS_HELP)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, SLIDER_STEPS)
        self.slider.setPageStep(5)
        self.slider.setAccessibleName("Load error")
        self.error = Number("Load error in percent", 0, 100, 0.1, 2, " %")
        self.error.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        caption = plain_label("Load error")
        for widget in (caption, self.slider, self.error):
            widget.setToolTip(tip(ERROR_HELP))

        self.method.activated.connect(self._choose_method)
        self.atlas.clicked.connect(lambda on: controller.change_request("switch the atlas", atlas=on))
        self.slider.valueChanged.connect(lambda step: self._choose_error(_percent_at(step)))
        self.error.valueChanged.connect(self._choose_error)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(plain_label("Proof", role="heading"))
        layout.addLayout(row(plain_label("Method"), self.method))
        layout.addLayout(row(caption, self.slider, self.error, stretch=(0, 1, 0)))
        layout.addWidget(self.atlas)
        controller.study_changed.connect(self._show)

    def _show(self) -> None:
        request = self._controller.study.request
        self.method.show_key("both" if request.compare else request.method)
        self._offer_methods(request.model == "paper")
        self.atlas.setChecked(request.atlas)
        self.error.show_value(request.uncertainty)
        self.slider.blockSignals(True)
        self.slider.setValue(round(SLIDER_STEPS * (request.uncertainty / SLIDER_PERCENT) ** 0.5))
        self.slider.blockSignals(False)

    def _offer_methods(self, all_of_them: bool) -> None:
        self.method.setToolTip(tip(METHOD_HELP if all_of_them else f"{METHOD_HELP} {ONLY_TIGHT}"))
        for key in ("paper", "both"):
            words = METHODS[key] if all_of_them else f"{METHODS[key]} (paper's model only)"
            self.method.show_option(key, words, refusal="" if all_of_them else ONLY_TIGHT)

    def _choose_method(self) -> None:
        both = self.method.currentData() == "both"
        method = "tight" if both else self.method.currentData()
        self._controller.change_request("change the method", method=method, compare=both)

    def _choose_error(self, percent: float) -> None:
        self._controller.change_request("change the load error", gesture=True, uncertainty=percent)


def _percent_at(step: int) -> float:
    return round(SLIDER_PERCENT * (step / SLIDER_STEPS) ** 2, 2)
