"""From a fan of solved points to curves and polygons.

Each limit is contoured alone and the feasible set is what is left when their broken sides are
cut away. Contouring the smallest margin instead would round off corners and lose thin wedges.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
from shapely import MultiPolygon

from ..arrays import Bools, Complexes, Floats, Ints
from ..geometry import View, areas_of, as_complex, cross, dot, without
from .fan import HIGHEST_VOLTAGE, Fan, Sweep
from .model import Curve, TrueSet

STAGE = "Drawing limit curves"
SPECK = 1e-6  # a piece or hole below this share of the feasible area is rounding noise
OVERSHOOT = 0.02  # of a quantity's swing: how far a peak between nodes may pass them
IDLE = 1e-3  # of a limit's range: a quantity that swings less does not follow the axes
TOUCHING = 1e-7  # of the view: a curve this near the feasible set bounds it
SAME_POINT = 1e-9  # of the view
RUNAWAY = 0.8 * HIGHEST_VOLTAGE  # a feasible point above this voltage shows that the set has no end
OVERHANG = 0.01  # of a ray: how far broken sides reach past the mesh's ends


class Contours:
    def __init__(self, sweep: Sweep, fan: Fan, subdivisions: int) -> None:
        """Along each ray interpolation puts `subdivisions` cells between two solved nodes."""
        self._sweep, self.fan = sweep, fan
        self._levels = levels = sweep.levels
        self._view = sweep.view or View.around(fan.points[:, -1])
        self._rays = np.arange(len(fan.angles) + sweep.closed) % len(fan.angles)
        self._spline = _spline(sweep.nodes, subdivisions)
        self._points = self._spline @ fan.points
        upper, lower = levels.upper - sweep.origin_values, levels.lower - sweep.origin_values
        lowest, highest = fan.extremes
        overshoot = OVERSHOOT * (highest - lowest)
        self._sides = [
            *(_Side(row, True, upper[row]) for row in np.flatnonzero(highest + overshoot > upper).tolist()),
            *(_Side(row, False, lower[row]) for row in np.flatnonzero(lowest - overshoot < lower).tolist()),
        ]
        self._limits = [side for side in self._sides if levels.enforced[side.row]]
        rows = [side.row for side in self._sides]
        self._changes = dict(
            zip(rows, np.array([ray[:, rows] for ray in fan.changes]).transpose(2, 0, 1), strict=True)
        )
        # A limit that is met and that the axes do not move, such as a set-point's, tells nothing.
        idle = (highest - lowest < IDLE * levels.span) & (highest <= upper) & (lowest >= lower)
        idle |= ~levels.enforced
        self._bounds = (
            np.where(idle, np.inf, upper).astype(np.float32),
            np.where(idle, -np.inf, lower).astype(np.float32),
        )

    def true_set(self) -> TrueSet:
        solvable, cutting = self._solvable(), self._cutting()
        feasible = self._cut(solvable, cutting)
        near = feasible.buffer(TOUCHING * self._view.extent.max(), join_style="bevel")
        curves = [self._with_edge(curve, near) for curve in self._nose_curves()]
        for side, lines in self._lines():
            limit, saturation = self._levels.limit(side.row, side.upper), not self._levels.enforced[side.row]
            pieces = [Curve(limit, line, saturation=saturation) for line in lines]
            curves += [self._with_edge(piece, near) for piece in pieces] if side in cutting else pieces
        return TrueSet(self._view, feasible, solvable, tuple(curves), self.fan.points, self.margins())

    @property
    def open_ended(self) -> bool:
        """Whether the feasible set runs on to voltages that no grid would see, as it may without limits."""
        return bool((self.fan.peaks[self.margins() >= 0] > RUNAWAY).any())

    def feasible(self) -> MultiPolygon:
        return self._cut(self._solvable(), self._cutting())

    def margins(self) -> Floats:
        """The smallest margin at each solved node."""
        (upper, lower), span = self._bounds, self._levels.span.astype(np.float32)
        rays = (np.minimum(upper - ray, ray - lower) / span for ray in self.fan.changes)
        return np.array([ray.min(axis=1, initial=1.0) for ray in rays])

    def rough_gaps(self, sag: float) -> Bools:
        """The gaps between rays across which interpolation may move some curve by `sag` of the view."""
        count, last = len(self.fan.angles), self._points.shape[1] - 1
        place = as_complex(self._points / self._view.extent)
        rough = np.zeros(count, bool)

        def gradient(excess: Floats, ray: Ints, node: Ints) -> Complexes:
            """The vector whose dot products with a step across and a step along a ray are their rises."""
            turns = [
                (ray + k) % count if self._sweep.closed else np.clip(ray + k, 0, count - 1) for k in (-1, 1)
            ]
            inner, outer = np.maximum(node - 1, 0), np.minimum(node + 1, last)
            left, right = (turns[1], node), (turns[0], node)
            across, rise = place[left] - place[right], excess[left] - excess[right]
            along, climb = place[ray, outer] - place[ray, inner], excess[ray, outer] - excess[ray, inner]
            return 1j * (rise * along - climb * across) / cross(along, across)

        for done, side in enumerate(self._limits):
            self._sweep.progress(STAGE, done / len(self._limits))
            excess = self._excess(side)
            broken = excess[self._rays] > 0
            ray, node = np.nonzero(
                (broken[:-1, 1:] != broken[1:, 1:]) | (broken[:-1, 1:] != broken[:-1, :-1])
            )
            following, node = (ray + 1) % count, node + 1
            with np.errstate(all="ignore"):  # a ray that misses the view has no length
                here, there = gradient(excess, ray, node), gradient(excess, following, node)
                # A parabola leaves its chord by an eighth of its change of slope times its length.
                bulge = dot(there - here, place[following, node] - place[ray, node]) / 8
                rough[ray[np.abs(bulge) > sag * np.abs(here + there) / 2]] = True
        return rough

    def _excess(self, side: "_Side") -> Floats:
        """How far one side of a limit is broken at each node of the subdivided mesh."""
        over = self._changes[side.row] @ self._spline.T - side.level
        return over if side.upper else -over

    def _lines(self) -> Iterator[tuple["_Side", list[Floats]]]:
        x, y = (np.ascontiguousarray(self._points[self._rays, :, k]) for k in range(2))
        for done, side in enumerate(self._sides):
            self._sweep.progress(STAGE, done / len(self._sides))
            yield side, self._joined(_mesh(x, y, self._excess(side)[self._rays]).lines(0.0))

    def _solvable(self) -> MultiPolygon:
        ends = self.fan.points[:, -1]
        outline = shapely.Polygon(ends if self._sweep.closed else np.r_[ends, [self._sweep.anchor]])
        return areas_of(shapely.make_valid(outline).intersection(shapely.box(*self._view)))

    def _cutting(self) -> list["_Side"]:
        """The limits that shape the feasible set, and enough others to rule out the rest of the mesh."""
        if not self._limits:
            return []
        touched, filled = [], []
        for done, side in enumerate(self._limits):
            self._sweep.progress(STAGE, done / len(self._limits))
            broken = self._excess(side)[self._rays] > 0
            some, every = broken[:-1] | broken[1:], broken[:-1] & broken[1:]
            touched.append(np.packbits(some[:, :-1] | some[:, 1:]))
            filled.append(np.packbits(every[:, :-1] & every[:, 1:]))
        touches, fills = np.array(touched), np.array(filled)  # one bit for each cell
        ruled_out = np.bitwise_or.reduce(fills)
        chosen = (touches & ~ruled_out).any(axis=1)
        while (unaccounted := ruled_out & ~np.bitwise_or.reduce(fills[chosen])).any():
            chosen[np.bitwise_count(fills & unaccounted).sum(axis=1).argmax()] = True
        widest_first = np.argsort(-np.bitwise_count(fills).sum(axis=1, dtype=int), kind="stable")
        return [self._limits[at] for at in widest_first if chosen[at]]

    def _cut(self, solvable: MultiPolygon, cutting: list["_Side"]) -> MultiPolygon:
        # A full fan touches itself along its first ray. Two overlapping halves leave no seam.
        count = len(self.fan.angles)
        halves = [np.arange(count // 2 + 2), np.arange(count // 2, count + 2) % count]
        # Broken sides overhang the mesh's ends, or cutting along an edge would leave hairs of rounding error.
        points = np.pad(self._points, ((0, 0), (1, 1), (0, 0)), "edge")
        ends = points[:, [0, -1]] - self._sweep.anchor
        points[:, [0, -1]] = self._sweep.anchor + ends * [[1 - OVERHANG], [1 + OVERHANG]]
        left = solvable
        for done, side in enumerate(cutting):
            self._sweep.progress(STAGE, done / len(cutting))
            excess = self._excess(side)
            excess = np.c_[excess[:, 0], excess, excess[:, -1]]
            for rays in halves if self._sweep.closed else [self._rays]:
                mesh = _mesh(points[rays, :, 0], points[rays, :, 1], excess[rays])
                for outline, offsets in zip(*mesh.filled(0.0, np.inf), strict=True):
                    outer, *holes = np.split(outline, offsets[1:-1])
                    left = without(left, shapely.Polygon(outer, holes))
        return _without_specks(areas_of(left))

    def _nose_curves(self) -> list[Curve]:
        ends, nosed = self.fan.points[self._rays, -1], self.fan.nosed[self._rays]
        chords = np.stack([ends[:-1], ends[1:]], 1)
        by_cause = defaultdict(list)
        for gap in np.flatnonzero(nosed[:-1] & nosed[1:]):
            if cause := self.fan.collapses[self._rays[gap]]:
                by_cause[cause].append(chords[gap])
        curves = []
        for cause, stretch in by_cause.items():
            merged = shapely.line_merge(shapely.MultiLineString(stretch))
            parts = shapely.get_parts(merged.intersection(shapely.box(*self._view)))
            curves += [Curve(cause, np.array(part.coords)) for part in parts if part.length > 0]
        return curves

    def _joined(self, lines: list[Floats]) -> list[Floats]:
        """Lines that the fan's first ray cut in two, made whole."""
        lines, gap = list(lines), SAME_POINT * self._view.extent
        whole = []
        while lines:
            line = lines.pop()
            for i, other in enumerate(lines):
                head, tail = (line, other) if (np.abs(line[-1] - other[0]) <= gap).all() else (other, line)
                if (np.abs(head[-1] - tail[0]) <= gap).all():
                    lines[i] = np.r_[head, tail[1:]]
                    break
            else:
                whole.append(line)
        return whole

    @staticmethod
    def _with_edge(curve: Curve, near_feasible: shapely.Geometry) -> Curve:
        touching = shapely.get_parts(shapely.line_merge(shapely.LineString(curve.points) & near_feasible))
        if not touching.size:
            return curve
        return replace(curve, edge=np.array(touching[shapely.length(touching).argmax()].coords))


