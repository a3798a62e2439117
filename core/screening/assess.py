"""The task of screening: what one outage leaves of the intact cross-section.

Only the intact view is traced, since nothing outside it is feasible before the outage.
"""

from collections import deque
from dataclasses import replace

import numpy as np
import shapely
from shapely import Polygon

from ..case import columns as col
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..geometry import View, areas_of
from ..network.limits import Limit
from ..network.outage import SplitError
from ..progress import Cancelled, Progress, silent
from ..restriction.centre import best_restriction
from ..restriction.guide import Guide
from ..restriction.outline import regions
from ..section.axes import Axis
from ..section.balance import BALANCES
from ..section.planes import CollapseError, plane_of
from ..section.probe import relaxed_in_words
from ..section.result import Section
from ..section.transfers import Transfer
from ..trueset.trace import trace_view
from .drop import Drop
from .edges import edges_of
from .model import Edge, Intact, Outcome

TOLERANCE = 1.5e-3  # how near the outline comes to the edge of what can be proved. It is no part of the proof
CRUMB = 1e-7  # of the intact area: a set no larger is only rounding


def assess(intact: Intact, outage: str, progress: Progress = silent) -> Outcome:
    """Whatever goes wrong is the outcome of this one outage, and stops no other."""
    try:
        return _assess(intact, outage, progress)
    except SplitError as error:
        return Outcome(outage, "split", str(error))
    except CollapseError as error:
        return Outcome(outage, "empty", str(error), base="unsolved")
    except GridleewayError as error:
        return Outcome(outage, "failed", str(error))
    except Cancelled:
        raise
    except Exception as fault:
        return failure(outage, fault)


def failure(outage: str, fault: BaseException) -> Outcome:
    cause = " ".join(f"{type(fault).__name__}: {fault}".split())[:200].rstrip(":.")
    return Outcome(outage, "failed", f"It could not be computed ({cause}).")


def convex_overlap(first: Polygon, second: Polygon) -> Polygon:
    """Of two convex polygons. The hull only irons out rounding."""
    overlap = first.intersection(second).convex_hull
    return shapely.orient_polygons(overlap) if isinstance(overlap, Polygon) else Polygon()


def _assess(intact: Intact, outage: str, progress: Progress) -> Outcome:
    request, before = intact.request, intact.base_point.flow.network
    plane = plane_of(intact.base_point, request.axes, (outage,), progress, balance=request.balance)
    _require_known_transfers(intact, plane)
    drop = Drop(intact, plane)
    true_set = trace_view(plane, View(*(np.array(intact.view) + np.tile(drop.jump, 2)).tolist()), progress)
    feasible = areas_of(areas_of(drop.before(true_set.feasible)).intersection(intact.feasible))

    solved = plane.anchor == plane.base
    broken = plane.table.violations(plane.values(plane.base, plane.flow.vm, plane.flow.va)) if solved else ()
    base = "unsolved" if not solved else "violated" if broken else "feasible"
    after = Section(replace(request, outages=(outage,)), intact.base_point, plane, true_set)
    relaxed = tuple(change for change in after.relaxed if change not in intact.relaxed)
    heirs = np.setdiff1d(plane.network.ref, before.ref)
    notes = [f"Bus {before.numbers[bus]} takes over as the slack bus." for bus in heirs]
    notes += [after.balance] if _lost_a_share(intact, plane) else []
    notes += [relaxed_in_words(relaxed)] if relaxed else []
    notes += [f"The base point is infeasible ({broken[0]})."] if broken else []
    notes += [] if solved else ["The base point has no power flow solution."]
    if feasible.area <= CRUMB * intact.feasible.area:
        note = " ".join(["No feasible point survives.", *notes])
        return Outcome(outage, "empty", note, broken[0].limit.label if broken else "", base)

    lines = [
        Edge(outage, curve.limit.label, curve.points - drop.jump)
        for curve in true_set.curves
        if curve.edge is not None and len(curve.points) > 1
    ]
    lines += drop.band_edges(true_set.feasible, lines)
    unchanged = _unchanged_ranges(intact, plane)  # they lie on the intact limits, which keep the name
    lines = [line for line in lines if line.limit not in unchanged]
    edges = tuple(edge for edge in edges_of(feasible, [*intact.edges, *lines], intact.view) if edge.outage)
    outcome = Outcome(
        outage,
        "ok",
        " ".join(notes),
        edges[0].limit if edges else "",
        base,
        feasible,
        edges=edges,
        relaxed=relaxed,
    )
    if intact.certified.is_empty:
        return outcome

    guide = Guide.near(drop.worth_proving(feasible), plane.base)
    unranged, strip = drop.range_apart(plane)
    restriction = best_restriction(unranged, request.method, guide, progress)
    region = deque(regions(restriction, guide, request.uncertainty, progress, TOLERANCE), maxlen=1)[0]
    proved = region.shape if strip is None else convex_overlap(region.shape, strip)
    certified = convex_overlap(drop.before(proved), intact.certified)
    if base == "feasible" and region.contains(plane.base):
        base = "certified"
    return replace(outcome, base=base, certified=certified)


def _unchanged_ranges(intact: Intact, plane: Plane) -> set[str]:
    """The labels of the P limits of generators that only the axes move, and that the outage spares."""
    before, after, buses = intact.base_point.flow.network, plane.network, plane.table.elements("p")
    lost = before.gen_bus[~np.isin(before.gen_rows, after.gen_rows)]
    spared = after.numbers[np.setdiff1d(buses[~plane.table.responding[buses]], lost)].tolist()
    return {Limit("p", bus, side).label for bus in spared for side in ("upper", "lower")}


def _lost_a_share(intact: Intact, plane: Plane) -> bool:
    """Whether the outage takes away a bus that the balance names."""
    balance, network = intact.request.balance, plane.network
    return (
        balance not in BALANCES
        and not np.isin(Axis.parse(balance).buses, network.numbers[network.gen_bus]).all()
    )


def _require_known_transfers(intact: Intact, plane: Plane) -> None:
    """A bus that loses all its generation loses its part of a transfer, and the plane has that built in.

    If it keeps some, an unknown share of that part is lost, and the other buses' parts stay.
    """
    before, after = intact.base_point.flow.network, plane.network
    producing = before.case.gen[before.gen_rows][:, [col.PG, col.PMIN, col.PMAX]].any(axis=1)
    lost = before.gen_bus[producing & ~np.isin(before.gen_rows, after.gen_rows)]
    for axis, generated in zip(intact.request.axes, plane.generated, strict=True):
        if isinstance(axis, Transfer) and generated[lost].any():
            bus = before.numbers[lost[0]]
            raise GridleewayError(
                f"The transfer {axis} moves several units at bus {bus}, so losing one of them leads out "
                f"of this cross-section: screen gen:{bus}, which takes out all of them."
            )
