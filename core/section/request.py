"""Everything that decides a cross-section. The window and the command line both send one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..basepoint.model import MODES
from ..case.model import Case
from ..errors import GridleewayError
from ..network.limits import Limits
from ..network.model import build_network
from .axes import Axis, directions_of
from .suggest import default_axes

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
        if self.method not in METHODS:
            raise GridleewayError(f"'{self.method}' is not a method: use {' or '.join(METHODS)}.")
        if self.base not in MODES:
            raise GridleewayError(f"'{self.base}' is not a base point: use {', '.join(MODES)}.")
        if not 0 <= self.uncertainty <= 100:
            raise GridleewayError("The uncertainty must lie between 0 and 100 percent.")


def parse_request(
    case: Case,
    axes: str | Sequence[str | int] | None,
    limits: str,
    band: str | None,
    method: str,
    base: str,
    uncertainty: float,
    outages: Sequence[str],
    atlas: bool,
) -> Request:
    """From the words that the command line and the public API take."""
    words = axes.split(",") if isinstance(axes, str) else axes
    if words is not None and len(words) != 2:
        raise GridleewayError("A cross-section needs exactly two axes, such as 5,7.")
    pair = default_axes(case) if words is None else (Axis.parse(words[0]), Axis.parse(words[1]))
    directions_of(pair, build_network(case))  # refuse a wrong bus before any search for a base point
    outages = (outages,) if isinstance(outages, str) else tuple(outages)
    return Request(case, pair, Limits.parse(limits, band), method, base, uncertainty, outages, atlas)
