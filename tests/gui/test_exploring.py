"""The marker, the inspector, the network diagram and the right-click menu."""

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gridleeway.core.network.limits import Limit
from gridleeway.core.section.examples import EXAMPLES
from gridleeway.core.section.probe import probe
from gridleeway.drawing.items import Area, Style
from gridleeway.drawing.picture import Picture
from gridleeway.gui.plot.layer import Layer
from gridleeway.gui.plot.section_plot import SectionPlot
from gridleeway.gui.process.worker import stop_workers
from gridleeway.gui.state import probing
from support.window import LEFT, RIGHT


def deep_in(shape):
    return shapely.maximum_inscribed_circle(shape).coords[0]


def near(user, point):
    """To within a pixel."""
    return pytest.approx(point, abs=1.1 / np.abs(user.plot.chart.screen_map.scale).min())


def test_a_click_gives_each_of_the_four_verdicts_in_words(user):
    section, verdict = user.section, user.inspector.verdict
    solvable = section.true_set.solvable
    for words, shape in (
        ("Proved safe (certified)", section.restriction.shape),
        ("Feasible, but breaks", section.feasible - section.restriction.shape),
        ("Unsolved", shapely.box(*section.view) - solvable),
        ("Violated", solvable - section.feasible),
    ):
        user.click(deep_in(shape))
        assert words in verdict.headline.text()
    worst = probe(section, user.study.marker).violations[0]
    assert str(worst) in verdict.explanation.text()
    assert user.inspector.limits.texts(0)[0] == worst.limit.label
    assert "outside" in verdict.feasible.text()


