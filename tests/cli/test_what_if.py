"""`--set`, the way back, what would help, and `ranges`, as a user runs them."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from gridleeway.core import load_case
from gridleeway.core.export.ranges import inward
from gridleeway.core.section.axes import Axis
from gridleeway.main import main
from support import oracle
from support.edited import edited

pytestmark = pytest.mark.usefixtures("remembering")

STUDY = Path(__file__).parents[1] / "fixtures" / "version4.gridleeway"
ACTIONS = ["vg:2=1.02", "shunt:5=20"]
SET = [word for action in ACTIONS for word in ("--set", action)]


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return run


@pytest.mark.parametrize(
    "command",
    ["info", "base", "slice", "probe --at=0,0", "path --to=-95,-95"],
)
def test_no_result_hides_an_action(run, command):
    words = [*command.split(), "wscc9", *SET]
    assert "shunt at bus 5 set to 20 MVAr" in run(*words)
    result = run(*words, "--json")
    assert result["actions"] == ACTIONS
    assert command in ("info", "base") or result["provisos"][0].startswith("Actions taken: voltage set-point")


def test_info_agrees_with_pypower_and_a_studys_actions_can_be_taken_back(run):
    actions = ["tap:4-7=1.05", "branch:2-4=open", "vg:6=1.03"]
    result = run("info", "ieee14", "--set", ",".join(actions), "--outage", "4-2", "--json")
    solved = oracle.solve(edited(load_case("ieee14"), actions), (), ())
    assert (result["branches"], result["vm_min"]) == (19, pytest.approx(solved["bus"][:, 7].min()))
    assert len(run("info", STUDY, "--json")["actions"]) == 3
    assert run("info", STUDY, "--set", "none", "--json")["actions"] == []


def test_a_branch_that_an_action_closes_is_screened(run):
    result = run("screen", STUDY, "--outage", "2-1", "--json")
    assert [(each["outage"], each["status"]) for each in result["outages"]] == [("1-2", "ok")]
    assert result["provisos"][0].endswith("and branch 1-2 closed.")


def test_probe_gives_the_way_back_and_what_would_help(run):
    words = "probe", "wscc9", *SET
    result = run(*words, "--at=-400,-100", "--what-would-help", "--json")
    safe, best = result["nearest_safe"], result["help"]["actions"][0]
    assert safe["words"].startswith("shed") and best["action"] == "vg:1=1.1" and best["gain"] > 10
    printed = run(*words, "--at=-400,-100").split("Nearest safe point: (")[1].split(")")[0]
    again = run(*words, f"--at={printed}", "--json")
    assert (again["verdict"], again["nearest_safe"]) == ("certified", None)
    assert run(*words, "--at=-90,-100", "--what-would-help", "--json")["help"] is None


def test_pypower_passes_the_corners_of_printed_ranges(run, tmp_path):
    table, image = tmp_path / "ranges.csv", tmp_path / "ranges.svg"
    words = "ranges", "wscc9", "--buses", "loads", "--caps", "7=25", "--weights", "1,1,2", *SET
    result = run(*words, "--json", "--csv", table, "--image", image)
    ranges = np.array([[each[key] for key in ("bus", "low", "high", "present")] for each in result["ranges"]])
    heading, *rows = csv.reader(table.read_text("utf-8-sig").splitlines())
    assert heading[5].startswith("Actions taken")
    assert np.array_equal(np.array(rows)[:, :4].astype(float), ranges)
    assert ranges[1] == pytest.approx([7, -125, -75, -100]) and result["binding"] and image.stat().st_size

    lines = run(*words).splitlines()
    first = next(at for at, line in enumerate(lines) if "room down" in line) + 1
    printed = np.array([line.split() for line in lines[first : first + 3]], float)[:, [1, 3]]
    assert (printed[:, 0] >= ranges[:, 1] - 1e-9).all() and (printed[:, 1] <= ranges[:, 2] + 1e-9).all()
    case, axes = edited(load_case("wscc9"), ACTIONS), [Axis((bus,)) for bus in (5, 7, 9)]
    for corner in np.stack(np.meshgrid(*printed), -1).reshape(-1, 3):
        solved = oracle.solve(case, axes, corner - ranges[:, 3])
        assert max(oracle.excesses(solved, ("v", "q")).values()) <= 1e-6


def test_a_study_gives_its_own_ranges_and_options_change_them(run):
    result = run("ranges", STUDY, "--no-equal", "--cap", "2=5", "--json")
    assert [(each["weight"], each["cap"]) for each in result["buses"]] == [(1, 5), (2.5, None)]
    assert (result["direction"], result["equal"]) == ("down", False)
    assert all(each["low"] < each["high"] == each["present"] for each in result["ranges"])


def test_no_ranges_is_a_result_that_says_why(run):
    text = run("ranges", "wscc9", "--buses", "5", "--set", "vg:2=1.2")
    assert "No ranges are proved" in text and "Vmax bus 2" in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ranges wscc9", "Give --buses"),
        ("ranges wscc9 --buses 1,5", "slack"),
        ("ranges wscc9 --buses 5,5", "twice"),
        ("ranges wscc9 --buses 5,7 --weights 1,2,3", "3 weights for 2 buses"),
        ("ranges wscc9 --buses 5,7 --caps 9=1", "Bus 9 is given a cap"),
        ("ranges wscc9 --buses 5,7 --caps much", "not a list of caps"),
        ("ranges wscc9 --buses 5,7 --caps -1", "at least 0"),
        ("ranges wscc9 --buses 5 --direction left", "not a direction"),
        ("slice wscc9 --set branch:1-4=open", "would split the grid"),
        ("base wscc9 --set vg:5=1", "No generator holds"),
    ],
)
def test_bad_input_names_its_cause(run, words, cause):
    assert cause in run(*words.split(), status=2)


def test_text_is_rounded_inward():
    rng = np.random.default_rng(0)
    for low, width in zip(rng.normal(0, 100, 300), np.logspace(-5, 4, 300), strict=True):
        first, last = (Decimal(text.replace("−", "-")) for text in inward(low, low + width))
        assert low <= first <= last <= low + width and last - first > 0.75 * width
    assert inward(-90.3, -60.1) == ("−90.3", "−60.1")
