"""PYPOWER stands in for MATPOWER here. `scripts/check_in_matpower.py` asks the real one."""

from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runpf
from scipy import sparse

from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.basepoint.save import save_base_point
from gridleeway.core.case import columns as col
from gridleeway.core.case.as_json import case_from_json, case_to_json
from gridleeway.core.case.imported import Imported, imported_fields
from gridleeway.core.case.read import read_case
from gridleeway.core.case.sparse import Sparse
from gridleeway.core.errors import GridleewayError
from gridleeway.core.network.limits import Limits
from support.case_files import M_TEXT, case_dict, edited, saved


def save(folder, fields, model="paper", name="base.m"):
    base = find_base_point(read_case(fields), Limits(), "keep", model=model)
    warnings = save_base_point(base, folder / name)
    return base, read_case(folder / name), warnings


def plain_voltages(case):
    tables = {name: getattr(case, name).copy() for name in ("bus", "branch")}
    gen = np.pad(case.gen, ((0, 0), (0, 11)))
    options = ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11)
    result, converged = runpf({"version": "2", "baseMVA": case.base_mva, "gen": gen, **tables}, options)
    assert converged
    return result["bus"][:, col.VM] * np.exp(1j * np.radians(result["bus"][:, col.VA]))


@pytest.mark.parametrize("limits", [(5, -5), (90, 80), (12, 12)])
def test_a_saturated_generator_is_saved_at_its_solved_voltage(tmp_path, limits):
    base, copy, warnings = save(tmp_path, edited("gen", 1, [col.QMAX, col.QMIN], limits), "operator")
    assert abs(base.flow.vm[1] - 1.01) > 1e-3
    assert copy.gen[1, col.QG] == pytest.approx(limits[0]) or copy.gen[1, col.QG] == pytest.approx(limits[1])
    np.testing.assert_allclose(plain_voltages(copy), base.flow.voltage, atol=1e-9)
    for model in ("paper", "operator"):
        again = find_base_point(copy, Limits(), "given", model=model)
        np.testing.assert_allclose(again.flow.voltage, base.flow.voltage, atol=1e-9)
        assert not again.violations
    assert (again.case.gen[1, col.VG], again.case.extras, copy.notes) == (1.01, (), ())
    gen = copy.gen.copy()
    gen[1, col.VG] = 1.02
    by_hand = find_base_point(replace(copy, gen=gen), Limits(), "given", model="operator")
    assert by_hand.case.gen[1, col.VG] == 1.02
    assert ["1 saturated generator" in warning for warning in warnings] == [True]


@pytest.mark.parametrize("rows", [[[4, 1]], [[4, 1, 0]], [[4, 1, np.inf]], "none"])
def test_damaged_set_points_are_refused(rows):
    with pytest.raises(GridleewayError, match="each row of saturated_vg"):
        read_case(case_dict(saturated_vg=rows))


def test_an_ordinary_base_point_is_saved_as_it_is(tmp_path):
    base, copy, warnings = save(tmp_path, case_dict())
    assert (replace(copy, name="case"), warnings) == (base.case, ())


def test_bus_0_gets_a_free_number_everywhere(tmp_path):
    bus, gen, branch = (case_dict()[name] for name in ("bus", "gen", "branch"))
    bus[1, col.BUS_I] = gen[1, col.GEN_BUS] = branch[0, col.T_BUS] = branch[2, col.F_BUS] = 0
    fields = imported_fields(bus, gen, branch, Imported("test", False, end_shunts=np.full((4, 2), 1j)))
    base, copy, warnings = save(tmp_path, {"baseMVA": 100, **fields, "dcline": [[0, 8, 0]]})
    assert copy.bus[:, col.BUS_I].tolist() == [11, 31, 30, 8]
    assert dict(copy.extras)["dcline"].tolist() == [[31, 8, 0]]
    assert warnings == ("Bus 0 is saved as bus 31, since MATPOWER numbers buses from 1.",)
    np.testing.assert_allclose(plain_voltages(copy), base.flow.voltage, atol=1e-9)


