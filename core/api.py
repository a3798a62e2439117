"""The public way to ask for a cross-section. docs/command-line.md says what may be relied on."""

from collections.abc import Mapping, Sequence
from typing import Any

from .case.model import Case
from .section.choices import parse_criteria, parse_monitoring
from .section.engine import Engine
from .section.request import defaults_of, parse_request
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
    criteria: Mapping[str, Any] | None = None,
    monitoring: Mapping[str, Any] | None = None,
) -> Section:
    """The true feasible set and the certified region over two axes.

    The arguments mean what the command line's options do, and None is the model's default.
    `criteria` takes the keys rating, band, drop, threshold and islands, for after the outages.
    `monitoring` takes kv, areas, zones and ignored.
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
        criteria=parse_criteria(defaults_of(model).criteria, criteria or {}),
        monitoring=parse_monitoring(case, monitoring or {}),
    )
    return Engine().section(request)
