"""A lesson's step on its cross-section: whether the learner has done it, and one way to do it."""

from copy import copy
from dataclasses import dataclass, replace
from random import Random

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from ...arrays import Floats, Point
from ...errors import GridleewayError
from ...network.limits import Limit
from ...network.outage import with_outages
from ...progress import Progress, silent
from ...restriction.region import Region
from ...section.probe import Probe, probe
from ...section.request import DEFAULTS, Request
from ...section.result import Section
from ..content.keys import blaming
from ..content.model import LessonStep
from ..simulation.area import FeasibleArea, as_point
from ..simulation.monitor import Exit, LimitMonitor
from ..simulation.security import SecurityMonitor, Threat

NEAR = 0.025  # an edge or a target, as a share of the view
ACROSS = 0.6  # of the certified region's length
RASTER = 41
STRIDE = 0.15  # of the view: a solution that is shown lies about this far from the base point, if it can


@dataclass(frozen=True)
class StepStatus:
    """How the learner is doing."""

    done: bool = False
    remark: str = ""
    trail: tuple[Point, ...] = ()  # the safe legs so far, from the start
    exit: Exit | None = None  # on the leg from the trail's end to the marker


@dataclass(frozen=True)
class Solution:
    points: tuple[Point, ...]  # for the marker, in turn
    selected: Limit | None = None


def ghost_request(request: Request) -> Request | None:
    """A step with outages or uncertainty shows what was certified without them."""
    if request.outages:
        return replace(request, outages=())
    return replace(request, uncertainty=0.0) if request.uncertainty else None


def _describe(found: Probe) -> str:
    """Why a point is not the one that was asked for."""
    if found.violations:
        return f"That point breaks {found.violations[0].limit.label}."
    return {
        "certified": "That point is proved safe: it meets every limit.",
        "feasible": "That point meets every limit, but is not proved safe.",
    }.get(found.verdict, "The power flow has no solution there.")


