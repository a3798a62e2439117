"""The base of the inspector's small plots."""

from PySide6.QtGui import QPainter, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ..plot.chart import Chart
from ..plot.layer import Key
from ..plot.legend import Legend
from ..plot.paint import Screen, draw_message
from ..process.throttle import Throttle
from ..state.controller import Controller


class Readout(QWidget):
    """A chart over its legend. It does no work while its tab is hidden."""

    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__()
        self.controller = controller
        self.message = ""  # why there is nothing to plot
        self._titles = "", ""
        self.chart, self.legend = Chart(movable=False), Legend(rows=1)
        self.chart.setAccessibleName(name)
        self.chart.plotItem.layout.setContentsMargins(2, 8, 10, 0)
        self.canvas = self.chart.add_canvas(self._paint, live=True)
        self.column = layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.chart, 1)
        layout.addWidget(self.legend)
        self.redraw = Throttle(self, controller.turns.later(self._show), 30).request
        controller.palette_changed.connect(self.redraw)
        controller.screening.changed.connect(self.redraw)

    def set_titles(self, bottom: str, left: str) -> None:
        """Beside an N−1 verdict, they say that this is not after any outage."""
        titles = f"{bottom}, in the intact grid" if self.controller.screening.wanted else bottom, left
        if titles != self._titles:
            self._titles = titles
            self.chart.set_titles(*titles)

    def gather(self) -> str:
        """Read the controller and set the view. Returns the reason if there is nothing to plot."""
        raise NotImplementedError

    def draw(self, painter: QPainter, screen: Screen) -> None:
        raise NotImplementedError

    def entries(self) -> list[Key]:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        if self.chart.backgroundBrush().color().name() != self.controller.palette.background:
            self.chart.set_colours(self.controller.palette)
        self.message = self.gather()
        for side in ("left", "bottom"):
            self.chart.plotItem.getAxis(side).setOpacity(0 if self.message else 1)
        self.legend.show_keys([] if self.message else self.entries(), self.controller.palette)
        self.canvas.update()

    def _paint(self, painter: QPainter, screen: Screen) -> None:
        if self.message:
            draw_message(painter, screen, self.message, self.controller.palette)
        else:
            self.draw(painter, screen)
