"""The window and a figure show the same picture."""

import io
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.image import imread
from PySide6.QtGui import QColor, qGray

from gridleeway.core.network.limits import Limit
from gridleeway.core.screening.assess import assess
from gridleeway.core.screening.model import Intact
from gridleeway.core.screening.secure import secure_region
from gridleeway.core.section.readouts import margin_map
from gridleeway.core.section.route import certified_path
from gridleeway.core.study.model import Pin, Study
from gridleeway.core.trueset.model import Curve
from gridleeway.drawing.figure.options import FigureOptions
from gridleeway.drawing.figure.save import encoded, figure_of
from gridleeway.drawing.figure.style import figure_style
from gridleeway.drawing.heat import HEAT_NAME
from gridleeway.drawing.palette import CURVE_KINDS, DARK, LIGHT, CurveKind
from gridleeway.drawing.picture import Picture
from gridleeway.gui.plot.layer import Layer
from gridleeway.gui.plot.section_plot import SectionPlot
from gridleeway.gui.process.worker import stop_workers
from support import pictures

OPTIONS = FigureOptions(9, 7, dpi=100)


class InWindow:
    def __init__(self, plot, picture, qtbot):
        plot.show_picture(picture)
        qtbot.waitUntil(lambda: not plot.labels.worker.busy)
        self._chart, self._image = plot.chart, plot.chart.grab().toImage()
        self.legend = [key.name for key in plot.legend.keys]
        self.words = {*plot.labels.notes, *(caption.text for caption in plot.labels.captions)}
        self.titles = [plot.chart.plotItem.getAxis(side).labelText for side in ("bottom", "left")]
        self.heading = plot.heading.text()

    def greys_at(self, point):
        """Along twelve pixels."""
        at = self._chart.position_of(point)
        return [qGray(self._image.pixel(at.x() + step, at.y())) for step in range(-6, 6)]

    def colour_at(self, point):
        return self._image.pixelColor(self._chart.position_of(point)).name()


class InFigure:
    def __init__(self, picture):
        with figure_style(OPTIONS):
            figure = figure_of(picture, OPTIONS)
            self._image = imread(io.BytesIO(encoded(figure, OPTIONS, "png")))
        axes, self._scale = figure.axes[0], picture.scale
        self._to_page = axes.transData + figure.transFigure.inverted()
        self.legend = [text.get_text() for text in figure.legends[0].texts]
        self.words = {text.get_text() for text in axes.texts}
        self.titles = [axes.get_xlabel(), axes.get_ylabel()]
        self.heading = axes.get_title()

    def _pixels_at(self, point):
        x, y = self._to_page.transform(np.multiply(point, self._scale))
        row, column = int((1 - y) * self._image.shape[0]), int(x * self._image.shape[1])
        return self._image[row, column - 6 : column + 6]

    def greys_at(self, point):
        return [qGray(QColor(to_hex(pixel)).rgb()) for pixel in self._pixels_at(point)]

    def colour_at(self, point):
        return to_hex(self._pixels_at(point)[6])


@pytest.fixture
def plot(qtbot):
    plot = SectionPlot()
    qtbot.addWidget(plot, before_close_func=stop_workers)
    plot.resize(1000, 800)
    plot.show()
    return plot


@pytest.fixture
def both(plot, qtbot):
    return lambda picture: (InWindow(plot, picture, qtbot), InFigure(picture))


def picture_of(section, **choices):
    return Picture(section, Study(section.request, **choices))


def deep_in(shape):
    return shapely.maximum_inscribed_circle(shape).coords[0]


@cache
def with_path():
    section = pictures.nine_bus()
    picture = picture_of(section, marker=(25, -78), pins=(Pin("Peak", (-57, -178)),))
    return replace(picture, route=certified_path(section, (-57, -178), (25, -78)))


@cache
def with_secure():
    section = pictures.example(1)
    intact = Intact.of(section)
    return replace(picture_of(section), secure=secure_region(intact, [assess(intact, "4-5")]))


def with_ghost():
    return replace(
        picture_of(pictures.with_everything(), per_unit=True), ghost=pictures.nine_bus().restriction
    )


def with_nothing():
    return picture_of(pictures.with_nothing_feasible())


def with_switching():
    return picture_of(pictures.with_switching())


@pytest.mark.parametrize("make", [with_path, with_secure, with_ghost, with_nothing, with_switching])
def test_both_have_the_same_legend_labels_and_titles(both, make):
    window, figure = both(make())
    assert window.legend == figure.legend and window.legend
    assert window.words == figure.words and window.words
    assert [title.split() for title in window.titles] == [title.split() for title in figure.titles]
    assert all("more " in title for title in window.titles)
    assert figure.heading.startswith(window.heading) and "up the difference" in window.heading


