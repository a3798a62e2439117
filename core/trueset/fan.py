"""A mesh of solved points: rays from the anchor, each ending at the view's edge or at its nose.

Nodes crowd toward the end of a ray as a sine does toward its peak. That undoes the square root
in the state near a nose, so every limited quantity is smooth on the mesh right up to the
solvability boundary, and interpolates well between few nodes.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..arrays import Bools, Floats
from ..continuation.collapse import collapses
from ..continuation.march import STAGE, march
from ..continuation.solver import Solver
from ..geometry import View, as_complex
from ..network.limits import Limit
from ..progress import Progress
from .levels import Levels

# The solvable set has no end toward reactive injection, so a survey gives a ray up at either of these.
FARTHEST = 1e3  # radians of linear response
HIGHEST_VOLTAGE = 2.0
REFINEMENTS = 8  # each halves the gaps in which the solvability boundary is still rough
BEARINGS = 2048  # at which the view's outline is measured, to spread the rays
LEAST_LENGTH = 0.25  # of the view, added to each ray's length, so that a near side gets rays too
LEAST_RESPONSE = 1e-12  # of the strongest: an axis that moves nothing still gets a scale
TINY = 1e-300  # stands in for a divisor of zero


@dataclass(frozen=True, eq=False)
class Fan:
    """Rays in anticlockwise order. If they go right round, the last neighbours the first."""

    angles: Floats
    points: Floats  # (rays, nodes, 2)
    changes: list[Floats]  # for each ray, (nodes, levels' rows): each quantity less its value at the anchor
    extremes: Floats  # (2, levels' rows): the lowest and the highest of those
    peaks: Floats  # (rays, nodes): the highest voltage of any bus
    collapses: list[Limit | None]  # for each ray that ends on the solvability boundary, how

    @cached_property
    def nosed(self) -> Bools:
        return np.array([collapse is not None for collapse in self.collapses])

    def merged(self, other: "Fan") -> "Fan":
        order, changes = np.argsort(np.r_[self.angles, other.angles]), self.changes + other.changes
        ends = self.collapses + other.collapses
        both = np.r_[self.extremes, other.extremes]
        return Fan(
            np.r_[self.angles, other.angles][order],
            np.r_[self.points, other.points][order],
            [changes[ray] for ray in order],
            np.array([both.min(axis=0), both.max(axis=0)]),
            np.r_[self.peaks, other.peaks][order],
            [ends[ray] for ray in order],
        )


class Sweep:
    """Traces fans over one view, or with no view over the whole solvable set."""

    def __init__(
        self, solver: Solver, view: View | None, nodes: int, nose: float, progress: Progress
    ) -> None:
        self.solver, self.view, self.nodes, self.nose, self.progress = solver, view, nodes, nose, progress
        self.anchor = np.array(solver.space.anchor)
        self.closed = view is None or bool(((view.low < self.anchor) & (self.anchor < view.high)).all())
        self.levels = Levels(solver)
        self.origin_values = self.levels.values(solver.at_anchor(1))[0]
        # Rays are evenly spread in these coordinates.
        self._frame = np.diag(view.extent) if view else _even_response(solver)

    def fan(self, rays: int, sag: float | None = None) -> Fan:
        """About this many rays, and more where the boundary strays by `sag` of the view from its chords."""
        fan = self.trace(self._angles(rays))
        for _ in range(REFINEMENTS if sag else 0):
            assert sag is not None
            rough = self._rough(fan, sag)
            if not rough.any():
                break
            fan = self.split(fan, rough)
        return fan

    def split(self, fan: Fan, gaps: Bools) -> Fan:
        """The fan with one more ray after each marked one."""
        following = np.r_[fan.angles[1:], fan.angles[0] + 2 * np.pi]
        return fan.merged(self.trace(((fan.angles + following) / 2)[gaps]))

    def trace(self, angles: Floats) -> Fan:
        solver, count = self.solver, len(angles)
        headings = np.c_[np.cos(angles), np.sin(angles)] @ self._frame
        enter, leave = self._crossings(headings)
        ends = solver.at_anchor(count)
        ceiling = np.inf if self.view else HIGHEST_VOLTAGE
        report, far = partial(self.progress, STAGE, 0.0), self.anchor + leave[:, None] * headings
        arrived = march(solver, ends, far, report, ceiling=ceiling, nose=self.nose)
        nosed = ~arrived & (ends.peaks < ceiling)
        reach = np.hypot(*(ends.points - self.anchor).T) / np.hypot(*headings.T)
        enter = np.minimum(enter, reach)

        points = np.empty((count, self.nodes + 1, 2))
        changes = np.empty((count, self.nodes + 1, len(self.origin_values)), np.float32)
        peaks = np.empty((count, self.nodes + 1))
        here = solver.at_anchor(count)
        for node in range(self.nodes):
            distance = enter + (reach - enter) * np.sin(np.pi / 2 * node / self.nodes)
            targets = self.anchor + distance[:, None] * headings
            march(solver, here, targets, partial(self.progress, STAGE, node / self.nodes))
            points[:, node], changes[:, node] = here.points, self.levels.values(here) - self.origin_values
            peaks[:, node] = here.peaks
        points[:, -1], changes[:, -1] = ends.points, self.levels.values(ends) - self.origin_values
        peaks[:, -1] = ends.peaks
        extremes = np.array([changes.min(axis=(0, 1)), changes.max(axis=(0, 1))])
        causes = iter(collapses(solver, ends.take(np.flatnonzero(nosed)), self.nose))
        ended = [next(causes) if at_nose else None for at_nose in nosed]
        return Fan(angles, points, list(changes), extremes, peaks, ended)

    def _angles(self, rays: int) -> Floats:
        if self.view is None:
            return 2 * np.pi * (np.arange(rays) + 0.5) / rays
        left, bottom, right, top = self.view
        corners = (np.array([[left, bottom], [right, bottom], [right, top], [left, top]]) - self.anchor) / (
            self.view.extent
        )
        # A ray goes through each corner. Bearings count from the view's middle, so none wraps inside it.
        middle = np.angle(as_complex(corners.mean(axis=0)))
        corners = corners[np.hypot(*corners.T) > 0]
        stops = np.sort(np.angle(as_complex(corners) * np.exp(-1j * middle))) + middle
        if self.closed:
            stops = np.r_[stops, stops[0] + 2 * np.pi]
        # Long rays spread apart, so they are set closer: evenly in the area that they sweep.
        fine = np.linspace(stops[0], stops[-1], BEARINGS)
        length = self._crossings(np.c_[np.cos(fine), np.sin(fine)] @ self._frame)[1]
        swept = np.cumsum(length + LEAST_LENGTH)
        marks = np.interp(stops, fine, swept)
        counts = np.ceil(rays * np.diff(marks) / (marks[-1] - marks[0])).astype(int)
        steps = [np.linspace(marks[i], marks[i + 1], count, endpoint=False) for i, count in enumerate(counts)]
        angles = np.interp(np.concatenate(steps), swept, fine)
        return angles if self.closed else np.r_[angles, stops[-1]]

    def _crossings(self, headings: Floats) -> tuple[Floats, Floats]:
        """Where each ray enters the view and leaves it, in multiples of its heading."""
        if self.view is None:
            return np.zeros(len(headings)), np.full(len(headings), FARTHEST)
        safe = np.where(headings == 0, TINY, headings)
        with np.errstate(over="ignore"):
            sides = np.stack([self.view.low - self.anchor, self.view.high - self.anchor])[:, None] / safe
        leave = np.maximum(sides.max(axis=0).min(axis=1), 0)
        return np.clip(sides.min(axis=0).max(axis=1), 0, leave), leave

    def _rough(self, fan: Fan, sag: float) -> Bools:
        """The gaps between rays in which the solvability boundary is not yet drawn well."""
        ends = fan.points[:, -1] / (self.view or View.around(fan.points[:, -1])).extent
        seen = fan.nosed & (fan.points[:, 0] != fan.points[:, -1]).any(axis=1)
        long = np.hypot(*(np.roll(ends, -1, axis=0) - ends).T) > 2 * sag
        bent = seen & (chord_distance(np.roll(ends, 1, axis=0), ends, np.roll(ends, -1, axis=0)) > 2 * sag)
        differ = (seen != np.roll(seen, -1)) | (fan.nosed != np.roll(fan.nosed, -1))
        rough = long & (bent | np.roll(bent, -1) | differ)
        rough[-1] &= self.closed
        return rough


def chord_distance(before: Floats, points: Floats, after: Floats) -> Floats:
    """How far each point lies from the segment between its neighbours."""
    chord, offset = after - before, points - before
    along = np.clip((offset * chord).sum(axis=1) / np.maximum((chord**2).sum(axis=1), TINY), 0, 1)
    return np.hypot(*(offset - along[:, None] * chord).T)


def _even_response(solver: Solver) -> Floats:
    """Coordinates in which the state responds alike in every direction, so the solvable set is roundish."""
    response = solver.at_anchor(1).tangents[0].view(float)
    gains, axes = np.linalg.eigh(response @ response.T)
    return axes / np.sqrt(np.maximum(gains, LEAST_RESPONSE * gains[-1])) @ axes.T
