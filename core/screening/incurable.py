"""Violations at the base point that the axes do move, but that no one point cures together."""

from collections.abc import Iterable

from ..geometry import areas_of
from .assess import CRUMB
from .model import NOT_SURVIVED, Intact, Outcome


class Conflict:
    """Watches for the moment at which the outages' regions cease to meet."""

    def __init__(self, intact: Intact, outcomes: Iterable[Outcome]) -> None:
        self._intact, self._left, self._violated = intact, intact.feasible, False
        self.causes: tuple[str, ...] = ()  # the outages that have narrowed what is left
        for outcome in outcomes:
            self.add(outcome)

    def __bool__(self) -> bool:
        """Whether nothing is left, and waiving the violations at the base point may help."""
        return self._violated and self._left.area <= CRUMB * self._intact.feasible.area

    def add(self, outcome: Outcome) -> None:
        if outcome.status != "ok" or not self._intact.request.criteria.waives_incurable:
            return
        self._violated |= outcome.base in NOT_SURVIVED
        if outcome.traced:
            left = areas_of(self._left.intersection(outcome.feasible))
            if left.area < (1 - CRUMB) * self._left.area:
                self._left, self.causes = left, (*self.causes, outcome.outage)