def test_the_marker_is_dragged_nudged_and_typed(user):
    user.drag(user.section.base, (100, -200))
    assert user.study.marker == near(user, (100, -200))
    assert user.study.view is None
    user.do("Undo")
    assert user.study.marker is None

    user.type(user.inspector.coordinates[0], "-12.5")
    assert user.controller.probing.readout.probe.point == (-12.5, -100)
    QTest.keyClick(user.plot.chart, Qt.Key.Key_Up)
    step = user.study.marker[1] + 100
    QTest.keyClick(user.plot.chart, Qt.Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert 0 < step < -12.5 - user.study.marker[0]

    user.do("Axes in Per Unit")
    user.type(user.inspector.coordinates[1], "-1.5")
    assert user.study.marker[1] == -150
    assert "p.u." in user.plot.chart.plotItem.getAxis("left").labelText


def test_the_readouts_show_margins_proved_voltages_and_the_nose(user):
    inspector = user.inspector
    user.click((50, -200))
    assert "% each" in inspector.verdict.bearable.text()
    margins = [reading.margin for reading in inspector.limits.readings]
    assert margins == sorted(margins)
    inspector.limits.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    assert inspector.limits.texts(0)[:2] == ["Qmax bus 1", "Qmax bus 2"]

    for tab in range(1, inspector.tabs.count()):
        inspector.tabs.setCurrentIndex(tab)
        user.settle()
    assert inspector.margins.rowCount() == 9
    assert inspector.margins.horizontalHeaderItem(0).text() == "Move, in MW"
    assert all(float(text) > 0 for text in inspector.margins.texts(2))
    voltages = inspector.voltages.series
    assert (voltages.proved[0] - 1e-9 <= voltages.values).all()
    assert (voltages.values <= voltages.proved[1] + 1e-9).all()
    assert inspector.reactive.series.buses.tolist() == [1, 2, 3]
    assert 0 < inspector.pv_curve.curve.marker < inspector.pv_curve.curve.distance[-1]


def test_on_a_large_grid_the_bearable_error_waits_to_be_asked_for(user, monkeypatch):
    monkeypatch.setattr(probing, "UNASKED_BUSES", 5)
    user.click((50, -200))
    assert "on request" in user.inspector.verdict.bearable.text()
    user.do("How Far Other Loads May Vary")
    assert "% each" in user.inspector.verdict.bearable.text()


def test_a_limit_is_named_on_hover_and_selected_from_plot_table_or_network(user):
    curve = next(
        curve
        for curve in user.section.curves
        if curve.limit == Limit("v", 9, "lower") and curve.edge is not None
    )
    point, table = tuple(curve.edge[len(curve.edge) // 2]), user.inspector.limits
    user.hover(user.plot.chart, user.plot.chart.position_of(point))
    assert user.plot.highlight.hovered == curve.limit
    assert "MW" in user.window.status.coordinates.text()
    user.click(point)
    assert table.texts(0)[table.currentRow()] == "Vmin bus 9"

    diagram = user.window.diagram
    before = diagram.grab().toImage()
    table.selectRow(table.texts(0).index("Vmin bus 5"))
    assert user.plot.highlight.selected == Limit("v", 5, "lower")
    assert diagram.grab().toImage() != before

    user.hover(diagram.chart, diagram.position_of(4))
    QTest.mouseClick(diagram.chart.viewport(), LEFT, pos=diagram.position_of(4))
    assert user.plot.highlight.selected.element == 4
    assert table.texts(0)[table.currentRow()].endswith("bus 4")
    user.pick("Y Axis")
    assert user.section.request.axes[1].buses == (4,)


def test_the_diagram_reddens_where_limits_break(user):
    diagram, over = user.window.diagram, 4
    assert over not in diagram.bus_stress
    user.click(deep_in(user.section.true_set.solvable - user.section.feasible))
    found = user.controller.probing.readout.probe
    readings = *found.violations, *(each.reading for each in found.breaches)
    broken = {r.limit.element for r in readings if r.limit.kind not in ("flow", "angle")}
    user.until(lambda: set(np.flatnonzero(diagram.bus_stress == over) + 1) == broken)
    assert over in diagram.branch_stress


def test_zooming_refines_the_picture_in_view_and_fit_returns(user):
    chart, framed = user.plot.chart, user.section.view
    at = QPointF(chart.position_of((-250, -100)))
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(at, chart.viewport().mapToGlobal(at), QPoint(), QPoint(0, 480), *keys)
    QApplication.sendEvent(chart.viewport(), wheel)
    user.settle()
    assert (user.study.view.extent < 0.5 * framed.extent).all()
    assert user.plot.picture.true_set.view == user.study.view
    user.do("Fit the Feasible Set")
    assert user.plot.picture.true_set is user.section.true_set
    assert chart.screen_map.view == pytest.approx(framed)


def test_a_pan_comes_to_rest_on_the_finished_drawing(user):
    plot, view = user.plot, user.section.view
    start = tuple((view.low + 0.3 * view.extent).tolist())
    with user.qtbot.waitSignal(plot.chart.rested):
        user.drag(start, tuple((start + 0.3 * view.extent).tolist()))
    user.settle()
    assert user.study.view.left < view.left
    rested, captions = plot.chart.grab().toImage(), plot.labels.captions
    for layer in (plot.curves, plot.labels):
        layer.refresh()
    user.settle()
    assert captions and captions == plot.labels.captions
    assert rested == plot.chart.grab().toImage()


def test_zooming_past_the_limit_does_not_slide_away(user):
    for factor in (1e-6, 1e-6, 1e12):
        user.plot.zoom(factor)
        view = user.study.view
        assert (view.low < user.section.base).all()
        assert (view.high > user.section.base).all()


def test_a_new_base_point_leaves_a_ghost_and_can_be_undone(user):
    base, area = user.section.base, user.section.restriction.area
    user.click((150, -250), RIGHT)
    user.pick("Make This the Base Point")
    assert user.section.base == near(user, (150, -250))
    assert user.plot.picture.ghost.area == pytest.approx(area)
    user.do("Undo")
    assert (user.section.base, user.plot.picture.ghost) == (base, None)
    user.do("Redo")
    user.do("Clear the Earlier Outline")
    assert user.plot.picture.ghost is None


def test_a_right_click_finds_a_certified_path_round_the_bend(user):
    user.do(EXAMPLES[0].title)
    user.controller.move_marker((25, -78))
    user.click((-57, -178), RIGHT)
    user.pick("from the Marker")
    waypoints = user.plot.picture.route.waypoints
    assert len(waypoints) > 2
    assert user.section.feasible.buffer(0.1).contains(shapely.LineString(waypoints))
    user.answer("route", "Clear")
    assert user.plot.picture.route is None

    user.click(deep_in(shapely.box(*user.section.view) - user.section.feasible))
    user.do("Proved Safe Path to the Marker")
    assert "No certified path" in user.notice("route")


def test_pins_are_added_renamed_and_removed(user, answers):
    for ask, words, names in (
        ("Peak", "Pin This", ["Peak"]),
        ("Night", "Rename", ["Night"]),
        ("", "Remove", []),
    ):
        answers["ask_text"] = ask
        user.click((100, -150), RIGHT)
        user.pick(words)
        assert [pin.name for pin in user.study.pins] == names
        assert set(names) <= {caption.text for caption in user.plot.labels.captions}


def test_the_plot_works_alone_and_takes_another_layer(user):
    class Hull(Layer):
        z = 30

        def items(self, picture):
            return [Area(picture.section.feasible.envelope, Style("#ff00ff", 2), "Envelope")]

    plot = SectionPlot()
    user.qtbot.addWidget(plot, before_close_func=stop_workers)
    plot.resize(500, 400)
    plot.show()
    plot.add_layer(Hull())
    plot.show_picture(Picture(user.section, user.study))
    assert "Envelope" in [key.name for key in plot.legend.keys]
    left, bottom, _, top = user.section.feasible.bounds
    image = plot.chart.grab().toImage()
    assert image.pixelColor(plot.chart.position_of((left, 0.9 * bottom + 0.1 * top))).name() == "#ff00ff"
    with user.qtbot.waitSignal(plot.marker_moved):
        QTest.mouseClick(plot.chart.viewport(), LEFT, pos=plot.chart.position_of((0, 0)))


def test_no_shape_that_the_workers_share_is_ever_prepared(user):
    """GEOS indexes a prepared shape lazily and without a lock, so two threads on one would crash."""
    user.click((100, -200))
    user.do("Proved Safe Path to the Marker")
    section = user.section
    shapes = [section.feasible, section.certified, section.restriction.shape]
    assert user.plot.picture.route.waypoints
    assert not shapely.is_prepared(shapes).any()


def test_a_drag_leaves_no_trace_although_only_the_marker_is_repainted(user, qtbot):
    chart = user.plot.chart
    user.drag(user.section.base, (0, -200))
    qtbot.wait(20)
    shown = chart.screen().grabWindow(user.window.winId()).toImage()
    chart.viewport().repaint()
    assert shown == chart.screen().grabWindow(user.window.winId()).toImage()


def test_looking_at_the_margins_selects_nothing_until_a_row_is_chosen(user):
    table = user.inspector.margins
    user.inspector.tabs.setCurrentWidget(table)
    table.setFocus(Qt.FocusReason.TabFocusReason)
    user.settle()
    assert user.controller.selected is None
    table.selectRow(2)
    assert user.controller.selected.label == table.texts(1)[2]
