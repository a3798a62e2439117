"""An N−1 study in the real window: its verdict, criteria, monitoring, lists and files."""

import json

import numpy as np
import pytest
from PySide6.QtCore import QItemSelectionModel
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from gridleeway.core.geometry import View
from gridleeway.core.network.criteria import Criteria
from gridleeway.core.screening import run
from gridleeway.core.screening.model import Outcome
from gridleeway.core.section.transfers import parse_axis
from gridleeway.core.study.file import load_study
from gridleeway.gui.controls.monitoring import MonitoringDialog
from gridleeway.gui.export.dialog import ExportDialog
from gridleeway.gui.outages import actions
from gridleeway.gui.outages.criteria_dialog import CriteriaDialog
from gridleeway.gui.plot.network_view import OUT, Element
from support.window import RIGHT

pytestmark = pytest.mark.usefixtures("remembering")


def screen(user, *outages):
    user.window.outages.do.add(outages)
    user.settle()
    return user.controller.screening.secure


def right_click_row(user, table, row):
    place = table.visualRect(table.model().index(row, 1)).center()
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, table.viewport().mapToGlobal(place))
    QApplication.sendEvent(table.viewport(), event)


def ignored(user):
    return user.study.request.limits.monitoring.ignored


def test_the_verdict_and_the_margins_are_those_of_the_secure_region(user):
    verdict, margins = user.inspector.verdict, user.inspector.margins
    user.inspector.tabs.setCurrentWidget(margins)
    intact = float(margins.texts(3)[0])
    screen(user, "Tower <b>7=4-5", "7-8")
    assert verdict.headline.text() == "✓ Secure and proved" and verdict.bearable.text().startswith(
        "Proved safe"
    )
    assert margins.texts(1)[0].split() == ["Vmin", "bus", "5", "after", "Tower", "<b>7"]
    proved, true = (float(margins.texts(column)[0]) for column in (2, 3))
    assert 0 < proved <= true < intact / 2
    assert "intact grid" in user.window.status.share.text()
    x, y = user.section.base
    for beyond, headline in ((1, "✕ Not secure"), (-1, "ecure")):
        user.controller.move_marker((x - true - beyond, y))
        user.settle()
        assert headline in verdict.headline.text() and ("Not" in verdict.headline.text()) == (beyond > 0)
    # The outage's own power flow agrees with that distance.
    user.window.outages.do.take_out("4-5")
    for beyond in (1, -1):
        user.controller.move_marker((x - true - beyond, y))
        user.settle()
        assert verdict.explanation.text().startswith("Vmin bus 5") == (beyond > 0)


def test_an_outage_that_failed_never_lets_the_verdict_reassure(user, monkeypatch):
    assess, verdict = run.assess, user.inspector.verdict
    monkeypatch.setattr(
        run, "assess", lambda *given: Outcome("7-8", "failed") if given[1] == "7-8" else assess(*given)
    )
    screen(user, "4-5", "7-8")
    for skip in (False, True):
        user.window.outages.do.skip_empty(skip)
        user.settle()
        assert (verdict.headline.text(), verdict.feasible.text()) == ("Screening incomplete", "–")
    user.window.outages.do.remove(["7-8"])
    user.settle()
    assert (
        "with exceptions" in verdict.headline.text() and verdict.left_out.label.text() == "1 outage unticked"
    )
    monkeypatch.setattr(run, "assess", assess)
    screen(user, "7-8")
    user.press(user.window.outages.panel.resume)
    assert verdict.headline.text() == "✓ Secure and proved" and not verdict.left_out.label.isVisible()


