"""The actions that a drill offers, each with its cost."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from ....core.training.content.model import Offer
from ...widgets.basic import row
from ...widgets.text import plain_label
from ..widgets.parts import clear, column, push


class Offers(QWidget):
    def __init__(self, take: Callable[[int], object]) -> None:
        super().__init__()
        self._take = take
        self._offers: tuple[Offer, ...] = ()
        self.buttons: list[QPushButton] = []
        self._list = column(spacing=3)
        heading = row(
            plain_label("Actions", role="heading"), plain_label("Cost", role="muted"), stretch=(1, 0)
        )
        heading.setContentsMargins(0, 0, 8, 0)
        self.setLayout(column(heading, self._list, spacing=3))

    def show_offers(self, offers: tuple[Offer, ...], taken: frozenset[int], allowed: bool) -> None:
        if offers != self._offers:
            clear(self._list)
            self._offers, self.buttons = offers, [self._button(*each) for each in enumerate(offers)]
        for at, button in enumerate(self.buttons):
            button.setChecked(at in taken)
            button.setEnabled(allowed)
        self.setVisible(bool(offers))

    def _button(self, at: int, offer: Offer) -> QPushButton:
        key, cost = str(at + 1), f"{offer.cost:g}"
        button = push("", partial(self._take, at), f"Key {key}. Taking it back costs as much again.")
        button.setCheckable(True)
        button.setShortcut(key)
        button.setAccessibleName(f"{offer.label}, cost {cost}")
        # A button's own text does not wrap.
        labels = plain_label(key, role="muted"), plain_label(offer.label, wrap=True), plain_label(cost)
        inside = row(*labels, stretch=(0, 1, 0))
        inside.setContentsMargins(8, 4, 8, 4)
        button.setLayout(inside)
        button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self._list.addWidget(button)
        return button
