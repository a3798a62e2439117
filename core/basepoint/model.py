"""A base point, and how it differs from the file."""

import textwrap
from dataclasses import dataclass, replace

from ..case.model import Case
from ..errors import GridleewayError
from ..network.limits import Limits, Reading
from ..network.powerflow import PowerFlow
from ..wording import in_words

MODES = ("auto", "widen", "given", "keep")
"""`keep` is `widen`, or `auto` if the file's dispatch has no solution."""
MARGIN = 0.05
"""The room that a base point of our own making leaves each limit, as a share of its range."""
STARTS = {"file": "The file's own dispatch", "moved": "The moved base point", "saved": "The saved redispatch"}
SAVED_REDISPATCH = " (redispatched)"
"""Ends the name of the case in a study of format 1 to 4 that holds a redispatch in place of the original."""


class NoBasePoint(GridleewayError):
    """No base point can be had in the mode asked for. The message names what is in the way."""


@dataclass(frozen=True)
class Change:
    """One set-point that moved, or one limit that was widened."""

    quantity: str  # "Pg", "Vg", "Vmax", "Qmin", ...
    element: str  # "bus 5", "branch 4-5"
    before: float
    after: float
    unit: str

    @property
    def label(self) -> str:
        """Of a widened limit, as `Limit.label` has it."""
        return f"{self.quantity} {self.element.removeprefix('branch ')}"

    def __str__(self) -> str:
        unit = self.unit if self.unit == "°" else f" {self.unit}"
        return f"{self.label} from {self.before:.5g} to {self.after:.5g}{unit}"


@dataclass(frozen=True)
class Redispatch:
    """Where a search ended. A study keeps it, since another machine's search might end elsewhere."""

    searched: tuple[Case, Limits, str]  # with the model: it answers no other search
    found: Case  # the same case, with other set-points and their solution


@dataclass(frozen=True)
class Past:
    """What a study knows of its case that the case's tables do not tell."""

    redispatch: Redispatch | None = None
    moved: bool = False  # the user has moved the base point, so the tables are no longer the file's
    widened: tuple[Change, ...] = ()  # limits that were written into the case on such a move


NO_PAST = Past()


@dataclass(frozen=True, eq=False)
class BasePoint:
    flow: PowerFlow  # converged
    limits: Limits  # to use from here on: widening moves an absolute voltage band into the case
    origin: str  # "given", "redispatched" or "widened"
    summary: str  # one sentence for the user
    changes: tuple[Change, ...] = ()
    violations: tuple[Reading, ...] = ()  # limits still broken, which only `given` allows
    mode: str = "auto"  # as asked for
    model: str = "paper"
    start: str = "file"  # whose dispatch it set out from: a key of `STARTS`
    inherited: tuple[Change, ...] = ()  # limits that were widened before the base point was moved

    @property
    def widened(self) -> tuple[Change, ...]:
        return (*self.inherited, *(self.changes if self.origin == "widened" else ()))

    @property
    def case(self) -> Case:
        """The case at this point, with the solution and any changes written in."""
        return self.flow.network.case


def with_change_noted(case: Case, note: str) -> Case:
    """Say under the file's own header what was changed, as an attribution licence asks."""
    paragraphs = [case.header.rstrip(), textwrap.fill(f"Changed by Gridleeway: {note}", 90)]
    return replace(case, header="\n\n".join(filter(None, paragraphs)))


def listed(broken: tuple[Reading, ...], most: int = 3) -> str:
    """The first few limits by name, for use in a sentence."""
    return in_words([reading.limit.label for reading in broken], most, "other limit")
