"""Outages in the real window."""

import multiprocessing
import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gridleeway.core.network.limits import Limits
from gridleeway.core.screening import run
from gridleeway.core.section.axes import Axis
from gridleeway.drawing.figure.caption import caption_of
from gridleeway.gui.export.dialog import UNSCREENED, ExportDialog
from support.window import LEFT, RIGHT

pytestmark = pytest.mark.usefixtures("remembering")


@pytest.fixture
def outages(user):
    user.do("List the Outages")
    return user.window.outages


def rows(outages):
    return [entry.heading or entry.outage for entry in outages.panel.table.rows.entries]


def click_row(user, outage, column=1):
    table = user.window.outages.panel.table
    box = table.visualRect(table.rows.index(rows(user.window.outages).index(outage), column))
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(box.left() + 9, box.center().y()))


def tick(user, *chosen):
    for outage in chosen:
        click_row(user, outage, 0)
        user.settle()


def test_a_branch_is_taken_out_from_the_diagram_and_put_back(user):
    diagram, framed = user.window.diagram, user.section.view
    QTest.mouseClick(
        diagram.chart.viewport(), RIGHT, pos=(diagram.position_of(8) + diagram.position_of(9)) / 2
    )
    user.pick("Take Out Branch 8-9")
    assert user.section.request.outages == ("8-9",) and user.study.view == framed
    assert "Proved before the outage" in user.legend and "base point is infeasible" in user.notice("notes")
    user.answer("outages", "Put Back")
    assert (user.study.request.outages, user.study.view, user.notice("outages")) == ((), None, "")
    user.do("Undo")
    assert "branch 8-9" in user.notice("outages")


def test_generators_and_splits_from_the_diagram_and_the_list(user, outages):
    diagram = user.window.diagram
    QTest.mouseClick(diagram.chart.viewport(), RIGHT, pos=diagram.position_of(3))
    user.pick("Take Out Generation at Bus 3")
    assert user.section.request.outages == ("gen:3",)
    click_row(user, "3-6")
    user.press(outages.panel.take)
    assert "Losing branch 3-6 splits the grid" in user.notice("problem")
    QTest.keyClick(outages.panel.table, Qt.Key.Key_Return)
    user.settle()
    assert user.section.request.outages == ()


def test_the_view_follows_a_generator_on_an_axis_and_its_name_is_not_cut(user, outages):
    user.controller.set_axis(0, Axis.parse("2"))
    user.settle()
    outages.do.take_out("gen:2")
    user.settle()
    assert user.study.view is None and user.section.view.low[0] < user.section.base[0] == 0
    table = outages.panel.table
    cell = table.rows.index(rows(outages).index("gen:2"), 0)
    assert table.sizeHintForIndex(cell).width() <= table.columnWidth(0)


def test_ticked_outages_are_ranked_drawn_labelled_and_probed(user, outages):
    tick(user, "7-8", "4-5", "3-6")
    assert rows(outages)[:5] == ["By area lost (2)", "4-5", "7-8", "No region: the grid splits (1)", "3-6"]
    assert "Proved secure (N−1)" not in user.legend
    user.answer("outages", "Leave Those Out")
    user.settle()
    assert {"Secure by power flow (N−1)", "Proved secure (N−1)"} <= set(user.legend)
    assert any(caption.text.startswith("4-5 out: Vmin") for caption in user.plot.labels.captions)
    verdict = user.inspector.verdict
    assert verdict.headline.text() == "△ Secure with exceptions, proved"
    assert verdict.left_out.label.text() == "1 outage with no region"
    user.click((-200, -100))
    user.settle()
    assert (verdict.headline.text(), verdict.explanation.text()) == ("✕ Not secure", "After 4-5: Vmin bus 5.")
    assert outages.survival.texts(1) == ["Vmin bus 5", "The grid splits (left out)"]
    user.do("Fit the Secure Region")
    assert user.study.view == outages.screening.secure.view

    outages.do.take_out("5-6")
    user.settle()
    assert "Secure by power flow (N−1)" not in user.legend and "ecure" not in verdict.headline.text()


