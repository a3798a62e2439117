"""--model, --balance and transfers, on every command that solves a case."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.case.write import write_case
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.file import save_study
from gridleeway.core.study.model import Study
from gridleeway.main import main
from support.operator_oracle import Oracle

pytestmark = pytest.mark.usefixtures("remembering")

OPERATOR = ("--model", "operator")
VERDICTS = [
    ("slice",),
    ("probe", "--at", "5,-100"),
    ("path", "--to", "5,-100"),
    ("screen", "--outage", "5-6"),
]


@pytest.fixture
def run(capsys):
    def run(*words):
        assert main([str(word) for word in words]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in words else out

    return run


@pytest.fixture
def strained(tmp_path):
    """Bus 2 is saturated, and the slack bus holds a voltage above its limit."""
    case = load_case("wscc9")
    bus, gen = case.bus.copy(), case.gen.copy()
    bus[0, col.VMAX], gen[1, col.QMAX] = 0.99, 5
    write_case(replace(case, bus=bus, gen=gen), tmp_path / "strained.m")
    return tmp_path / "strained.m"


@pytest.mark.parametrize("words", VERDICTS, ids=lambda words: words[0])
def test_every_verdict_names_the_model_the_balance_and_the_relaxed_limits(run, strained, words):
    words = (words[0], strained, *words[1:], *OPERATOR, "--axes", "3/5,7")
    text, result = run(*words), run(*words, "--json")
    assert "The operator's model. Generators off the axes take up the difference" in text
    assert "Vmax bus 1 from 0.99 to" in text and "Transfer from bus 3 to bus 5" in text
    assert (result["model"], result["balance"]) == ("operator", "reserve")
    assert [(each["quantity"], each["element"]) for each in result["relaxed"]] == [("Vmax", "bus 1")]


@pytest.mark.parametrize("command", ["info", "base", "slice"])
def test_the_default_is_the_papers_model_and_the_slack(run, command):
    result = run(command, "wscc9", "--json")
    assert (result["model"], result["balance"]) == ("paper", "slack")
    assert "The paper's model. Slack bus 1 takes up the difference." in run(command, "wscc9")


@pytest.mark.parametrize(
    ("model", "balance", "outage"),
    [
        ("operator", "reserve", None),
        ("operator", "reserve", "gen:3"),
        ("operator", "slack", "5-6"),
        ("operator", "reserve", "gen:1"),
        ("paper", "1:20+2:80", "gen:3"),
    ],
)
def test_info_agrees_with_the_oracle(run, strained, model, balance, outage):
    if outage == "gen:1":  # with bus 2 saturated, bus 3 alone cannot hold up the whole reactive load
        case = load_case(strained)
        bus = case.bus.copy()
        bus[:, col.QD] /= 2
        write_case(replace(case, bus=bus), strained)
    result = run(
        "info", strained, "--model", model, "--balance", balance, "--outage", outage or "none", "--json"
    )
    outages = [outage] if outage else []
    case = load_case(strained)
    gen = case.gen.copy()  # the oracle takes the slack's schedule from the file, so it must be solved
    gen[0, col.PG] = Oracle(case, "57", "q", model=model).intact.generation[0].real
    oracle = Oracle(replace(case, gen=gen), "57", "q", model=model, balance=balance, outages=outages)
    solved = oracle.origin
    assert result["vm_min"] == pytest.approx(abs(solved.voltage).min(), abs=1e-6)
    assert result["losses_mw"] == pytest.approx((solved.generation - oracle.grid.load).real.sum(), abs=1e-4)
    assert [each["element"] for each in result["saturated"]] == (np.flatnonzero(solved.modes) + 1).tolist()


def test_info_says_when_the_reserve_cannot_make_up_a_loss(run, tmp_path):
    case = load_case("wscc9")
    gen = case.gen.copy()
    gen[:, col.PMAX] = gen[:, col.PG] + 20
    write_case(replace(case, gen=gen), tmp_path / "full.m")
    assert "Upward reserve" in run("info", tmp_path / "full.m", *OPERATOR, "--outage", "gen:3")


@pytest.mark.parametrize("base", ["keep", "auto"])
def test_base_writes_a_file_that_reopens_to_the_same_solution(run, strained, tmp_path, base):
    first = run("base", strained, *OPERATOR, "--base", base, "--out", tmp_path / "a.m", "--json")
    again = run("base", tmp_path / "a.m", *OPERATOR, "--out", tmp_path / "b.m", "--json")
    assert (again["origin"], again["saturated"]) == ("given", first["saturated"])
    assert bool(first["relaxed"]) == (base == "keep")
    a, b = load_case(tmp_path / "a.m"), load_case(tmp_path / "b.m")
    assert b.bus == pytest.approx(a.bus, abs=1e-6) and b.gen == pytest.approx(a.gen, abs=1e-5)


def test_probe_gives_eight_margins_in_words_the_saturated_and_the_collapse(run, strained):
    words = ("probe", strained, *OPERATOR, "--axes", "3/5,7", "--at")
    inside, beyond = run(*words, "5,-100", "--json"), run(*words, "0,-5000", "--json")
    assert len(inside["margins"]) == 9
    assert inside["margins"]["+x-y"]["words"] == "X more transfer, Y more load"
    assert inside["saturated"] == [{"kind": "q", "element": 2, "side": "upper"}]
    assert (inside["collapse"], beyond["collapse"]["kind"]) == (None, "solvability")
    assert "X less transfer, Y less load" in run(*words, "5,-100")


def test_exports_tell_a_saturation_from_a_limit_and_name_what_is_relaxed(run, strained, tmp_path):
    data, rows = tmp_path / "data.csv", tmp_path / "rows.csv"
    result = run(
        "slice", strained, *OPERATOR, "--axes", "5,7", "--data", data, "--inequalities", rows, "--json"
    )
    assert {curve["saturation"] for curve in result["curves"] if curve["kind"] == "q"} == {True}
    named = {tuple(row[:2]) for row in csv.reader(data.read_text().splitlines()) if "Qmax bus 2" in row[1]}
    assert ("saturation", "Saturation at Qmax bus 2") in named and ("curve", "Qmax bus 2") not in named
    assert rows.read_text().splitlines()[0] == "a_x,a_y,b,Relaxed: Vmax bus 1"
    assert np.loadtxt(rows, delimiter=",", skiprows=1)[:, 2].tolist() == result["restriction"]["b"]


def test_another_model_over_a_study_swaps_only_its_defaults(run, tmp_path):
    case, path = load_case("wscc9"), tmp_path / "a.gridleeway"
    save_study(Study(parse_request(case, "5,7", method="paper", balance="2")), path)
    result = run("slice", path, *OPERATOR, "--json")
    assert (result["limits"], result["balance"]) == (["v", "angle", "q", "flow", "p"], "2")
    save_study(Study(parse_request(case, "5,7", model="operator", limits="v")), path)
    assert run("info", path, "--json")["balance"] == "reserve"
    result = run("slice", path, "--model", "paper", "--json")
    assert (result["limits"], result["balance"]) == (["v"], "slack")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info wscc9 --model dc", "not a model"),
        ("base wscc9 --balance 5", "no generator"),
        ("info wscc9 --balance 2:-1+3:2", "negative share"),
        ("slice wscc9 --model operator --method paper", "tight"),
        ("slice wscc9 --axes 2/5,7 --balance 2", "on an axis"),
    ],
)
def test_a_wrong_choice_is_refused_in_a_sentence(capsys, words, cause):
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_realistic_case_takes_transfers_between_zones(run):
    axes = "gen:zone:2/load:zone:5,gen:zone:4/load:zone:7"
    assert (
        run("probe", "illinois200", *OPERATOR, "--axes", axes, "--at", "30,30", "--json")["verdict"]
        == "certified"
    )