def test_a_pv_bus_that_took_over_is_saved_as_the_slack(tmp_path):
    _, copy, warnings = save(tmp_path, edited("gen", 0, col.GEN_STATUS, 0))
    assert copy.bus[:, col.BUS_TYPE].tolist() == [col.PV, col.REF, col.PQ, col.PQ]
    assert warnings == ("Bus 4 is saved as the slack bus.",)


def test_tables_with_missing_rows_are_kept_out_of_matpowers_way(tmp_path):
    _, copy, warnings = save(
        tmp_path, case_dict(gencost=[[2, 0, 0, 1, 5]], bus_name=["A"], genfuel=["a", "b"])
    )
    assert copy.gencost is None
    assert list(dict(copy.extras)) == ["genfuel", "incomplete_bus_name", "incomplete_gencost"]
    assert warnings[0].endswith("'bus_name' and 'gencost'.")


@pytest.mark.parametrize(
    ("name", "usable"),
    [
        ("my-grid.m", "my_grid.m"),
        ("14bus.m", "case_14bus.m"),
        ("a.b.m", "a_b.m"),
        ("süd.m", "s_d.m"),
        ("case.m", "case_case.m"),
        ("until.m", "case_until.m"),
        ("grid.M", "grid.m"),
        ("g" * 64 + ".m", "g" * 63 + ".m"),
    ],
)
def test_a_name_that_matpower_cannot_load(tmp_path, name, usable):
    (warning,) = save(tmp_path, case_dict(), name=name)[2]
    assert f"cannot load a file named {name}: it needs a name like {usable}" in warning
    assert save(tmp_path, case_dict(), name=usable)[2] == ()


@pytest.mark.parametrize(
    ("expression", "shape"),
    [
        ("sparse([1 2], [10 3], [1 -2.5], 2, 12)", (2, 12)),
        ("[sparse(1, 10, 1, 1, 12); -sparse(1, 3, 2.5, 1, 12)]", (2, 12)),
        ("sparse([1 2], [10 3], [1 -2.5], 1e5, 1e6)", (10**5, 10**6)),
    ],
)
def test_constraints_stay_sparse_in_files_and_studies(tmp_path, expression, shape):
    source = saved(tmp_path, M_TEXT + f"mpc.A = {expression}; mpc.u = [1; 2]; mpc.H = [4; 5];")
    base, copy, _ = save(tmp_path, source)
    stored = case_from_json(case_to_json(base.case))
    assert stored == base.case
    for extras in (dict(copy.extras), dict(stored.extras)):
        held = extras["A"]
        assert (held.shape, held.rows.tolist(), held.columns.tolist()) == (shape, [1, 0], [2, 9])
        assert (held.entries.tolist(), extras["H"].tolist()) == ([-2.5, 1], [[4], [5]])


def test_a_full_constraint_matrix_in_a_stored_study_is_the_same_case_and_is_saved_sparse(tmp_path):
    case = read_case(case_dict(A=sparse.csc_array(np.eye(2, 12)), l=[[0], [0]]))
    full = replace(case, extras=(("A", np.eye(2, 12)), case.extras[1]))
    assert full.digest == case.digest
    save(tmp_path, full)
    assert "mpc.A = sparse(" in (tmp_path / "base.m").read_text()


@pytest.mark.parametrize(
    "damage", [{"rows": 1}, {"columns": -1}, {"sparse": [[0.5, 1, 1]]}, {"sparse": [[1]]}]
)
def test_a_damaged_sparse_matrix_in_a_study(damage):
    data = case_to_json(read_case(case_dict(A=Sparse.of(np.eye(2)))))
    data["extras"][0] |= damage
    with pytest.raises(GridleewayError, match="'extras' is damaged"):
        case_from_json(data)
