"""A drill's cross-section, with as much of the picture as its aids allow."""

from dataclasses import replace

from ....core.section.request import Request
from ....core.study.model import LAYERS, Study
from ....core.training.simulation.grids import SimulatedGrid
from ....drawing.palette import Palette
from ....drawing.picture import Picture
from ....drawing.sketch import Sketch
from ...plot.section_plot import SectionPlot
from .overlay import Overlay

HIDDEN = {
    "full": frozenset({"heat", "base", "p", "faint"}),
    "certified": frozenset(LAYERS) - {"restriction"},
    "meters": frozenset(LAYERS),
}


def hidden_layers(aids: str, request: Request) -> frozenset[str]:
    bounding = aids == "full" and "p" in request.limits.kinds  # so they must be seen
    return HIDDEN[aids] - {"p"} if bounding else HIDDEN[aids]


def picture_of(grid: SimulatedGrid, aids: str) -> Picture:
    request = grid.section.request
    study = Study(request, grid.area.view, hidden=hidden_layers(aids, request))
    return Picture(grid.section, study, grid.true_set, secure=grid.secure if aids == "full" else None)


class DrillPlot(SectionPlot):
    def __init__(self) -> None:
        super().__init__(legend_rows=3)
        self.overlay = Overlay()
        self.add_layer(self.overlay)

    def show_drill(self, grid: SimulatedGrid, aids: str, sketch: Sketch, colours: Palette) -> None:
        shown, hidden = self.picture, hidden_layers(aids, grid.section.request)
        if not shown or (shown.true_set, shown.study.hidden, shown.colours) != (
            grid.true_set,
            hidden,
            colours,
        ):
            self.show_picture(replace(picture_of(grid, aids), colours=colours))
        self.overlay.draw(sketch)
