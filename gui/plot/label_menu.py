"""Moving and hiding the plot's labels, as changes of the study."""

from PySide6.QtWidgets import QMenu

from ...core.arrays import Point
from ..state.controller import Controller
from ..widgets.text import menu_text
from .labels import Caption
from .section_plot import SectionPlot

KEYS_HELP = "Arrows move the label “{}”, Delete hides it, and Enter lets it go."


class LabelActions:
    def __init__(self, controller: Controller, plot: SectionPlot) -> None:
        self._controller, self._plot = controller, plot
        plot.chart.labels = plot.labels
        plot.chart.label_moved.connect(self._move)
        plot.chart.label_deleted.connect(self._hide)

    def select_next(self) -> None:
        """And give it the keyboard."""
        self._plot.setFocus()
        if caption := self._plot.labels.select_next():
            self._controller.announced.emit(KEYS_HELP.format(caption.text))

    def show_hidden(self) -> None:
        self._controller.change("show the hidden labels", hidden_labels=frozenset())

    def put_back(self) -> None:
        self._controller.change("put the labels back", moved_labels=())

    def add_for_one(self, menu: QMenu, caption: Caption) -> None:
        name, text = caption.name, menu_text(caption.text)
        menu.addAction(f"&Hide the Label “{text}”", lambda: self._hide(name))
        if any(label.name == name for label in self._controller.study.moved_labels):
            menu.addAction("Put This &Label Back", lambda: self._move(name, None, False))
        menu.addSeparator()

    def add_for_all(self, menu: QMenu) -> None:
        study = self._controller.study
        if study.hidden_labels:
            menu.addAction("Sho&w Hidden Labels", self.show_hidden)
        if study.moved_labels:
            menu.addAction("Put &All Labels Back", self.put_back)

    def _move(self, name: str, point: Point | None, gesture: bool) -> None:
        moved = self._controller.study.with_label_at(name, point).moved_labels
        self._controller.change("move a label", gesture=gesture, moved_labels=moved)

    def _hide(self, name: str) -> None:
        self._controller.change("hide a label", hidden_labels=self._controller.study.hidden_labels | {name})
