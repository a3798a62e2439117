"""In Make a Drill: the view's actions, which the drill will offer, and what each is to cost."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ....core.training.content.file import USUAL_COST
from ....core.training.content.model import MOST_OFFERS
from ....core.training.simulation.controls import SHEDDING_PRICE
from ...widgets.basic import Number, row
from ...widgets.text import plain_label
from ..widgets.parts import column

NONE_YET = "None. The actions that you take in the view, under What If, are offered to the learner."
SCALE = f"Each is offered at its cost. A MW of redispatch costs 1, and a MW of load {SHEDDING_PRICE:g}."


class OfferCosts(QWidget):
    changed = Signal()

    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__()
        self.boxes = [Number(f"Cost: {label}", 0.1, 1e6, 5, 1) for label in labels[:MOST_OFFERS]]
        layout = column(spacing=3)
        for label, box in zip(labels, self.boxes, strict=False):  # the check refuses any more
            box.show_value(USUAL_COST)
            box.valueChanged.connect(self.changed)
            layout.addLayout(row(plain_label(label, wrap=True), box, stretch=(5, 1)))
        layout.addWidget(plain_label(SCALE if labels else NONE_YET, wrap=True, role="muted"))
        self.setLayout(layout)

    @property
    def costs(self) -> tuple[float, ...]:
        return tuple(box.value() for box in self.boxes)
