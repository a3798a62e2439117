"""A drill's cross-section, with as much of the picture as its aids allow."""

from collections.abc import Iterator
from dataclasses import replace

from ....core.section.axes import Axis
from ....core.section.request import Request
from ....core.section.result import Section
from ....core.study.model import LAYERS, Study
from ....core.training import words
from ....core.training.simulation.grids import SimulatedGrid
from ....drawing.items import Area, Style
from ....drawing.names import AxisTitle
from ....drawing.palette import Palette
from ....drawing.picture import Picture
from ....drawing.sketch import Sketch
from ...plot.layer import Layer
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


def secure_tint(picture: Picture) -> list[Area]:
    """Where a Secure drill is to end, in the colour of a Steer drill's target."""
    style, secure = Style(fill=picture.colours.highlight, fill_opacity=0.45), picture.secure
    return [Area(secure.feasible, style, "Target")] if secure and secure.feasible else []


class SecureTint(Layer):
    z = 12

    def items(self, picture: Picture) -> list[Area]:
        return secure_tint(picture)


class DrillPlot(SectionPlot):
    def __init__(self) -> None:
        super().__init__(legend_rows=3)
        self.overlay = Overlay()
        self.add_layer(SecureTint())
        self.add_layer(self.overlay)

    def show_drill(self, grid: SimulatedGrid, aids: str, sketch: Sketch, colours: Palette) -> None:
        shown, hidden = self.picture, hidden_layers(aids, grid.section.request)
        if not shown or (shown.true_set, shown.study.hidden, shown.colours) != (
            grid.true_set,
            hidden,
            colours,
        ):
            self.show_picture(replace(picture_of(grid, aids), colours=colours))
            self.chart.set_titles(*_titles(grid.section))
        self.overlay.draw(sketch)


def _titles(section: Section) -> Iterator[AxisTitle]:
    """Short enough for a narrow plot."""
    for axis, title in zip(section.request.axes, section.titles, strict=True):
        if isinstance(axis, Axis):
            what = "Reactive injection" if axis.kind == "q" else "Injection"
            title = f"{what} {words.where(axis)}"
        yield AxisTitle(title, axis.unit, axis.way(section.base_point.flow.network))