def test_regions_that_do_not_meet_lose_their_worst_in_one_click(user, outages):
    user.controller.change_request("narrow the band", limits=Limits.parse("v", "0.91,1.1"))
    outages.do.add(["4-5", "7-8", "8-9"])
    user.settle()
    assert "their regions do not meet" in user.notice("outages")
    user.answer("outages", "Untick the Worst")
    user.settle()
    assert user.study.contingencies == ("4-5", "7-8") and user.study.unticked == ("8-9",)
    assert "Secure by power flow (N−1)" in user.legend and user.notice("outages") == ""


def test_a_changed_request_never_keeps_the_old_region(user, outages):
    tick(user, "4-5")
    before = outages.screening.secure
    user.controller.change_request("change the uncertainty", uncertainty=5.0)
    assert outages.screening.secure is None and "Proved secure (N−1)" not in user.legend
    user.settle()
    assert 0 < outages.screening.secure.certified.area < before.certified.area
    user.do("Undo")
    user.settle()
    assert outages.screening.secure.included == before.included


def test_outages_belong_to_the_study_the_caption_and_the_table(user, outages, answers, tmp_path):
    tick(user, "4-5", "9-4")
    user.press(outages.panel.skip)
    answers["ask_save"] = tmp_path / "kept.gridleeway"
    user.do("Save Study")
    user.open("two_bus")
    user.open(tmp_path / "kept.gridleeway")
    user.settle()
    answers["ask_save"] = tmp_path / "ranking.csv"
    user.press(outages.panel.export)
    assert "branch 9-4,empty" in (tmp_path / "ranking.csv").read_text("utf-8-sig")
    user.controller.probing.find_route((0, -100))
    user.settle()
    user.window.export()
    dialog = user.window.findChild(ExportDialog)
    caption = caption_of(dialog.picture)
    dialog.reject()
    assert "Outages, taken singly: branch 4-5. Left out: branch 9-4." in caption
    assert "The path is certified for the intact grid only." in caption


def test_results_stream_in_and_cancel_keeps_them_but_certifies_nothing(user, outages, monkeypatch):
    assess, gate = run.assess, threading.Event()

    def held(intact, outage, progress):
        while outage == "gen:3" and not gate.wait(0.002):
            progress("Held", 0)
        return assess(intact, outage, progress)

    monkeypatch.setattr(run, "assess", held)
    outages.panel.generators.click()
    user.until(lambda: outages.screening.done == 2)
    user.inspector.tabs.setCurrentWidget(user.inspector.margins)
    user.controller.move_marker(outages.screening.so_far.certified.centroid.coords[0])
    user.until(lambda: user.inspector.verdict.headline.text() == "Still screening…")
    assert {text for column in (1, 2, 3) for text in user.inspector.margins.texts(column)} == {"–"}
    user.window.status.cancel.click()
    user.settle()
    assert outages.panel.summary.text() == "Stopped: 2 of 3 outages are done."
    assert "Secure so far" in user.legend and "Proved secure (N−1)" not in user.legend
    assert user.inspector.verdict.headline.text() == "Screening incomplete"
    assert not (user.window.menus.actions["Export Report"].isEnabled() or outages.panel.report.isEnabled())
    user.window.export()
    dialog = user.window.findChild(ExportDialog)
    assert dialog.picture.secure is None and dialog.status.text() == UNSCREENED
    dialog.reject()
    gate.set()
    outages.panel.resume.click()
    user.settle()
    assert outages.panel.summary.text().startswith("Secure against 3 outages")


def test_closing_the_window_ends_the_worker_processes(user, outages, answers):
    others = set(multiprocessing.active_children())
    outages.panel.branches.click()
    user.until(lambda: outages.screening.ranking)
    answers["ask_unsaved"] = "discard"
    user.window.close()
    assert set(multiprocessing.active_children()) <= others


def test_the_list_is_searched_by_bus(outages):
    for typed, found in (("5", ["4-5", "5-6"]), ("9-8", ["8-9"]), ("Gen 2", ["gen:2"]), ("77", [])):
        outages.panel.search.setText(typed)
        assert rows(outages)[1:] == found
