from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from gridleeway.core.basepoint.selfcheck import self_check
from gridleeway.core.case import columns as col
from gridleeway.core.case.imported import Imported, imported_fields
from gridleeway.core.case.read import read_case
from gridleeway.core.case.topology import IslandError
from gridleeway.core.errors import GridleewayError
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow
from support.case_files import BRANCH, BUS, case_dict, edited


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (case_dict(baseMVA=0), "baseMVA is 0"),
        (case_dict(baseMVA=nan), "baseMVA is NaN"),
        (case_dict(gen=[]), "gen table has no rows"),
        (case_dict(bus=np.array(BUS)[:, :12]), "bus table has 12 columns, but needs 13"),
        (case_dict(branch=np.array(BRANCH)[:, :12]), "branch table has 12 columns"),
        (edited("bus", 3, col.BUS_I, 30), "row 4 of the bus table: bus 30 is listed twice"),
        (edited("bus", 3, col.BUS_I, 8.5), "whole number"),
        (edited("bus", 3, col.BUS_I, 1e17), "whole number"),
        (edited("bus", 3, col.BUS_TYPE, 5), "BUS_TYPE = 5"),
        (edited("bus", 3, col.QD, inf), "bus 8 has QD = Inf"),
        (edited("bus", 3, col.VMIN, 1.2), "VMIN = 1.2 above VMAX = 1.1"),
        (edited("gen", 1, col.GEN_BUS, 5), "generator at bus 5 stands at a bus that does not exist"),
        (edited("gen", 1, col.GEN_STATUS, nan), "GEN_STATUS = NaN"),
        (edited("gen", 1, col.VG, 0), "VG = 0"),
        (edited("gen", 1, col.QMAX, nan), "QMAX = NaN"),
        (edited("gen", slice(None), col.GEN_STATUS, 0), "no slack or PV bus"),
        (edited("branch", 3, col.F_BUS, 77), "ends at bus 77"),
        (edited("branch", 3, col.F_BUS, 8), "joins a bus to itself"),
        (edited("branch", 3, col.BR_STATUS, 2), "BR_STATUS = 2"),
        (edited("branch", 3, col.RATE_A, nan), "RATE_A = NaN"),
        (edited("branch", 3, [col.BR_R, col.BR_X], 0), "branch 30-8 has zero impedance"),
        (edited("branch", 3, col.TAP, 1e-200), "too extreme"),
        (edited("branch", 3, [col.BR_R, col.BR_X], 1e-320), "too extreme"),
        (case_dict(baseMVA=1e-310), "too extreme"),
    ],
)
def test_refusals(fields, message):
    with pytest.raises(GridleewayError, match=message):
        read_case(fields)


def test_values_out_of_service_do_not_matter():
    spare = [4, 30, 0, 0, nan, 0, 0, 0, 0, 0, 0, 0, 0]
    assert len(read_case(case_dict(branch=[*BRANCH, spare])).branch) == 5


def test_a_case_object_is_checked_like_a_file():
    case = read_case(case_dict())
    with pytest.raises(GridleewayError, match="1 bus names for 4 buses"):
        read_case(replace(case, bus_names=("a",)))


def test_an_island_behind_a_dc_line_says_so():
    with pytest.raises(IslandError, match=r"Bus 8 has no path to a slack bus, and .*DC links"):
        read_case(case_dict(branch=BRANCH[:2], dcline=[[4, 8, 1]]))


def with_spur(**changes):
    """Buses 50 and 51 are joined to each other, and to the rest by an open branch."""
    spur = np.array([[number, 1, 0, 0, 0, 3, 1, 0, 0, 132, 1, 1.1, 0.9] for number in (50, 51)], dtype=float)
    for column, value in changes.items():
        spur[1, getattr(col, column)] = value
    links = [[8, 50, 0, 0.1, 0, 0, 0, 0, 0, 0, 0, 0, 0], [50, 51, 0, 0.1, 0, 0, 0, 0, 0, 0, 1, 0, 0]]
    return case_dict(bus=np.r_[spur, BUS], branch=[*links, *BRANCH])


@pytest.mark.parametrize("kind", [col.PQ, col.PV, col.REF])
def test_a_dead_part_is_left_out_with_a_note(kind):
    case = read_case(with_spur(BUS_TYPE=kind))
    assert case.bus[:, col.BUS_TYPE].tolist() == [4, 4, 3, 2, 1, 1]
    assert case.notes[0].startswith("Buses 50 and 51 have no load, no generation and no path")
    assert read_case(case) == case


@pytest.mark.parametrize("column", ["PD", "QD", "GS"])
def test_a_cut_off_part_with_any_load_is_refused(column):
    with pytest.raises(IslandError, match="Buses 50, 51"):
        read_case(with_spur(**{column: -0.01}))


def test_a_cut_off_generator_counts_only_in_service():
    fields = with_spur()
    fields["gen"] = np.r_[fields["gen"], [[51, 0, 0, 9, -9, 1, 100, 0, 9, 0]]]
    assert len(read_case(fields).notes) == 1
    fields["gen"][-1, col.GEN_STATUS] = 1
    with pytest.raises(IslandError, match="Buses 50, 51"):
        read_case(fields)


def test_a_case_that_is_dead_all_over_is_refused():
    fields = edited("gen", slice(None), col.GEN_STATUS, 0)
    fields["bus"][:, col.PD : col.BS] = 0
    with pytest.raises(GridleewayError, match="no slack or PV bus"):
        read_case(fields)


def test_costs_that_are_no_matrix_are_left_out():
    case = read_case(case_dict(gencost="none"))
    assert (case.gencost, case.notes) == (
        None,
        ("Not read, and left out when the case is saved: 'gencost'.",),
    )


def test_an_import_with_a_dead_part_still_checks_itself():
    tables = [np.array(with_spur()[name], dtype=float) for name in col.NAMES]
    flow = solve_power_flow(build_network(read_case(with_spur())))
    tables[0][2:, col.VM], tables[0][2:, col.VA] = flow.vm, np.degrees(flow.va)
    # The conductance of the spur's own branch is no load.
    shunts = np.zeros((6, 2), complex)
    shunts[1] = 0.1 + 0.2j
    case = read_case({"baseMVA": 100, **imported_fields(*tables, Imported("test", True, end_shunts=shunts))})
    assert self_check(case).status == "agrees"
