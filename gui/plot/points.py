"""The base point, the pins, a certified path and the marker."""

from PySide6.QtCore import QRectF

from ...core.arrays import Point
from ...drawing.items import Item
from ...drawing.picture import Picture
from .layer import Layer
from .paint import Screen

MARKER_BOX = QRectF(-18, -18, 36, 36)


def all_but_marker(picture: Picture) -> list[Item]:
    return [mark for mark in picture.marks if mark.style.symbol != "marker"]


class Points(Layer):
    z = 50
    live = True

    def __init__(self) -> None:
        super().__init__()
        self._marker: Point | None = None
        self._moved_from: Point | None = None  # if nothing else changed
        self._rest: object = None

    def items(self, picture: Picture) -> list[Item]:
        return picture.marks

    def rebuild(self, picture: Picture | None) -> None:
        super().rebuild(picture)
        marker, rest = (picture.study.marker, all_but_marker(picture)) if picture else (None, None)
        self._moved_from = self._marker if rest == self._rest else None
        self._marker, self._rest = marker, rest

    def changed_box(self, screen: Screen) -> QRectF:
        """In a drag only the marker moves, and painting the whole plot would take most of each frame."""
        if self._moved_from is None or self._marker is None:
            return super().changed_box(screen)
        before, now = screen.at(self._moved_from), screen.at(self._marker)
        return MARKER_BOX.translated(before) | MARKER_BOX.translated(now)
