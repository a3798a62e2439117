"""What screening starts from, and what it finds for each outage.

Every coordinate is a net injection or a transfer *before* the outage, so all regions lie in the intact plane.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from shapely import MultiPolygon, Polygon

from ..arrays import Floats
from ..basepoint.model import BasePoint, Change
from ..errors import GridleewayError
from ..geometry import View
from ..section.request import Request
from ..section.result import Section

STATUSES = ("ok", "empty", "split", "failed")
VERDICTS = ("certified", "feasible", "violated", "unsolved")


class Edge(NamedTuple):
    """A stretch of a boundary, and what sets it."""

    outage: str  # "" for a limit of the intact grid
    limit: str
    points: Floats

    @property
    def label(self) -> str:
        return f"{self.outage} out: {self.limit}" if self.outage else self.limit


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

    @classmethod
    def of(cls, section: Section) -> "Intact":
        assert not section.request.outages
        if section.feasible.is_empty:
            raise GridleewayError("No point is feasible even with no outage, so there is nothing to screen.")
        edges = tuple(
            Edge("", curve.limit.label, curve.points)
            for curve in section.true_set.curves
            if curve.edge is not None
        )
        certified = section.restriction.shape if section.restriction else Polygon()
        return cls(
            section.request,
            section.base_point,
            section.view,
            section.feasible,
            edges,
            certified,
            section.relaxed,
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

    def share_lost(self, intact: Intact) -> float | None:
        """Of the intact true area, 0 to 1. It is not known for an outage that failed."""
        return None if self.status == "failed" else max(0.0, 1 - self.feasible.area / intact.feasible.area)


def ranked(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Those with a region by the area lost, the most first, and then the others by status."""
    # Areas that differ only by rounding must not make the order depend on the machine.
    return sorted(
        outcomes,
        key=lambda each: (
            STATUSES.index(each.status),
            float(f"{each.feasible.area:.9g}"),
            [part.zfill(16) for part in each.outage.replace(":", "-").split("-")],
        ),
    )
