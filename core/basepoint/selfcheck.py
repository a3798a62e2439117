"""Whether an imported case was read rightly: a solved file holds its own answer, in the stored voltages."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..case import imported
from ..case.model import Case
from ..errors import GridleewayError
from ..network.model import Network, build_network
from ..network.switching import solve_switched
from ..wording import in_words
from .start import own_flow

ROUNDING = 3e-4  # p.u.: what a file's rounded figures can explain
LARGE = 1e-3  # p.u.: more than a loose tolerance in the other program, or a small difference in its models
MOST_NAMED = 5

Status = Literal["pending", "agrees", "differs", "diverges", "unsolved", "proves_nothing"]


@dataclass(frozen=True)
class SelfCheck:
    """Differences are between voltage phasors, in per unit, so a wrong angle counts too."""

    format: str
    frozen: tuple[str, ...]
    status: Status
    difference: float | None = None  # the largest
    worst: tuple[tuple[int, float], ...] = ()  # bus numbers with their differences, the largest first
    unchecked: tuple[int, ...] = ()  # buses whose injection was worked out from the stored voltages
    past_reactive_limits: bool = False  # the stored state is that of generators with no reactive limits

    @property
    def failed(self) -> bool:
        return self.status == "diverges" or (self.difference or 0) > LARGE

    @property
    def sentence(self) -> str:
        if self.status == "pending":
            return "The file's stored state is being solved again."
        if self.status == "unsolved":
            return "The file holds no solved state, so the import could not be checked."
        if self.status == "proves_nothing":
            return "The self-check proves nothing: the injections were worked out from the stored voltages."
        doubt = "The file was not saved solved, or this is not the grid that its own program sees."
        if self.status == "diverges":
            return f"Solved again, the case has no solution, although the file stores voltages. {doubt}"
        if self.status == "differs":
            buses = [f"{bus} ({gap:.2g})" for bus, gap in self.worst if gap > ROUNDING]
            doubt = doubt if self.failed else "A loose tolerance or a small difference in models can do that."
            return (
                f"Solved again, the voltages differ from the file's by up to {self.difference:.2g} p.u., "
                f"most at bus {in_words(buses, MOST_NAMED, 'other')}. {doubt}"
            )
        how = " with no reactive limits" * self.past_reactive_limits
        agreed = f"Solved again{how}, the voltages match the file's within {self.difference:.1e} p.u."
        if not self.unchecked:
            return agreed
        where = in_words(list(map(str, self.unchecked)), MOST_NAMED, "other")
        return f"{agreed} That proves nothing at bus {where}, where the injection comes from those voltages."

    @property
    def brief(self) -> str:
        """A few words to stand beside a verdict."""
        states = {
            "pending": "checking…",
            "agrees": "partly checked" if self.unchecked else "checked",
            "differs": "differs slightly",
        }
        state = "check failed" if self.failed else states.get(self.status, "not checked")
        return f"{len(self.frozen)} frozen, {state}" if self.frozen else state


def before_solving(case: Case) -> SelfCheck | None:
    """What is known at once. None unless the case was imported."""
    if not (form := imported.source_format(case)):
        return None
    return SelfCheck(
        form, imported.texts(case, "frozen"), "pending" if imported.is_solved(case) else "unsolved"
    )


def self_check(case: Case) -> SelfCheck | None:
    """It is of the file's own state, whatever the case's dispatch is now."""
    check = before_solving(case)
    if check is None or check.status == "unsolved":
        return check
    try:
        network = build_network(imported.as_read(case))
    except GridleewayError:  # a saved case was edited until its old state has no network
        return replace(check, status="diverges")
    kept = imported.table(case, "bus")
    balanced = np.isin(network.numbers, kept[kept[:, imported.BALANCED] != 0, col.BUS_I])
    check = replace(check, unchecked=tuple(network.numbers[balanced].tolist()))
    if (balanced | network.is_star)[network.non_slack].all():
        return replace(check, status="proves_nothing")
    gaps, unlimited = _differences(network)
    if gaps is None:
        return replace(check, status="diverges")
    order = np.argsort(-gaps, kind="stable")[:MOST_NAMED]
    return replace(
        check,
        status="differs" if gaps.max() > ROUNDING else "agrees",
        difference=float(gaps.max()),
        worst=tuple(zip(network.numbers[order].tolist(), gaps[order].tolist(), strict=True)),
        past_reactive_limits=unlimited,
    )


def _differences(network: Network) -> tuple[Floats | None, bool]:
    """At each bus, and whether that is with no reactive limits: a file seldom says how it was solved."""
    bus = network.case.bus[network.bus_rows]
    stored = bus[:, col.VM] * np.exp(1j * np.radians(bus[:, col.VA]))
    unlimited = own_flow(network)
    limited, free = (
        np.abs(flow.voltage - stored) * ~network.is_star if flow.converged else None
        for flow in (solve_switched(unlimited), unlimited)
    )
    if free is not None and (limited is None or limited.max() > max(ROUNDING, 2 * free.max())):
        return free, True
    return limited, False
