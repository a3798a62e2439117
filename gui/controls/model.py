"""Choosing how the grid is run: the model, and who takes up the difference."""

from PySide6.QtWidgets import QGridLayout, QWidget

from ...core.section.axes import Axis
from ...core.section.balance import BALANCES, free_generators
from ..state.controller import Controller
from ..widgets.basic import Choice
from ..widgets.text import plain_label
from .buses import BusList
from .group_dialog import GroupDialog

MODELS = {"operator": "Operator's: Q saturates", "paper": "Paper's: Q is a limit"}
MODEL_HELP = (
    "What happens when a generator meets its reactive limit.\n\n"
    "Operator's: it holds that output and lets its voltage go, as real generators do. "
    "Your dispatch is kept, and any limit that it already breaks is relaxed.\n\n"
    "Paper's: that is a violation, as in Lee et al. 2019, so the feasible set is often far smaller."
)
CHOICES = {"slack": "Slack bus", "reserve": "Generators, by reserve", "shares": "Generators, in shares…"}
BALANCE_HELP = (
    "Who takes up the difference that the axes, an outage and the losses leave over: the slack bus alone, "
    "all generators off the axes in proportion to their room, or generators that you choose."
)
ABOUT_SHARES = "These generator buses take up the difference, each by its share. Those on an axis cannot."


class ModelControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._generators = controller, BusList(self)
        self.model = Choice("Model", MODEL_HELP, MODELS)
        self.balance = Choice("Balance", BALANCE_HELP, CHOICES)
        self.model.activated.connect(lambda: controller.set_model(self.model.currentData()))
        self.balance.activated.connect(self._choose_balance)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for at, choice in enumerate((self.model, self.balance)):
            caption = plain_label(choice.accessibleName())
            caption.setToolTip(choice.toolTip())
            layout.addWidget(caption, at, 0)
            layout.addWidget(choice, at, 1)
        controller.study_changed.connect(self._show)

    @property
    def _shares(self) -> str | None:
        balance = self._controller.study.request.balance
        return None if balance in BALANCES else balance

    def _show(self) -> None:
        request, shares = self._controller.study.request, self._shares
        self.model.show_key(request.model)
        self.balance.show_option("shares", f"Shares {shares[:60]}…" if shares else CHOICES["shares"])
        self.balance.show_key("shares" if shares else request.balance)

    def _choose_balance(self) -> None:
        controller, key = self._controller, self.balance.currentData()
        if key in BALANCES:
            controller.set_balance(key)
            return
        self._show()  # until the dialog is accepted
        if (overview := controller.grid.overview) and (network := controller.network):
            free = free_generators(network, controller.study.request.axes)
            self._generators.show_buses(tuple(bus for bus in overview.buses if bus.number in free))
            group = Axis.parse(self._shares) if self._shares else None
            dialog = GroupDialog(group, self._generators, self, "Shares of the Balance", ABOUT_SHARES)
            dialog.accepted.connect(lambda: controller.set_balance(str(dialog.axis)))
            dialog.open()
