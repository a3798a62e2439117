"""Corrective actions from the diagram and the list, and "What would help?"."""

from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.model import Study
from gridleeway.drawing.figure.caption import caption_of
from gridleeway.gui.plot.network_view import OUT, Element
from support.window import LEFT, RIGHT


def right_click(user, *buses):
    diagram = user.window.diagram
    first, last = diagram.position_of(buses[0]), diagram.position_of(buses[-1])
    QTest.mouseClick(diagram.chart.viewport(), RIGHT, pos=(first + last) / 2)


def taken(user):
    return list(map(str, user.study.request.actions))


def test_actions_are_taken_shown_saved_and_taken_back(user, answers, tmp_path):
    devices, acted, before = user.window.what_if.devices, user.inspector.verdict.acted, user.section
    assert not devices.isVisible() and not acted.label.isVisible()
    right_click(user, 1, 4)
    user.pick("Open Branch 1-4")
    assert "would split the grid" in user.notice("error") and not taken(user)
    right_click(user, 2)
    user.pick("Set the Voltage Set-Point at Bus 2")
    user.type(devices.value, "1.04")
    assert taken(user) == ["vg:2=1.04"] and devices.table.texts(2)[0] == "1.04"
    assert user.controller.probing.readout.probe.state.vm[1] == pytest.approx(1.04)
    assert user.plot.picture.ghost.shape.equals(before.restriction.shape)
    assert "Before the last action" in user.legend and "1.04" in acted.label.text()
    assert list(user.window.diagram.changed) == [Element("bus", 2)]
    assert "bus 2 set to 1.04" in caption_of(user.plot.study_picture())
    answers["ask_save"] = tmp_path / "acted.m"
    user.do("Save Case")
    assert load_case(tmp_path / "acted.m").gen[1, col.VG] == 1.04

    devices.value.stepUp()
    assert taken(user) == ["vg:2=1.05"] and user.study.shown_ghost.actions == ()
    devices.back.click()
    assert not taken(user) and not acted.label.isVisible() and not user.window.diagram.changed
    user.controller.undo()
    assert taken(user) == ["vg:2=1.05"]


def test_a_branch_that_is_open_in_the_file_can_be_closed_and_then_screened(user):
    case, diagram = user.study.request.case, user.window.diagram
    branch = case.branch.copy()
    branch[4, col.BR_STATUS] = 0
    user.controller.open(Study(parse_request(replace(case, branch=branch), "5,7", limits="v")))
    user.settle()
    assert diagram.branch_stress[4] == OUT and "6-7" not in user.window.outages.do.branches
    right_click(user, 6, 7)
    user.pick("Close Branch 6-7")
    user.until(lambda: OUT not in diagram.branch_stress)
    assert taken(user) == ["branch:6-7=closed"] and "6-7" in user.window.outages.do.branches


def test_a_click_takes_what_would_help_and_the_list_never_outlives_its_question(user):
    remedies, verdict = user.window.what_if.remedies, user.inspector.verdict
    user.do("What Would Help?")
    assert "Move the marker" in remedies.summary.text()
    user.controller.move_marker((-310.0, -100.0), False)
    user.settle()
    assert "Violated" in verdict.headline.text() and not remedies.summary.text()
    user.press(verdict.help)
    best = remedies.remedies.found[0]
    assert best.order in remedies.table.texts(0)[0] and best.reach > remedies.remedies.marker
    QTest.mouseClick(
        remedies.table.viewport(), LEFT, pos=remedies.table.visualItemRect(remedies.table.item(0, 0)).center()
    )
    assert not remedies.table.isVisible()
    user.settle()
    assert user.study.request.actions == best.actions and "Violated" not in verdict.headline.text()
    user.do("Undo")
    assert remedies.remedies.found[0] is best

    user.controller.move_marker((-220.0, -100.0), False)
    assert remedies.remedies is None
    user.window.outages.do.add(["4-5"])
    user.settle()
    user.press(verdict.help)
    assert (
        remedies.summary.text().startswith("After 4-5") and remedies.remedies.reach < remedies.remedies.marker
    )
