"""What stands at a path decides how it is written."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.core.files import check_writable, write_atomically
from gridleeway.main import main

posix = pytest.mark.skipif(os.name != "posix", reason="needs named pipes and /dev")
SCREEN = ["screen", "wscc9", "--outage", "6-7", "--outage", "4-5"]


@pytest.mark.parametrize("write", [check_writable, lambda path: write_atomically(path, "new")])
def test_a_read_only_file_is_refused_by_name_and_left_whole(write, tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(GridleewayError, match=r"kept\.csv: it is read-only"):
        write(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@posix
def test_a_link_is_followed_and_a_loop_of_them_is_refused(tmp_path):
    (tmp_path / "link").symlink_to("file")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "file").read_text() == "new"
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(GridleewayError, match="Cannot write"):
        write_atomically(tmp_path / "loop", "new")


@posix
@pytest.mark.parametrize(
    "words", [["slice", "wscc9", "--data"], [*SCREEN, "--out"]], ids=["whole file", "journal"]
)
def test_a_pipe_gets_what_a_file_would_and_stays_a_pipe(words, remembering, tmp_path):
    pipe, file = tmp_path / "pipe.json", tmp_path / "file.json"
    os.mkfifo(pipe)
    with ThreadPoolExecutor() as threads:
        heard = threads.submit(pipe.read_bytes)
        assert main([*words, str(pipe)]) == main([*words, str(file)]) == 0
    assert pipe.is_fifo() and heard.result() == file.read_bytes()


@posix
def test_a_device_needs_no_suffix_and_may_be_named_twice():
    terminal, device = os.openpty()  # a device of the test's own, which a fault could not harm
    name = os.ttyname(device)
    with ThreadPoolExecutor() as threads:
        heard = threads.submit(subprocess.run, ["cat"], stdin=terminal, capture_output=True)
        status = main(["slice", "two_bus", "--data", name, "--inequalities", name])
        os.close(device)
    os.close(terminal)
    assert status == 0 and b"feasible," in heard.result().stdout


@posix
def test_standard_output_that_leads_to_a_file_keeps_all_that_is_printed(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as output:
        command = [sys.executable, "-m", "gridleeway", "base", "two_bus", "--out", "/dev/stdout"]
        subprocess.run(command, stdout=output, cwd=tmp_path, check=True)
    text = log.read_text()
    assert text.startswith("before\nfunction mpc") and text.endswith("Wrote /dev/stdout.\n")
