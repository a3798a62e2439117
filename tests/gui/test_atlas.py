"""The atlas grows behind everything else."""

import threading
from dataclasses import replace

import pytest

from gridleeway.core.restriction.region import Atlas
from gridleeway.core.section import engine, remarks
from gridleeway.gui.files import documents


@pytest.fixture
def growing(user, monkeypatch):
    """The user of a window whose atlas never ends, and an event that is set when that is stopped."""
    stopped = threading.Event()

    def endless(plane, feasible, first, uncertainty, progress):
        yield Atlas((first,))
        try:
            while not stopped.wait(0.002):
                progress("Growing the atlas", 0.5)
        finally:
            stopped.set()

    monkeypatch.setattr(engine, "atlases", endless)
    monkeypatch.setattr(remarks, "on_base", lambda section: ["A warning."])
    user.controller.change_request("switch the atlas", atlas=True, uncertainty=0.123)
    user.until(lambda: user.controller.picture.growing)
    return user, stopped


def test_the_window_is_ready_and_answers_while_it_grows(growing):
    user, stopped = growing
    controller, status = user.controller, user.window.status
    user.until(lambda: status.stage.text() == "Ready")
    assert not status.bar.isVisible() and status.share.text().endswith("and growing")
    assert "A warning." in user.notice("notes")
    controller.move_marker(marker := (user.section.base[0] + 1, user.section.base[1]))
    user.until(
        lambda: controller.probing.readout.probe.point == marker and controller.probing.details.complete
    )
    assert controller.picture.growing and not stopped.is_set()

    controller.change(
        "swap", request=replace(user.study.request, axes=user.study.request.axes[::-1], atlas=False)
    )
    user.settle()
    assert stopped.is_set() and user.section.final


def test_stopping_it_keeps_what_is_proved(growing):
    user, stopped = growing
    user.do("Stop Computing")
    assert stopped.wait(10) and user.section.atlas
    assert user.notice("problem") == "Stopped before the further proof (atlas) was finished."
    assert "growing" not in user.window.status.share.text()


def test_it_starts_on_for_a_large_grid():
    study, _ = documents._read("pegase1354", lambda *_: None)
    assert study.request.atlas
