"""A drill's cross-section, with as much of the picture as its aids allow."""

from ....core.section.request import Request
from ....core.study.model import LAYERS, Study
from ....core.training.simulation.scenario import Scenario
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


class DrillPlot(SectionPlot):
    def __init__(self) -> None:
        super().__init__()
        self.overlay = Overlay()
        self.add_layer(self.overlay)

    def show_drill(
        self, scenario: Scenario, aids: str, sketch: Sketch, colours: Palette, intact: bool = False
    ) -> None:
        """`intact` shows the grid as it was before its trip."""
        grid, shown = scenario.intact if intact else scenario.grid, self.picture
        hidden = hidden_layers(aids, grid.section.request)
        wanted = grid.true_set, hidden, colours
        if not shown or (shown.true_set, shown.study.hidden, shown.colours) != wanted:
            study = Study(grid.section.request, scenario.task.view, hidden=hidden)
            self.show_picture(Picture(grid.section, study, grid.true_set, colours=colours))
        self.overlay.draw(sketch)
