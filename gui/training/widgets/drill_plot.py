"""A drill's cross-section, with as much of the picture as its aids allow."""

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
        wanted = grid.true_set, HIDDEN[aids], colours
        if not shown or (shown.true_set, shown.study.hidden, shown.colours) != wanted:
            study = Study(grid.section.request, scenario.task.view, hidden=HIDDEN[aids])
            self.show_picture(Picture(grid.section, study, grid.true_set, colours=colours))
        self.overlay.draw(sketch)
