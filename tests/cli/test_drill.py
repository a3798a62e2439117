from gridleeway.core.training.content.file import builtins
from gridleeway.main import main
from support.drills import SAMPLE, edited


def test_list_prints_one_line_for_each(capsys):
    assert main(["drill", "list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [i.name for i in builtins()]


def test_check_plays_a_file_or_a_builtin(capsys):
    assert main(["drill", "check", str(SAMPLE)]) == 0
    assert main(["drill", "check", "restore-night-shift", "--seed", "4"]) == 0
    steer, restore = capsys.readouterr().out.splitlines()
    assert "scores 100" in steer and steer.endswith("no blind strategy passes any of 8 seeds")
    assert "scores 100" in restore and "blind" in restore


def test_a_mistake_exits_2_with_the_file_and_key_in_one_line(tmp_path, capsys):
    assert main(["drill", "check", str(edited(tmp_path, '"q:2"', '"q:1"'))]) == 2
    out, error = capsys.readouterr()
    assert not out and error.count("\n") == 1
    assert error.startswith("gridleeway: edited.toml: 'grid.axes': Bus 1 is the slack bus")


def test_a_missing_file_action_or_seed_is_bad_input(tmp_path):
    assert main(["drill", "check", str(tmp_path / "absent.toml")]) == 2
    assert main(["drill", "check", "--seed", "-1"]) == 2
    assert main(["drill"]) == 2
