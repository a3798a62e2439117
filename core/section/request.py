"""Everything that decides a cross-section. The window and the command line both send one."""

from dataclasses import dataclass, field

from ..basepoint.model import MODES
from ..case.model import Case
from ..errors import GridleewayError
from ..network.limits import Limits
from .axes import Axis

METHODS = ("tight", "paper")


@dataclass(frozen=True)
class Request:
    case: Case
    axes: tuple[Axis, Axis]
    limits: Limits = field(default_factory=Limits)
    method: str = "tight"
    base: str = "auto"
    uncertainty: float = 0.0  # percent by which every load off the axes may be wrong
    outages: tuple[str, ...] = ()  # all out at once, at the dispatch of the intact base point
    atlas: bool = False
    compare: bool = False  # also compute the other method's region

    def __post_init__(self) -> None:
        if len(self.axes) != 2:
            raise GridleewayError("A cross-section needs exactly two axes, such as 5,7.")
        if self.method not in METHODS:
            raise GridleewayError(f"'{self.method}' is not a method: use {' or '.join(METHODS)}.")
        if self.base not in MODES:
            raise GridleewayError(f"'{self.base}' is not a base point: use {', '.join(MODES)}.")
        if not 0 <= self.uncertainty <= 100:
            raise GridleewayError("The uncertainty must lie between 0 and 100 percent.")
