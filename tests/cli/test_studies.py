"""A study in place of a case: it gives what its choices give as options, and options override it."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from gridleeway.core import load_case
from gridleeway.core.geometry import View
from gridleeway.core.network.limits import Limits
from gridleeway.core.section.axes import Axis
from gridleeway.core.section.request import Request
from gridleeway.core.study.file import save_study
from gridleeway.core.study.model import Pin, Study
from gridleeway.drawing.figure import save
from gridleeway.main import main

pytestmark = pytest.mark.usefixtures("remembering")

PLAIN = Request(load_case("wscc9"), (Axis((5,)), Axis((9,))))
REQUEST = replace(
    PLAIN, limits=Limits.parse("v,flow", "8%"), method="paper", base="widen", uncertainty=0.5,
    outages=("6-7",), atlas=True, compare=True,
)  # fmt: skip
STUDY = Study(
    REQUEST, view=View(-200, -250, 50, 0), marker=(-80, -120), pins=(Pin("Peak", (-100, -130)),),
    hidden=frozenset({"labels", "heat"}), per_unit=True, ghost=replace(PLAIN, method="paper"),
    contingencies=("4-5", "3-6"), skip_empty=True,
)  # fmt: skip
LIMITS = "--limits v,flow --band 8%"
OPTIONS = f"{LIMITS} --axes 5,9 --method paper --base widen --uncertainty 0.5 --atlas --compare"
UNDONE = (
    "--limits v,angle,q --band none --method tight --base auto --uncertainty 0 --outage none "
    "--no-atlas --no-compare"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_study(STUDY, "my.gridleeway")

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        out, run.err = capsys.readouterr()
        return json.loads(out)

    return run


@pytest.fixture
def drawn(run, monkeypatch):
    def drawn(line):
        pictures = []
        monkeypatch.setattr(save, "save_figure", lambda picture, *_: pictures.append(picture))
        run(f"{line} --image a.svg")
        return pictures[0]

    return drawn


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("info", f"{LIMITS} --outage 6-7"),
        ("base", f"{LIMITS} --base widen"),
        ("slice", f"{OPTIONS} --outage 6-7"),
        ("probe", f"{OPTIONS} --outage 6-7 --at=-80,-120"),
        ("path", f"{OPTIONS} --outage 6-7 --to=-80,-120"),
        ("screen", f"{OPTIONS} --outage 4-5 --outage 3-6 --skip-empty"),
    ],
)
def test_a_study_gives_what_its_options_give(run, command, options):
    assert run(f"{command} my.gridleeway") == run(f"{command} wscc9 {options}")


@pytest.mark.parametrize("command", ["info", "probe --no-atlas"])
def test_the_summary_names_what_the_study_chose(run, capsys, command):
    assert main([*command.split(), "my.gridleeway"]) == 0
    assert "limits v,flow, voltage band 8.0%, 6-7 out" in capsys.readouterr().out


def test_every_choice_can_be_taken_back(run, drawn):
    assert drawn(f"slice my.gridleeway {UNDONE}").section.request == PLAIN
    assert run("probe my.gridleeway --no-atlas --at=0,0")["point"] == [0, 0]
    screened = run(f"screen my.gridleeway {UNDONE} --no-skip-empty --workers 1")
    assert len(screened["outages"]) == 9 and screened["secure"]["left_out"] == []


def test_an_image_shows_the_study_and_its_ghost(run, drawn):
    picture = drawn("slice my.gridleeway")
    assert picture.study == STUDY and "secure region" not in run.err
    assert picture.ghost.area == pytest.approx(
        run(f"slice wscc9 {OPTIONS} --no-atlas")["restriction"]["area"]
    )
    earlier = run("slice wscc9 --axes 5,9 --method paper")["restriction"]["area"]
    assert drawn(f"slice my.gridleeway {UNDONE}").ghost.area == pytest.approx(earlier)
    assert "lacks the study's secure region" in run.err


def test_other_axes_drop_the_points_and_swapped_ones_mirror_them(drawn, capsys):
    other = drawn(f"slice my.gridleeway {UNDONE} --axes 5,7")
    assert (other.study.view, other.study.marker, other.study.pins, other.ghost) == (None, None, (), None)
    assert (other.study.per_unit, other.study.hidden) == (True, STUDY.hidden)
    swapped = drawn(f"slice my.gridleeway {UNDONE} --axes 9,5")
    assert (swapped.study.marker, swapped.study.pins[0].point) == ((-120, -80), (-130, -100))
    assert swapped.study.view is None and swapped.ghost.contains((-125, -90))
    assert main(["probe", "my.gridleeway", "--axes", "5,7"]) == 2
    assert "Give --at" in capsys.readouterr().err


def test_a_study_of_the_first_release_is_drawn(tmp_path):
    study = Path(__file__).parents[1] / "fixtures" / "version1.gridleeway"
    assert main(["slice", str(study), "--image", str(tmp_path / "a.png")]) == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
