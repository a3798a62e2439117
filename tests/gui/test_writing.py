"""Files are written in the order asked, none is dropped, each failure is shown, and closing waits."""

import pytest

from gridleeway.core.study.file import load_study
from gridleeway.core.study.model import Pin
from gridleeway.gui.files import documents
from support.window import SlowDisk

PINS = (Pin("Peak", (10.0, -150.0)),)


@pytest.fixture
def disk(user, monkeypatch):
    with SlowDisk(monkeypatch, (documents, "save_study"), (documents, "save_base_point")) as disk:
        yield disk


@pytest.fixture
def ask(user, answers):
    """Give a command without waiting for its file."""

    def give(action, path):
        answers["ask_save"] = path
        user.window.menus.actions[action].trigger()

    return give


def test_three_saves_on_a_slow_disk_all_arrive_in_order(user, disk, ask, tmp_path):
    paths = [tmp_path / name for name in ("first.gridleeway", "second.m", "third.gridleeway")]
    for action, path in zip(("Save Study As", "Save Case", "Save Study As"), paths, strict=True):
        ask(action, path)
    user.window.menus.actions["Stop Computing"].trigger()
    disk.release()
    user.settle()
    assert [path for path in paths if path.exists()] == paths
    assert user.window.settings.recent == paths[::-1]


def test_a_save_goes_to_the_name_that_is_still_being_written(user, disk, ask, tmp_path):
    ask("Save Study As", path := tmp_path / "work.gridleeway")
    user.controller.change("pin", pins=PINS)
    user.window.menus.actions["Save Study"].trigger()
    disk.release()
    user.settle()
    assert load_study(path).pins == PINS and not user.window.isWindowModified()


def test_each_failure_stays_until_its_own_file_is_written(user, disk, ask, tmp_path):
    lost = [tmp_path / "missing" / name for name in ("a.m", "b.m")]
    for path in (*lost, tmp_path / "c.m"):
        ask("Save Case", path)
    disk.release()
    user.settle()
    assert all(path.name in user.notice(str(path)) for path in lost)
    lost[0].parent.mkdir()
    ask("Save Case", lost[0])
    user.settle()
    assert [bool(user.notice(str(path))) for path in lost] == [False, True]


@pytest.mark.parametrize("fails", [False, True])
def test_closing_waits_for_every_file_and_stops_at_a_failure(user, disk, ask, tmp_path, fails):
    paths = [tmp_path / "a.m", tmp_path / ("missing/b.m" if fails else "b.m"), tmp_path / "c.m"]
    for path in paths:
        ask("Save Case", path)
    assert not user.window.close()
    assert "being written" in user.window.status.stage.text()
    disk.release()
    user.settle()
    assert [path.exists() for path in paths] == [True, not fails, True]
    assert user.window.isVisible() == bool(user.notice(str(paths[1]))) == fails


def test_a_change_made_while_the_last_save_is_written_is_asked_about(user, disk, answers, tmp_path):
    user.controller.change("pin", pins=PINS)
    answers.update(ask_unsaved="save", ask_save=tmp_path / "work.gridleeway")
    user.window.close()
    user.controller.change("change the units", per_unit=True)
    answers["ask_unsaved"] = "save"
    disk.release()
    user.until(user.window.isHidden)
    assert load_study(tmp_path / "work.gridleeway").per_unit


def test_it_is_said_when_work_would_not_survive_a_crash(user, tmp_path):
    user.window.recovery.path = tmp_path / "missing" / "kept.gridleeway"
    user.controller.change("pin", pins=PINS)
    user.until(lambda: "crash" in user.notice("unprotected"))
    (tmp_path / "missing").mkdir()
    user.controller.change("change the units", per_unit=True)
    user.until(lambda: not user.notice("unprotected"))


def test_a_name_that_matpower_cannot_load_is_saved_with_a_warning(user, ask, tmp_path):
    ask("Save Case", path := tmp_path / "my-grid.m")
    user.settle()
    assert path.exists()
    assert "needs a name like my_grid.m" in user.notice(str(path))
