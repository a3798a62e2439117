"""A certified path between two points of a cross-section."""

from dataclasses import dataclass

from ..arrays import Point
from ..progress import Progress, silent
from ..restriction.path import find_path
from ..restriction.region import Region
from .probe import probe
from .result import Section


@dataclass(frozen=True, eq=False)
class Route:
    waypoints: tuple[Point, ...]  # from the start to the target; empty if no path was found
    patches: tuple[Region, ...]  # the one that proves each segment
    summary: str


def certified_path(
    section: Section, target: Point, start: Point | None = None, progress: Progress = silent
) -> Route:
    """From the base point unless `start` is given."""
    ends = probe(section, start or section.base), probe(section, target)
    for name, end in zip(("start", "target"), ends, strict=True):
        if end.verdict in ("violated", "unsolved"):
            return Route(
                (), (), f"No certified path was found: the {name} is not feasible. {end.explanation}"
            )
    found = None
    if section.restriction is not None:
        points, uncertainty = (ends[0].point, ends[1].point), section.request.uncertainty
        found = find_path(section.plane, section.feasible, section.regions, points, uncertainty, progress)
    if found is None:
        return Route((), (), "No certified path was found: no chain of proved regions links the two points.")
    waypoints, patches = found
    segments = f"{len(patches)} straight segments" if len(patches) > 1 else "one straight segment"
    return Route(tuple((x, y) for x, y in waypoints.tolist()), patches, f"A certified path of {segments}.")
