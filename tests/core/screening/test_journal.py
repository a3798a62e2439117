import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from gridleeway.core import GridleewayError
from gridleeway.core.network.actions import Action
from gridleeway.core.network.limits import Limits
from gridleeway.core.screening.journal import Journal
from gridleeway.core.screening.model import Intact, Outcome
from gridleeway.core.screening.run import screen
from gridleeway.core.section.engine import Engine
from gridleeway.core.study.file import load_study
from support.outages import essentials, nine_bus_screening

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def written(tmp_path):
    _, intact, outcomes = nine_bus_screening()
    journal = Journal(path := tmp_path / "run.jsonl", intact)
    for outcome in outcomes.values():
        journal.add(outcome)
    return path, intact, outcomes


def test_a_version_1_file_resumes(tmp_path):
    """It is of the sample study's intact request, whose base point needs no search."""
    request = load_study(FIXTURES / "version1.gridleeway").request
    intact = Intact.of(Engine().section(replace(request, outages=(), atlas=False, compare=False)))
    journal = Journal(path := shutil.copy(FIXTURES / "version1.screening.jsonl", tmp_path), intact)
    kept, again = journal.outcomes["2-3"], next(screen(intact, ["2-3"]))
    assert (kept.status, kept.base, kept.limit) == ("ok", again.base, again.limit)
    assert kept.feasible.area == pytest.approx(again.feasible.area, rel=0.02)
    assert 0 < kept.certified.area < kept.feasible.area
    journal.add(next(screen(intact, ["1-2"])))
    assert list(Journal(path, intact).outcomes) == ["2-3", "1-2"]


def test_a_version_4_file_resumes_under_its_own_actions_only(tmp_path):
    intact = Intact.of(Engine().section(load_study(FIXTURES / "version4.gridleeway").request))
    path = shutil.copy(FIXTURES / "version4.screening.jsonl", tmp_path)
    assert Journal(path, intact).outcomes["2-3"].status == "ok"
    with pytest.raises(GridleewayError, match="differs in its actions"):
        Journal(path, replace(intact, request=replace(intact.request, actions=())))


def test_outcomes_come_back_exactly_and_failures_are_left_to_try_again(written):
    path, intact, outcomes = written
    Journal(path, intact).add(Outcome("6-7", "failed", "Its worker died."))
    assert essentials(Journal(path, intact).outcomes.values()) == essentials(outcomes.values())


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r")])
def test_a_file_that_an_editor_saved_again_loses_nothing(written, encoding, end):
    path, intact, outcomes = written
    before = path.read_bytes()
    path.write_bytes(end.join(["", *before.decode().splitlines()]).encode(encoding))
    assert essentials(Journal(path, intact).outcomes.values()) == essentials(outcomes.values())
    assert path.read_bytes() == before


def test_a_second_look_at_an_outage_replaces_the_first(written):
    path, intact, outcomes = written
    Journal(path, intact).add(replace(outcomes["5-6"], note="Again."))
    assert Journal(path, intact).outcomes["5-6"].note == "Again."


def test_a_torn_last_line_is_dropped_and_does_not_spoil_the_next(written):
    path, intact, outcomes = written
    path.write_bytes(path.read_bytes()[:-30])
    journal = Journal(path, intact)
    assert list(journal.outcomes) == list(outcomes)[:-1] and journal.damaged == 1
    journal.add(outcomes["3-6"])
    assert list(Journal(path, intact).outcomes) == list(outcomes)


@pytest.mark.parametrize(
    "damage",
    [
        {"status": "fine"},
        {"status": "split"},
        {"base": None},
        {"certified": [[0, 0]]},
        {"certified": [[0, 0], [9, 0], [1, 1], [0, 9]]},
        {"feasible": [[]]},
        {"note": 3},
        {"edges": [1]},
        {"edges": [{"limit": "", "points": [[0, 0]]}]},
        {"edges": [{"limit": "", "points": [[0, 0], [1, float("nan")]]}]},
    ],
)
def test_a_damaged_line_is_screened_again(written, damage):
    path, intact, outcomes = written
    header, first, *rest = path.read_bytes().splitlines()
    path.write_bytes(
        b"\r\n".join([header, json.dumps(json.loads(first) | damage).encode(), b"\0\xff", *rest])
    )
    assert list(Journal(path, intact).outcomes) == list(outcomes)[1:]


@pytest.mark.parametrize(
    "change",
    [
        {"uncertainty": 1},
        {"method": "paper"},
        {"limits": Limits(frozenset())},
        {"actions": (Action.parse("shunt:5=10"),)},
    ],
)
def test_another_request_is_refused_and_the_file_kept(written, change):
    path, intact, _ = written
    before = path.read_bytes()
    with pytest.raises(GridleewayError, match=f"differs in its {next(iter(change))}"):
        Journal(path, replace(intact, request=replace(intact.request, **change)))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "words"),
    [("my notes\n", "not a screening file"), ('{"format": "gridleeway screening", "version": 6}', "version")],
)
def test_a_foreign_file_is_never_overwritten(tmp_path, content, words):
    (path := tmp_path / "file").write_text(content)
    with pytest.raises(GridleewayError, match=words):
        Journal(path, nine_bus_screening()[1])
    assert path.read_text() == content


def test_a_version_5_file_keeps_the_worst_limit_that_is_broken_but_off(tmp_path):
    request = load_study(FIXTURES / "version5.gridleeway").request
    intact = Intact.of(Engine().section(replace(request, limits=Limits.parse("angle"))))
    kept = Journal(shutil.copy(FIXTURES / "version5.screening.jsonl", tmp_path), intact).outcomes["2-3"]
    assert str(kept.breach) == str(next(screen(intact, ["2-3"])).breach)
    assert kept.breach.reason == "off" and kept.breach.reading.margin < 0
