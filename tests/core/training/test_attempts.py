import csv
import json
import shutil
from dataclasses import replace

import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.core.training.content.file import load
from gridleeway.core.training.drills.call import Answer
from gridleeway.core.training.learner.attempts import (
    best_of,
    load_attempt,
    load_attempts,
    save_attempt,
    to_resume,
)
from gridleeway.core.training.learner.marks import Marked
from gridleeway.core.training.learner.results import ResultsQuery
from gridleeway.core.training.learner.session import DrillSession
from support.drills import ENGINE, FIXTURES, SAMPLE, builtin

FROZEN = FIXTURES / "version1.attempt.json"


def only(folder):
    (attempt,), problems = load_attempts(folder)
    assert not problems
    return attempt


def test_a_version_1_attempt_replays_to_its_recorded_result(tmp_path):
    attempt = load_attempt(FROZEN)
    assert (attempt.learner, attempt.seed, attempt.hints, attempt.result) == ("Learner 1", 7, 1, "failed")
    session = DrillSession.reopen(attempt, tmp_path, tmp_path, ENGINE)
    assert (session.snapshot.attempt, session.snapshot.doubt) == (attempt, "")
    session.save()
    assert not list(tmp_path.iterdir())


def test_whole_numbers_may_be_written_with_a_point(tmp_path):
    original = FIXTURES / "version3.attempt.json"
    data = json.loads(original.read_text(encoding="utf-8"), parse_int=float)
    (path := tmp_path / original.name).write_text(json.dumps(data))
    assert repr(load_attempt(path)) == repr(load_attempt(original))
    path.write_text(json.dumps(data | {"hints": 0.5}))
    with pytest.raises(GridleewayError, match="'hints': Expected a whole number"):
        load_attempt(path)


def test_an_edited_score_is_not_believed(tmp_path):
    forged = replace(load_attempt(FROZEN), score=100, result="passed")
    snapshot = DrillSession.reopen(forged, tmp_path, tmp_path, ENGINE).snapshot
    assert not snapshot.debrief.score.passed
    assert "100 points" in snapshot.doubt


def test_a_run_survives_a_crash_and_goes_on(tmp_path):
    session = DrillSession.begin(load(SAMPLE), "Learner 1", 1, "full", tmp_path, ENGINE)
    for _ in range(45):
        session.advance((-50, 20))
    kept = only(tmp_path)
    assert (kept.result, kept.seconds, kept.score) == ("unfinished", 2.0, None)
    assert to_resume([kept, load_attempt(FROZEN)], load(SAMPLE)) == kept
    assert to_resume([load_attempt(FROZEN), kept], load(SAMPLE)) is None
    resumed = DrillSession.reopen(kept, tmp_path, tmp_path, ENGINE)
    assert resumed.snapshot.moments[-1].point == session.snapshot.moments[40].point
    for point in ((-50, 20), (150, 10), (300.5, 70)):
        resumed.advance(point, 110)
    assert (only(tmp_path).result, only(tmp_path).id) == ("passed", kept.id)
    assert best_of([only(tmp_path), load_attempt(FROZEN)], load(SAMPLE)) == f"✓ {only(tmp_path).score}"


def test_calls_are_kept_one_by_one_and_the_scout_is_held_back(tmp_path):
    session = DrillSession.begin(builtin("call"), "Learner 1", 1, "meters", tmp_path, ENGINE)
    task = session.snapshot.scenario.task
    for share in (0.5, 0.75, 0.75):
        session.scout(task.points[0])
        assert session.snapshot.scout[0] == pytest.approx(
            task.start[0] + share * (task.points[0][0] - task.start[0])
        )
        session.hint()
    session.answer(Answer(True, "Vmin bus 5"))
    assert (only(tmp_path).answers, only(tmp_path).hints) == (((True, "Vmin bus 5"),), 1)


def test_a_folder_that_cannot_be_written_does_not_stop_the_drill(tmp_path):
    (tmp_path / "file").touch()
    session = DrillSession.begin(load(SAMPLE), "Learner 1", 1, "full", tmp_path / "file" / "attempts", ENGINE)
    session.advance((300.5, 70), 600)
    assert session.snapshot.debrief and "not being kept" in session.snapshot.problem


@pytest.mark.parametrize(
    "name", ["../../up", "CON", 'a<b>:"c"|?*', "学习者 1", "a\u200cb", "x" * 300, "=1+1"]
)
def test_any_name_is_kept_as_it_is_inside_the_folder(tmp_path, name):
    attempt = replace(load_attempt(FROZEN), learner=name)
    save_attempt(attempt, tmp_path)
    (path,) = tmp_path.iterdir()
    assert not set(path.name) & set('<>:"/\\|?*') and len(path.name.encode()) < 255
    assert only(tmp_path) == attempt


def test_a_class_is_gathered_from_subfolders_and_exported(tmp_path):
    first = load_attempt(FROZEN)
    save_attempt(first, tmp_path / "desk 1")
    shutil.copytree(tmp_path / "desk 1", tmp_path / "copy")
    save_attempt(replace(first, learner='=SUM(1,"é")', started="2026-01-05T09:00:00+00:00"), tmp_path)
    (tmp_path / "cut.attempt.json").write_bytes(FROZEN.read_bytes()[:99])
    attempts, problems = load_attempts(tmp_path)
    assert problems == ["cut.attempt.json is cut short or garbled at line 1."]
    ResultsQuery().save(map(Marked.before_replay, attempts), tmp_path / "class.csv")
    header, newer, older = csv.reader((tmp_path / "class.csv").read_text(encoding="utf-8-sig").splitlines())
    assert " ".join(header) == (
        "learner started drill title kind seed aids result score hints "
        "seconds seconds_outside moved first_broken check recorded_score note rule edition exam try actions"
    )
    assert newer[0] == '\'=SUM(1,"é")'
    assert [older[at] for at in (0, 3, 7, 8, 13)] == [
        "Learner 1",
        "Über the bend",
        "failed",
        "35",
        "Vmax bus 2",
    ]


@pytest.mark.parametrize(
    ("key", "value"), [("version", 4), ("orders", [[1]]), ("started", "soon"), ("task", {}), ("score", "A")]
)
def test_a_damaged_attempt_is_named_by_its_key(tmp_path, key, value):
    path = tmp_path / "damaged.attempt.json"
    path.write_text(json.dumps(json.loads(FROZEN.read_text()) | {key: value}))
    with pytest.raises(GridleewayError, match=f"'{key}'"):
        load_attempt(path)


def test_times_are_respelt_and_stray_characters_do_not_stop_the_export(tmp_path):
    path = tmp_path / "other.attempt.json"
    changes = {"started": "20260105T093000+0100", "first_broken": "Vmax\ud800", "case": "\ud800"}
    path.write_text(json.dumps(json.loads(FROZEN.read_text()) | changes))
    assert load_attempt(path).started == load_attempt(FROZEN).started
    ResultsQuery().save([Marked.before_replay(load_attempt(path))], tmp_path / "class.csv")


def test_an_own_case_is_looked_for_elsewhere_unless_it_is_still_in_its_folder(tmp_path):
    attempt = load_attempt(FROZEN)
    attempt = replace(attempt, source=attempt.source.replace("two_bus", "own.m"), folder=str(tmp_path))
    drills = tmp_path / "drills"
    assert attempt.read(drills).grid.folder == drills
    assert replace(attempt, folder="x" * 5000).read(drills).grid.folder == drills
    (tmp_path / "own.m").touch()
    assert attempt.read(drills).grid.folder == tmp_path
