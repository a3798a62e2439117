"""Choosing how the grid is run: the model, and who takes up the difference."""

from PySide6.QtWidgets import QWidget

from ...core.section.axes import Axis
from ...core.section.balance import BALANCES, free_generators
from ...core.section.request import DEFAULTS
from ..state.controller import Controller
from ..widgets.basic import Choice, captioned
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


class ModelChoice(Choice):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Model", MODEL_HELP, MODELS)
        self.activated.connect(lambda: controller.set_model(self.currentData()))
        controller.study_changed.connect(lambda: self.show_key(controller.study.request.model))


class BalanceControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._generators = controller, BusList(self)
        self.choice = Choice("Balance", BALANCE_HELP, CHOICES)
        self.choice.activated.connect(self._choose_balance)
        self.setLayout(captioned("Who takes up the difference", self.choice))
        controller.study_changed.connect(self._show)

    def changes(self) -> list[str]:
        """From the model's default, in words."""
        request = self._controller.study.request
        if request.balance == DEFAULTS[request.model].balance:
            return []
        return [f"Balance: {CHOICES.get(request.balance, 'chosen shares').lower()}"]

    @property
    def _shares(self) -> str | None:
        balance = self._controller.study.request.balance
        return None if balance in BALANCES else balance

    def _show(self) -> None:
        request, shares = self._controller.study.request, self._shares
        self.choice.show_option("shares", f"Shares {shares[:60]}…" if shares else CHOICES["shares"])
        self.choice.show_key("shares" if shares else request.balance)

    def _choose_balance(self) -> None:
        controller, key = self._controller, self.choice.currentData()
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
