"""Choosing what is proved: the method, the atlas and the load error."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QVBoxLayout, QWidget

from ...core.wording import upper_first
from ...drawing import names
from ..files.documents import opens_with_atlas
from ..state.controller import Controller
from ..widgets.basic import Choice, Number, captioned, check_box
from ..widgets.text import tip

METHODS = {key: upper_first(words) for key, words in names.METHODS.items()} | {"both": "Both, to compare"}
METHOD_HELP = (
    "How the safe region (the convex restriction) is proved. Both are sound. "
    "The improved method has tighter bounds, and so proves more."
)
ONLY_TIGHT = "The published method has no generators that switch, so it needs the paper's model."
ATLAS_HELP = (
    "Keep proving small regions in the background, until they cover nearly all that is feasible. "
    "Each point of them is safe, but a straight move between two need not be."
)
ERROR_HELP = (
    "Forecasts are never exact. Prove safe only what stays so with every load off the axes "
    "wrong by up to this share of itself, all at once."
)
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
        self.atlas = check_box("Prove more, piece by piece (atlas)", ATLAS_HELP)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, SLIDER_STEPS)
        self.slider.setPageStep(5)
        self.slider.setAccessibleName("Load error")
        self.error = Number("Load error in percent", 0, 100, 0.1, 2, " %")
        self.error.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.error.setPrefix("± ")
        for widget in (self.slider, self.error):
            widget.setToolTip(tip(ERROR_HELP))

        self.method.activated.connect(self._choose_method)
        self.atlas.clicked.connect(lambda on: controller.change_request("switch the atlas", atlas=on))
        self.slider.valueChanged.connect(lambda step: self._choose_error(_percent_at(step)))
        self.error.valueChanged.connect(self._choose_error)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(8)
        layout.addLayout(
            captioned("Other loads may vary (load error)", self.slider, self.error, stretch=(1, 0))
        )
        layout.addLayout(captioned("Method of proof", self.method))
        layout.addWidget(self.atlas)
        controller.study_changed.connect(self._show)

    def changes(self) -> list[str]:
        """From the default, in words."""
        request, said = self._controller.study.request, []
        if request.uncertainty:
            said.append(f"Other loads may vary by ±{request.uncertainty:g}%")
        if request.compare or request.method != "tight":
            said.append(
                "Both methods of proof" if request.compare else f"Proof {names.METHODS[request.method]}"
            )
        if request.atlas != opens_with_atlas(request.case):
            said.append(f"Proving more (atlas) is {'on' if request.atlas else 'off'}")
        return said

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
