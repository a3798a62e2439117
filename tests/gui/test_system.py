import os
import subprocess
import sys

import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.gui.process.system import check_linux


def check(environment, missing=(), answers=True):
    try:
        check_linux(environment, lambda library: library not in missing, lambda: answers)
    except GridleewayError as error:
        return str(error)
    return None


def test_missing_libraries_are_named_by_their_packages():
    message = check({"DISPLAY": ":0"}, {"libxcb-cursor.so.0", "libEGL.so.1"})
    assert "apt install libegl1 libxcb-cursor0'" in message
    assert "dnf install mesa-libEGL xcb-util-cursor'" in message


@pytest.mark.parametrize("environment", [{"WAYLAND_DISPLAY": "wayland-0"}, {"QT_QPA_PLATFORM": "offscreen"}])
def test_other_platforms_need_nothing_of_x11(environment):
    assert check(environment, {"libxcb-cursor.so.0"}, answers=False) is None


def test_a_display_that_does_not_answer_is_named():
    assert ":3 cannot be opened" in check({"DISPLAY": ":3"}, answers=False)
    assert check({"DISPLAY": ":3"}) is None


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_without_a_display_the_program_explains_and_does_not_abort(tmp_path):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    code = "from gridleeway.main import main; raise SystemExit(main([]))"
    done = subprocess.run(
        [sys.executable, "-c", code], env=bare, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "no display" in done.stderr or "system libraries" in done.stderr