@pytest.mark.slow
def test_a_limit_goes_unmonitored_from_a_row_or_an_edge_and_comes_back(user):
    verdict, limits = user.inspector.verdict, user.inspector.limits
    tightest = limits.texts(0)[0]
    right_click_row(user, limits, 0)
    user.pick(f"Stop Monitoring {tightest}")
    assert tightest not in limits.texts(0) and verdict.unmonitored.label.text() == tightest
    user.press(user.controls.limits.boxes["angle"])
    assert ignored(user) == (tightest,)
    before = screen(user, "4-5")
    edge = next(edge for edge in before.edges if edge.outage)
    user.click(tuple(edge.points[len(edge.points) // 2]), RIGHT)
    user.pick(f"Stop Monitoring {edge.limit}")
    assert user.controller.screening.secure.feasible.area > before.feasible.area

    user.press(verdict.unmonitored.link)
    dialog = user.window.findChild(MonitoringDialog)
    for typed in ("high", "900"):
        dialog.filters["kV"].setText(typed)
        assert "kV" in dialog.problem.text() and not dialog.ok.isEnabled()
    dialog.filters["kV"].setText("")
    dialog.ignored.selectAll()
    dialog.again.click()
    user.press(dialog.ok)
    assert ignored(user) == () and not verdict.unmonitored.label.isVisible()
    user.do("Undo")
    assert set(ignored(user)) == {tightest, edge.limit}


def test_criteria_change_the_screening_and_leave_the_intact_picture_alone(user):
    before, true_set = screen(user, "4-5"), user.section.true_set
    started = user.controller.picture.worker.since
    user.do("Criteria")
    dialog = user.window.findChild(CriteriaDialog)
    user.choose(dialog.band, "own")
    user.type(dialog.low, "1.2")
    assert "lower voltage" in dialog.problem.text() and not dialog.ok.isEnabled()
    dialog.low.setValue(0.85)
    user.press(dialog.ok)
    assert user.section.request.criteria == Criteria(band=(0.85, 1.1))
    assert user.section.true_set is true_set and user.controller.picture.worker.since == started
    assert user.controller.screening.secure.feasible.area > before.feasible.area
    assert user.inspector.verdict.criteria.label.text() == "No ratings, 0.85–1.1 p.u."
    assert user.inspector.verdict.unchecked.label.text() == "branch ratings are off"


def test_waived_violations_show_beside_the_verdict_and_in_their_own_list(user):
    verdict, outages = user.inspector.verdict, user.window.outages
    user.controller.change_request("change", criteria=Criteria(threshold=100))
    secure = screen(user, "9-4")
    assert "with exceptions" in verdict.headline.text() and verdict.waived.label.text().startswith("1 pre-")
    user.press(verdict.waived.link)
    shown = outages.panel.table.rows.shown
    assert [entry.waiver for entry in shown.entries[1:]] == [waiver for _, waiver in secure.waived]
    outages.do.take_out("9-4")
    user.settle()
    assert verdict.waived.label.text() == shown.text(shown.entries[1], 2) == "Vmin bus 9"


@pytest.mark.slow
def test_buses_that_are_cut_off_are_dead_and_the_others_keep_their_own_values(user, answers):
    outages, diagram, table = user.window.outages, user.window.diagram, user.window.outages.panel.table
    user.controller.change_request("change", criteria=Criteria(islands="drop"))
    user.controller.set_axis(1, parse_axis("2/9"))
    user.do("List the Outages")
    for at, entry in enumerate(table.rows.entries):
        if entry.outage in ("5-6", "6-7"):
            flags = QItemSelectionModel.SelectionFlag
            table.selectionModel().select(table.rows.index(at, 0), flags.Select | flags.Rows)
    answers["ask_text"] = "North"
    user.press(outages.panel.combine)
    assert user.study.contingencies == ("North=5-6,6-7",)
    assert user.inspector.verdict.cut_off.label.text().startswith("by 1 outage")
    outages.panel.kind.show_key("cut_off")
    shown = table.rows.shown
    assert [shown.text(shown.entries[1], column) for column in range(3)] == ["North", "85.0", "3, 6"]

    outages.do.take_out("North=5-6,6-7")
    user.settle()
    user.click(np.add(user.section.base, 10))
    numbers, state = user.controller.network.numbers, user.controller.probing.readout.probe.state
    user.until(lambda: f"{state.vm[-1]:.4f}" in diagram._describe(Element("bus", 9)))  # it is throttled
    assert numbers[diagram.bus_stress == OUT].tolist() == [3, 6]
    assert {side.words: numbers[list(side.buses)].tolist() for side in diagram.moved}["Y to"] == [9]
    assert "85.0 MW gen." in user.inspector.verdict.cut_off.label.text()
    for page in (user.inspector.pv_curve, user.inspector.reactive, user.inspector.voltages):
        user.inspector.tabs.setCurrentWidget(page)
        user.settle()
    assert page.series.buses.tolist() == [1, 2, 4, 5, 7, 8, 9]
    outages.do.put_back("6-7")
    user.settle()
    assert user.section.request.outages == ("5-6",)
    user.until(lambda: OUT not in diagram.bus_stress)


def test_a_list_is_loaded_and_a_bad_one_changes_nothing(user, answers, tmp_path):
    answers["ask_open"] = path = tmp_path / "list.con"
    path.write_text("CONTINGENCY 'West'\nOPEN BRANCH FROM BUS 4 TO BUS 5\nEND\nEND\n")
    user.do("Load a List of Contingencies")
    assert user.study.contingencies == ("West=4-5",) and user.controller.screening.complete
    answers["ask_open"] = path
    path.write_text("CONTINGENCY 'East'\nJUGGLE BUS 4\nEND\n")
    user.do("Load a List of Contingencies")
    assert "line 2" in user.notice("list").lower() and user.study.contingencies == ("West=4-5",)


@pytest.mark.slow
def test_the_quick_way_is_the_default_on_a_large_grid_and_looks_again_after_unticking(user, monkeypatch):
    do, way = user.window.outages.do, user.window.outages.panel.way
    monkeypatch.setattr(actions, "QUICK_ABOVE", 8)
    assert not do.quick
    user.controller.set_model("operator")
    before = screen(user, "4-5", "7-8", "5-6")
    assert user.study.quick and user.study.skip_empty and way.currentData() == "quick"
    do.remove([before.included[0].outage])
    user.settle()
    quick = user.controller.screening.secure
    user.choose(way, "full")
    full = user.controller.screening.secure
    assert all(outcome.traced and not outcome.within for outcome in full.included)
    assert before.feasible.area < quick.feasible.area == pytest.approx(full.feasible.area, rel=0.01)


@pytest.mark.slow
def test_a_saved_study_screens_nothing_again_and_its_exports_count_the_unticked(
    user, launch, answers, tmp_path, monkeypatch
):
    screen(user, "4-5", "7-8", "5-6")
    user.window.outages.do.remove(["5-6"])
    user.settle()
    before, recovery = user.controller.screening.secure, user.window.recovery
    user.until(lambda: recovery.path.exists() and load_study(recovery.path).screening)
    answers["ask_save"] = tmp_path / "kept.gridleeway"
    user.do("Save Study")
    monkeypatch.setattr(run, "assess", lambda *_: pytest.fail("It was screened again."))
    user = launch()
    user.open(tmp_path / "kept.gridleeway")
    assert user.controller.screening.secure.certified.equals(before.certified)
    answers["ask_save"] = tmp_path / "report.pdf"
    user.do("Export Report")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    user.window.export()
    dialog = user.window.findChild(ExportDialog)
    dialog.data_button.click()
    user.pick("The Screening")
    chooser = dialog.findChild(QFileDialog)
    chooser.fileSelected.emit(str(tmp_path / "data.json"))
    chooser.reject()
    user.settle()
    dialog.reject()
    assert json.loads((tmp_path / "data.json").read_text())["unticked"] == ["5-6"]


def test_the_secure_edge_sharpens_on_zoom(user):
    coarse = screen(user, "4-5")
    edge = next(edge for edge in coarse.edges if edge.outage)
    middle = edge.points[len(edge.points) // 2]
    user.controller.change("zoom", view=View(*(middle - 3), *(middle + 3)))
    user.settle()

    def corners_in_view(secure):
        return sum((np.abs(edge.points - middle) < 3).all(axis=1).sum() for edge in secure.edges)

    assert corners_in_view(user.plot.picture.secure) > 3 * corners_in_view(coarse)
    user.do("Fit the Feasible Set")
    assert user.plot.picture.secure is coarse
