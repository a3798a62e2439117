"""The filled layers: the feasible set, what is proved of it, and the map of margins."""

from collections.abc import Iterator

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from ...core.geometry import rings
from ...core.restriction.region import Region
from ...drawing.palette import METHOD_NAMES
from .layer import SWATCH, Key, Layer, Mark, Scene
from .paint import Screen, path_of, pen, tinted

HEAT_STEPS = 5  # in the legend


def outline_of(shape: shapely.Geometry) -> QPainterPath:
    return path_of([ring for part in rings(shape) for ring in part])


class Areas(Layer):
    z = 10

    def inputs(self, scene: Scene) -> object:
        return scene.section, scene.true_set, scene.ghost, scene.route, scene.hidden, scene.heat is None

    def marks(self, scene: Scene) -> Iterator[Mark]:
        section, true_set, colours = scene.section, scene.true_set, scene.colours
        if section is None or true_set is None:
            return
        # A fill would hide the map.
        clear = scene.shows("heat") and scene.heat is not None and len(section.plane.table) > 0

        def fill(colour: str) -> QColor:
            return tinted(colour, 0.0 if clear else 1.0)

        if scene.shows("feasible"):
            edge = pen(colours.text if clear else colours.curves["v"], opacity=0.35)
            yield Mark(outline_of(true_set.feasible), edge, fill(colours.feasible), "True feasible set")
        if section.atlas and scene.shows("atlas"):
            edge = pen(colours.restriction_edge, opacity=0.45)
            yield Mark(outline_of(section.atlas.shape), edge, fill(colours.atlas), "Atlas (certified)")
        for patch in scene.route.patches if scene.route else ():  # the proof of each leg of a path
            yield Mark(
                outline_of(patch.shape), pen(colours.restriction_edge, opacity=0.6), fill(colours.atlas)
            )
        if scene.shows("restriction") and (region := section.restriction):
            edge, name = pen(colours.restriction_edge, 1.6), _name(region, section.request.compare)
            yield Mark(outline_of(region.shape), edge, fill(colours.restriction), name)
        if scene.shows("restriction") and (region := section.other):
            edge = pen(colours.restriction_edge, 1.6)
            edge.setDashPattern([1, 1.4])
            yield Mark(
                outline_of(region.shape), edge, tinted(colours.restriction_edge, 0.16), _name(region, True)
            )
        if scene.ghost:
            name = "Intact restriction" if section.request.outages else "Earlier restriction"
            yield Mark(outline_of(scene.ghost.shape), pen(colours.ghost, 1.8, dashed=True), name=name)


class Heat(Layer):
    z = 5

    def __init__(self) -> None:
        super().__init__()
        self._image: QImage | None = None
        self._largest = 0.0

    def inputs(self, scene: Scene) -> object:
        return scene.heat, scene.shows("heat")

    def rebuild(self, scene: Scene) -> None:
        self._image = None
        if scene.heat is None or not scene.shows("heat") or not np.isfinite(scene.heat.margin).any():
            return
        if scene.section is None or not len(scene.section.plane.table):  # no limit, so no margin
            return
        margin = scene.heat.margin[::-1]
        self._largest = float(np.nanmax(margin) if np.nanmax(margin) > 0 else -np.nanmin(margin)) or 1.0
        shares = np.linspace(-1, 1, 255)
        table = np.array([self._colour(share) for share in shares.tolist()] + [0], np.uint32)
        at = np.where(np.isfinite(margin), 127 + 127 * np.clip(margin / self._largest, -1, 1), 255)
        pixels = np.ascontiguousarray(table[at.round().astype(int)])
        rows, columns = margin.shape
        self._image = QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32).copy()

    @property
    def blank(self) -> bool:
        return self._image is None

    def paint(self, painter: QPainter, screen: Screen) -> None:
        if self._image is not None and self.scene.heat:
            left, bottom, right, top = self.scene.heat.view
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(screen.at((left, top)), screen.at((right, bottom))), self._image)

    def legend(self) -> list[Key]:
        if self._image is None:
            return []
        top = f"{float(f'{100 * self._largest:.2g}'):g}%"
        return [
            Key(f"Smallest margin, 0 to {top}", lambda painter, at: self._paint_ramp(painter, at, 1)),
            Key(f"Broken, by 0 to {top} or more", lambda painter, at: self._paint_ramp(painter, at, -1)),
        ]

    def _colour(self, share: float) -> int:
        colours = self.scene.colours
        return (
            tinted(colours.accent, 0.65 * share) if share >= 0 else tinted(colours.stress[-2], -0.3 * share)
        ).rgba()

    def _paint_ramp(self, painter: QPainter, centre: QPointF, sign: int) -> None:
        width = SWATCH // HEAT_STEPS
        for step in range(HEAT_STEPS):
            box = QRectF(centre.x() + (step - HEAT_STEPS / 2) * width, centre.y() - 6, width, 12)
            painter.fillRect(box, QColor.fromRgba(self._colour(sign * (step + 1) / HEAT_STEPS)))


def _name(region: Region, with_method: bool) -> str:
    return f"Restriction, {METHOD_NAMES[region.method]}" if with_method else "Convex restriction (certified)"
