"""An imported case in the real window."""

from dataclasses import replace

from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow
from gridleeway.gui.plot.network_view import OUT
from support.raw_files import RING, read_raw, with_state


def test_the_check_and_what_is_frozen_stand_beside_the_verdict(user, answers, tmp_path):
    answers["ask_unsaved"] = "discard"
    verdict = user.inspector.verdict
    assert not verdict.imported.label.isVisible()
    flow = solve_power_flow(build_network(read_raw(tmp_path, **RING)))
    read_raw(tmp_path, **with_state(RING, flow, 0.02))
    user.open(tmp_path / "small.raw")
    assert verdict.imported.label.isVisible() and verdict.imported.label.text() == "1 frozen, check failed"
    assert "most at bus 5" in user.notice("import")
    user.press(verdict.imported.link)
    assert "switched shunt" in verdict.import_dialog.frozen.item(0).text()
    assert user.section.restriction.area > 0

    request = user.study.request
    user.controller.change("take out", request=replace(request, outages=("2-3-5",)))
    user.settle()
    user.until(lambda: (user.window.diagram.branch_stress == OUT).sum() == 3)

    user.controller.undo()
    user.open("wscc9")
    assert not (
        verdict.imported.label.isVisible() or verdict.import_dialog.isVisible() or user.notice("import")
    )
