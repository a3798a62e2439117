import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case import columns as col
from gridleeway.core.network.criteria import NORMAL
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.screening import kept
from gridleeway.core.screening.journal import Journal
from gridleeway.core.screening.kept import kept_outcomes, with_screening
from gridleeway.core.screening.model import Intact, Outcome
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.file import load_study, save_study
from gridleeway.core.study.model import Study
from support.outages import essentials, screened

SAMPLE = Path(__file__).parents[2] / "fixtures" / "version3.gridleeway"


@pytest.fixture(scope="module")
def sample():
    study = load_study(SAMPLE)
    intact = Intact.of(Engine().section(study.request))
    return study, intact, kept_outcomes(study, intact)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.gridleeway"


def untraced(intact, within, count):
    outcome = Outcome("", "ok", base="certified", feasible=intact.feasible, certified=intact.certified)
    return [replace(outcome, outage=f"{k}-{k + 1}:9", within=within, traced=False) for k in range(count)]


def test_the_version_3_samples_hold_their_screening(sample, tmp_path):
    study, intact, outcomes = sample
    assert set(outcomes) == set(study.contingencies)
    assert (outcomes["3-6"].cut_off.buses, outcomes["3-6"].cut_off.generation) == ((3,), 85)
    assert outcomes["9-4"].waived[0].limit == "Vmin bus 9"
    journal = Journal(shutil.copy(SAMPLE.with_name("version3.screening.jsonl"), tmp_path), intact, quick=True)
    assert essentials(journal.outcomes.values()) == essentials(outcomes.values())


def test_outcomes_come_back_exactly_and_in_little_room(sample, path):
    study, intact, outcomes = sample
    every = [*outcomes.values(), *untraced(intact, ("9-4", "3-6"), 1000)]
    save_study(with_screening(study, intact, [*every, Outcome("6-7", "failed")]), path)
    assert essentials(kept_outcomes(load_study(path), intact).values()) == essentials(every)
    assert path.stat().st_size < SAMPLE.stat().st_size + 60_000
    assert load_study(path) == study and hash(load_study(path)) == hash(study)

    journal = Journal(path.with_suffix(".jsonl"), intact, quick=True)
    journal.add(every[-1])
    again = Journal(path.with_suffix(".jsonl"), intact, quick=True)
    assert essentials(again.outcomes.values()) == essentials(every[-1:])


@pytest.mark.parametrize("key", ["criteria", "monitoring", "quick", "case", "dispatch"])
def test_nothing_is_taken_from_another_run(sample, tmp_path, key):
    study, intact, _ = sample
    request, flow = intact.request, intact.base_point.flow
    changes = {
        "criteria": {"criteria": NORMAL},
        "monitoring": {"limits": replace(request.limits, monitoring=Monitoring())},
        "case": {"case": replace(request.case, name="another")},
    }
    intact = replace(intact, request=replace(request, **changes.get(key, {})))
    if key == "dispatch":
        gen = flow.network.case.gen.copy()
        gen[1, col.PG] += 0.01
        network = replace(flow.network, case=replace(flow.network.case, gen=gen))
        intact = replace(intact, base_point=replace(intact.base_point, flow=replace(flow, network=network)))
    assert kept_outcomes(replace(study, quick=key != "quick"), intact) == {}
    with pytest.raises(GridleewayError, match=f"differs in its .*{key}"):
        Journal(shutil.copy(SAMPLE.with_name("version3.screening.jsonl"), tmp_path), intact, key != "quick")


@pytest.mark.parametrize("model", ["paper", "operator"])
def test_a_redispatched_study_keeps_its_screening(path, model):
    case = load_case("wscc9")
    gen = case.gen.copy()
    gen[1, col.VG] = 1.15
    section = Engine().section(parse_request(replace(case, gen=gen), "5,7", model=model, base="auto"))
    intact, outcomes = screened(section, ["5-6"])
    assert section.base_point.origin == "redispatched"
    save_study(with_screening(Study(section.request), intact, outcomes.values()), path, section.base_point)
    opened = load_study(path)
    assert opened.request.case == section.request.case
    again = kept_outcomes(opened, Intact.of(Engine().section(opened.request)))
    assert essentials(again.values()) == essentials(outcomes.values())


@pytest.mark.parametrize("damage", [1e-3, float("nan")])
def test_a_changed_digit_drops_its_record_and_those_that_rest_on_it(sample, path, damage):
    study, intact, outcomes = sample
    save_study(with_screening(study, intact, [*outcomes.values(), *untraced(intact, ("9-4",), 2)]), path)
    data = json.loads(path.read_bytes())
    (group,) = (group for group in data["screening"][1:] if group["shared"].get("outage") == "9-4")
    group["shared"]["certified"] = [[x + damage, y] for x, y in group["shared"]["certified"]]
    path.write_text(json.dumps(data))
    save_study(load_study(path), path)
    assert set(kept_outcomes(load_study(path), intact)) == {"Ties=4-5,gen:3"}
    assert outcomes["3-6"].within == ("9-4",)


@pytest.mark.parametrize("held", [None, 3, {}, [], [1], [{}], ["header", 1, None, [], {}, {"check": 0}]])
def test_a_screening_of_any_other_shape_is_only_lost(sample, path, held):
    study, intact, _ = sample
    data = json.loads(SAMPLE.read_bytes())
    held = [data["screening"][0], *held[1:]] if isinstance(held, list) and "header" in held else held
    path.write_text(json.dumps(data | {"screening": held}))
    assert load_study(path) == study and kept_outcomes(load_study(path), intact) == {}


def test_a_json_tool_does_no_harm(sample, path):
    _, intact, outcomes = sample
    path.write_text(json.dumps(json.loads(SAMPLE.read_bytes(), parse_int=float), sort_keys=True, indent=2))
    assert essentials(kept_outcomes(load_study(path), intact).values()) == essentials(outcomes.values())


def test_no_more_is_kept_than_can_be_opened(sample, monkeypatch):
    study, intact, outcomes = sample
    monkeypatch.setattr(kept, "MOST_BYTES", sum(map(len, study.screening)) // 2)
    assert 0 < len(kept_outcomes(with_screening(study, intact, outcomes.values()), intact)) < len(outcomes)
