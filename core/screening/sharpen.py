"""The secure edge at full accuracy in another view, after a zoom."""

from dataclasses import replace

import shapely

from ..geometry import View, areas_of
from ..progress import Progress, part_of, silent
from ..section.planes import plane_of
from ..trueset.trace import trace_view
from .assess import AfterOutage
from .edges import edges_of
from .model import bounding_lines
from .secure import Secure

REACH = 0.01  # of the intact view: an outage's coarse edge this near the secure set may yet bound it


def sharpened(secure: Secure, view: View, progress: Progress = silent) -> Secure:
    """For drawing. Within the view its true set is traced afresh, for the few outages that come near it."""
    intact, window = secure.intact, shapely.box(*view)
    if not secure.feasible.boundary.intersects(window):
        return secure
    near = secure.feasible.intersection(window).buffer(REACH * intact.view.extent.max())
    outages = [
        outcome
        for outcome in secure.included
        if any(near.intersects(shapely.LineString(edge.points)) for edge in outcome.edges)
    ]
    share = 1 / (len(outages) + 1)
    before = trace_view(plane_of(intact.base_point, intact.request), view, part_of(progress, 0, share, 8))
    feasible = before.feasible.intersection(near)
    lines = bounding_lines(before)
    for done, outcome in enumerate(outages, 1):
        report = part_of(progress, done * share, (done + 1) * share, 8)
        left, its_lines = AfterOutage.as_in(intact, outcome, report).surviving(view, report)
        feasible, lines = areas_of(feasible).intersection(left), lines + its_lines
    feasible = areas_of(feasible)
    outside = areas_of(secure.feasible.difference(window))
    kept = [
        edge._replace(points=shapely.get_coordinates(part))
        for edge in secure.edges
        for part in shapely.get_parts(shapely.LineString(edge.points).difference(window))
        if part.length > 0
    ]
    whole = areas_of(shapely.union(feasible, outside))
    return replace(secure, feasible=whole, edges=(*edges_of(feasible, lines, view), *kept))