class Exercise:
    """Use it from one thread. Raises `GridleewayError` if the step cannot be done."""

    def __init__(
        self, step: LessonStep, section: Section, ghost: Region | None, progress: Progress = silent
    ) -> None:
        self.step, self._section, self._ghost = step, section, ghost
        self.view = step.grid.view or section.view
        self._area = FeasibleArea(section.feasible, self.view)
        self._monitor = LimitMonitor(section.plane, self._area, progress)
        self._security: SecurityMonitor | None = None
        if step.contingencies:
            with blaming("contingencies"):
                for outage in step.contingencies:
                    with_outages(section.request.outage_case, [outage])
            lenient = DEFAULTS[section.request.model].skip_empty
            self._security = SecurityMonitor(section, step.contingencies, lenient, progress)
        self.start: Point | None = None  # of a line
        self.target: Point | None = None
        self._across = 0.0
        self.solution = self._lay_line() if step.has_line else self._search(progress)
        self.marker = self.start or self._insecure_point(progress)  # where the step puts it at first
        self.opening = self._status = StepStatus(trail=(self.start,) if self.start else ())

    def move(self, point: Point, selected: Limit | None = None) -> StepStatus:
        """The learner has put the marker here, on the curve of `selected` if any."""
        self._status = self._judge(self._status, point, selected)
        return self._status

    def solve(self) -> StepStatus:
        """Start again, and play the engine's own solution."""
        self._status = self.opening
        for point in self.solution.points:
            self.move(point, self.solution.selected)
        return self._status

    def _judge(self, before: StepStatus, point: Point, selected: Limit | None = None) -> StepStatus:
        step = self.step
        if before.trail:
            return self._judge_line(before, point)
        if step.wait == "curve":
            right = self._is_meant(selected)
            remark = f"That is {selected.label}." if selected else "Click on the line itself."
            return StepStatus(right, "" if right else remark)
        found = probe(self._section, point)
        remark = _describe(found)
        if step.wait in ("saturated", "secure", "insecure"):
            done, remark = (
                self._judge_within_limits(found) if not found.violations and found.state else (False, remark)
            )
        elif step.wait != "edge":
            broken = [reading.limit for reading in found.violations]
            done = found.verdict == step.wait and (not step.limit or any(map(self._is_meant, broken)))
        elif found.verdict in ("certified", "feasible"):
            edge = self._edge_near(point)
            done = self._is_meant(edge)
            remark = f"That edge is {edge.label}." if edge else "Go closer to the edge."
        else:
            done, remark = False, f"Too far. {remark}"
        if done and step.ghost and not (self._ghost and self._ghost.contains(point)):
            return StepStatus(False, "That point is outside the dashed outline.")
        return StepStatus(done, "" if done else remark)

    def _judge_within_limits(self, found: Probe) -> tuple[bool, str]:
        assert found.state is not None
        if self.step.wait == "saturated":
            spent = found.state.saturated
            remark = (
                f"So far only {spent[0].label} is reached." if spent else "Every generator holds its voltage."
            )
            return any(map(self._is_meant, spent)), remark
        assert self._security is not None
        (threats,) = self._security.threats(np.array([found.point]), silent)
        fatal = [threat for threat in threats if threat.fatal]
        return self._is_wanted(threats), f"{fatal[0]}." if fatal else "That point survives every outage."

    def _is_wanted(self, threats: tuple[Threat, ...]) -> bool:
        fatal = {threat.outage for threat in threats if threat.fatal}
        if self.step.wait == "secure":
            return not fatal
        return self.step.outage in fatal if self.step.outage else bool(fatal)

    def _judge_line(self, before: StepStatus, point: Point) -> StepStatus:
        wait, origin = self.step.wait, before.trail[-1]
        leaves = self._monitor.first_exit(origin, point)
        if wait == "detour":
            assert self.target is not None
            if leaves:
                remark = f"That leg breaks {leaves.limit.label}. Go on from the end of your trail."
                return StepStatus(False, remark, before.trail, leaves)
            return StepStatus(self._area.distance(point, self.target) <= NEAR, "", (*before.trail, point))
        verdict = probe(self._section, point).verdict
        if wait == "clear":
            done = verdict == "certified" and self._area.distance(origin, point) >= self._across
            remark = "Go further from A." if verdict == "certified" else "The marker is not in the green."
        else:
            safe = verdict in ("certified", "feasible")
            done = safe and leaves is not None
            remark = "That line is safe all along." if safe else "The marker itself must be safe."
        return StepStatus(done, "" if done else remark, before.trail, leaves)

    def _is_meant(self, limit: Limit | None) -> bool:
        words = self.step.limit.lower().split()
        return limit is not None and limit.label.lower().split()[: len(words)] == words

    def _edge_near(self, point: Point) -> Limit | None:
        area = self._area
        curves = [curve for curve in self._section.true_set.curves if curve.edge is not None]
        lines = [shapely.LineString(area.unit(curve.points)) for curve in curves]
        far = shapely.distance(lines, shapely.Point(area.unit(point)))
        return curves[int(far.argmin())].limit if curves and far.min() <= NEAR else None

    def _insecure_point(self, progress: Progress) -> Point | None:
        """From the base point, which is mostly secure, there would be no way back to find."""
        if self.step.wait != "secure":
            return None
        opposite = copy(self)
        opposite.step = replace(self.step, wait="insecure")
        return next(map(as_point, opposite._candidates(progress)), None)

    def _lay_line(self) -> Solution:
        area, region = self._area, self._section.restriction
        if self.step.wait == "clear":
            if region is None or not region.area:
                raise GridleewayError("'wait': Nothing is certified on this grid.")
            middle = region.vertices.mean(axis=0)
            corners = middle + 0.85 * (region.vertices - middle)
            spans = np.linalg.norm(area.unit(corners)[:, None] - area.unit(corners), axis=2)
            first, second = np.unravel_index(spans.argmax(), spans.shape)
            self.start, self._across = as_point(corners[first]), ACROSS * float(spans.max())
            return Solution((as_point(corners[second]),))
        for start, end in area.blocked_pairs(Random(0)):
            if way := area.route(as_point(start), as_point(end)):
                self.start = way[0]
                if self.step.wait == "blocked":
                    return Solution((way[-1],))
                self.target = way[-1]
                return Solution(tuple(way[1:]))
        raise GridleewayError("'wait': Every straight line is safe on this grid.")

    def _search(self, progress: Progress) -> Solution:
        step, area = self.step, self._area
        if step.wait == "curve":
            for curve in sorted(self._section.true_set.curves, key=lambda curve: curve.edge is None):
                points = curve.points if curve.edge is None else curve.edge
                seen = points[(np.abs(area.unit(points) - 0.5) < 0.48).all(axis=1)]
                if len(seen) and self._is_meant(curve.limit) and curve.limit.kind not in step.hide:
                    return Solution((as_point(seen[len(seen) // 2]),), curve.limit)
        else:
            for point in map(as_point, self._candidates(progress)):
                progress("Preparing the step", 0.5)
                if self._judge(StepStatus(), point).done:
                    return Solution((point,))
        raise GridleewayError(
            f"'{'limit' if step.limit else 'wait'}': No point in the view does what the step asks."
        )

    def _candidates(self, progress: Progress) -> Floats:
        """Points that may do, those first that lie in the thick of the others."""
        step, area, monitor = self.step, self._area, self._monitor
        if step.wait == "edge":
            edge = area.edge_points(0.5, 0.02)
            points = edge[[self._is_meant(self._edge_near(point)) for point in map(as_point, edge)]]
            return np.roll(points, len(points) // 2, axis=0)
        ticks = np.linspace(0.04, 0.96, RASTER)
        points = area.real(np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2))
        headroom, modes = monitor.solve(points, progress)
        marks = shapely.points(points)
        proved = np.zeros(len(points), bool)
        for region in self._section.regions:
            proved |= shapely.intersects(region.shape, marks)
        broken = headroom < 0
        meant = [
            side for side in np.flatnonzero(broken.any(axis=0)) if self._is_meant(monitor.limit(int(side)))
        ]
        inside, wanted = (headroom >= 0).all(axis=1), np.zeros(len(points), bool)
        if step.wait == "saturated":
            wanted[inside] = [any(map(self._is_meant, monitor.saturated(each))) for each in modes[inside]]
        elif self._security and inside.any():
            wanted[inside] = list(map(self._is_wanted, self._security.threats(points[inside], progress)))
        fits = {
            "certified": proved,
            "feasible": inside & ~proved,
            "violated": broken[:, meant].any(axis=1),
            "unsolved": np.isnan(headroom[:, -1]),
        }.get(step.wait, wanted)
        if step.ghost and self._ghost:
            fits = fits & shapely.intersects(self._ghost.shape, marks)
        depth = distance_transform_edt(np.pad(fits.reshape(RASTER, RASTER), 1))[1:-1, 1:-1].ravel()
        far = np.hypot(*(area.unit(points) - area.unit(self._section.base)).T)
        return points[fits][np.lexsort((np.abs(far[fits] - STRIDE), -np.minimum(depth[fits], 2)))]
