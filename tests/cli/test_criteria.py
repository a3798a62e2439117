"""Criteria and monitoring as options, and what every output says of them."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.network.criteria import Criteria
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.screening import run as running
from gridleeway.core.screening.kept import with_screening
from gridleeway.core.section.choices import parse_criteria, parse_monitoring
from gridleeway.core.section.request import DEFAULTS, parse_request
from gridleeway.core.study.file import save_study
from gridleeway.core.study.model import Study
from gridleeway.main import main
from support import outages, pictures

TERMS = ["--islands", "drop", "--post-band", "0.99,1.1", "--threshold", "50", "--ignore", "vMAX bus 9"]
OUTAGE = ["--outage", "Unit 3=3-6"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, remembering):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main(words) == 0
        out, run.err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out

    return run


def headings(path):
    return next(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("words", ["probe --at=-90,-100", "path --to=-91,-100", "slice"])
def test_a_verdict_says_all_that_it_does_not_hold_to(run, words):
    text = run(*words.split(), "wscc9", *TERMS, *OUTAGE)
    for said in (
        "Unit 3 out",
        "Not monitored: Vmax bus 9.",
        "voltages from 0.99 to 1.1 p.u.",
        "less than 50 MW",
        "cuts off bus 3, with 85.0 MW of generation",
        "Waived as pre-existing:\n  Vmin bus",
        "Vmin bus 9: 0.9622 p.u., limit 0.9900, sensitivity",
    ):
        assert said in text
    assert "Unit 3=" not in text + run.err


def test_the_exports_of_a_section_say_it_too(run):
    result = run("slice", "wscc9", *TERMS, *OUTAGE, "--data", "a.csv", "--inequalities", "b.csv", "--json")
    assert result["monitoring"] == {"kv": None, "areas": [], "zones": [], "ignored": ["Vmax bus 9"]}
    assert (result["criteria"]["band"], result["criteria"]["threshold"]) == ("0.99,1.1", 50)
    assert result["cut_off"] == {"buses": [3], "load": 0, "generation": 85, "on_axes": []}
    assert all(each["value"] < each["bound"] == 0.99 for each in result["pre_existing"])
    assert headings("a.csv")[6:] == headings("b.csv")[3:] == result["provisos"]
    starts = (
        "Not monitored",
        "After an outage",
        "Waived as pre-existing, with a sensitivity under 50%",
        "The outage",
    )
    assert all(sentence.startswith(start) for sentence, start in zip(result["provisos"], starts, strict=True))


def test_info_and_base_follow_the_monitoring_and_info_the_criteria(run):
    def broken(*words):
        return {each["element"] for each in run(*words, "--json")["violations"]}

    narrow, ignore = ("wscc9", "--band", "0.999,1.1"), ("--ignore", "Vmin bus 9")
    for words in (("info", *narrow), ("base", *narrow, "--base", "given")):
        assert broken(*words) - broken(*words, *ignore) == {9}
        assert "Not monitored: Vmin bus 9." in run(*words, *ignore)
    result = run("info", "wscc9", *TERMS, "--outage", "Both=3-6,6-7", "--json")
    assert (result["buses"], result["branches"], result["cut_off"]["buses"]) == (8, 7, [3])
    assert {each["limit"] for each in result["violations"]} == {0.99}
    assert "nothing is waived" in run("info", "wscc9", *TERMS, *OUTAGE)


def test_a_study_supplies_its_terms_and_options_take_them_back(run):
    monitoring, criteria = (
        Monitoring((100, 400), (1,), (), ("Rating 4-5",)),
        Criteria("C", (0.9, 1.2), 0.1, 2),
    )
    save_study(
        Study(parse_request(load_case("wscc9"), monitoring=monitoring, criteria=criteria)), "a.gridleeway"
    )
    result = run("slice", "a.gridleeway", "--rating", "b", "--json")
    assert result["monitoring"] == {"kv": "100-400", "areas": [1], "zones": [], "ignored": ["Rating 4-5"]}
    assert parse_criteria(Criteria(), result["criteria"]) == replace(criteria, rating="B")
    assert "--rating has no effect" in run.err
    undone = "--monitor-kv all --monitor-areas all --ignore none --max-drop none --json"
    result = run("slice", "a.gridleeway", *undone.split())
    assert result["provisos"] == [] and result["criteria"]["drop"] is None


def test_screen_leads_with_the_answer_and_lists_the_exceptions(run):
    words = "screen", "wscc9", *TERMS, *OUTAGE, "--outage", "5-6"
    text, result = run(*words, "--csv", "a.csv"), run(*words, "--json")
    order = (
        "secure, with exceptions.",
        "After an outage",
        "Not monitored",
        "Margins",
        "Worst",
        "Pre-existing",
        "Lost by",
    )
    assert sorted(order, key=text.index) == list(order) and "Unit 3=" not in text
    assert result["verdict"] in ("certified", "feasible")
    assert {margin["outage"] for margin in result["margins"].values()} <= {None, "Unit 3=3-6", "5-6"}
    (unit,) = (each for each in result["outages"] if each["name"])
    assert (unit["elements"], unit["cut_off"]["generation"], unit["traced"]) == (["3-6"], 85, True)
    assert len(result["pre_existing"]) == sum(len(each["pre_existing"]) for each in result["outages"]) > 0
    assert headings("a.csv")[-len(result["provisos"]) :] == result["provisos"]


def test_a_study_gives_its_kept_screening_and_counts_what_is_unticked(run, monkeypatch):
    section, intact, outcomes = outages.nine_bus_screening()
    study = Study(section.request, contingencies=("4-5", "5-6"), unticked=("9-4", "3-6"))
    save_study(with_screening(study, intact, outcomes.values()), "a.gridleeway", section.base_point)
    monkeypatch.setattr(running, "assess", lambda *_: pytest.fail("It was screened again."))
    assert "Outages left out: 2 unticked." in run("screen", "a.gridleeway", "--csv", "a.csv")
    rows = csv.DictReader(Path("a.csv").read_text("utf-8-sig").splitlines())
    assert [row["status"] for row in rows] == ["ok", "ok", "unticked", "unticked"]
    assert run("screen", "a.gridleeway", "--outage", "7-8", "--json")["unticked"] == []


def test_a_list_is_read_from_a_file_and_the_report_is_written(run, capsys):
    Path("a.con").write_text("CONTINGENCY 'EAST'\nOPEN BRANCH FROM BUS 6 TO BUS 5\nEND\nEND\n")
    result = run("screen", "wscc9", "--contingencies", "a.con", "--report", "a.pdf", "--json")
    assert [(each["name"], each["elements"]) for each in result["outages"]] == [("EAST", ["5-6"])]
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    Path("a.con").write_text("END\n")
    assert main(["screen", "wscc9", "--contingencies", "a.con"]) == 2
    assert "a.con" in capsys.readouterr().err


def test_a_quick_run_resumes_without_what_rested_on_an_outage_that_is_gone(run):
    def screened(*names):
        words = (word for name in names for word in ("--outage", name))
        return run("screen", "wscc9", "--quick", "--out", "a.jsonl", "--json", *words)

    screened("4-5")
    both = screened("4-5", "6-7")
    assert "1 of 2 outages" in run.err
    alone = screened("6-7")
    assert "Resuming" not in run.err
    assert alone["secure"]["restriction"]["area"] > both["secure"]["restriction"]["area"]
    assert screened("6-7")["secure"] == alone["secure"] and "1 of 1 outages" in run.err


def test_the_api_takes_the_same_terms(remembering):
    section = pictures.with_a_bus_cut_off()
    criteria = {"drop": 0.03, "islands": "drop"}
    assert (
        cross_section(load_case("wscc9"), "5,7", outages=["G3=3-6"], criteria=criteria).request
        == section.request
    )
    given = {"kv": (100, 345), "zones": 1, "ignored": ["rating 5-4:1", "ANGLE MAX 4-5"]}
    assert parse_monitoring(section.request.case, given) == Monitoring(
        (100, 345), (), (1,), ("Angle max 4-5", "Rating 4-5")
    )
    with pytest.raises(GridleewayError, match="'max_drop' is not a key"):
        cross_section(section.request.case, criteria={"max_drop": 0.1})


def test_a_stated_threshold_is_enforced_unless_told_otherwise():
    usual = DEFAULTS["operator"].criteria
    assert parse_criteria(usual, {"rating": "c"}).incurable == "waive"
    assert parse_criteria(usual, {"threshold": 5}).incurable == "enforce"
    assert parse_criteria(usual, {"threshold": 5, "incurable": "Waive"}).incurable == "waive"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--rating D", "not a rating"),
        ("--post-band 1.1,0.9", "band after an outage"),
        ("--post-band wide", "not a voltage band"),
        ("--max-drop 8", "between 0 and 1"),
        ("--max-drop much", "not a voltage drop"),
        ("--threshold nan", "between 0 and 100"),
        ("--islands keep", "drop or refuse"),
        ("--incurable yes", "waive or enforce"),
        ("--monitor-kv 900", "No bus"),
        ("--monitor-areas north", "not a list of areas"),
        ("--ignore everything", "not a limit"),
        ("--ignore Rating_5-7", "no branch between buses 5 and 7"),
        ("--ignore Vmin_bus_77", "77"),
        ("--report a.png", "end its name in .pdf"),
    ],
)
def test_bad_input_gets_a_sentence(options, words, capsys):
    assert main(["screen", "wscc9", *(word.replace("_", " ") for word in options.split())]) == 2
    assert words in capsys.readouterr().err.splitlines()[-1]
