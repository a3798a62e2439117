"""Taking actions and taking them back. Each change is a step that can be undone."""

from contextlib import suppress
from dataclasses import replace

from ...core.basepoint.model import BasePoint
from ...core.errors import GridleewayError
from ...core.network.actions import AT_BUS, Action, network_after, with_action
from ...core.network.model import Network
from ...core.section.result import Section
from ..plot.network_view import Element
from ..state.controller import Controller


class Acting:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._section: Section | None = None
        controller.picture.changed.connect(self._remember)

    @property
    def taken(self) -> tuple[Action, ...]:
        return self._controller.study.request.actions

    @property
    def base_point(self) -> BasePoint | None:
        """Actions never move it, so it is known also while they are drawn, or leave no picture."""
        section, request = self._section, self._controller.study.request
        return section.base_point if section and section.request.base_key == request.base_key else None

    @property
    def network(self) -> Network | None:
        """Before any action."""
        return self.base_point.flow.network if self.base_point else self._controller.network

    def before(self, kind: str, element: int | str) -> Action | None:
        """The action that would change nothing. None if there is no such thing to set."""
        with suppress(GridleewayError):
            if network := self.network:
                action = Action(kind, str(element), 1.0)
                return replace(action, value=action.present(network))
        return None

    def now(self, action: Action) -> Action:
        """What was last done to its target, or else the action itself."""
        return next((each for each in self.taken if each.target == action.target), action)

    def take(self, action: Action, gesture: bool = False) -> None:
        """One that would split the grid is refused, and the study stays as it is."""
        if (network := self.network) is None:
            return
        try:
            actions = with_action(self.taken, action, network)
            network_after(network, actions)
        except GridleewayError as error:
            self._controller.report(error)
        else:
            verb = "set the" if action.kind != "branch" else "close" if action.value else "open"
            self._set(f"{verb} {action.subject}", actions, action.target if gesture else "")

    def take_back(self, action: Action) -> None:
        others = tuple(each for each in self.taken if each.target != action.target)
        self._set(f"take back the change of {action.subject}", others)

    def take_all_back(self) -> None:
        self._set("take back every action", ())

    def _set(self, words: str, actions: tuple[Action, ...], stepped: str = "") -> None:
        """While one target is `stepped` through its values, the ghost stays where the steps began."""
        before = self._controller.study
        study, ghost = before.with_actions(actions), before.shown_ghost
        if ghost and {each.target for each in {*ghost.actions} ^ {*self.taken}} == {stepped}:
            study = replace(study, ghost=None if ghost.actions == actions else before.ghost)
        self._controller.change(words, gesture=bool(stepped), request=study.request, ghost=study.ghost)

    def _remember(self) -> None:
        self._section = self._controller.picture.current or self._section


def element_of(action: Action) -> Element:
    return Element("bus", int(action.element)) if action.kind in AT_BUS else Element("branch", action.element)
