"""What an imported case keeps, through outages, saving, studies and its self-check."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runpf

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.basepoint.selfcheck import self_check
from gridleeway.core.case import columns as col
from gridleeway.core.case.write import write_case
from gridleeway.core.network.limits import Limits, limit_table
from gridleeway.core.network.model import build_network
from gridleeway.core.network.outage import named, network_without, spelled, with_outages
from gridleeway.core.network.powerflow import solve_power_flow
from gridleeway.core.section.areas import area_list
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.file import load_study, save_study
from gridleeway.core.study.model import Study
from gridleeway.main import main
from support import oracle
from support.raw_files import EXAMPLE, RING, read_raw, with_state


@pytest.fixture
def case(tmp_path):
    return read_raw(tmp_path, **RING)


def solved(case):
    return solve_power_flow(build_network(case))


def test_a_lines_own_shunts_count_in_its_flow(case):
    at_from, at_to = build_network(case).branch_powers(np.ones(6, complex))
    assert (at_from[0], at_to[0]) == pytest.approx((0.01 + 0.15j, 0.02 + 0.25j))  # less 0.05 of charging


@pytest.mark.parametrize("outages", [(), ("1-2#A",), ("1-4",), ("2-3-5",)])
def test_the_tables_alone_solve_to_the_same_voltages(case, outages):
    case = with_outages(case, outages)
    tables = {name: getattr(case, name).copy() for name in col.NAMES}
    result, success = runpf({"version": "2", "baseMVA": 100.0, **tables}, ppoption(VERBOSE=0, OUT_ALL=0))
    assert success and result["bus"][:, col.VM] == pytest.approx(solved(case).vm, abs=1e-7)


@pytest.mark.parametrize(
    ("outage", "without"),
    [
        ("2-1#a", {"branch": RING["branch"].partition("\n")[2]}),
        ("1-4", {"transformer": RING["transformer"].partition("\n1,4")[0]}),
        (
            "5-3-2",
            {
                "transformer": RING["transformer"].split("\n", 5)[5],
                "bus": RING["bus"].rpartition("\n")[0],
                "shunt": "",
            },
        ),
    ],
)
def test_an_outage_equals_a_file_without_the_element(tmp_path, case, outage, without):
    after = solve_power_flow(network_without(build_network(case), [outage]))
    assert after.voltage[:4] == pytest.approx(solved(read_raw(tmp_path, **RING | without)).voltage[:4])


@pytest.mark.parametrize("axes", ["5,4", "1/5,4"])
def test_a_tertiary_on_an_axis_is_cut_off_with_its_transformer(case, axes):
    with pytest.raises(GridleewayError, match="transformer 2-3-5 splits the grid: bus 5 "):
        cross_section(case, axes, outages=["2-3-5"])


def test_a_three_winding_transformer_is_one_element(case):
    network = build_network(case)
    assert network.branch_outages == ("1-2#A", "1-2#B", "3-4", "2-3-5", "1-4")
    table = limit_table(network, Limits.parse("v,flow", "0.95,1.05"))
    labels = [table.limit(row, True).label for row in range(len(table))]
    assert labels[:5] == [f"Vmax bus {bus}" for bus in range(1, 6)]
    assert labels[5:] == ["Rating 1-2#A", "Rating 1-2#B", *(f"Rating 2-3-5 winding {nth}" for nth in "123")]
    assert [(area.name, area.buses) for area in area_list(network, "area")] == [("UPLAND", 2), ("COAST", 3)]
    with pytest.raises(GridleewayError, match="Bus 11 is the star point"):
        cross_section(case, "11,4")


def test_a_lost_transformer_leaves_no_limits_behind(case):
    table = limit_table(network_without(build_network(case), ["2-3-5"]), Limits.parse("v,flow"))
    assert [table.limit(row, True).element for row in range(len(table))] == [1, 2, 3, 4, "1-2#A", "1-2#B"]


def test_outages_by_order_and_by_identifier(case):
    assert spelled(case, ["1-2", "2-1:2", "3-4#1", "gen:1#g1"]) == ("1-2#A", "1-2#B", "3-4", "gen:1")
    assert named(["1-2#A", "2-3-5"]) == "branch 1-2#A, transformer 2-3-5"
    with pytest.raises(GridleewayError, match="identifier 'C': small has 'A' and 'B' there"):
        with_outages(case, ["1-2#C"])


def test_an_area_named_by_its_number_has_no_name(tmp_path):
    text = EXAMPLE.read_text("utf-8")
    (path := tmp_path / "areas.raw").write_text(text.replace("'HIGHLAND'", "'1   '"), "utf-8")
    areas = area_list(build_network(load_case(path)), "area")
    assert [area.name for area in areas] == ["", "PLAINS", "METRO"]


def test_a_saved_case_and_a_study_keep_everything(tmp_path, case):
    write_case(case, tmp_path / "small.m")
    assert load_case(tmp_path / "small.m") == case
    study = Study(parse_request(case, "3,4", outages=["1-2#A"]), contingencies=("2-3-5",))
    save_study(study, tmp_path / "small.gridleeway")
    assert load_study(tmp_path / "small.gridleeway") == study


def test_a_saved_case_may_gain_rows_but_not_lose_any(case):
    longer = load_case(replace(case, branch=np.r_[case.branch, case.branch[2:3]]))
    assert build_network(longer).branch_labels[-1] == "3-4:2"
    with pytest.raises(GridleewayError, match=r"imported\.branch no longer matches"):
        load_case(replace(case, branch=case.branch[1:]))


@pytest.mark.parametrize(
    ("error", "status", "failed"), [(0, "agrees", False), (6e-4, "differs", False), (0.02, "differs", True)]
)
def test_the_self_check(tmp_path, case, error, status, failed):
    stored = read_raw(tmp_path, **with_state(RING, solved(case), error))
    check = self_check(stored)
    assert (check.status, check.failed, check.difference) == (status, failed, pytest.approx(error, abs=2e-6))
    assert ("most at bus 5 " in check.sentence) == bool(error)
    bus = stored.bus.copy()
    bus[:, [col.PD, col.VM]] *= 1.01
    assert self_check(replace(stored, bus=bus)) == check  # it is of the file, not of a later base point


def test_checks_with_no_difference_to_give(tmp_path, case):
    assert self_check(load_case("wscc9")) is None
    assert "no solved state" in self_check(case).sentence
    overloaded = read_raw(tmp_path, **with_state(RING, solved(case)) | {"load": "3,'1',1,,,6000,0"})
    assert self_check(overloaded).status == "diverges" and self_check(overloaded).failed


def test_the_commands_report_the_import(tmp_path, case, capsys):
    read_raw(tmp_path, **with_state(RING, solved(case), 0.02))
    path = str(tmp_path / "small.raw")
    assert main(["info", path, "--json", "--outage", "2-3-5"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["buses"], result["branches"], result["import"]["worst"][0]["bus"]) == (5, 4, 5)
    assert main(["info", path]) == 0
    assert (
        "Warning: imported from PSS/E RAW 33" in (out := capsys.readouterr().out) and "switched shunt" in out
    )
    assert main(["screen", path, "--model", "operator", "--json", "--workers", "1"]) == 0
    out, err = capsys.readouterr()
    assert "switched shunt" in err and out.count('"outage": "2-3-5"') == 1 and "winding" not in err


def test_a_spare_bus_and_an_unstored_star_point_do_not_upset_the_check(tmp_path, case):
    sections = with_state(RING, solved(case))
    stored = read_raw(tmp_path, **sections | {"bus": sections["bus"] + "\n6,'SPARE',115"})
    assert self_check(stored).status == "agrees"
    assert stored.bus[-1, col.VM] == pytest.approx(solved(case).vm[-1], abs=2e-6)


@pytest.mark.parametrize("outages", [(), ("2-3-5",)])
def test_a_certified_point_keeps_a_rating_that_the_lines_own_shunts_load(tmp_path, outages):
    branch = RING["branch"].replace("3,4,'1',0.02,0.1", "3,4,'1',0.02,0.1,0,80,0,0,0.05,-0.3,0,0.2")
    case = read_raw(tmp_path, **RING | {"branch": branch})
    section = cross_section(case, "3,4", limits="flow", base="given", outages=outages)
    flows = []
    for corner in oracle.corners_and_inside(section.restriction, np.random.default_rng(0)):
        bus = oracle.solve(section.plane.network.case, section.request.axes, corner - section.base)["bus"]
        near, far = bus[2:4, col.VM] * np.exp(1j * np.radians(bus[2:4, col.VA]))
        current = (near - far) / (0.02 + 0.1j)
        flows += [abs(near * (current + (0.05 - 0.3j) * near)), abs(far * (0.2j * far - current))]
    assert 0.75 < max(flows) <= 0.8 + 1e-6
