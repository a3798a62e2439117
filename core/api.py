"""The public functions. docs/command-line.md says what may be relied on."""

from collections.abc import Mapping, Sequence
from typing import Any

from .case.model import Case
from .errors import GridleewayError
from .network.model import build_network
from .ranges.choice import parse_axes
from .ranges.convex import ConvexRestriction
from .ranges.find import proved_space
from .section.choices import parse_criteria, parse_monitoring
from .section.engine import Engine
from .section.request import Request, defaults_of, parse_request
from .section.result import Section, Terms
from .section.transfers import AnyAxis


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
    actions: str | Sequence[str] = (),
) -> Section:
    """The true feasible set and the certified region over two axes.

    The arguments mean what the command line's options do, and None is the model's default.
    `criteria` takes the keys rating, band, drop, threshold and islands, for after the outages.
    `monitoring` takes kv, areas, zones and ignored. `actions` are as for --set.
    Raises `GridleewayError` on bad input.
    """
    request = _request(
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
        criteria=criteria,
        monitoring=monitoring,
        actions=actions,
    )
    return Engine().section(request)


def convex_restriction(case: Case, buses: str | Sequence[str | int], **options: Any) -> ConvexRestriction:
    """The restriction over any number of axes, expanded at the base point.

    `buses` are axes as `cross_section` takes them, or `loads`. So are the options.
    Raises `GridleewayError` on bad input.
    """
    request = _request(case, parse_axes(buses, build_network(case)), any_number=True, **options)
    if request.atlas:
        raise GridleewayError("An atlas is not convex: use expanded_at to go beyond one restriction.")
    base_point = Engine().base_point(request)
    return ConvexRestriction(Terms(request, base_point, proved_space(base_point, request)))


def _request(
    case: Case,
    axes: str | Sequence[str | int | AnyAxis] | None,
    *,
    model: str = "paper",
    criteria: Mapping[str, Any] | None = None,
    monitoring: Mapping[str, Any] | None = None,
    **options: Any,
) -> Request:
    return parse_request(
        case,
        axes,
        model=model,
        criteria=parse_criteria(defaults_of(model).criteria, criteria or {}),
        monitoring=parse_monitoring(case, monitoring or {}),
        **options,
    )