class _Side(NamedTuple):
    row: int
    upper: bool
    level: float  # the limit, as a change from the anchor


@cache
def _spline(cells: int, subdivisions: int) -> Floats:
    """The matrix that interpolates values at even nodes by the polynomial through the nearest few."""
    at = np.arange(cells * subdivisions + 1) / subdivisions
    few = 6 if cells >= 12 else 4  # a high degree rings on a coarse mesh
    first = np.clip(at.astype(int) - few // 2 + 1, 0, cells - few + 1)
    matrix = np.zeros((len(at), cells + 1))
    for k in range(few):
        factors = [(at - first - other) / (k - other) for other in range(few) if other != k]
        matrix[np.arange(len(at)), first + k] = np.prod(factors, axis=0)
    return matrix


def _mesh(x: Floats, y: Floats, z: Floats) -> Any:  # what it returns depends on these options
    # Not `contour_generator`, whose search for values to mask takes longer than the contouring.
    generator: Any = contourpy.SerialContourGenerator  # its stub does not allow for having no mask
    return generator(
        x, y, z, None, corner_mask=False, quad_as_tri=False, z_interp=contourpy.ZInterp.Linear,
        line_type=contourpy.LineType.Separate, fill_type=contourpy.FillType.OuterOffset,
    )  # fmt: skip


def _without_specks(shape: MultiPolygon) -> MultiPolygon:
    least = SPECK * shape.area
    return MultiPolygon(
        [
            (part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least])
            for part in shape.geoms
            if part.area > least
        ]
    )
