"""Everything that decides a cross-section. The window and the command line both send one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..basepoint.model import MODES, NO_PAST, Past
from ..case.model import Case
from ..errors import GridleewayError
from ..network.actions import Action, network_after, parse_actions, with_closings
from ..network.criteria import NORMAL, Criteria
from ..network.limits import MODELS, Limit, Limits
from ..network.model import Network, build_network
from ..network.monitoring import Monitoring
from .balance import sharing_of, spelled_balance
from .suggest import default_axes
from .transfers import AnyAxis, directions_of, parse_axis

METHODS = ("tight", "paper")


class Defaults(NamedTuple):
    limits: str
    base: str
    balance: str
    criteria: Criteria
    skip_empty: bool  # in a screening


DEFAULTS = {
    "paper": Defaults("v,angle,q", "auto", "slack", NORMAL, False),
    "operator": Defaults(
        "v,angle,q,flow,p", "keep", "reserve", Criteria("B", "emergency", None, 3.0, "drop", "waive"), True
    ),
}


def defaults_of(model: str) -> Defaults:
    if model not in MODELS:
        raise GridleewayError(f"'{model}' is not a model: use {' or '.join(MODELS)}.")
    return DEFAULTS[model]


@dataclass(frozen=True)
class Request:
    case: Case
    axes: tuple[AnyAxis, ...]  # two, for a cross-section
    limits: Limits = field(default_factory=Limits)
    method: str = "tight"
    base: str = "auto"
    uncertainty: float = 0.0  # percent by which every load off the axes may be wrong
    outages: tuple[str, ...] = ()  # all out at once, at the dispatch of the intact base point
    atlas: bool = False
    compare: bool = False  # also compute the other method's region
    model: str = "paper"
    balance: str = "slack"  # or "reserve", or shares such as "10:60+25:40"
    criteria: Criteria = NORMAL  # for these outages, and for any that are screened
    actions: tuple[Action, ...] = ()  # taken once the base point is found, and before any outage
    past: Past = NO_PAST

    def __post_init__(self) -> None:
        defaults_of(self.model)
        object.__setattr__(self, "balance", spelled_balance(self.balance))
        if self.method not in METHODS:
            raise GridleewayError(f"'{self.method}' is not a method: use {' or '.join(METHODS)}.")
        if self.model == "operator" and (self.method == "paper" or self.compare):
            raise GridleewayError(
                "The paper's method has no generators that switch: use the tight one in the operator's model."
            )
        if self.base not in MODES:
            raise GridleewayError(f"'{self.base}' is not a base point: use {', '.join(MODES)}.")
        if not 0 <= self.uncertainty <= 100:
            raise GridleewayError("The uncertainty must lie between 0 and 100 percent.")

    @property
    def base_key(self) -> tuple[Case, Limits, str, str, Past]:
        """All that the base point depends on."""
        return self.case, self.limits, self.base, self.model, self.past

    @property
    def outage_case(self) -> Case:
        """Where outages are looked up, since a branch that an action closes can trip too."""
        return with_closings(self.case, self.actions)

    def in_model(self, model: str) -> "Request":
        """In another model. Choices that were this model's defaults become that one's. Others stay."""
        old, new = DEFAULTS[self.model], defaults_of(model)
        if model == self.model:
            return self
        kinds, usual = self.limits.kinds, Limits.parse(old.limits).kinds
        return replace(
            self,
            model=model,
            limits=replace(self.limits, kinds=Limits.parse(new.limits).kinds if kinds == usual else kinds),
            base=new.base if self.base == old.base else self.base,
            balance=new.balance if self.balance == old.balance else self.balance,
            criteria=new.criteria if self.criteria == old.criteria else self.criteria,
            method="tight",
            compare=False,
        )


def parse_request(
    case: Case,
    axes: str | Sequence[str | int | AnyAxis] | None = None,
    *,
    model: str = "paper",
    limits: str | None = None,
    band: str | None = None,
    balance: str | None = None,
    method: str = "tight",
    base: str | None = None,
    uncertainty: float = 0.0,
    outages: Sequence[str] = (),
    atlas: bool = False,
    monitoring: Monitoring | None = None,
    criteria: Criteria | None = None,
    actions: str | Sequence[str | Action] = (),
    any_number: bool = False,
) -> Request:
    """From the words that the command line and the public API take. None is the model's default."""
    defaults, words = defaults_of(model), axes.split(",") if isinstance(axes, str) else axes
    if words is not None and len(words) != 2 and not any_number:
        raise GridleewayError("A cross-section needs exactly two axes, such as 5,7.")
    request = Request(
        case,
        default_axes(case, model) if words is None else tuple(map(parse_axis, words)),
        replace(
            Limits.parse(defaults.limits if limits is None else limits, band),
            monitoring=monitoring or Monitoring(),
        ),
        method=method,
        base=defaults.base if base is None else base,
        uncertainty=uncertainty,
        outages=(outages,) if isinstance(outages, str) else tuple(outages),
        atlas=atlas,
        model=model,
        balance=defaults.balance if balance is None else balance,
        criteria=criteria or defaults.criteria,
        actions=parse_actions(actions, build_network(case)) if actions else (),
    )
    check_buses(request)
    return request


def check_buses(request: Request) -> None:
    """Refuses a wrong bus in the axes, balance, actions or monitoring, before any search for a base point."""
    network_after(build_network(request.case), request.actions)
    network = build_network(request.outage_case)
    directions, _ = directions_of(request.axes, network)
    sharing_of(request.balance, network, network, np.flatnonzero(directions.any(axis=0)))
    check_monitoring(request.limits.monitoring, network)


def check_monitoring(monitoring: Monitoring, network: Network) -> None:
    if not monitoring.buses(network).any():
        raise GridleewayError(f"No bus of {network.case.name} has the kV, area and zone that are monitored.")
    for limit in map(Limit.named, monitoring.ignored):
        if limit.kind == "solvability":
            raise GridleewayError("The solutions end at the solvability boundary, so it is always monitored.")
        if isinstance(limit.element, int):
            network.index(limit.element)
        elif not limit.is_reserve and str(limit.element).lower() not in map(str.lower, network.branch_labels):
            raise GridleewayError(f"No branch in service in {network.case.name} is called {limit.element}.")
