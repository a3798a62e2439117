import csv
import json
import shutil
from dataclasses import replace
from random import Random

import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.core.training.content.file import load
from gridleeway.core.training.drills.call import Answer
from gridleeway.core.training.learner import session
from gridleeway.core.training.learner.attempts import (
    best_of,
    load_attempt,
    load_attempts,
    save_attempt,
    to_resume,
)
from gridleeway.core.training.learner.marks import Marked, Marker
from gridleeway.core.training.learner.results import COLUMNS, ResultsQuery
from gridleeway.core.training.learner.session import DrillSession
from support.classroom import first_unused, play_the_reference, set_exam
from support.drills import ENGINE, FIXTURES, SAMPLE, builtin

OLD = load_attempt(FIXTURES / "version1.attempt.json")
mark = Marker(FIXTURES / "no drills here", ENGINE).mark


@pytest.fixture(scope="module")
def sat(tmp_path_factory):
    """An exam that was started and left, and then passed, by a learner whose folder has since gone."""
    home = tmp_path_factory.mktemp("exam")
    drill, folder = load(set_exam(home / "desk")), home / "attempts"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(session, "fresh_seed", first_unused)
        DrillSession.begin(drill, "Learner 1", 77, "meters", folder, ENGINE)
        second = DrillSession.begin(drill, "Learner 1", 77, "meters", folder, ENGINE)
    second.hint()
    play_the_reference(second)
    shutil.rmtree(home / "desk")
    return drill, load_attempts(folder)[0]


def passed_of(sat):
    return next(attempt for attempt in sat[1] if attempt.finished)


def test_an_exam_counts_every_start_and_leaves_the_learner_no_choice(sat, tmp_path):
    drill, attempts = sat
    left, passed = sorted(attempts, key=lambda attempt: attempt.number)
    assert [(a.number, a.seed, a.aids, a.hints, a.result) for a in (left, passed)] == [
        (1, 1, "full", 0, "unfinished"),
        (2, 2, "full", 0, "passed"),
    ]
    assert left.task != passed.task and "Seed" not in left.setting(drill)
    assert to_resume([left], drill) is None
    with pytest.raises(GridleewayError, match="cannot be resumed"):
        DrillSession.reopen(replace(left, exam=False), tmp_path, tmp_path, ENGINE)


def test_an_exam_does_not_begin_unless_its_start_is_on_disk(tmp_path):
    (tmp_path / "file").touch()
    drill = replace(builtin("call"), exam=True)
    with pytest.raises(GridleewayError, match="start is counted"):
        DrillSession.begin(drill, "Learner 1", 1, "full", tmp_path / "file" / "attempts", ENGINE)


def test_an_attempt_replays_with_its_actions_and_its_own_case_alone(sat):
    passed = passed_of(sat)
    assert passed.switchings == ((0, 0),) and passed.rule == 2
    assert mark(passed) == Marked(passed, passed, "confirmed")


def test_a_version_3_attempt_replays_to_its_recorded_result():
    attempt = load_attempt(FIXTURES / "version3.attempt.json")
    assert (attempt.exam, attempt.number, attempt.rule, attempt.switchings) == (True, 2, 2, ((20, 0),))
    assert mark(attempt) == Marked(attempt, attempt, "confirmed")


@pytest.mark.parametrize(
    ("forgery", "check", "result"),
    [
        ({"switchings": (), "orders": ()}, "mismatch", "failed"),
        ({"exam": False}, "mismatch", "passed"),
        ({"switchings": ((0, 5),)}, "not checked", "not checked"),
        ({"case": "garbled"}, "not checked", "not checked"),
    ],
)
def test_an_edited_attempt_is_in_doubt_and_counts_only_for_its_replay(sat, forgery, check, result):
    (row,) = ResultsQuery().rows([mark(replace(passed_of(sat), **forgery))])
    assert (row.cells["check"], row.cells["result"], row.cells["recorded_score"]) == (check, result, 100)
    assert row.cells["note"] and (row.cells["score"] == 100) == (result == "passed")


def test_calls_that_were_never_made_earn_nothing(tmp_path):
    begun = DrillSession.begin(builtin("call"), "Learner 1", 1, "meters", tmp_path, ENGINE)
    begun.answer(Answer(True, "Vmin bus 5"))
    (path,) = tmp_path.iterdir()
    path.write_text(json.dumps(json.loads(path.read_text()) | {"score": 100}))
    assert load_attempt(path).score is None
    forged = replace(load_attempt(path), result="passed", score=100)
    (row,) = ResultsQuery("both").rows([mark(forged)])
    assert (row.cells["result"], row.cells["best"]) == ("not checked", None)


