"""Other views of a cross-section: the P–V curve along a line, and the map of margins."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy.interpolate import griddata

from ..arrays import Floats, Ints, Point
from ..continuation.collapse import collapses
from ..continuation.march import march
from ..continuation.solver import Solver
from ..continuation.space import Plane
from ..errors import GridleewayError
from ..geometry import View
from ..network.limits import TOLERANCE, Limit
from ..progress import Progress, silent
from ..trueset.model import TrueSet
from .result import Section

STAGE = "Following the P–V curve"
FAR = 1e6  # p.u.: past any nose


@dataclass(frozen=True, eq=False)
class PVCurve:
    """Voltages on the straight line from the base point through a marker to the nose."""

    distance: Floats  # from the start, in the axes' units; the last is the nose
    buses: Ints  # the numbers of the buses whose voltage falls most, the weakest first
    vm: Floats  # (distances, buses)
    marker: float  # the marker's distance, which may lie past the nose
    nose: Point
    first_limit: tuple[float, Limit] | None  # where the first limit breaks, and which
    collapse: Limit  # how the curve ends
    saturations: tuple[tuple[float, Limit], ...]  # where generators meet or leave a reactive limit, in order


@dataclass(frozen=True, eq=False)
class MarginMap:
    """The smallest margin of any limit, as a share of its range, on a raster over the view."""

    view: View
    margin: Floats  # [row, column], row 0 at the bottom; NaN where there is no solution


def pv_curve(
    section: Section, marker: Point, progress: Progress = silent, steps: int = 48, buses: int = 4
) -> PVCurve:
    plane, solver = section.plane, Solver(section.plane)
    start = np.array(plane.anchor)
    length = float(np.hypot(*(marker - start)))
    if length == 0:
        raise GridleewayError("Move the marker off the base point to give the P–V curve a direction.")
    heading = (marker - start) / length
    end = solver.at_anchor(1)
    march(solver, end, (start + FAR * plane.network.base_mva * heading)[None], partial(progress, STAGE, 0.0))
    distance = np.hypot(*(end.points[0] - start)) * np.sin(np.linspace(0, np.pi / 2, steps + 1))
    line, here = solver.at_anchor(steps + 1), solver.at_anchor(1)
    for step in range(1, steps):
        march(solver, here, (start + distance[step] * heading)[None], partial(progress, STAGE, step / steps))
        line.put(np.array([step]), here)
    line.put(np.array([steps]), end)

    vm, va = solver.voltages(line)
    free = np.r_[plane.network.pq, plane.switching.buses]  # a held voltage is a flat line
    shown = np.isin(np.arange(plane.network.size), free) & ~plane.network.is_star
    weakest = np.argsort(np.where(shown, vm[-1] - vm[0], np.inf), kind="stable")[
        : max(1, min(buses, shown.sum()))
    ]
    values, first_limit = solver.values(line), None
    excess = plane.table.excess(values) - TOLERANCE
    if (broken := np.flatnonzero((excess > 0).any(axis=1))).size:
        after, before = broken[0], max(broken[0] - 1, 0)
        rows = np.flatnonzero(excess[after] > 0)
        shares = excess[before, rows] / (excess[before, rows] - excess[after, rows]) if after else 0 * rows
        where = distance[before] + shares.min() * (distance[after] - distance[before])
        first_limit = float(where), plane.table.reading(rows[shares.argmin()], values[after]).limit
    nose = float(end.points[0, 0]), float(end.points[0, 1])
    return PVCurve(
        distance=distance,
        buses=plane.network.numbers[weakest],
        vm=vm[:, weakest],
        marker=length,
        nose=nose,
        first_limit=first_limit,
        collapse=collapses(solver, end)[0],
        saturations=_saturations(plane, distance, plane.demand(line.points, vm, va)),
    )


def _saturations(plane: Plane, distance: Floats, demand: Floats) -> tuple[tuple[float, Limit], ...]:
    switching, found = plane.switching, []
    for side, limits in (("lower", switching.lower), ("upper", switching.upper)):
        past = np.where(switching.pinned, 1.0, demand - limits)
        for step, bus in zip(*np.nonzero((past[:-1] > 0) != (past[1:] > 0)), strict=True):
            share = past[step, bus] / (past[step, bus] - past[step + 1, bus])
            where = distance[step] + share * (distance[step + 1] - distance[step])
            found.append((float(where), Limit("q", int(plane.network.numbers[switching.buses[bus]]), side)))
    return tuple(sorted(found, key=lambda each: each[0]))


def margin_map(true_set: TrueSet, size: int = 200) -> MarginMap:
    view, centres = true_set.view, (np.arange(size) + 0.5) / size
    x, y = np.meshgrid(centres, centres)
    nodes = (true_set.nodes.reshape(-1, 2) - view.low) / view.extent
    margin = griddata(nodes, true_set.node_margins.ravel(), (x, y))
    shapely.prepare(
        solvable := shapely.transform(true_set.solvable, lambda points: (points - view.low) / view.extent)
    )
    return MarginMap(view, np.where(shapely.intersects_xy(solvable, x, y), margin, np.nan))
