"""What screening starts from, and what it finds for each outage.

Every coordinate is a net injection or a transfer *before* the outage, so all regions lie in the intact plane.
"""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shapely import MultiPolygon, Polygon

from ..arrays import Floats
from ..basepoint.model import BasePoint, Change
from ..continuation.space import Ceiling
from ..errors import GridleewayError
from ..geometry import View
from ..network.contingency import label_of
from ..network.criteria import Waiver
from ..network.islanding import CutOff
from ..network.unenforced import Breach
from ..progress import Progress
from ..section.request import Request
from ..section.result import Section
from ..trueset.model import TrueSet

STAGE = "Screening outages"
STATUSES = ("ok", "empty", "split", "failed")
NOT_SURVIVED = ("violated", "unsolved")
VERDICTS = ("certified", "feasible", *NOT_SURVIVED)


class Edge(NamedTuple):
    """A stretch of a boundary, and what sets it."""

    outage: str  # "" for a limit of the intact grid
    limit: str
    points: Floats

    @property
    def label(self) -> str:
        return f"{label_of(self.outage)} out: {self.limit}" if self.outage else self.limit


def bounding_lines(true_set: TrueSet, outage: str = "") -> list[Edge]:
    """The whole of each curve that forms some of the set's edge."""
    return [Edge(outage, each.limit.label, each.points) for each in true_set.curves if each.edge is not None]


@dataclass(frozen=True, eq=False)
class Intact:
    """As much of the intact cross-section as a worker needs."""

    request: Request
    base_point: BasePoint
    view: View
    feasible: MultiPolygon
    edges: tuple[Edge, ...]
    certified: Polygon
    relaxed: tuple[Change, ...] = ()
    ceiling: Ceiling | None = None  # over `certified`, if the voltage drop is limited
    waive_all: bool = False  # every violation at the base point, since no point cures them together

    @classmethod
    def of(cls, section: Section) -> "Intact":
        assert not section.request.outages
        if section.feasible.is_empty:
            raise GridleewayError("No point is feasible even with no outage, so there is nothing to screen.")
        region, request = section.restriction, section.request
        certified = region.shape if region else Polygon()
        ceiling = region.ceiling(request.uncertainty / 100) if region and request.criteria.drop else None
        return cls(
            section.request,
            section.base_point,
            section.view,
            section.feasible,
            tuple(bounding_lines(section.true_set)),
            certified,
            section.relaxed,
            ceiling,
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one outage leaves. Only the status `ok` has a region."""

    outage: str
    status: str  # one of `STATUSES`
    note: str = ""  # in sentences: why there is no region, or what else to know
    limit: str = ""  # the one that cuts most off; if nothing is left, the one that the base point breaks most
    base: str | None = None  # the verdict on the base point, if the outage came as far as a power flow
    feasible: MultiPolygon = field(default_factory=MultiPolygon)  # both before and after the outage
    certified: Polygon = field(default_factory=Polygon)  # likewise, and convex
    edges: tuple[Edge, ...] = ()  # the stretches of the boundary that this outage sets
    relaxed: tuple[Change, ...] = ()  # beyond the intact grid's: the range of a bus's remaining units
    waived: tuple[Waiver, ...] = ()  # the pre-existing violations
    cut_off: CutOff | None = None
    breach: Breach | None = None  # at the base point: the worst broken limit that is off or not monitored
    # The quick way looks only within what earlier outages have left. `certified` is then a part of that.
    within: tuple[str, ...] = ()  # those outages
    traced: bool = True  # if not, it takes nothing off what they left, and `feasible` is the intact set

    def is_incurable(self, intact: Intact) -> bool:
        """Whether it waives a violation that is above the threshold of sensitivity."""
        return any(map(intact.request.criteria.is_incurable, self.waived))

    def share_lost(self, intact: Intact) -> float | None:
        """Of the intact true area, 0 to 1. It is not known for an outage that failed or was not traced."""
        if self.status == "failed" or not self.traced:
            return None
        return max(0.0, 1 - self.feasible.area / intact.feasible.area)


Outcomes = Generator[Outcome, None, None]
Task = Callable[..., Any]  # takes an outage, and a `Progress` if it runs in this process
Run = Callable[[Task, Sequence[str], Progress], Generator[Any, None, None]]
"""Gives each outage's result. A task that dies gives an `Outcome`."""


def counting(progress: Progress, before: int, running: int, every: int) -> Progress:
    """For a run of some outages, with so many done before it."""

    def report(stage: str, share: float) -> None:
        finished = before + round(share * running)
        progress(f"{STAGE} ({finished:,} of {every:,} done)", finished / every)

    return report


def reusable(outcomes: Mapping[str, Outcome], listed: Iterable[str]) -> dict[str, Outcome]:
    """Those of the listed outages that need no second look.

    One that was looked at only within the region of an outage that is no longer listed would keep
    the secure region as small as that one made it.
    """
    kept = {outage: outcomes[outage] for outage in listed if outage in outcomes}
    while stale := [outage for outage, outcome in kept.items() if not kept.keys() >= set(outcome.within)]:
        for outage in stale:
            del kept[outage]
    return kept


def ranked(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Those with a region by the area lost, the most first, and then the others by status."""
    # Areas that differ only by rounding must not make the order depend on the machine.
    return sorted(
        outcomes,
        key=lambda each: (
            STATUSES.index(each.status),
            float(f"{each.feasible.area:.9g}"),
            in_number_order(each),
        ),
    )


def in_number_order(outcome: Outcome) -> list[str]:
    """A key for sorting, by which `9-4` comes before `10-2`."""
    return [part.zfill(16) for part in outcome.outage.replace(":", "-").split("-")]
