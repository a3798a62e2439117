"""A drill's cross-section, with as much of the picture as its aids allow."""

from ....core.study.model import LAYERS
from ....core.training.simulation.scenario import Scenario
from ....drawing.palette import Palette
from ...plot.layer import Scene
from ...plot.section_plot import SectionPlot
from .overlay import Overlay, Sketch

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
        grid, shown = scenario.intact if intact else scenario.grid, self.scene
        scene = Scene(grid.section, grid.true_set, hidden=HIDDEN[aids], colours=colours)
        if (scene.true_set, scene.hidden, scene.colours) != (shown.true_set, shown.hidden, shown.colours):
            self.show_scene(scene, scenario.task.view)
        self.overlay.draw(sketch)
