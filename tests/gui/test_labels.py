from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from support.window import RIGHT


def middles(user):
    screen = user.plot.chart.screen_map
    return {each.text: screen.point(each.box_on(screen).center()) for each in user.plot.labels.captions}


def near(user, point):
    return pytest.approx(point, abs=user.section.view.extent.max() / 100)


def test_a_label_is_dragged_hidden_and_brought_back_and_each_step_is_undone(user):
    first, view = middles(user), user.plot.chart.screen_map.view
    name, target = next(iter(first)), tuple(view.low + 0.4 * view.extent)
    user.drag(first[name], target)
    assert middles(user)[name] == near(user, target)
    assert user.study.marker is None and user.study.view is None
    user.click(target, RIGHT)
    user.pick("Hide the Label")
    assert set(middles(user)) == set(first) - {name}
    user.do("Show Hidden Labels")
    assert middles(user)[name] == near(user, target)
    user.do("Put All Labels Back")
    assert middles(user) == first
    for moved, hidden in ((1, 0), (1, 1), (1, 0), (0, 0)):
        user.do("Undo")
        assert (len(user.study.moved_labels), len(user.study.hidden_labels)) == (moved, hidden)


def test_labels_are_placed_again_when_the_restriction_is_done(user):
    done, labels = user.plot.picture, user.plot.labels
    early = replace(done, section=replace(done.section, restriction=None, final=False))
    labels.show(None)
    labels.show(early)
    user.settle()
    before = middles(user)
    labels.show(done)
    user.settle()
    after = middles(user)
    labels.refresh()
    user.settle()
    assert before != after == middles(user)


def test_a_click_on_a_label_moves_the_marker_and_the_label_gives_way(user):
    name, point = next(iter(middles(user).items()))
    user.click(point)
    assert user.study.marker == near(user, point) and not user.study.moved_labels
    user.until(lambda: user.plot.labels.caption_at(user.study.marker) is None)
    assert name in middles(user)


def test_the_keys_move_and_hide_a_label_and_then_return_to_the_marker(user):
    user.do("Select the Next Label")
    chart, name = user.plot.chart, user.plot.labels.selected
    x, y = middles(user)[name]
    QTest.keyClick(chart, Qt.Key.Key_Down)
    (label,) = user.study.moved_labels
    assert label.point[0] == pytest.approx(x) and label.point[1] < y and user.study.marker is None
    QTest.keyClick(chart, Qt.Key.Key_Delete)
    user.settle()
    assert user.study.hidden_labels == {name}
    QTest.keyClick(chart, Qt.Key.Key_Down)
    assert user.study.marker


def test_a_new_pin_does_not_inherit_the_hidden_label_of_a_removed_one(user, answers):
    answers["ask_text"] = "Peak"
    user.do("Pin This Point")
    user.click(middles(user)["Peak"], RIGHT)
    user.pick("Hide the Label")
    user.do("Remove All Pins")
    answers["ask_text"] = "Peak"
    user.do("Pin This Point")
    assert "Peak" in middles(user)
