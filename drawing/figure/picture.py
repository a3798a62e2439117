"""What a figure shows: a cross-section seen through the choices of a study."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import Floats, Point
from ...core.geometry import View
from ...core.progress import silent
from ...core.restriction.region import Region
from ...core.screening.secure import Secure
from ...core.section.result import Section
from ...core.section.route import Route
from ...core.study.model import Study
from ...core.trueset.model import Curve, TrueSet
from ...core.trueset.trace import trace_view
from ..palette import LIGHT, METHOD_NAMES, SECURE_NAMES, is_faint


@dataclass(frozen=True, eq=False)
class Area:
    """A region layer with its entry in the legend."""

    name: str
    shape: shapely.Geometry
    fill: str | None = None
    outline: str | None = None
    dashes: tuple[float, ...] = ()  # of the outline, in line widths
    edges: tuple[tuple[str, Floats], ...] = ()  # stretches of the outline to label, most important first


@dataclass(frozen=True, eq=False)
class Picture:
    section: Section
    study: Study
    refined: TrueSet | None = None  # the true set traced for the study's view
    ghost: Region | None = None
    secure: Secure | None = None
    route: Route | None = None
    overlays: tuple[Area, ...] = ()  # drawn over the section's own regions

    @classmethod
    def of(
        cls,
        section: Section,
        study: Study | None = None,
        true_set: TrueSet | None = None,
        ghost: Region | None = None,
        secure: Secure | None = None,
    ) -> "Picture":
        return cls(section, study or Study(section.request), true_set, ghost, secure)

    def shows(self, layer: str) -> bool:
        return layer not in self.study.hidden

    @property
    def view(self) -> View:
        return self.study.view or self.section.view

    @property
    def scale(self) -> float:
        """From MW to the units on the axes."""
        return 1 / self.section.plane.network.base_mva if self.study.per_unit else 1.0

    @property
    def units(self) -> tuple[str, str]:
        x, y = ("p.u." if self.study.per_unit else axis.unit for axis in self.section.request.axes)
        return x, y

    @cached_property
    def true_set(self) -> TrueSet:
        """Traced here if the caller has none for the view, or curves would end in mid-air."""
        view, refined = self.view, self.refined
        if refined and shapely.box(*refined.view).buffer(1e-3 * view.extent.min()).covers(shapely.box(*view)):
            return refined
        return (
            self.section.true_set
            if view == self.section.view
            else trace_view(self.section.plane, view, silent)
        )

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """Those that are switched on and cross the view."""
        frame = shapely.box(*self.view)
        return tuple(
            curve
            for curve in self.true_set.curves + self.section.gen_ranges(self.view)
            if self.shows(curve.limit.kind)
            and (self.shows("faint") or not is_faint(curve))
            and len(curve.points) > 1
            and frame.intersects(shapely.linestrings(curve.points))
        )

    @cached_property
    def areas(self) -> tuple[Area, ...]:
        """From the bottom up."""
        section, areas = self.section, []
        if self.shows("feasible"):
            areas.append(Area("Feasible set", self.true_set.feasible, LIGHT.feasible))
        if self.shows("atlas") and section.atlas:
            areas.append(Area("Certified atlas", section.atlas.shape, LIGHT.atlas))
            if self.shows("heat"):
                areas[-1] = replace(areas[-1], outline=LIGHT.restriction_edge, dashes=(2, 2))
        if self.shows("restriction"):
            for region, fill, dashes in (
                (section.restriction, LIGHT.restriction, ()),
                (section.other, None, (4, 1.5, 1, 1.5)),
            ):
                if region is not None:
                    name = f"Restriction, {METHOD_NAMES[region.method]}"
                    name = name if section.other else "Convex restriction"
                    areas.append(Area(name, region.shape, fill, LIGHT.restriction_edge, dashes))
        if self.ghost is not None:
            name = "Intact restriction" if section.request.outages else "Earlier restriction"
            areas.append(Area(name, self.ghost.shape, None, LIGHT.ghost, (1, 1.5)))
        if self.secure is not None:
            edges = tuple((edge.label, edge.points) for edge in self.secure.labelled_edges)
            areas.append(Area(SECURE_NAMES["certified"], self.secure.certified, LIGHT.secure))
            areas.append(Area(SECURE_NAMES["feasible"], self.secure.feasible, None, LIGHT.text, edges=edges))
        areas += self.overlays
        if self.shows("heat"):  # which a fill would hide
            areas = [replace(area, fill=None) for area in areas if area.outline]
        return tuple(area for area in areas if area.shape.intersects(shapely.box(*self.view)))

    @cached_property
    def path(self) -> Floats | None:
        """The waypoints of the certified path, if it crosses the view."""
        waypoints = np.array(self.route.waypoints if self.route else ())
        seen = len(waypoints) > 1 and shapely.box(*self.view).intersects(shapely.linestrings(waypoints))
        return waypoints if seen else None

    @cached_property
    def points(self) -> tuple[tuple[str, Point], ...]:
        """The `base` point, the `marker` and each `pin`, where they are in view."""
        points = [("base", self.section.base)] if self.shows("base") else []
        points += [("marker", self.study.marker)] if self.study.marker else []
        points += [("pin", pin.point) for pin in self.study.pins]
        return tuple((kind, at) for kind, at in points if shapely.intersects_xy(shapely.box(*self.view), *at))
