"""Undo and redo over whole studies, and whether the present one is saved."""

import time
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.study.model import Study

DEPTH = 200
GESTURE_SECONDS = 0.7


@dataclass(eq=False)
class Document:
    """Where a study is kept. Steps share one, so that undoing an Open also brings back the file's name."""

    saved: Study | None  # as last opened or saved; None if it was recovered
    path: Path | None = None
    builtin: str | None = None  # the name of the built-in case that `saved` holds


@dataclass(frozen=True)
class UndoStep:
    action: str  # what made it, in words for the Edit menu
    study: Study
    document: Document

    @property
    def modified(self) -> bool:
        """Looking around, with the marker or the view, is not work to be lost."""
        saved = self.document.saved
        return saved is None or replace(self.study, view=saved.view, marker=saved.marker) != saved

    @property
    def invested(self) -> bool:
        """Whether what is unsaved is more than a few controls changed on a freshly opened case."""
        study, document = self.study, self.document
        own = document.path or document.saved is None or study.pins or study.ghost or study.contingencies
        labelled = study.moved_labels or study.hidden_labels
        return self.modified and bool(own or labelled or study.request.actions or study.ranges.buses)


class History:
    def __init__(self) -> None:
        self._done: deque[UndoStep] = deque(maxlen=DEPTH)
        self._undone: list[UndoStep] = []
        self._gesture_until = 0.0

    @property
    def present(self) -> UndoStep | None:
        return self._done[-1] if self._done else None

    @property
    def undoable(self) -> str | None:
        return self._done[-1].action if len(self._done) > 1 else None

    @property
    def redoable(self) -> str | None:
        return self._undone[-1].action if self._undone else None

    def record(self, step: UndoStep, gesture: bool = False) -> None:
        """Steps of a gesture, such as a drag, that follow quickly on each other are undone as one."""
        now = time.perf_counter()
        if gesture and now < self._gesture_until and step.action == self.undoable:
            self._done.pop()
        self._gesture_until = now + GESTURE_SECONDS if gesture else 0.0
        self._done.append(step)
        self._undone.clear()

    def undo(self) -> None:
        if self.undoable:
            self._undone.append(self._done.pop())
            self._gesture_until = 0.0

    def redo(self) -> None:
        if self._undone:
            self._done.append(self._undone.pop())
