"""The limit curves, and the glow behind the selected and the hovered one."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPen

from ...core.arrays import Floats, Point
from ...core.network.limits import Limit
from ...core.trueset.model import Curve
from ...drawing.palette import CURVE_NAMES, Palette, is_faint
from .layer import SWATCH, Key, Layer, Mark, Scene, line_key, same_quantity
from .paint import Screen, nearest_segment, path_of, pen

REACH_PIXELS = 5
MOST_SMOOTHED = 300  # more faint curves than this are too slow to antialias, and too pale to need it
WIDTHS = {"solvability": 2.8, "p": 1.2}


def curve_pen(limit: Limit, colours: Palette) -> QPen:
    opacity = 0.6 if limit.kind == "p" else 1.0  # it is not enforced
    return pen(colours.curves[limit.kind], WIDTHS.get(limit.kind, 1.6), limit.side == "lower", opacity)


class Curves(Layer):
    """All curves of one look make one path."""

    z = 20

    def __init__(self) -> None:
        super().__init__()
        self._curves: list[Curve] = []
        self._looks: set[Limit] = set()
        self._segments: tuple[Floats, Floats, Floats] | None = None

    def inputs(self, scene: Scene) -> object:
        return scene.true_set, scene.hidden

    def marks(self, scene: Scene) -> Iterator[Mark]:
        self._curves, self._segments = scene.curves, None
        groups = defaultdict(list)
        for curve in self._curves:
            groups[not is_faint(curve), Limit(curve.limit.kind, None, curve.limit.side)].append(curve.points)
        # The more faint curves there are, the fainter each, or they would bury the picture.
        opacity = float(np.clip(1.8 / np.sqrt(len(self._curves) or 1), 0.16, 0.42))
        width = 1.0 if len(self._curves) > 40 else 1.05  # a hairline is quick, but thin on a fine screen
        self._looks = {limit for _, limit in groups}
        for (bounding, limit), lines in sorted(groups.items(), key=lambda group: group[0][0]):
            if bounding:
                yield Mark(path_of(lines), curve_pen(limit, scene.colours))
            else:
                faint = pen(scene.colours.curves[limit.kind], width, limit.side == "lower", opacity)
                yield Mark(path_of(lines), faint, smooth=len(self._curves) <= MOST_SMOOTHED)

    def legend(self) -> list[Key]:
        colours, kinds = self.scene.colours, {limit.kind for limit in self._looks}
        lines = {name: curve_pen(Limit(kind), colours) for kind, name in CURVE_NAMES.items() if kind in kinds}
        keys = [line_key(name, line) for name, line in lines.items()]
        if kinds - {"solvability", "flow"}:
            keys.append(Key("Upper / lower", self._paint_sides, 2 * SWATCH))
        return keys

    def _paint_sides(self, painter: QPainter, centre: QPointF) -> None:
        for side, dashed in ((-1, False), (1, True)):
            painter.setPen(pen(self.scene.colours.muted, 1.6, dashed))
            painter.drawLine(centre + QPointF(4 * side, 0), centre + QPointF(SWATCH * side, 0))

    def limit_at(self, screen: Screen, point: Point) -> Limit | None:
        if not self._curves:
            return None
        if self._segments is None:
            lines = [curve.points for curve in self._curves]
            starts, ends = np.concatenate([p[:-1] for p in lines]), np.concatenate([p[1:] for p in lines])
            self._segments = starts, ends, np.cumsum([len(p) - 1 for p in lines])
        starts, ends, stops = self._segments
        found = nearest_segment(screen, point, starts, ends, REACH_PIXELS)
        return None if found is None else self._curves[int(np.searchsorted(stops, found, "right"))].limit


class Highlight(Layer):
    z = 25

    def __init__(self) -> None:
        super().__init__()
        self.hovered: Limit | None = None

    def inputs(self, scene: Scene) -> object:
        return scene.true_set, scene.hidden, scene.selected

    def marks(self, scene: Scene) -> Iterator[Mark]:
        if scene.selected is None and self.hovered is None:
            return
        for curve in scene.curves:
            selected = same_quantity(curve.limit, scene.selected)
            if selected or curve.limit == self.hovered:
                path, colours = path_of([curve.points]), scene.colours
                glow = (colours.highlight, 0.75) if selected else (colours.curves[curve.limit.kind], 0.2)
                yield Mark(path, pen(glow[0], 8, opacity=glow[1]))
                yield Mark(path, curve_pen(curve.limit, colours))
