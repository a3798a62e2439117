"""Starting the program: as a module, without a console, and with a trace."""

import errno
import logging
import os
import re
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QMessageBox

from gridleeway import __version__
from gridleeway.cli import info
from gridleeway.gui import app
from gridleeway.gui.process.faults import reporting_faults
from gridleeway.main import main


def python(*words, **more):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, **more)


def failing(error):
    def fail(*_):
        raise error

    return fail


def test_the_module_runs_and_help_loads_no_numerics(tmp_path):
    assert python("-m", "gridleeway", "--version", cwd=tmp_path).stdout == f"gridleeway {__version__}\n"
    done = python("-X", "importtime", "-m", "gridleeway", "slice", "--help", cwd=tmp_path)
    assert "--verbose" in done.stdout and "numpy" not in done.stderr


@pytest.fixture
def without_console(qapp, monkeypatch):
    """Runs the program, and gives its status. `boxes` has the text of each one shown."""

    def run(*words):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            return main(words)

    run.boxes = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: run.boxes.append(box.text()))
    return run


def test_a_command_bears_having_no_console_and_never_waits_on_a_box(without_console):
    assert without_console("info", "wscc9", "--verbose") == 0
    assert without_console("info", "missing.m") == 2
    assert without_console.boxes == []


@pytest.mark.skipif(os.name == "nt", reason="Windows shows a box of its own")
def test_without_a_console_an_error_at_start_is_shown(without_console, monkeypatch):
    assert without_console("one.m", "two.m") == 2
    monkeypatch.setattr(app, "run", failing(ImportError("no numba")))
    with pytest.raises(ImportError):
        without_console()
    refusal, fault = without_console.boxes
    assert "one.m" in refusal and "ImportError: no numba" in fault


@pytest.mark.parametrize(
    ("platform", "number", "closed"),
    [("linux", errno.EPIPE, True), ("win32", errno.EINVAL, True), ("linux", errno.EINVAL, False)],
)
def test_a_closed_pipe_ends_a_command_quietly(platform, number, closed, monkeypatch, tmp_path):
    monkeypatch.setattr(info, "run", failing(OSError(number, os.strerror(number))))
    with (tmp_path / "out").open("w") as output, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        patch.setattr(sys, "platform", platform)
        if closed:
            assert main(["info", "wscc9"]) == 0
        else:
            with pytest.raises(OSError):
                main(["info", "wscc9"])


def test_verbose_traces_on_stderr_and_only_when_asked(capsys):
    assert main(["info", "wscc9", "--verbose"]) == 0
    traced = capsys.readouterr()
    assert re.search(r"^ *\d+ ms gridleeway\.core\.case\.read: Reading .*wscc9\.m", traced.err, re.M)
    assert main(["info", "wscc9"]) == 0
    assert capsys.readouterr() == (traced.out, "")


def test_the_windows_trace_stays_out_of_its_log_and_a_warning_is_said_once(
    qapp, capsys, monkeypatch, tmp_path
):
    def run(source):
        with reporting_faults(QMessageBox(), tmp_path / "log"):
            logging.getLogger("gridleeway.core").debug("a step in %s", source)
            logging.getLogger("gridleeway.gui").warning("a warning")
        return 0

    monkeypatch.setattr(app, "run", run)
    assert main(["--verbose", "wscc9"]) == 0
    said, kept = capsys.readouterr().err, (tmp_path / "log").read_text()
    assert "a step in wscc9" in said and said.count("a warning") == 1
    assert "a warning" in kept and "a step" not in kept
