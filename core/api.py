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
    limits: str | None = None,
    band: str | None = None,
    method: str = "tight",
    base: str | None = None,
    uncertainty: float = 0.0,
    outages: Sequence[str] = (),
    atlas: bool = False,
    model: str = "paper",
    balance: str | None = None,
) -> Section:
    """The true feasible set and the certified region over two axes.

    The arguments mean what the command line's options do, and None is the model's default.
    Raises `GridleewayError` on bad input.
    """
    request = parse_request(
        case,
        axes,
        model=model,
        limits=limits,
        band=band,
        balance=balance,
        method=method,
        base=base,
        uncertainty=uncertainty,
        outages=outages,
        atlas=atlas,
    )
    return Engine().section(request)
