"""The cross-section plot. It knows no controller: give it a `Picture`, and listen to its signals."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...core.arrays import Point
from ...core.geometry import View
from ...drawing.palette import LIGHT, Palette
from ...drawing.picture import Picture
from .areas import Areas, Heat
from .curves import Curves, Highlight
from .heading import Heading
from .labels import Labels
from .layer import Key, Layer
from .legend import Legend
from .marker_chart import LabelChart
from .paint import Screen, draw_message, draw_tag
from .points import Points

CLOSEST, FARTHEST = 1e-4, 200.0  # zoom, as shares of the view that frames the feasible set


class SectionPlot(QWidget):
    marker_moved = Signal(object, bool)  # the point, and whether it is part of a drag
    limit_clicked = Signal(object)  # None for a click away from every curve
    cursor_moved = Signal(object)  # None when it leaves
    view_changed = Signal(object)
    menu_requested = Signal(object, QPoint)

    def __init__(self, parent: QWidget | None = None, legend_rows: int = 2) -> None:
        super().__init__(parent)
        self.heading, self.chart, self.legend = Heading(), LabelChart(), Legend(legend_rows)
        self.picture: Picture | None = None
        self.message = ""  # shown while there is no picture
        self._keys: dict[Layer, list[Key]] = {}
        self.curves, self.highlight, self.labels = Curves(), Highlight(), Labels(self.chart)
        self._cursor: Point | None = None
        self._framed: View | None = None
        for layer in (Areas(), Points(), self.curves, Heat(), self.highlight, self.labels):
            self.add_layer(layer)
        self._top = self.chart.add_canvas(self._paint_top, 100, live=True)

        self.chart.setAccessibleName("Cross-section")
        self.chart.plotItem.layout.setContentsMargins(6, 8, 14, 4)
        self.chart.plotItem.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("−00000") + 26)
        self.chart.set_colours(LIGHT)
        self.heading.set_colours(LIGHT)
        self._name_axes()
        self.chart.clicked.connect(self._click)
        self.chart.hovered.connect(self._hover)
        self.chart.marker_dragged.connect(lambda point: self.marker_moved.emit(point, True))
        self.chart.marker_dragged.connect(lambda: self.cursor_moved.emit(None))
        self.chart.view_dragged.connect(self.view_changed)
        self.chart.menu_requested.connect(self.menu_requested)
        self.setFocusProxy(self.chart)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.heading)
        layout.addWidget(self.chart, 1)
        layout.addWidget(self.legend)

    def add_layer(self, layer: Layer) -> None:
        canvas = self.chart.add_canvas(layer.paint, layer.z, layer.live)

        def changed() -> None:
            canvas.setVisible(not layer.blank)
            canvas.update(layer.changed_box(self.chart.screen_map) & canvas.rect())
            self._keys[layer] = layer.legend()
            self.legend.show_keys([key for keys in self._keys.values() for key in keys], self.chart.colours)

        layer.on_change = changed
        self._keys[layer] = []
        layer.show(self.picture)

    def show_picture(self, picture: Picture) -> None:
        self._display(picture, picture.colours)
        self._limit_zoom(picture.section.view)
        self.chart.set_view(picture.view)

    def show_message(self, message: str, colours: Palette) -> None:
        """In place of a picture."""
        self.message = message
        self._display(None, colours)

    def zoom(self, factor: float) -> None:
        """Above 1 is closer. The marker stays where it is, if it is in view."""
        if self.picture:
            view, marker = self.chart.screen_map.view, self.chart.marker
            seen = marker and (view.low <= marker).all() and (view.high >= marker).all()
            self.chart.box.scaleBy((1 / factor, 1 / factor), marker if seen else None)
            self.view_changed.emit(self.chart.screen_map.view)

    def _display(self, picture: Picture | None, colours: Palette) -> None:
        before, self.picture = self.picture, picture
        if colours is not self.chart.colours:
            self.chart.set_colours(colours)
            self.heading.set_colours(colours)
        self.chart.marker = picture.study.marker if picture else None
        if not (picture and before and (picture.section, picture.units) == (before.section, before.units)):
            self._name_axes()
        if not (picture and before and picture.true_set is before.true_set):
            self.highlight.hovered = None
            self._top.update()
        for layer in self._keys:
            layer.show(picture)

    def _name_axes(self) -> None:
        picture = self.picture
        self.heading.setText(picture.heading if picture else "")
        self.chart.box.setMouseEnabled(picture is not None, picture is not None)
        for side in ("bottom", "left"):
            axis = self.chart.plotItem.getAxis(side)
            axis.setOpacity(1 if picture else 0)  # hiding it would move the plot area
            axis.setScale(picture.scale if picture else 1.0)
        if picture:
            self.chart.set_titles(*picture.titles())

    def _limit_zoom(self, framed: View) -> None:
        if framed != self._framed:
            self._framed = framed
            (least_x, least_y), (most_x, most_y) = CLOSEST * framed.extent, FARTHEST * framed.extent
            self.chart.box.setLimits(minXRange=least_x, minYRange=least_y, maxXRange=most_x, maxYRange=most_y)

    def _click(self, point: Point) -> None:
        if self.picture:
            self.limit_clicked.emit(self.curves.limit_at(self.chart.screen_map, point))
            self.marker_moved.emit(point, False)

    def _hover(self, point: Point | None) -> None:
        self._cursor = point = point if self.picture else None
        grip = self.chart.on_marker(point) or self.chart.label_at(point)
        limit = self.curves.limit_at(self.chart.screen_map, point) if point and not grip else None
        self.chart.viewport().setCursor(Qt.CursorShape.SizeAllCursor if grip else Qt.CursorShape.CrossCursor)
        if limit or self.highlight.hovered:
            self._top.update()
        if limit != self.highlight.hovered:
            self.highlight.hovered = limit
            self.highlight.refresh()
        self.cursor_moved.emit(point)

    def _paint_top(self, painter: QPainter, screen: Screen) -> None:
        if self.picture is None:
            draw_message(painter, screen, self.message, self.chart.colours)
        elif self._cursor and self.highlight.hovered:
            draw_tag(
                painter,
                screen,
                self._cursor,
                self.curves.label_of(self.highlight.hovered),
                self.chart.colours,
            )
