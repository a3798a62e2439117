import pytest

from gridleeway.cli import options
from gridleeway.core.section import engine
from gridleeway.core.section.engine import Engine
from gridleeway.main import main


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("slice wscc9 --data a.txt", "end its name in .csv or .json"),
        ("slice wscc9 --inequalities nowhere/a.csv", "its folder does not exist"),
        ("slice wscc9 --data a.csv --inequalities ./a.csv", "--data and --inequalities each a file"),
        ("slice wscc9 --image folder.png", "it is a folder"),
        ("probe wscc9 --at=0,0 --image a.png --preset huge", "not a preset"),
        ("path wscc9 --to=0,0 --image a.bmp", ".png, .svg or .pdf"),
        ("screen wscc9 --inequalities a", ".csv or .json"),
        ("base wscc9 --out a.mat", "end its name in .m."),
        ("sheet --out nowhere/a.pdf", "its folder does not exist"),
    ],
)
def test_a_file_that_cannot_be_written_is_refused_before_any_work(
    words, cause, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.png").mkdir()
    monkeypatch.delattr(options, "read_case")
    monkeypatch.delattr(Engine, "section")
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err


def test_an_image_has_the_ghost_of_an_outage_and_the_path(tmp_path):
    image = tmp_path / "path.svg"
    assert main(["path", "wscc9", "--outage", "6-7", "--to=0,-50", "--image", str(image)]) == 0
    drawn = image.read_text("utf-8")
    assert "Proved before the outage" in drawn and "Path, proved safe" in drawn


def test_the_ghost_shares_the_outages_base_point(tmp_path, monkeypatch):
    searches, find = [], engine.find_base_point
    monkeypatch.setattr(
        engine, "find_base_point", lambda *given, **named: searches.append(given) or find(*given, **named)
    )
    assert main(["slice", "wscc9", "--outage", "6-7", "--image", str(tmp_path / "a.svg")]) == 0
    assert len(searches) == 1
