"""The secure region: the points that are feasible as they stand, and after any one of some outages."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ..arrays import Point
from ..basepoint.model import Change
from ..geometry import View, areas_of
from ..network.criteria import Waiver
from ..network.limits import Limit
from ..network.outage import named
from ..network.unenforced import Breach
from ..progress import Progress, silent
from ..section.margins import Margin, margins_within
from ..wording import LEAST_POWER, counted, power_text
from .assess import convex_overlap
from .edges import NEAR, edges_of, length_in, nearest_edges
from .model import Edge, Intact, Outcome, ranked

WORTH_A_LABEL = 0.01  # of the boundary: a shorter edge is only a corner
WORTH_ANOTHER = 0.08  # a limit may set several edges, such as two opposite ones


class Islanding(NamedTuple):
    outages: int  # that cut something off
    load: float  # MW: the most that any of them does
    generation: float
    on_axes: int  # of those outages, how many cut off a bus of an axis

    @property
    def loss(self) -> str:
        """Such as `losing up to 3.5 MW of load`."""
        powers = (self.load, "load"), (self.generation, "generation")
        lost = " and ".join(f"{power_text(mw)} MW of {what}" for mw, what in powers if abs(mw) >= LEAST_POWER)
        return f"losing {'up to ' * (self.outages > 1)}{lost}" if lost else "losing no load or generation"


@dataclass(frozen=True, eq=False)
class Secure:
    intact: Intact
    included: tuple[Outcome, ...]  # ranked
    left_out: tuple[Outcome, ...]
    feasible: MultiPolygon
    certified: Polygon  # convex, and proved for the intact grid and for each included outage
    edges: tuple[Edge, ...]  # of `feasible`, the longest first
    worst: tuple[Outcome, ...] = ()  # if the regions do not meet: the fewest from the top that must go
    unticked: tuple[str, ...] = ()  # outages that the user took off the list

    @property
    def apart(self) -> tuple[Outcome, ...]:
        """The outages that have no region, whether or not they are left out."""
        return tuple(each for each in self.included + self.left_out if each.status != "ok")

    @property
    def relaxed(self) -> tuple[Change, ...]:
        """The limits that were moved, in the intact grid or after an included outage."""
        after = (change for outcome in self.included for change in outcome.relaxed)
        return tuple(dict.fromkeys((*self.intact.relaxed, *after)))

    @cached_property
    def waived(self) -> tuple[tuple[Outcome, Waiver], ...]:
        """The pre-existing violations, outage by outage."""
        return tuple((outcome, waiver) for outcome in self.included for waiver in outcome.waived)

    @cached_property
    def breaches(self) -> tuple[tuple[str, Breach], ...]:
        """Each outage after which the base point breaks a limit that is not enforced, the worst first."""
        found = [(each.outage, each.breach) for each in self.included if each.breach]
        return tuple(sorted(found, key=lambda pair: pair[1].reading.margin))

    @property
    def incurable(self) -> int:
        """How many of the waived violations are above the threshold of sensitivity."""
        return sum(self.intact.request.criteria.is_incurable(waiver) for _, waiver in self.waived)

    @property
    def islanding(self) -> Islanding | None:
        """None if no included outage cuts anything off."""
        parts = [outcome.cut_off for outcome in self.included if outcome.cut_off]
        if not parts:
            return None
        load, generation = max(part.load for part in parts), max(part.generation for part in parts)
        return Islanding(len(parts), load, generation, sum(bool(part.on_axes) for part in parts))

    @property
    def caveats(self) -> tuple[str, ...]:
        """Short sentences on the outages and violations that it does not hold for."""
        sentences = [f"Outages left out: {self._omitted}."] if self._omitted else []
        if self.waived:
            sentences.append(f"Waived: {counted(len(self.waived), 'pre-existing violation')}.")
        if self.incurable:
            which = "it" if len(self.waived) == 1 else f"{self.incurable:,} of them"
            sentences.append(f"Moving along the axes affects {which}, but no point clears every violation.")
        return tuple(sentences)

    @property
    def _omitted(self) -> str:
        counts = (len(self.left_out), "with no region"), (len(self.unticked), "unticked")
        return " and ".join(f"{count:,} {why}" for count, why in counts if count)

    @property
    def view(self) -> View | None:
        """A rectangle that frames it, with room for labels."""
        return None if self.feasible.is_empty else View(*self.feasible.bounds).padded(0.3)

    @cached_property
    def labelled_edges(self) -> tuple[Edge, ...]:
        """Those that an outage sets, the longest first. The intact limits have labels of their own."""
        lengths = [length_in(edge, self.intact.view) for edge in self.edges]
        whole, labels, kept = sum(lengths), set(), []
        for edge, length in zip(self.edges, lengths, strict=True):
            if edge.outage and length > whole * (WORTH_ANOTHER if edge.label in labels else WORTH_A_LABEL):
                labels.add(edge.label)
                kept.append(edge)
        return tuple(kept)

    @property
    def summary(self) -> str:
        """In a sentence."""
        if not self.included:
            return "No outage has a region and all are left out, so there is no secure region."
        if len(self.included) == 1 and self.included[0].status != "ok":
            return f"No point is secure: the outage of {named([self.included[0].outage])} has no region."
        tried = counted(len(self.included), "outage")
        if self._omitted:
            tried += f" (leaving out {self._omitted})"
        if self.feasible.is_empty:
            blocking = sum(each.status != "ok" for each in self.included)
            why = f"{blocking:,} of them {'has' if blocking == 1 else 'have'} no region"
            return f"No point is secure against {tried}: {why if blocking else 'their regions do not meet'}."
        true, proved = (_percent(s.area / self.intact.feasible.area) for s in (self.feasible, self.certified))
        return f"Secure against {tried}: {true} of the intact true area, {proved} certified."


def secure_region(
    intact: Intact,
    outcomes: Iterable[Outcome],
    skip_empty: bool = False,
    progress: Progress = silent,
    unticked: tuple[str, ...] = (),
) -> Secure:
    """An outage with no region, also one that failed, leaves nothing secure unless it is skipped."""
    every = ranked(outcomes)
    included = tuple(each for each in every if each.status == "ok" or not skip_empty)
    if not included:  # the intact region would pass for secure
        return Secure(intact, (), tuple(every), MultiPolygon(), Polygon(), (), unticked=unticked)
    feasible = intact.feasible
    worst: tuple[Outcome, ...] = ()
    if any(each.status != "ok" for each in included):
        feasible = MultiPolygon()
    else:
        for rank in reversed(range(len(included))):  # the mildest first, to learn how many can be borne
            if not included[rank].traced:
                continue
            progress("Intersecting the regions", 0)
            feasible = areas_of(feasible.intersection(included[rank].feasible))
            if feasible.is_empty:
                worst = included[: rank + 1]
                break
    # Each is proved before its outage too. The quick way gives many the very same polygon.
    proved = {each.certified.wkb: each.certified for each in included}
    certified = reduce(convex_overlap, proved.values())
    lines = [*intact.edges, *(edge for each in included for edge in each.edges)]
    edges = () if feasible.is_empty else edges_of(feasible, lines, intact.view)
    return Secure(
        intact, included, tuple(every[len(included) :]), feasible, certified, edges, worst, unticked
    )


class Survival(NamedTuple):
    verdict: str  # "certified", "feasible", "violated", or "infeasible" if it is so with no outage at all
    fatal: tuple[tuple[Outcome, str], ...]  # each outage that is not survived, with the nearest limit it sets


def survival(secure: Secure, point: Point) -> Survival:
    """Read from the regions, so it is quick enough for a drag."""
    at, view = shapely.Point(point), secure.intact.view
    proved = secure.certified.intersects(at)
    if not proved and not secure.intact.feasible.intersects(at):
        return Survival("infeasible", ())
    fatal = []
    for outcome in () if proved else secure.included:
        if outcome.traced and not (outcome.feasible.intersects(at) or outcome.certified.intersects(at)):
            edges = outcome.edges
            nearest = nearest_edges(np.array([point]), edges, view)[0] if len(edges) > 1 else 0
            fatal.append((outcome, edges[nearest].limit if edges else ""))
    verdict = "certified" if proved else "violated" if fatal else "feasible"
    return Survival(verdict, tuple(fatal))


def secure_margins(secure: Secure, point: Point) -> tuple[Margin, ...]:
    """To the secure edge, each with the limit that sets it and the outage, if any, that causes it."""
    view, found = secure.intact.view, []
    for margin in margins_within(secure.certified, secure.feasible, view, point):
        if margin.edge and secure.edges:
            at = nearest_edges(np.array([margin.edge]), secure.edges, view, NEAR)[0]
            if at >= 0:
                edge = secure.edges[at]
                margin = replace(margin, limit=Limit.named(edge.limit), outage=edge.outage)
        found.append(margin)
    return tuple(found)


def _percent(share: float) -> str:
    return "none" if share == 0 else "under 0.1%" if share < 0.001 else f"{min(share, 1):.1%}"
