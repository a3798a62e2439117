"""The `[grid]` table of a lesson or a drill: the cross-section on which it is played."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from ...basepoint.model import MODES
from ...case.builtin import ALIASES, BUILTINS
from ...case.model import Case
from ...case.read import read_case
from ...case.write import case_text
from ...errors import GridleewayError
from ...files import write_atomically
from ...geometry import View
from ...network.actions import Action, network_after, parse_actions
from ...network.criteria import INCURABLE, ISLANDS, NORMAL, RATINGS, Criteria
from ...network.limits import KINDS, MODELS, Limit, Limits
from ...network.model import build_network
from ...network.monitoring import Monitoring
from ...network.outage import with_outages
from ...progress import Progress, silent
from ...section.balance import spelled_balance
from ...section.request import DEFAULTS, Request, check_buses, check_monitoring
from ...section.transfers import AnyAxis, directions_of, parse_axis
from .keys import Keys, blaming, each, line, number, one_of, table, text, whole

_KEYS = (
    "case", "case_text", "axes", "model", "balance", "limits", "band", "base", "outages", "uncertainty",
    "view", "set", "criteria", "monitor",
)  # fmt: skip


@dataclass(frozen=True)
class GridSettings:
    case: str  # a built-in's name, a path from `folder`, or only a name for `case_text`
    folder: Path
    axes: tuple[AnyAxis, AnyAxis]
    limits: Limits
    base: str = "auto"
    outages: tuple[str, ...] = ()
    uncertainty: float = 0.0
    view: View | None = None
    model: str = "paper"
    balance: str = "slack"
    criteria: Criteria = NORMAL
    actions: tuple[Action, ...] = ()  # taken before the learner comes
    case_text: str = ""  # a MATPOWER file

    def request(self, progress: Progress = silent) -> Request:
        with blaming("grid.case_text" if self.case_text else "grid.case"):
            case = self._case(progress)
            network = build_network(case)
        with blaming("grid.axes"):
            directions_of(self.axes, network)
        with blaming("grid.set"):
            network_after(network, actions := parse_actions(self.actions, network))
        with blaming("grid.monitor"):
            check_monitoring(self.limits.monitoring, network)
        request = Request(
            case,
            self.axes,
            self.limits,
            base=self.base,
            uncertainty=self.uncertainty,
            outages=self.outages,
            model=self.model,
            balance=self.balance,
            criteria=self.criteria,
            actions=actions,
        )
        with blaming("grid.outages"):
            with_outages(request.outage_case, self.outages)
        with blaming("grid.balance"):
            check_buses(request)
        return request

    def case_beside(self) -> str:
        """The text of a case that is a file of its own, for an attempt to carry. Nothing for any other."""
        if self.case_text or ALIASES.get(self.case, self.case) in BUILTINS:
            return ""
        return case_text(self._case(silent))

    def _case(self, progress: Progress) -> Case:
        if self.case_text:
            return replace(_case_in(self.case_text), name=self.case.removesuffix(".m").rpartition("/")[2])
        builtin = BUILTINS.get(ALIASES.get(self.case, self.case))
        return read_case(builtin.path if builtin else self.folder / self.case, progress)


def read_grid(fields: dict[str, Any], folder: Path, usual: dict[str, Criteria]) -> GridSettings:
    """`usual` has each model's criteria, for those that the table leaves out."""
    keys = Keys(fields, "grid.")
    keys.allow(_KEYS, "the grid")
    x, y = keys.get("axes", each(parse_axis, 2))
    model = keys.get("model", one_of(MODELS), "paper")
    defaults = DEFAULTS[model]
    kinds = Limits(frozenset(keys.get("limits", each(one_of(KINDS)), tuple(defaults.limits.split(",")))))
    limits = keys.get("band", lambda band: Limits.parse(kinds.kinds_text, line(band)), kinds)
    return GridSettings(
        keys.get("case", _case_name),
        folder,
        (x, y),
        replace(limits, monitoring=keys.get("monitor", _monitoring, Monitoring())),
        keys.get("base", one_of(MODES), defaults.base),
        keys.get("outages", each(line), ()),
        keys.get("uncertainty", number(0, 100), 0.0),
        keys.get("view", view_of, None),
        model,
        keys.get("balance", spelled_balance, defaults.balance),
        keys.get("criteria", lambda given: _criteria(given, usual[model]), usual[model]),
        keys.get("set", each(action_of), ()),
        keys.get("case_text", text, ""),
    )


def view_of(value: Any) -> View:
    view = View(*each(number(), 4)(value))
    if (view.extent < 1e-6).any():
        raise GridleewayError("Write it as [left, bottom, right, top], with some width and height.")
    return view


def action_of(value: Any) -> Action:
    return Action.parse(line(value))


@lru_cache(4)
def _case_in(source: str) -> Case:
    """Read in an empty folder, so that the text can call on no other file."""
    with TemporaryDirectory() as scratch:
        write_atomically(path := Path(scratch, "case_text.m"), source)
        return read_case(path)


def _case_name(value: Any) -> str:
    path = PureWindowsPath(line(value))  # which knows the separators and roots of every system
    if path.anchor:
        raise GridleewayError("Give the path from this file's folder, so that the two can be shared.")
    return path.as_posix()


def _criteria(value: Any, usual: Criteria) -> Criteria:
    keys = Keys(table(value))
    keys.allow(tuple(vars(usual)), "the criteria")
    return Criteria(
        keys.get("rating", one_of([name.lower() for name in RATINGS]), usual.rating).upper(),
        keys.get("band", lambda band: Criteria.parse_band(line(band)), usual.band),
        keys.get("drop", number(), usual.drop),
        keys.get("threshold", number(), usual.threshold),
        keys.get("islands", one_of(ISLANDS), usual.islands),
        keys.get("incurable", one_of(INCURABLE), usual.incurable),
    )


def _monitoring(value: Any) -> Monitoring:
    keys = Keys(table(value))
    keys.allow(("kv", "areas", "zones", "ignore"), "the monitoring")
    return Monitoring(
        keys.get("kv", lambda kv: Monitoring.parse(line(kv)).kv, None),
        keys.get("areas", each(whole()), ()),
        keys.get("zones", each(whole()), ()),
        keys.get("ignore", each(lambda label: Limit.named(line(label)).label), ()),
    )
