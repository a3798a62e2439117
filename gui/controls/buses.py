"""A searchable list of buses."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QListView,
    QWidget,
)

from ...core.section.axes import Axis, telling_name
from ...core.section.suggest import STAR_POINT, BusInfo
from ..widgets.basic import Choice, belongs_to_window
from ..widgets.text import number


class BusList(QStringListModel):
    """One line for each bus, shared by all pickers."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.buses: tuple[BusInfo, ...] = ()
        self.lines: dict[int, str] = {}

    def show_buses(self, buses: tuple[BusInfo, ...]) -> None:
        self.buses = buses
        self.lines = {
            bus.number: " ".join([str(bus.number), *telling_name(bus.number, bus.name).split()])
            + f" · {bus.kind} · {number(bus.injection_mw)} MW"
            for bus in buses
            if bus.kind != STAR_POINT
        }
        self.setStringList(list(self.lines.values()))

    def matching(self, text: str) -> list[str]:
        """The lines of buses whose number begins with the text, then of those whose name or kind has it."""
        text = text.strip().casefold()
        numbered = sorted(bus for bus in self.lines if str(bus).startswith(text))
        named = (
            bus.number for bus in self.buses if text in bus.name.casefold() or text == bus.kind.casefold()
        )
        return [self.lines[bus] for bus in dict.fromkeys((*numbered, *named)) if bus in self.lines]

    def find(self, text: str) -> int | None:
        """The bus whose line this is, or else the first that matches some words."""
        if text not in self.lines.values() and any(map(str.isalpha, text)):
            text = next(iter(self.matching(text)), text)
        return next((bus for bus, line in self.lines.items() if line == text), None)


class BusPicker(Choice):
    picked = Signal(str)  # a bus's number, or whatever else was typed

    def __init__(self, name: str, help: str, buses: BusList, placeholder: str = "") -> None:
        super().__init__(name, help)
        self._buses, self._shown = buses, ""
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.setModel(buses)
        edit = self.lineEdit()
        assert edit is not None
        self._edit = edit
        edit.setPlaceholderText(placeholder)
        # Qt's own filter would find "6" in every figure of MW too.
        self.matches = QStringListModel(self)
        self._search = QCompleter(self.matches, self)
        self._search.setMaxVisibleItems(14)
        self._search.setWidget(self)
        for view in (self.view(), self._search.popup()):
            assert isinstance(view, QListView)
            view.setUniformItemSizes(True)
            view.setMinimumWidth(self.fontMetrics().averageCharWidth() * 42)
        self._search.activated[str].connect(self._pick)  # type: ignore[index]
        self.textActivated.connect(self._pick)
        edit.textEdited.connect(self._suggest)
        edit.returnPressed.connect(lambda: self._pick(edit.text()))

    def show_text(self, text: str) -> None:
        self._shown = text
        self.setCurrentIndex(self.findText(text))
        self._edit.setText(text)
        self._edit.setCursorPosition(0)

    def show_axis(self, axis: Axis) -> None:
        """Its buses, without its kind."""
        members = str(replace(axis, kind="p"))
        self.show_text(self._buses.lines.get(axis.buses[0], members) if len(axis.buses) == 1 else members)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and not self._edit.isModified():
            QTimer.singleShot(0, self, self._edit.selectAll)  # after the click has placed the cursor
        elif event.type() == QEvent.Type.FocusOut and not self._popup.isVisible():
            self.show_text(self._shown)
        return belongs_to_window(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.accept()  # it picks a bus, and must not also close a dialog

    @property
    def _popup(self) -> QWidget:
        popup = self._search.popup()
        assert popup is not None
        return popup

    def _suggest(self, text: str) -> None:
        self.matches.setStringList(self._buses.matching(text))
        self._search.complete()

    def _pick(self, text: str) -> None:
        shown, text = self._shown, text.strip()
        self._popup.hide()
        self.show_text(shown)  # the owner shows the new choice if it is taken
        if text and text != shown:
            bus = self._buses.find(text)
            self.picked.emit(text if bus is None else str(bus))
        self._edit.selectAll()
