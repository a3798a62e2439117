import json
from dataclasses import replace

import pytest

from gridleeway.core import GridleewayError
from gridleeway.core.network.limits import Limits
from gridleeway.core.screening.journal import Journal
from gridleeway.core.screening.model import Outcome
from support.outages import essentials, nine_bus_screening


@pytest.fixture
def written(tmp_path):
    _, intact, outcomes = nine_bus_screening()
    journal = Journal(path := tmp_path / "run.jsonl", intact)
    for outcome in outcomes.values():
        journal.add(outcome)
    return path, intact, outcomes


def test_outcomes_come_back_exactly_and_failures_are_left_to_try_again(written):
    path, intact, outcomes = written
    Journal(path, intact).add(Outcome("6-7", "failed", "Its worker died."))
    assert essentials(Journal(path, intact).outcomes.values()) == essentials(outcomes.values())


def test_a_torn_last_line_is_dropped_and_does_not_spoil_the_next(written):
    path, intact, outcomes = written
    path.write_bytes(path.read_bytes()[:-30])
    journal = Journal(path, intact)
    assert list(journal.outcomes) == list(outcomes)[:-1]
    journal.add(outcomes["3-6"])
    assert list(Journal(path, intact).outcomes) == list(outcomes)


@pytest.mark.parametrize(
    "damage", [{"status": "fine"}, {"certified": [[0, 0]]}, {"feasible": [[]]}, {"note": 3}, {"edges": [1]}]
)
def test_a_damaged_line_is_screened_again(written, damage):
    path, intact, outcomes = written
    header, first, *rest = path.read_bytes().splitlines()
    path.write_bytes(
        b"\r\n".join([header, json.dumps(json.loads(first) | damage).encode(), b"\0\xff", *rest])
    )
    assert list(Journal(path, intact).outcomes) == list(outcomes)[1:]


@pytest.mark.parametrize("change", [{"uncertainty": 1}, {"method": "paper"}, {"limits": Limits(frozenset())}])
def test_another_request_is_refused_and_the_file_kept(written, change):
    path, intact, _ = written
    before = path.read_bytes()
    with pytest.raises(GridleewayError, match=f"differs in its {next(iter(change))}"):
        Journal(path, replace(intact, request=replace(intact.request, **change)))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "words"),
    [("my notes\n", "not a screening file"), ('{"format": "gridleeway screening", "version": 2}', "version")],
)
def test_a_foreign_file_is_never_overwritten(tmp_path, content, words):
    (path := tmp_path / "file").write_text(content)
    with pytest.raises(GridleewayError, match=words):
        Journal(path, nine_bus_screening()[1])
    assert path.read_text() == content
