import json

import pytest

from gridleeway.core.screening import run
from gridleeway.main import main

pytestmark = pytest.mark.usefixtures("remembering")

CHOSEN = ["screen", "wscc9", "--outage", "5-4", "--outage", "gen:3", "--outage", "3-6", "--outage", "4-5"]


def test_every_branch_is_ranked_and_the_keys_stay(capsys):
    assert main(["screen", "wscc9", "--axes", "5,7", "--skip-empty", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    rows, secure = result["outages"], result["secure"]
    assert [row["status"] for row in rows] == ["ok"] * 5 + ["empty"] + ["split"] * 3
    assert list(rows[0])[:8] == [
        "outage",
        "status",
        "area_lost",
        "share_lost",
        "certified_area",
        "base",
        "limit",
        "note",
    ]
    assert rows[0]["area_lost"] == pytest.approx(rows[0]["share_lost"] * result["intact"]["feasible_area"])
    assert list(secure) == ["feasible", "restriction", "edges", "left_out"]
    assert secure["left_out"] == ["9-4", "1-4", "3-6", "8-2"]
    assert {edge["outage"] for edge in secure["edges"]} <= {row["outage"] for row in rows[:5]}


def test_the_summary_lists_apart_and_the_files_are_written(capsys, tmp_path):
    assert main([*CHOSEN, "--csv", str(tmp_path / "a.csv")]) == 0
    printed = capsys.readouterr().out
    assert "The grid splits:\n  3-6" in printed and "--skip-empty" in printed
    assert len((tmp_path / "a.csv").read_bytes().splitlines()) == 4
    assert main([*CHOSEN, "--skip-empty", "--image", str(tmp_path / "a.svg")]) == 0
    assert "4-5 out: Vmin" in capsys.readouterr().out
    assert "Proved secure (N−1)" in (tmp_path / "a.svg").read_text("utf-8")


def test_an_interrupted_run_resumes_and_ends_the_same(capsys, tmp_path, monkeypatch):
    words, assess, asked = [*CHOSEN, "--skip-empty", "--json"], run.assess, []
    main(words)
    whole = capsys.readouterr().out

    def interrupted(intact, outage, progress):
        asked.append(outage)
        if len(asked) == 2:
            raise KeyboardInterrupt
        return assess(intact, outage, progress)

    monkeypatch.setattr(run, "assess", interrupted)
    words += ["--out", str(tmp_path / "run.jsonl")]
    assert main(words) == 130
    assert main(words) == 0
    assert asked == ["4-5", "gen:3", "gen:3", "3-6"]
    assert capsys.readouterr().out == whole


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--outage 5-7", "no branch between buses 5 and 7"),
        ("--scheduler nonsense://", "not a scheduler's address"),
        ("--workers 0", "not a number of workers"),
        ("--out a.csv", "use --csv"),
        ("--out a --csv a", "a file of its own"),
        ("--csv nowhere/a.csv", "folder does not exist"),
        ("--band 1.2,1.3 --base given", "nothing to screen"),
    ],
)
def test_bad_input_gets_a_sentence(options, words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["screen", "wscc9", *options.split()]) == 2
    assert words in capsys.readouterr().err.splitlines()[-1]
