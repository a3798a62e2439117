"""A cross-section seen through the choices of a study: the one description that window and figure draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..core.arrays import Floats
from ..core.export.provisos import short_label
from ..core.geometry import View, rings
from ..core.network.contingency import label_of
from ..core.progress import silent
from ..core.ranges.model import Ranges
from ..core.restriction.region import Region
from ..core.screening.model import Edge
from ..core.screening.secure import Secure
from ..core.section.nearest import SafePoint
from ..core.section.result import Section, Terms
from ..core.section.route import Route
from ..core.study.model import Study
from ..core.trueset.model import TrueSet
from ..core.trueset.trace import trace_view
from ..core.wording import counted
from .callouts import as_arranged, point_name
from .curves import DrawnCurve, curve_entries, edges_to_label, saturations_to_label, with_later_marked
from .heat import HeatMap, heat_map
from .items import DASHED, Area, Callout, Item, LegendEntries, Lines, Spot, Style, entries_of
from .names import ATLAS, FEASIBLE, METHODS, PROVED, PROVED_SECURE, SECURE, AxisTitle, intact_only
from .palette import LIGHT, MOST_EDGES, Palette
from .placement import longest_part_in
from .regions import area_entries, atlas_style, feasible_style, restriction_style

if TYPE_CHECKING:
    from ..core.section.readouts import MarginMap

NOTHING_FEASIBLE = "No point meets every limit"
NOTHING_SECURE = "No point is secure against the chosen outages"
VIEW_SLACK = 1e-3  # of a view: a true set that falls this short of its sides still serves


@dataclass(frozen=True, eq=False)
class Picture:
    """A renderer draws `heat`, `areas`, `curves`, `marks`, `callouts` and `notes`, from the bottom up.

    The window makes a new one for each frame of a drag, and compares its `areas`, `marks` and `notes`
    with the last ones, so these must stay cheap.
    """

    section: Section
    study: Study
    refined: TrueSet | None = None  # the true set traced for the study's view
    ghost: Region | None = None
    secure: Secure | None = None
    route: Route | None = None
    secure_so_far: Secure | None = None  # stands in for `secure` while outages remain to be screened
    margins: "MarginMap | None" = None
    ranges: Ranges | None = None
    move: SafePoint | None = None  # that brought the marker to the nearest safe point
    overlays: tuple[Item, ...] = ()  # the caller's own, drawn with the marks
    colours: Palette = LIGHT
    cropped: bool = False  # leave out what lies beyond the view, which a window may yet pan to
    free_leaders: bool = False  # they may span a region, as in the tightly framed plots of the sheet

    @cached_property
    def printed(self) -> "Picture":
        """For a figure: on white, cropped, and with all that the window computes in the background."""
        view, traced, margins = self.view, self.refined, None
        slack = VIEW_SLACK * view.extent.min()
        if not (traced and shapely.box(*traced.view).buffer(slack).covers(shapely.box(*view))):
            own = view == self.section.view
            traced = self.section.true_set if own else trace_view(self.section.plane, view, silent)
        if self.shows("heat"):
            from ..core.section.readouts import margin_map  # scipy.interpolate would slow the launch

            margins = margin_map(traced)
        return replace(self, refined=traced, secure_so_far=None, margins=margins, colours=LIGHT, cropped=True)

    def shows(self, layer: str) -> bool:
        return layer not in self.study.hidden

    @property
    def view(self) -> View:
        return self.study.view or self.section.view

    @property
    def true_set(self) -> TrueSet:
        return self.refined or self.section.true_set

    @property
    def scale(self) -> float:
        """From MW to the units on the axes."""
        return 1 / self.section.plane.network.base_mva if self.study.per_unit else 1.0

    @property
    def units(self) -> list[str]:
        return ["p.u." if self.study.per_unit else axis.unit for axis in self.section.request.axes]

    def titles(self, words: Sequence[str] = ()) -> list[AxisTitle]:
        """Of the axes. `words` replace the section's own, and its ways too."""
        section = self.section
        ways = ["" if words else axis.way(section.base_point.flow.network) for axis in section.request.axes]
        return [AxisTitle(*parts) for parts in zip(words or section.titles, self.units, ways, strict=True)]

    @property
    def heading(self) -> str:
        """Above the plot: what a reader must know of it even without a caption."""
        counts = (each.replace(" ", "\N{NO-BREAK SPACE}") for each in changes_counted(self.section))
        return " ".join([self.section.balance, *counts])

    @cached_property
    def heat(self) -> HeatMap | None:
        margins = self.margins if self.shows("heat") and len(self.section.plane.table) else None
        return heat_map(margins.view, margins.margin, self.colours) if margins else None

    @cached_property
    def areas(self) -> list[Area]:
        areas = list(self._regions())
        if self.heat:  # which a fill would hide
            areas = [area._replace(style=_see_through(area.style)) for area in areas]
        return [area for area in areas if not area.shape.is_empty and self._in_view(area.shape)]

    @cached_property
    def curves(self) -> list[DrawnCurve]:
        """Those that are switched on. `curves.curve_lines` gives them their styles."""
        ranges = self.section.gen_ranges(self.view if self.cropped else self.true_set.view)
        unenforced = (DrawnCurve("range", curve.limit, curve.points) for curve in ranges)
        traced = list(map(DrawnCurve.of, self.true_set.curves))
        return [
            curve
            for curve in (*with_later_marked(traced, self.section.view, self.section.base), *unenforced)
            if self.shows(curve.layer)
            and (self.shows("faint") or not curve.faint)
            and len(curve.points) > 1
            and self._in_view(curve.points)
        ]

    @cached_property
    def path(self) -> Lines | None:
        waypoints = self.route.waypoints if self.route else ()
        style = Style(self.colours.text, 1.2, fill=self.colours.background, symbol="dot", size=3.4)
        seen = len(waypoints) > 1 and self._in_view(np.array(waypoints))
        return Lines([waypoints], style, self._proof_name("Path, proved safe")) if seen else None

    @cached_property
    def rectangle(self) -> Area | None:
        """Of the axes' ranges. It may reach beyond the restriction, since it has a proof of its own."""
        box = self.ranges.rectangle_in(self.section) if self.ranges else None
        if box is None or self.ranges is None or not self._in_view(shape := shapely.box(*box)):
            return None
        count = len(self.ranges.ranges)
        name = self._proof_name(f"Ranges of {count:,} buses, proved safe")
        return Area(shape, Style(self.colours.ranges, 1.2), name)

    @cached_property
    def marks(self) -> list[Item]:
        """The overlays, the certified path and the points."""
        study, colours = self.study, self.colours
        rimmed = Style(colours.background, 0.6, fill=colours.text)  # which parts it from what lies beneath
        diamond = rimmed._replace(symbol="diamond", size=4.4)
        spots = [Spot(pin.point, diamond, label=pin.name) for pin in study.pins]
        lines = [self.path] if self.path else []
        if self.move:
            (x, y), (dx, dy) = self.move.point, self.move.move
            start, style = (x - dx, y - dy), Style(colours.text, 1.2, (1.6, 1.2))
            lines.append(Lines([(start, (x, y))], style, "Move to the nearest safe point"))
            spots.append(
                Spot(
                    start,
                    Style(colours.text, fill=colours.background, symbol="dot", size=4.4),
                    label="Before",
                )
            )
        if self.shows("base"):
            style = rimmed._replace(fill=colours.base, symbol="dot", size=5.5)
            spots.append(Spot(self.section.base, style, "Base point"))
        if study.marker:
            spots.append(Spot(study.marker, rimmed._replace(symbol="marker", size=7.0), "Marker"))
        seen = [spot for spot in spots if self._in_view(np.array([spot.point]))]
        return [*self.overlays, *lines, *seen]

    @property
    def notes(self) -> list[str]:
        """Sentences across the top of the plot."""
        notes = []
        if self.section.feasible.is_empty:  # or it would look as if a layer were missing
            notes.append(NOTHING_FEASIBLE)
        elif self.secure and self.secure.included and self.secure.feasible.is_empty:
            notes.append(NOTHING_SECURE)
        return notes

    def callouts(self, view: View) -> list[Callout]:
        """What deserves a label in a view, the most important first."""
        text = self.colours.text
        spots = (mark for mark in self.marks if isinstance(mark, Spot) and mark.label.strip())
        named = [Callout(s.label, np.array([s.point]), text, point_name(s.label), "point") for s in spots]
        if self.shows("labels"):
            outages = self.secure.labelled_edges[:MOST_EDGES] if self.secure else ()
            named += [Callout(_edge_label(edge), edge.points, text, edge.label, "outage") for edge in outages]
            curves = edges_to_label(self.curves, view)[:MOST_EDGES]
            curves += saturations_to_label(self.curves, view, self.true_set.feasible, self.section.base)
            named += [curve.callout(part, self.colours) for curve, part in curves]
        seen = ((callout, longest_part_in(callout.anchor, view)) for callout in named)
        cut = [callout._replace(anchor=part) for callout, part in seen if part is not None]
        return as_arranged(cut, self.study, view)

    @property
    def obstacles(self) -> tuple[list[Floats], shapely.Geometry, list[shapely.Geometry]]:
        """The lines and the shape that labels should keep off, and the regions that no leader may span."""
        secure = self.secure and self.secure.feasible
        lines = [curve.points for curve in self.curves if not curve.faint]
        lines += [np.array(line) for mark in self.marks if isinstance(mark, Lines) for line in mark.lines]
        lines += [ring for part in rings(secure) for ring in part] if secure else []
        proved = self.section.restriction if self.shows("restriction") else None
        regions = [self.true_set.feasible, proved and proved.shape]
        regions += [self.secure.feasible, self.secure.certified] if self.secure else []
        shape = secure or self.true_set.feasible
        return lines, shape, [] if self.free_leaders else [region for region in regions if region]

    def _proof_name(self, name: str) -> str:
        """Beside a secure region, the intact grid's proofs must not pass for proofs against outages."""
        listed = self.study.contingencies and not self.section.request.outages
        return intact_only(name) if listed or self.secure else name

    def _regions(self) -> Iterator[Area]:
        section, colours = self.section, self.colours
        edge = restriction_style(colours)
        hairline = edge._replace(width=0.6, opacity=0.5)
        if self.shows("feasible"):
            outlined = hairline._replace(colour=colours.text, fill=colours.feasible)
            yield Area(self.true_set.feasible, outlined if self.heat else feasible_style(colours), FEASIBLE)
        proved, atlas = hairline._replace(fill=colours.atlas), self.shows("atlas") and section.atlas
        if atlas:
            proved = atlas_style(colours)
            yield Area(atlas.shape, proved, self._proof_name(ATLAS))
        for patch in self.route.patches if self.route else ():  # they share the atlas's look and its entry
            yield Area(patch.shape, proved, "" if atlas else "Proof of the path")
        if self.shows("restriction"):
            other = edge._replace(dashes=(4, 1.5, 1, 1.5), fill=colours.restriction_edge, fill_opacity=0.16)
            for region, style in ((section.restriction, edge), (section.other, other)):
                if region and section.request.compare:
                    name = f"Proved safe, {METHODS[region.method]}"
                    yield Area(region.shape, style, self._proof_name(name))
                elif region:
                    yield Area(region.shape, style, self._proof_name(PROVED))
        if self.ghost:
            name = "Proved before the outage" if section.request.outages else "Proved earlier"
            earlier = self.study.shown_ghost
            name = (
                "Before the last action" if earlier and earlier.actions != section.request.actions else name
            )
            yield Area(self.ghost.shape, Style(colours.ghost, 1.1, DASHED), name)
        if self.secure:
            yield Area(self.secure.certified, Style(fill=colours.secure), PROVED_SECURE)
            yield Area(self.secure.feasible, Style(colours.text), SECURE)
        elif self.secure_so_far:  # nothing is certified until every outage is in
            yield Area(self.secure_so_far.feasible, Style(colours.text, 0.9, DASHED), "Secure so far")
        if self.rectangle:
            yield self.rectangle

    def _in_view(self, shape: shapely.Geometry | Floats) -> bool:
        if not self.cropped:
            return True
        if isinstance(shape, np.ndarray):
            return longest_part_in(shape, self.view) is not None
        return bool(shapely.box(*self.view).intersects(shape))


def changes_counted(terms: Terms) -> list[str]:
    counts = (len(terms.relaxed), "limit", "relaxed"), (len(terms.request.actions), "action", "taken")
    return [f"{counted(count, noun)} {verb}." for count, noun, verb in counts if count]


def legend_of(pictures: Sequence[Picture]) -> LegendEntries:
    """An entry for each thing that any of the pictures shows."""
    areas = area_entries(area for picture in pictures for area in picture.areas)
    marks = entries_of(mark for picture in pictures for mark in picture.marks)
    curves = (curve for picture in pictures for curve in picture.curves)
    return areas | marks | curve_entries(curves, pictures[0].colours)


def _edge_label(edge: Edge) -> str:
    """A long name must leave room for the limit."""
    return edge.label.replace(label_of(edge.outage), short_label(edge.outage), 1)


def _see_through(style: Style) -> Style:
    """An area that has no outline keeps a tint."""
    return style._replace(fill=None) if style.colour else style._replace(fill_opacity=0.45)
