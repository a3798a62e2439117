"""A case that starts from another."""

import numpy as np
import pytest
from scipy.io import savemat

from gridleeway.core.case import columns as col
from gridleeway.core.case import neighbours
from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from support.case_files import BRANCH, BUS, GEN, M_TEXT, TABLES, case_dict, matrix_text, saved, tables_of

OLD = (
    f"function [baseMVA, bus, gen, branch] = old\nbaseMVA = 100; bus = {matrix_text(BUS)};\n"
    f"gen = {matrix_text(GEN)}; branch = {matrix_text([row[:11] for row in BRANCH])};"
)


def derived(folder, statements):
    saved(folder, M_TEXT.replace("\n", "\n% By A. Author\n", 1))
    return read_case(saved(folder, f"function mpc = peak\n% At peak\n{statements}\n", "peak.m"))


@pytest.mark.parametrize(
    "start",
    [
        "mpc = loadcase('ring');",
        'name = "./ring.m"; mpc = loadcase(name);',
        "mpc = ring;",
        "[mpc] = ring();",
        "[mpc.baseMVA] = 1; mpc = ring;",
        "[s, b, g, l] = loadcase('ring'); mpc = struct('baseMVA', s, 'bus', b, 'gen', g, 'branch', l);",
        "a = ring; a.bus(:, 3) = 0; mpc = loadcase(ring);",
    ],
)
def test_ways_to_start(tmp_path, start):
    case = derived(tmp_path, start + "\nmpc.bus(:, 3) = 2 * mpc.bus(:, 3);")
    assert case.bus[:, col.PD].tolist() == [0, 30, 140, 65]
    assert (case.name, case.header, case.branch.tolist()) == ("peak", "At peak\n\nBy A. Author", BRANCH)
    assert case.notes[0] == "The case is built on 'ring.m', found beside it."


def test_a_script_shares_the_variables_and_a_function_does_not(tmp_path):
    saved(tmp_path, "mpc.baseMVA = 2 * half; return\nmpc.baseMVA = 1;", "edit.m")
    saved(tmp_path, "function half = other\nhalf = 1; mpc.baseMVA = 1;", "other.m")
    assert derived(tmp_path, "mpc = ring; half = 5; other; edit; other").base_mva == 10


def test_loadcase_upgrades_version_1_before_the_edits(tmp_path):
    saved(tmp_path, OLD, "old.m")
    case = derived(tmp_path, "mpc = loadcase('old'); mpc.branch(1, 12) = -20; mpc.gen(2, end) = 3;")
    assert case.branch[:2, col.ANGMIN :].tolist() == [[-20, 360], [-360, 360]]
    assert case.gen[1].tolist() == [*GEN[1], *[0] * 10, 3]


def test_loadcase_prefers_a_mat_file_as_matpower_does(tmp_path):
    names = np.array(["A", "B", "C", "D"], dtype=object)[:, None]
    savemat(tmp_path / "ring.mat", {"mpc": case_dict(baseMVA=np.int16(50), bus_name=names, V=1j)})
    case = derived(tmp_path, "mpc = loadcase('ring'); mpc.baseMVA = 2 * mpc.baseMVA; mpc.bus_name{2} = 'X';")
    assert (tables_of(case), case.bus_names) == (TABLES, ("A", "X", "C", "D"))
    assert "'ring.mat'" in case.notes[0]
    assert "'V'" in case.notes[1]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("mpc = loadcase('case9');", "peak.m, line 3: the case starts from 'case9', so put that file beside"),
        ("mpc = Ring;", "peak.m, line 3: 'Ring' is neither"),
        ("mpc = ring(2);", "peak.m, line 3: 'ring' is not supported with these arguments"),
        ("mpc = loadcase('../ring');", "in another folder"),
        (r"mpc = loadcase('C:\ring.m');", "in another folder"),
        ("mpc = loadcase('peak');", "peak.m, line 3: 'peak.m' starts from itself"),
        ("mpc = circle;", "circle.m, line 2: 'peak.m' starts from itself"),
        ("mpc = broken;\nmpc.bus(1, 3) = 1;", "broken.m, line 20: 'adjust' is neither"),
        ("mpc = loadcase('empty');", r"peak.m, line 3: it needs a file that cannot be read \(empty.m: the"),
        ("mpc = loadcase(3);", "needs a file's name or a case"),
        ("for k = 1:101, mpc = ring; end", "limit of 100 times"),
        ("for k = 1:9, mpc = costly; end", "computes more"),
    ],
)
def test_refusals(tmp_path, start, message):
    saved(tmp_path, "function mpc = circle\nmpc = peak;", "circle.m")
    saved(tmp_path, M_TEXT + "mpc.gen = adjust(mpc.gen);", "broken.m")
    saved(tmp_path, M_TEXT + "x = zeros(3000);", "costly.m")
    saved(tmp_path, "", "empty.m")
    with pytest.raises(GridleewayError, match=message):
        derived(tmp_path, start)


def test_the_limit_on_size_is_for_all_files_together(tmp_path, monkeypatch):
    monkeypatch.setattr(neighbours, "MAX_BYTES", 2 * len(M_TEXT))
    assert tables_of(derived(tmp_path, "mpc = ring;")) == TABLES
    with pytest.raises(GridleewayError, match="files together are larger"):
        derived(tmp_path, "mpc = ring; mpc = ring;")


def test_a_long_chain_is_refused_in_a_sentence(tmp_path):
    for count in range(99):
        saved(tmp_path, f"function m = c{count}\nm = {'(' * 20}c{count + 1}{')' * 20};", f"c{count}.m")
    with pytest.raises(GridleewayError, match="nested too deeply"):
        derived(tmp_path, "mpc = c0;")


def test_a_link_does_not_lead_out_of_the_folder(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    try:
        (inner / "far.m").symlink_to(saved(tmp_path, M_TEXT))
    except OSError:
        pytest.skip("this account may not make links")
    with pytest.raises(GridleewayError, match="link to another folder"):
        derived(inner, "mpc = far;")
