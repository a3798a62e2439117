"""The public way to ask for a cross-section. docs/command-line.md says what may be relied on."""

from collections.abc import Sequence

from .case.model import Case
from .section.engine import Engine
from .section.request import parse_request
from .section.result import Section


def cross_section(
    case: Case,
    axes: str | Sequence[str | int] | None = None,
    *,
    limits: str = "v,angle,q",
    band: str | None = None,
    method: str = "tight",
    base: str = "auto",
    uncertainty: float = 0.0,
    outages: Sequence[str] = (),
    atlas: bool = False,
) -> Section:
    """The true feasible set and the certified region over two axes.

    The arguments mean what the command line's options do. Raises `GridleewayError` on bad input.
    """
    return Engine().section(
        parse_request(case, axes, limits, band, method, base, uncertainty, outages, atlas)
    )
