"""From a request and a choice of buses to proved ranges."""

from dataclasses import replace

import numpy as np

from ..basepoint.model import BasePoint
from ..continuation.space import InjectionSpace
from ..errors import GridleewayError
from ..formulation.naming import NO_LIMIT, limit_sides
from ..network.limits import TOLERANCE
from ..progress import Progress, held_at, silent
from ..section import remarks
from ..section.planes import space_of, with_ceiling
from ..section.request import Request
from ..wording import buses_in_words
from .allocation import Allocation
from .choice import RangeChoice
from .corners import WorstCorners
from .model import BusRange, Ranges
from .search import Search
from .sizing import FOLD, Proved


def find_ranges(
    request: Request, choice: RangeChoice, base_point: BasePoint, progress: Progress = silent
) -> Ranges:
    """The request's own axes are not used."""
    if not choice.buses:
        raise GridleewayError("Name at least one bus.")
    request = replace(request, axes=choice.axes, atlas=False, compare=False)
    allocation = Allocation.of(choice)
    space = proved_space(base_point, request, allocation, progress)
    result = Ranges(request, base_point, space, choice)
    if trouble := remarks.on_base(result):
        return replace(result, notes=(*trouble, "A range must hold its present value, so there is none."))
    if (proved := _search(space, request, allocation, progress)) is None:
        errors = f" with load errors of {request.uncertainty:g}%" if request.uncertainty else ""
        note = f"Not even the present values are proved{errors}, so there is no range."
        return replace(result, notes=(note,))

    low, high = proved.ends
    buses = [each.bus for each in choice.buses]
    ranges = tuple(map(BusRange, buses, space.base, low.tolist(), high.tolist()))
    sides = np.where(proved.binding == FOLD, NO_LIMIT, limit_sides(proved.sizing.restriction)[proved.binding])
    corners = WorstCorners(space, low, high, np.array(list(dict.fromkeys(sides)), int))
    checking = held_at(progress, "Checking the worst corners", 1.0)
    result = replace(result, ranges=ranges, binding=corners.binding(checking), bound=corners.bound(checking))
    return replace(result, notes=(*remarks.on_grid(result), *_on_widths(result)))


def proved_space(
    base_point: BasePoint, request: Request, allocation: Allocation | None = None, progress: Progress = silent
) -> InjectionSpace:
    """Where a voltage drop is limited, with a ceiling from the ranges that the intact grid has."""
    space = space_of(base_point, request, progress)
    if space.intact_vm is None:
        return space
    before, count = replace(request, outages=()), len(request.axes)
    allocation = allocation or Allocation(np.ones(count), np.full(2 * count, np.inf), blend=0)
    intact = _search(space_of(base_point, before, progress), before, allocation, progress)
    return with_ceiling(space, base_point, request, intact.ceiling() if intact else None)


def _search(
    space: InjectionSpace, request: Request, allocation: Allocation, progress: Progress
) -> Proved | None:
    if not (live := space.live).any():
        raise GridleewayError("The outage cuts off every bus that was to get a range.")
    allocation = replace(
        allocation, weights=allocation.weights * live, caps=np.where(np.tile(live, 2), allocation.caps, 0)
    )
    return Search(space, allocation, request.method, request.uncertainty).run(progress)


def _on_widths(result: Ranges) -> list[str]:
    widths = np.array([each.width for each in result.ranges])
    narrow = widths <= 2 * TOLERANCE * result.space.network.base_mva  # only what a limit forgives, each way
    buses = [
        each.bus for each, empty in zip(result.choice.buses, narrow, strict=True) if empty and each.cap != 0
    ]
    return [f"No room is proved at {buses_in_words(buses)}."] if buses else []