def test_both_paint_the_regions_and_the_patches_of_a_path(both):
    picture = with_path()
    picture = replace(
        picture, study=replace(picture.study, hidden=frozenset({"heat", "labels", "faint", "p"}))
    )
    section, patches = picture.section, shapely.union_all([patch.shape for patch in picture.route.patches])
    path = shapely.LineString(picture.route.waypoints)
    bare = shapely.union_all(
        [path, shapely.Point(section.base), *(p.shape.boundary for p in picture.route.patches)]
    )
    for drawn in both(picture):
        for shape, colour in (
            (section.restriction.shape, LIGHT.restriction),
            (patches - section.restriction.shape, LIGHT.atlas),
            (section.feasible - section.restriction.shape - patches, LIGHT.feasible),
        ):
            assert drawn.colour_at(deep_in(shape - bare.buffer(2))) == colour
        assert drawn.colour_at(section.base) == LIGHT.base


def test_without_colour_the_true_set_the_atlas_and_the_restriction_differ(both):
    section = pictures.nine_bus()
    green = shapely.affinity.scale(section.restriction.shape, 0.3, 0.3)
    atlas = SimpleNamespace(shape=shapely.affinity.scale(section.restriction.shape, 0.7, 0.7))
    section = replace(
        section,
        restriction=replace(section.restriction, vertices=shapely.get_coordinates(green)[:-1]),
        atlas=atlas,
    )
    for drawn in both(picture_of(section, hidden=frozenset({"heat", "labels", "base", *CURVE_KINDS}))):
        shapes = section.feasible - atlas.shape, atlas.shape - green, green
        plain, hatched, solid = (drawn.greys_at(deep_in(shape)) for shape in shapes)
        assert np.ptp(plain) == np.ptp(solid) == 0 and 255 - 20 > plain[0] > solid[0] + 20
        assert max(hatched) == plain[0] > min(hatched) + 25  # the true set shows between the lines
        assert [name.split()[0] for name in drawn.legend[:3]] == ["Feasible", "Proved", "Also"]


def test_both_colour_the_margins_alike(both):
    section = pictures.nine_bus()
    hidden = frozenset({"labels", "restriction", "feasible", "base", *CURVE_KINDS}) - {"v"}
    picture = replace(picture_of(section, hidden=hidden), margins=margin_map(section.true_set))
    window, figure = both(picture)
    points = section.view.low + np.random.default_rng(0).uniform(0.02, 0.98, (400, 2)) * section.view.extent
    colours = [(window.colour_at(point), figure.colour_at(point)) for point in points]
    pure = [pair for pair in colours if set(pair) <= {*LIGHT.broken, *LIGHT.met}]  # no line, no seam
    assert len(pure) > 250 and len(set(pure)) >= 6
    assert all(one == other for one, other in pure)
    assert any(name.startswith(HEAT_NAME) for name in window.legend)


def test_a_new_kind_of_curve_and_a_note_need_no_change_to_either(both, monkeypatch):
    kind = CurveKind(
        "Novel", "#ff00ff", "#ff00ff", width=3, two_sided=False, fades=False, always_labelled=True
    )
    monkeypatch.setitem(CURVE_KINDS, "novel", kind)
    monkeypatch.setattr(Limit, "label", property(lambda limit: limit.kind))
    monkeypatch.setattr(Picture, "notes", ["A note"])
    section = pictures.nine_bus()
    curve = Curve(Limit("novel", 2, "upper"), np.array([(-100.0, -130.0), (-60.0, -130.0)]))
    true_set = replace(section.true_set, curves=(*section.true_set.curves, curve))
    for drawn in both(picture_of(replace(section, true_set=true_set))):
        assert drawn.legend[-1] == "Novel" and drawn.colour_at((-97, -130)) == "#ff00ff"
        assert {"novel", "A note"} <= drawn.words


def test_a_figure_is_on_white_and_shows_no_unfinished_secure_region(both):
    picture = with_secure()
    window, figure = both(replace(picture, secure=None, secure_so_far=picture.secure, colours=DARK))
    assert [name for name in window.legend if name not in figure.legend] == ["Secure so far"]
    assert window.colour_at(picture.section.base) == DARK.base
    assert figure.colour_at(picture.section.base) == LIGHT.base


def test_moving_the_marker_rebuilds_only_the_points(plot, monkeypatch):
    picture, rebuilt = with_path(), []
    plot.show_picture(picture)
    refresh = Layer.refresh
    monkeypatch.setattr(Layer, "refresh", lambda layer: (rebuilt.append(layer), refresh(layer)))
    plot.show_picture(replace(picture, study=replace(picture.study, marker=(24, -79))))
    (points,) = rebuilt
    assert points.changed_box(plot.chart.screen_map).width() < 60
