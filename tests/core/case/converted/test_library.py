"""An optional library: the advice when it is missing, and its process."""

import os
import tomllib
from pathlib import Path

import psutil
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case.converted import library
from gridleeway.core.progress import Cancelled, silent

IIDM = '<network xmlns="http://www.powsybl.org/schema/iidm/1_12"/>'
UNLOADED = library.Library("this", "none")  # installed everywhere, and imported by nobody


@pytest.mark.parametrize(
    ("name", "text", "extra"), [("a.json", '"pandapowerNet"', "pandapower"), ("a.xiidm", IIDM, "cgmes")]
)
def test_a_missing_extra_gets_its_install_command(tmp_path, monkeypatch, name, text, extra):
    monkeypatch.setattr(library, "find_spec", lambda _: None)
    (tmp_path / name).write_text(text)
    with pytest.raises(GridleewayError) as caught:
        load_case(tmp_path / name)
    assert str(caught.value).endswith(f'clone of Gridleeway: python -m pip install ".[{extra}]"')
    project = tomllib.loads((Path(__file__).parents[4] / "pyproject.toml").read_text(encoding="utf-8"))
    assert extra in project["project"]["optional-dependencies"]


def test_a_bare_folder_of_that_name_is_not_the_library(tmp_path, monkeypatch):
    (tmp_path / "left_over").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(GridleewayError, match="is not installed"):
        library.Library("left_over", "none").require("grid")


def test_results_refusals_and_crashes_come_back_from_the_other_process():
    assert int(UNLOADED.convert(eval, "__import__('os').getpid()", progress=silent)) != os.getpid()
    with pytest.raises(GridleewayError, match=r"^no_such_module needs no_such_module, which does not load"):
        UNLOADED.convert(library.Library("no_such_module", "x").imported, "no_such_module", progress=silent)
    with pytest.raises(GridleewayError, match=r"grid: this stopped while reading it \(ValueError"):
        UNLOADED.convert(float, "grid", progress=silent)


def test_cancelling_ends_the_process():
    started = []

    def cancel(stage, share):
        started.extend(set(psutil.Process().children()) - before)
        raise Cancelled

    before = set(psutil.Process().children())
    with pytest.raises(Cancelled):
        UNLOADED.convert(exec, "while True: pass", progress=cancel)
    assert started and not any(process.is_running() for process in started)
