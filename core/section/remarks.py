"""The sentences that explain a cross-section that is not what the user might expect."""

import numpy as np
import shapely

from ..network.contingency import label_of
from ..network.limits import Limit, reactive_switch
from ..network.slacks import takeover_notes, unranged_notes
from ..wording import in_words
from .probe import State
from .result import Section, Terms

SLIVER = 1e-5  # p.u.: a feasible set no wider than this is only the tolerance on its limits
ON_EDGE = 1e-3  # of the view: a base point this near an edge sits on it
PINCHED = 0.01  # of the load that a bus typically has: a reactive limit this near the base point pinches
MOST_NAMED = 4
TO_OPERATOR = "In the operator's model a generator holds its reactive limit and lets its voltage go."


def memory_notes(needed: int, available: int) -> tuple[str, ...]:
    if needed <= available:
        return ()
    return (
        f"A certificate for this grid needs about {needed / 2**30:.1f} GB "
        f"and {available / 2**30:.1f} GB is free, so only the true set is drawn.",
    )


def notes(section: Section) -> tuple[str, ...]:
    return (
        *section.notes,
        *on_grid(section),
        *_on_dead_axes(section),
        *_on_lost_generation(section),
        *_on_slacks(section),
        *on_base(section),
        *(_on_area(section) or _on_room(section)),
    )


def on_grid(section: Terms) -> list[str]:
    intact, network = section.base_point.flow.network, section.space.network
    sentences = [section.cut_off.remark] if section.cut_off else []
    heirs = network.numbers[network.heirs(intact)]
    return sentences + [f"Bus {number} takes over as the slack bus." for number in heirs]


def _on_dead_axes(section: Section) -> list[str]:
    dead = (letter for letter, live in zip("XY", section.space.live, strict=True) if not live)
    return [f"After the outage, a move along {letter} changes no flow." for letter in dead]


def _on_lost_generation(section: Section) -> list[str]:
    intact, sentences = section.base_point.flow.network, []
    for letter, axis, after in zip("XY", section.request.axes, section.base, strict=True):
        if (before := axis.coordinate(intact)) != after:
            sentences.append(
                f"The lost generation moves the base point along {letter}, "
                f"from {before:.5g} to {after:z.5g} {axis.unit}."
            )
    return sentences


def _on_slacks(section: Section) -> list[str]:
    network, request = section.plane.network, section.request
    is_limited = reactive_switch(request.model) in request.limits.kinds
    return [
        *takeover_notes(section.base_point.flow.network),
        *(unranged_notes(network) if is_limited else []),
    ]


def on_base(section: Terms) -> list[str]:
    plane, outages = section.space, section.request.outages
    who = "After the actions, the base point" if section.request.actions else "The base point"
    who = f"With {', '.join(map(label_of, outages))} out, the base point" if outages else who
    if plane.anchor != plane.base:
        return [f"{who} has no power flow solution."]
    broken = plane.broken
    if not broken:
        return []
    others = f", and {len(broken) - 1} more" if len(broken) > 1 else ""
    return [f"{who} is infeasible ({broken[0]}{others})."]


def _on_area(section: Section) -> list[str]:
    feasible, region = section.feasible, section.restriction
    if feasible.is_empty and on_base(section):
        return ["No point of this cross-section meets every limit, so the feasible set has no area."]
    if feasible.is_empty or 2 * feasible.area / feasible.length < SLIVER * section.plane.network.base_mva:
        limits = [curve.limit for curve in section.curves if curve.edge is not None] or _sat_on(section)
        names = list(dict.fromkeys(limit.label for limit in limits))
        reactive = section.request.model == "paper" and any(limit.kind == "q" for limit in limits)
        return [
            f"The feasible set has no area: {', '.join(names[:MOST_NAMED]) or 'its limits'} leave no room. "
            "Switch a limit off, or use a base point with more margin." + f" {TO_OPERATOR}" * reactive
        ]
    if section.true_set.runs_out:
        return ["With these limits the feasible set has no end, so its area is that of the part in view."]
    if region is not None and region.area == 0:
        if section.request.uncertainty:
            return [
                "The certified region has no area: "
                f"nothing is proved to bear load errors of {section.request.uncertainty:g}%."
            ]
        return ["The certified region has no area: the limits leave the proof no room."]
    return []


def _on_room(section: Section) -> list[str]:
    """Names the limits that leave the base point no room, or in the paper's model almost none."""
    if on_base(section) or section.request.method == "paper":  # the paper's own pictures need no advice
        return []
    edges = [curve for curve in section.true_set.curves if curve.edge is not None]
    if section.request.model == "operator":
        here, extent = shapely.Point(section.base / section.view.extent), section.view.extent
        near = (
            c.limit.label for c in edges if here.distance(shapely.LineString(c.points / extent)) < ON_EDGE
        )
        if names := list(dict.fromkeys(near)):
            named = in_words(names, MOST_NAMED, "other limit")
            return [f"The base point sits on {named}, so there is no room on that side."]
        return []
    network, here = section.plane.network, shapely.Point(section.base)
    reactive = [
        (here.distance(shapely.LineString(c.edge)), c.limit.label) for c in edges if c.limit.kind == "q"
    ]
    loads = np.abs(network.load.real[network.load.real != 0])
    if not reactive or not loads.size or min(reactive)[0] > PINCHED * loads.mean() * network.base_mva:
        return []
    (room, name), unit = min(reactive), section.request.axes[0].unit
    return [f"{name} pinches the region, {room:.2g} {unit} from the base point. {TO_OPERATOR}"]


def _sat_on(section: Section) -> list[Limit]:
    """The limits that a feasible base point meets with nothing to spare."""
    plane = section.plane
    state = State(plane, plane.base, plane.flow.vm, plane.flow.va)
    nearest = state.readings(MOST_NAMED)
    return [reading.limit for reading in nearest if reading.margin < ON_EDGE]
