import pytest

from gridleeway.core.section import engine
from gridleeway.core.section.examples import EXAMPLES
from gridleeway.main import main
from support import pictures


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.slow
def test_the_command_draws_all_nine(tmp_path, capsys, monkeypatch):
    computed = {example.request(): pictures.example(at) for at, example in enumerate(EXAMPLES)}
    # Other tests have paid for these.
    monkeypatch.setattr(engine.Engine, "section", lambda _, request: computed[request])
    assert main(["sheet", "--out", str(tmp_path / "sheet.svg")]) == 0
    svg, printed = (tmp_path / "sheet.svg").read_text("utf-8"), capsys.readouterr().out
    for letter, example in zip("abcdefghi", EXAMPLES, strict=True):
        assert f"({letter}) {example.title}" in svg and example.title in printed


def test_a_wrong_suffix_is_refused_before_any_work(tmp_path, capsys):
    assert main(["sheet", "--out", str(tmp_path / "sheet.doc")]) == 2
    printed = capsys.readouterr()
    assert ".png, .svg or .pdf" in printed.err and not printed.out
