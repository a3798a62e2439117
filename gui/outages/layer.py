"""The secure region in the plot."""

from collections.abc import Iterator

from ...drawing.palette import SECURE_NAMES
from ..plot.areas import outline_of
from ..plot.layer import Layer, Mark, Scene
from ..plot.paint import pen, tinted
from .state import Screening


class SecureLayer(Layer):
    z = 12

    def __init__(self, screening: Screening) -> None:
        super().__init__()
        self._screening = screening

    def inputs(self, scene: Scene) -> object:
        screening = self._screening
        return scene.section is None, scene.shows("heat"), screening.drawn, screening.secure

    def marks(self, scene: Scene) -> Iterator[Mark]:
        colours, drawn = scene.colours, self._screening.drawn
        if scene.section is None or drawn is None or (drawn.feasible.is_empty and drawn.certified.is_empty):
            return
        if self._screening.secure is None:  # nothing is certified until every outage is in
            yield Mark(outline_of(drawn.feasible), pen(colours.text, 1.4, dashed=True), name="Secure so far")
            return
        if not drawn.certified.is_empty:
            fill = tinted(colours.secure, 0.45 if scene.shows("heat") else 1.0)
            yield Mark(outline_of(drawn.certified), None, fill, SECURE_NAMES["certified"])
        if not drawn.feasible.is_empty:
            edge, clear = pen(colours.text, 1.8), tinted(colours.text, 0.0)
            yield Mark(outline_of(drawn.feasible), edge, clear, SECURE_NAMES["feasible"])
