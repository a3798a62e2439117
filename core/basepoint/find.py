"""Finding the base point of a case, in each of the modes."""

import math
from dataclasses import replace
from functools import partial

from ..case.model import Case
from ..case.saturated import with_set_points
from ..errors import GridleewayError
from ..network.limits import Limits, switches
from ..network.model import build_network
from ..network.powerflow import PowerFlow, solved_case
from ..progress import Progress, silent
from ..wording import counted, in_words
from .background import Background
from .model import (
    MODES,
    NO_PAST,
    SAVED_REDISPATCH,
    STARTS,
    BasePoint,
    Change,
    NoBasePoint,
    Past,
    listed,
    with_change_noted,
)
from .redispatch import moved, redispatch, violations
from .start import is_normal, own_flow
from .widen import widen

SOLVING = "Solving the power flow"
SEARCHING = "Searching for a secure base point"


def find_base_point(
    case: Case,
    limits: Limits,
    mode: str = "auto",
    progress: Progress = silent,
    *,
    model: str = "paper",
    past: Past = NO_PAST,
) -> BasePoint:
    """A feasible file is kept in every mode. Otherwise `auto` moves Pg and Vg, `widen` moves the
    broken limits, and `given` only reports them. Raises `NoBasePoint`.
    """
    if mode not in MODES:
        raise GridleewayError(f"'{mode}' is not a base point: use {', '.join(MODES)}.")
    start = "moved" if past.moved else "saved" if case.name.endswith(SAVED_REDISPATCH) else "file"
    kept = past.redispatch
    earlier = kept.found if kept and kept.searched == (case, limits, model) else None
    found = _find(case, limits, mode, model, Background(progress, SOLVING), STARTS[start], earlier)
    summary = found.summary
    if past.widened:
        names = in_words([change.label for change in past.widened], 3, "other limit")
        summary += f" Still widened from before it moved: {names}."
    return replace(found, summary=summary, mode=mode, model=model, start=start, inherited=past.widened)


def _find(
    case: Case,
    limits: Limits,
    mode: str,
    model: str,
    background: Background,
    whose: str,
    earlier: Case | None,
) -> BasePoint:
    """`whose` names the case's dispatch in the summary. `earlier` is where the same search once ended."""
    case = with_set_points(case) if switches(model, limits) else case
    own = background.run(0.0, lambda: own_flow(build_network(case), switches(model, limits)))
    broken = background.run(0.5, partial(violations, own, limits, model)) if own.converged else ()
    if (mode == "auto" and broken) or (mode in ("auto", "keep") and not is_normal(own)):
        background = replace(background, stage=SEARCHING)
        # A band in percent will lie around whatever is found.
        binding = (
            limits
            if limits.band_percent is None
            else Limits(limits.kinds - {"v"}, monitoring=limits.monitoring)
        )
        flow = background.run(0.0, partial(_if_secure, case, earlier, binding, model)) if earlier else None
        flow = flow or redispatch(own, binding, model, background)
        fault = f"breaks {listed(broken)}" if broken else "gives no normal power flow solution"
        return background.run(1.0, partial(_redispatched, own, flow, limits, f"{whose} {fault}"))
    if not own.converged:
        raise NoBasePoint(
            f"The power flow of {case.name} does not converge at its own dispatch: "
            "choose the auto base point to search for another."
        )
    if mode in ("widen", "keep") and broken:
        return background.run(1.0, partial(_widened, own, limits, model, whose, listed(broken)))
    summary = f"{whose} breaks {listed(broken)}." if broken else f"{whose} meets every limit that is on."
    return BasePoint(background.run(1.0, partial(_solved, own)), limits, "given", summary, violations=broken)


def _if_secure(case: Case, earlier: Case, limits: Limits, model: str) -> PowerFlow | None:
    """A stored dispatch is checked as a found one is, since a study can be edited."""
    flow = own_flow(build_network(replace(case, bus=earlier.bus, gen=earlier.gen)), switches(model, limits))
    return flow if is_normal(flow) and not violations(flow, limits, model) else None


def _redispatched(own: PowerFlow, flow: PowerFlow, limits: Limits, fault: str) -> BasePoint:
    flow = _solved(flow)
    changes = moved(own.network, flow.network)
    summary = f"{fault}, so {_moves(changes)}."
    note = f"{summary} The power flow is solved, and meets these limits: {limits.kinds_text}."
    return BasePoint(_noted(flow, note), limits, "redispatched", summary, changes)


def _moves(changes: tuple[Change, ...]) -> str:
    parts = []
    for quantity, noun, digits in (("Vg", "voltage set-point", 3), ("Pg", "generator output", 1)):
        if group := [change for change in changes if change.quantity == quantity]:
            largest = math.ceil(max(abs(change.after - change.before) for change in group) * 10**digits)
            size = f"{largest / 10**digits:,.{digits}f} {group[0].unit}"
            parts.append(f"{counted(len(group), noun)} (by up to {size})")
    return " and ".join(parts) + " moved" if parts else "it was solved from other voltages"


def _widened(own: PowerFlow, limits: Limits, model: str, whose: str, names: str) -> BasePoint:
    case, limits, changes = widen(own, limits, model)
    flow = _solved(replace(own, network=build_network(case)))
    summary = f"{whose} is kept, with {names} widened to fit it."
    return BasePoint(_noted(flow, summary), limits, "widened", summary, changes)


def _solved(flow: PowerFlow) -> PowerFlow:
    return replace(flow, network=build_network(solved_case(flow)))


def _noted(flow: PowerFlow, note: str) -> PowerFlow:
    case = with_change_noted(flow.network.case, note)
    return replace(flow, network=replace(flow.network, case=case))
