"""A base point, and how it differs from the file."""

from dataclasses import dataclass

from ..case.model import Case
from ..errors import GridleewayError
from ..network.limits import Reading
from ..network.powerflow import PowerFlow

MODES = ("auto", "widen", "given")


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


@dataclass(frozen=True, eq=False)
class BasePoint:
    flow: PowerFlow  # converged
    origin: str  # "given", "redispatched" or "widened"
    summary: str  # one sentence for the user
    changes: tuple[Change, ...] = ()
    violations: tuple[Reading, ...] = ()  # limits still broken, which only `given` allows

    @property
    def case(self) -> Case:
        """The case at this point, with the solution and any changes written in."""
        return self.flow.network.case
