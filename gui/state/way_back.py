"""The move from a marker outside to the nearest safe point. It is shown for as long as it holds."""

import shapely
from PySide6.QtCore import QObject, Signal

from ...core.arrays import Point
from ...core.section.nearest import SafePoint, nearest_safe
from ...core.study.model import Study
from .picture import PictureState
from .probing import Probing
from .screening import Screening
from .security import Security


class WayBack(QObject):
    changed = Signal()

    def __init__(
        self, picture: PictureState, probing: Probing, screening: Screening, security: Security
    ) -> None:
        super().__init__(picture)
        self._picture, self._probing, self._screening, self._security = picture, probing, screening, security
        self.move: SafePoint | None = None
        self._found: tuple[SafePoint, object] | None = None

    @property
    def offered(self) -> bool:
        """Whether the verdict is other than certified, and the proofs that it rests on are there."""
        readout, secure = self._probing.readout, self._security.readout
        if readout is None or self._proved is None:
            return False
        if self._screening.wanted:
            return secure is not None and secure.survival.verdict != "certified"
        return readout.probe.verdict != "certified"

    def find(self, study: Study, point: Point) -> SafePoint | None:
        """None if no point is safe. It is shown once the marker is there."""
        section, proved = self._picture.current, self._proved
        found = nearest_safe(section, point, proved) if section and proved is not None else None
        self._found = (found, _safe_under(study)) if found else None
        return found

    def follow(self, study: Study) -> None:
        move, terms = self._found or (None, None)
        move = move if move and study.marker == move.point and terms == _safe_under(study) else None
        if move is not self.move:
            self.move = move
            self.changed.emit()

    @property
    def _proved(self) -> shapely.Geometry | None:
        if self._screening.wanted:
            secure = self._screening.secure
            return secure.certified if secure and secure.included and self._screening.complete else None
        section = self._picture.current
        return section.certified if section and (section.final or section.atlas) else None


def _safe_under(study: Study) -> object:
    return study.request, study.contingencies, study.skip_empty
