"""What the cross-section plot shows, and the base of its layers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ...core.arrays import Point
from ...core.network.limits import Limit
from ...core.restriction.region import Region
from ...core.section.result import Section
from ...core.section.route import Route
from ...core.study.model import Pin
from ...core.trueset.model import Curve, TrueSet
from ...drawing.palette import LIGHT, Palette, is_faint
from .paint import Screen

if TYPE_CHECKING:
    from ...core.section.readouts import MarginMap

SWATCH = 22  # the width of a legend's sample


@dataclass(frozen=True, eq=False)
class Scene:
    section: Section | None = None
    detail: TrueSet | None = None  # drawn in place of the section's own true set
    ghost: Region | None = None
    heat: "MarginMap | None" = None
    hidden: frozenset[str] = frozenset({"heat"})  # of `LAYERS`
    marker: Point | None = None
    pins: tuple[Pin, ...] = ()
    route: Route | None = None
    selected: Limit | None = None
    per_unit: bool = False
    message: str = ""  # shown while there is no section
    colours: Palette = LIGHT

    @property
    def true_set(self) -> TrueSet | None:
        return (self.detail or self.section.true_set) if self.section else None

    @property
    def curves(self) -> list[Curve]:
        """Those that are not hidden."""
        if self.section is None or self.true_set is None:
            return []
        every = self.true_set.curves + self.section.gen_ranges(self.true_set.view)
        faint = "faint" not in self.hidden
        return [curve for curve in every if self.shows(curve.limit.kind) and (faint or not is_faint(curve))]

    def shows(self, layer: str) -> bool:
        return layer not in self.hidden


def same_quantity(first: Limit | None, second: Limit | None) -> bool:
    """A selection takes in both the upper and the lower limit."""
    return bool(first and second and (first.kind, first.element) == (second.kind, second.element))


class Key(NamedTuple):
    """An entry of the legend. `paint` draws a sample around a point."""

    name: str
    paint: Callable[[QPainter, QPointF], None]
    width: int = SWATCH


class Mark(NamedTuple):
    path: QPainterPath  # in the axes' units
    pen: QPen | None = None
    fill: QColor | None = None
    name: str = ""  # for the legend
    smooth: bool = True

    def paint(self, painter: QPainter, path: QPainterPath) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.smooth)
        painter.setPen(self.pen or Qt.PenStyle.NoPen)
        painter.setBrush(self.fill or Qt.BrushStyle.NoBrush)
        painter.drawPath(path)

    def paint_sample(self, painter: QPainter, centre: QPointF) -> None:
        path = QPainterPath(centre - QPointF(SWATCH / 2, 0))
        if self.fill is None:
            path.lineTo(centre + QPointF(SWATCH / 2, 0))
        else:
            path.addRect(centre.x() - 9, centre.y() - 5.5, 18, 11)
        self.paint(painter, path)


def line_key(name: str, pen: QPen) -> Key:
    return Key(name, Mark(QPainterPath(), pen).paint_sample)


class Layer:
    """Give `inputs` and `marks`, or override `rebuild`, `paint`, `blank` and `legend` too.

    Call `refresh` when something outside the scene has changed.
    """

    z = 0.0  # fills are at 10, curves at 20, labels at 40 and points at 50
    live = False  # changes on every frame of a drag, so keeping its pixels would not pay

    def __init__(self) -> None:
        self.scene = Scene()
        self.on_change: Callable[[], None] = lambda: None  # set by the plot
        self._marks: list[Mark] = []
        self._inputs: object = None

    def inputs(self, scene: Scene) -> object:
        """All of the scene that the layer depends on. It is rebuilt only when this changes."""
        return scene.section

    def marks(self, scene: Scene) -> Iterable[Mark]:
        return ()

    def rebuild(self, scene: Scene) -> None:
        self._marks = list(self.marks(scene))

    def paint(self, painter: QPainter, screen: Screen) -> None:
        transform = screen.transform
        for mark in self._marks:
            mark.paint(painter, transform.map(mark.path))

    @property
    def blank(self) -> bool:
        """Whether there is nothing to paint. Even a clear sheet takes time to lay over the plot."""
        return not (self.live or self._marks)

    def changed_box(self, screen: Screen) -> QRectF:
        """What the last `rebuild` may have changed, in pixels."""
        return QRectF(0, 0, screen.width, screen.height)

    def legend(self) -> list[Key]:
        return [Key(mark.name, mark.paint_sample) for mark in self._marks if mark.name]

    def show(self, scene: Scene) -> None:
        self.scene = scene
        if (inputs := (self.inputs(scene), scene.colours)) != self._inputs:
            self._inputs = inputs
            self.refresh()

    def refresh(self) -> None:
        self.rebuild(self.scene)
        self.on_change()