def test_an_old_attempt_keeps_its_score_and_is_summed_up_apart():
    lost = replace(OLD, source=OLD.source.replace("two_bus", "gone.m"))
    rows = [ResultsQuery().rows([mark(each)])[0].cells for each in (OLD, lost)]
    assert [(row["score"], row["rule"], row["check"]) for row in rows] == [
        (35, 1, "confirmed"),
        (35, 1, "not checked"),
    ]
    new = replace(OLD, task=replace(OLD.task, rule=2), score=20)
    assert len(ResultsQuery("both").rows(map(Marked.before_replay, (OLD, new, lost)))) == 3
    assert [best_of(each, load(SAMPLE)) for each in ([OLD], [OLD, new])] == ["✕ 35 (old rule)", "✕ 20"]


def test_a_deleted_try_still_counts(sat):
    (row,) = ResultsQuery("both").rows([Marked(passed_of(sat), passed_of(sat), "confirmed")])
    assert [row.cells[key] for key in ("tries", "first", "best", "check")] == [2, None, 100, "tries missing"]
    assert "not in this folder: 1" in row.cells["note"]


def test_a_classmates_exam_under_another_name_is_a_duplicate(sat):
    passed = passed_of(sat)
    copied = replace(passed, learner="Learner 2", id="copy", seed=9)
    other = replace(passed, learner="Learner 3", id="own", switchings=((4, 0),))
    marks = [Marked(each, each, "confirmed") for each in (passed, copied, other)]
    assert [row.cells["check"] for row in ResultsQuery().rows(marks)] == [
        "duplicate",
        "duplicate",
        "confirmed",
    ]
    (row,) = ResultsQuery(wanted="learner 2").rows(marks)
    assert "by Learner 1" in row.cells["note"]


def a_class():
    random = Random(3)
    for minute in range(60):
        score = random.choice([None, *range(0, 101, 20)])
        attempt = replace(
            OLD,
            id=str(minute),
            learner=f"Learner {random.choice([1, 2, 10])}",
            drill=random.choice("ab"),
            started=f"2026-01-05T{9 + minute % 2:02}:{minute:02}:00+0{minute % 2}:00",
            score=score,
            result="unfinished" if score is None else "passed" if score > 90 else "failed",
        )
        yield Marked(attempt, attempt, "confirmed" * attempt.finished)


def test_a_class_is_summed_up_by_learner_and_drill():
    marks = list(a_class())
    both = [row.cells for row in ResultsQuery("both", by="learner", descending=False).rows(marks[::-1])]
    assert [row["learner"] for row in both] == [f"Learner {n}" for n in (1, 1, 2, 2, 10, 10)]
    for row in both:
        own = [
            m.attempt for m in marks if (m.attempt.learner, m.attempt.drill) == (row["learner"], row["drill"])
        ]
        scores = [attempt.score for attempt in own]
        assert (row["tries"], row["first"], row["latest"]) == (len(own), scores[0], scores[-1])
        assert (row["best"], row["unfinished"]) == (max(filter(None, scores)), scores.count(None))
        assert (row["result"] == "passed", row["started"]) == (100 in scores, own[-1].started)
    for table in ("learner", "drill"):
        for total in (row.cells for row in ResultsQuery(table).rows(marks)):
            own = [row for row in both if row[table] == total[table]]
            assert (total["tried"], total["tries"]) == (len(own), sum(row["tries"] for row in own))
            assert total["passed"] == sum(row["best"] == 100 for row in own)
            assert total["mean_best"] == round(sum(row["best"] for row in own) / len(own))


@pytest.mark.parametrize("table", COLUMNS)
def test_the_csv_has_the_rows_that_are_listed_however_they_are_sorted(table, tmp_path):
    marks = list(a_class())
    for by in COLUMNS[table]:
        query = ResultsQuery(table, "learner 1", by)
        query.save(marks, tmp_path / "class.csv")
        written = list(csv.DictReader((tmp_path / "class.csv").read_text(encoding="utf-8-sig").splitlines()))
        listed = [row.cells for row in query.rows(marks)]
        assert written == [{key: "" if row[key] is None else str(row[key]) for key in row} for row in listed]
        values = [row[by] for row in listed]
        if not any(isinstance(value, str) for value in values):
            assert values == sorted(values, key=lambda value: -1 if value is None else value, reverse=True)


def test_a_folder_is_read_again_only_where_it_has_changed(tmp_path):
    save_attempt(OLD, tmp_path)
    (first,), _ = load_attempts(tmp_path)
    assert load_attempts(tmp_path)[0][0] is first
    save_attempt(replace(OLD, score=36), tmp_path)
    assert load_attempts(tmp_path)[0][0].score == 36
