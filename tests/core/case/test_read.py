import subprocess
import sys

import numpy as np
import pytest
from matpowercaseframes import CaseFrames
from scipy.io import savemat

from gridleeway.core.case.caps import MAX_BYTES
from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from gridleeway.core.progress import Cancelled
from support.case_files import M_TEXT, TABLES, case_dict, saved, tables_of

pytestmark = pytest.mark.filterwarnings("ignore:::matpowercaseframes")


def test_dict_is_copied_and_case_is_passed_through():
    fields = case_dict(name="ring", bus_name=["a", "b", "c", 4])
    case = read_case(fields)
    fields["bus"][0, 2] = 99
    assert (case.name, tables_of(case), case.bus_names) == ("ring", TABLES, ("a", "b", "c", "4"))
    assert read_case(case) is case
    assert tables_of(read_case({"baseMVA": 100, **TABLES})) == TABLES


def test_caseframes_go_by_column_name_and_keep_names_with_rows():
    frames = CaseFrames(case_dict(bus_name=[["d"], ["c"], ["b"], ["a"]]))
    frames.gen = frames.gen[frames.gen.columns[::-1]]
    assert (
        tables_of(read_case(frames)) == tables_of(read_case(frames.to_dict() | {"gen": frames.gen})) == TABLES
    )
    frames.bus = frames.bus.sort_index()
    case = read_case(frames)
    assert (case.bus[:, 0].tolist(), case.bus_names) == ([8, 30, 4, 11], ("a", "b", "c", "d"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "not NoneType"),
        ("", "not the name of a file"),
        ({}, "no baseMVA"),
        (case_dict(baseMVA="100"), "baseMVA is not a number"),
        (case_dict(baseMVA=[1, 2]), "baseMVA is not one number"),
        (case_dict(bus=[[1, 2], [3]]), "bus table is not a matrix"),
    ],
)
def test_unusable_python_values(source, message):
    with pytest.raises(GridleewayError, match=message):
        read_case(source)


def test_unusable_paths(tmp_path):
    with (tmp_path / "huge.m").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    saved(tmp_path, M_TEXT, "ring.txt")
    causes = {
        "gone.m": "Cannot read .*gone.m",
        "huge.m": "limit of 200 MB",
        "ring.txt": r"a case is a \.m, \.mat",
        "": "needs tables",
    }
    for name, cause in causes.items():
        with pytest.raises(GridleewayError, match=cause):
            read_case(tmp_path / name)


def test_progress_runs_through_a_long_file(tmp_path):
    shares = []
    read_case(
        saved(tmp_path, M_TEXT + "x = [\n" + "1 2;\n" * 5000 + "];"), lambda _, share: shares.append(share)
    )
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert np.diff(shares).max() < 0.1


@pytest.mark.parametrize("name", ["ring.m", "ring.mat", "ring.xlsx", "ring"])
def test_every_reader_can_be_cancelled(tmp_path, name):
    path, calls = tmp_path / name, []
    {
        ".m": lambda: saved(tmp_path, M_TEXT),
        ".mat": lambda: savemat(path, case_dict()),
        ".xlsx": lambda: CaseFrames(case_dict()).to_excel(str(path)),
        "": lambda: CaseFrames(case_dict()).to_csv(str(path)),
    }[path.suffix]()

    def cancel_at_second_call(stage, share):
        calls.append(share)
        if len(calls) == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_case(path, cancel_at_second_call)
    assert calls[-1] < 1


def test_reading_an_m_file_imports_no_table_library(tmp_path):
    program = "import sys, gridleeway.core.case.read as r; r.read_case(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", program, saved(tmp_path, M_TEXT)], text=True
    ).split()
    assert not {"pandas", "matpowercaseframes", "openpyxl", "scipy.io"} & set(modules)
