"""The task of screening: what one outage leaves of the intact cross-section.

Only the intact view is traced, since nothing outside it is feasible before the outage.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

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
from ..section.balance import BALANCES, balance_in_words
from ..section.planes import CollapseError, plane_of, with_ceiling
from ..section.probe import relaxed_in_words, waived_in_words
from ..section.result import breaches_at_base, cut_off_by, stretched_ranges
from ..section.waivers import with_waivers
from ..trueset.trace import trace_view
from .edges import edges_of
from .lost_unit import LostUnit
from .model import Edge, Intact, Outcome, bounding_lines

OUTLINE_GAP = 1.5e-3  # how near the outline comes to what can be proved. It is no part of the proof
INCURABLE = "No point cures that together with the other outages, so this one is listed apart."
CRUMB = 1e-7  # of the intact area: a set no larger is only rounding


def assess(intact: Intact, outage: str, progress: Progress = silent) -> Outcome:
    """For the full ranking."""
    return outcome_of(outage, partial(_assess, intact, outage, progress))


def outcome_of(outage: str, work: Callable[[], Outcome]) -> Outcome:
    """Whatever goes wrong is the outcome of this one outage, and stops no other."""
    try:
        return work()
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


class AfterOutage:
    """The grid after one outage."""

    def __init__(self, intact: Intact, outage: str, progress: Progress) -> None:
        self.intact, self.outage, self.request = intact, outage, replace(intact.request, outages=(outage,))
        plane = plane_of(intact.base_point, self.request, progress)
        self.plane = with_ceiling(plane, intact.base_point, self.request, intact.ceiling)
        self.lost_unit = LostUnit(intact, self.plane)
        if intact.waive_all:
            self.plane = with_waivers(self.plane, np.inf)

    @classmethod
    def as_in(cls, intact: Intact, outcome: Outcome, progress: Progress) -> "AfterOutage":
        """With just the violations waived that an earlier outcome waived."""
        return cls(replace(intact, waive_all=outcome.is_incurable(intact)), outcome.outage, progress)

    def surviving(self, view: View, progress: Progress) -> tuple[MultiPolygon, list[Edge]]:
        unit = self.lost_unit
        true_set = trace_view(self.plane, unit.landing(view), progress)
        lines = [
            line._replace(points=line.points - unit.jump)
            for line in bounding_lines(true_set, self.outage)
            if len(line.points) > 1
        ]
        lines += unit.band_edges(true_set.feasible, lines)
        unchanged = _unchanged_ranges(self.intact, self.plane)  # the intact limits keep the name
        lines = [line for line in lines if line.limit not in unchanged]
        return areas_of(unit.before(true_set.feasible)), lines

    def at_base(self) -> Outcome:
        """All that is known before any region is. `limit` is the one that the base point breaks most."""
        intact, plane = self.intact, self.plane
        before, after, table = intact.base_point.flow.network, plane.network, plane.table
        solved = plane.anchor == plane.base
        broken = plane.broken if solved else ()
        relaxed = tuple(change for change in stretched_ranges(table) if change not in intact.relaxed)
        cut_off = cut_off_by(self.request, before, after)
        heirs = after.numbers[after.heirs(before)]
        notes = [cut_off.sentence] if cut_off else []
        notes += [f"Bus {number} takes over as the slack bus." for number in heirs]
        notes += [balance_in_words(after, plane.sharing)] if _lost_a_share(intact, plane) else []
        notes += [relaxed_in_words(relaxed), waived_in_words(table.waived)]
        notes += [f"The base point is infeasible ({broken[0]})."] if broken else []
        notes += [] if solved else ["The base point has no power flow solution."]
        return Outcome(
            self.outage,
            "ok",
            " ".join(filter(None, notes)),
            broken[0].limit.label if broken else "",
            "unsolved" if not solved else "violated" if broken else "feasible",
            relaxed=relaxed,
            waived=table.waived,
            cut_off=cut_off,
            breach=next(iter(breaches_at_base(plane)), None),
        )

    def traced(self, progress: Progress) -> Outcome:
        """If no point cures the violations at the base point, they may be waived from here on."""
        intact, outcome = self.intact, self.at_base()
        if intact.waive_all and outcome.base == "unsolved":  # a collapse cannot be waived
            return replace(outcome, status="empty", note=f"{outcome.note} {INCURABLE}")
        left, lines = self.surviving(intact.view, progress)
        feasible = areas_of(left.intersection(intact.feasible))
        if feasible.area <= CRUMB * intact.feasible.area:
            if outcome.base == "violated" and self.request.criteria.waives_incurable:
                self.plane = with_waivers(self.plane, np.inf)
                return self.traced(progress)
            return replace(
                outcome, status="empty", note=f"No feasible point survives. {outcome.note}".rstrip()
            )
        edges = tuple(
            edge for edge in edges_of(feasible, [*intact.edges, *lines], intact.view) if edge.outage
        )
        return replace(outcome, limit=edges[0].limit if edges else "", feasible=feasible, edges=edges)

    def proved(
        self,
        outcome: Outcome,
        worth: MultiPolygon,
        within: Polygon,
        progress: Progress,
        hold_base: bool = True,
    ) -> Outcome:
        """With the part of `within` that is proved after the outage. `worth` guides the proof."""
        unit, plane, request = self.lost_unit, self.plane, self.request
        guide = Guide.near(unit.worth_proving(worth), plane.base)
        unranged, strip = unit.range_apart(plane)
        restriction = best_restriction(unranged, request.method, guide, progress, hold_base)
        region = deque(regions(restriction, guide, request.uncertainty, progress, OUTLINE_GAP), maxlen=1)[0]
        proved = region.shape if strip is None else convex_overlap(region.shape, strip)
        base = "certified" if outcome.base == "feasible" and region.contains(plane.base) else outcome.base
        return replace(outcome, base=base, certified=convex_overlap(unit.before(proved), within))


def _assess(intact: Intact, outage: str, progress: Progress) -> Outcome:
    after = AfterOutage(intact, outage, progress)
    outcome = after.traced(progress)
    if outcome.status != "ok" or intact.certified.is_empty:
        return outcome
    return after.proved(outcome, outcome.feasible, intact.certified, progress)


def _unchanged_ranges(intact: Intact, plane: Plane) -> set[str]:
    """The labels of the P limits of generators that only the axes move, and that the outage spares."""
    before, after, buses = intact.base_point.flow.network, plane.network, plane.table.elements("p")
    lost = before.numbers[before.gen_bus[~np.isin(before.gen_rows, after.gen_rows)]]
    spared = np.setdiff1d(after.numbers[buses[~plane.table.responding[buses]]], lost).tolist()
    return {Limit("p", bus, side).label for bus in spared for side in ("upper", "lower")}


def _lost_a_share(intact: Intact, plane: Plane) -> bool:
    """Whether the outage takes away a bus that the balance names."""
    balance, network = intact.request.balance, plane.network
    return (
        balance not in BALANCES
        and not np.isin(Axis.parse(balance).buses, network.numbers[network.gen_bus]).all()
    )
