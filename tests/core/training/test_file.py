import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.core.training.authoring.check import check
from gridleeway.core.training.content.file import builtins, load, load_folder
from gridleeway.core.training.content.model import KINDS, LEVELS, Drill
from support.drills import ENGINE, FIXTURES, SAMPLE, edited

LESSON = FIXTURES / "version1.lesson.toml"


def test_a_version_1_drill_reads_as_it_always_did():
    drill = load(SAMPLE)
    assert (drill.kind, drill.title, drill.level, drill.aids) == ("steer", "Über the bend", 2, "certified")
    assert drill.brief == "Reach the target.\n\nThe straight line is not safe."
    assert (drill.seconds, drill.ramp, drill.start, drill.target) == (30, 40, (-150, 80), (300.5, 70))
    assert [str(axis) for axis in drill.grid.axes] == ["2", "q:2"]
    assert (drill.grid.limits.band, drill.grid.view) == ((0.9, 1.1), (-200, -60, 350, 140))


def test_a_version_1_lesson_reads_and_can_be_done():
    lesson = load(LESSON)
    first, second = lesson.steps
    assert (first.wait, first.limit, first.hide, first.pv_curve) == (
        "violated",
        "Vmin bus 5",
        {"restriction"},
        True,
    )
    assert (first.grid.outages, second.grid.outages, second.grid.case) == ((), ("5-6",), "wscc9")
    assert check(lesson, 1, ENGINE).summary == "all 2 steps can be done"


def test_the_builtins_cover_every_kind_at_every_level():
    items = builtins()
    drills = [item for item in items if isinstance(item, Drill)]
    assert len(items) - len(drills) >= 5
    assert {(drill.kind, drill.level) for drill in drills} >= {
        (k, n) for k in KINDS if k != "secure" for n in LEVELS
    }
    assert [drill.level for drill in drills] == sorted(drill.level for drill in drills)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_reads_the_same(tmp_path, encoding):
    path = tmp_path / "saved.toml"
    path.write_text(SAMPLE.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert (load(path).title, load(path).brief) == (load(SAMPLE).title, load(SAMPLE).brief)


@pytest.mark.parametrize(("encoding", "title"), [("cp1252", "Über"), ("cp1251", "Обход")])
def test_a_code_page_is_not_guessed(tmp_path, encoding, title):
    path = tmp_path / "saved.toml"
    path.write_text(SAMPLE.read_text(encoding="utf-8").replace("Über", title), encoding=encoding)
    with pytest.raises(GridleewayError, match="Line 3 is not UTF-8"):
        load(path)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("version = 1", "", "'version' is missing"),
        ("version = 1", "version = 4", "'version'.*update"),
        ('"steer"', '"stear"', "'kind'"),
        ("seconds = 30", "secnds = 30", "'secnds'.*did you mean 'seconds'"),
        ("seconds = 30", 'seconds = "30"', "'seconds'.*without quotes"),
        ("seconds = 30", "seconds =\u00a030", "'seconds'.*no-break"),
        ('"steer"', "“steer”", "'kind'.*curly quotes"),
        ("[-150, 80]", "[−150, 80]", "'start'.*minus"),
        ('"two_bus"', '"grids\\own.m"', "'case'.*backslash"),
        ("seconds = 30", "seconds = nan", "'seconds'"),
        ("seconds = 30", "seconds = 30,5", "'seconds'.*line 11"),
        ("level = 2", "level = true", "'level'"),
        ("level = 2", 'trips = ["1-2"]', "'trips' is not a key of a steer drill"),
        ("ramp = 40", "ramp = 0", "'ramp'"),
        ("ramp = 40", "ramp = 1", "'ramp'.*cannot be won"),
        ("[-150, 80]", "[-150]", "'start'"),
        ("[-150, 80]", "[-150, -40]", "'start'.*not feasible"),
        ("[300.5, 70]", "[-100, 40]", "'target'.*straight line is safe"),
        ('"two_bus"', '"absent.m"', "'grid.case'"),
        ('"two_bus"', "'C:\\grids\\own.m'", "'grid.case'.*this file's folder"),
        ('"q:2"', '"9"', "'grid.axes'"),
        ('["v"]', '["volts"]', "'grid.limits'"),
        ('["v"]', "[]", "'grid.limits'"),
        ('"0.9,1.1"', '"wide"', "'grid.band'"),
        ("outages = []", 'outages = ["3-4"]', "'grid.outages'"),
        ("350, 140", "-350, 140", "'grid.view'"),
    ],
)
def test_a_mistake_in_a_drill_is_named_by_its_key(tmp_path, old, new, named):
    with pytest.raises(GridleewayError, match=named):
        check(load(edited(tmp_path, old, new)), 1, ENGINE)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("ghost = true", "gost = true", "step 2: 'gost'"),
        ('wait = "violated"', 'wait = "certified"', "step 1: 'limit'"),
        ("Vmin bus 5", "Vmin bus 55", "step 1: 'limit'"),
        ('grid.outages = ["5-6"]', "", "step 2: 'ghost'"),
        ("grid.outages", "grid.outage", "step 2: 'grid.outage'"),
    ],
)
def test_a_mistake_in_a_lesson_is_named_by_its_step_and_key(tmp_path, old, new, named):
    with pytest.raises(GridleewayError, match=named):
        check(load(edited(tmp_path, old, new, LESSON)), 1, ENGINE)


def test_one_bad_file_does_not_hide_the_others(tmp_path):
    edited(tmp_path, "level = 2", "level = 3")
    (tmp_path / "bad.toml").write_text("kind = ")
    found, problems = load_folder(tmp_path)
    assert [item.name for item in found] == ["edited"]
    assert len(problems) == 1 and problems[0].startswith("bad.toml")
