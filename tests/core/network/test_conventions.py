"""MATPOWER's conventions, each against PYPOWER or a value worked out by hand."""

import cmath
import math

import numpy as np
import pytest
from pypower.api import ppoption, runpf

from gridleeway.core.case import columns as col
from gridleeway.core.case.read import read_case
from gridleeway.core.case.topology import IslandError
from gridleeway.core.network.limits import Limits, limit_table
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow
from support.case_files import BRANCH, BUS, GEN, case_dict, edited

pytestmark = pytest.mark.filterwarnings("ignore:::pypower")


def network_of(fields):
    return build_network(read_case(fields))


def voltages(fields):
    flow = solve_power_flow(network_of(fields))
    assert flow.converged
    return dict(zip(flow.network.numbers.tolist(), flow.voltage.tolist(), strict=True))


def pypower(fields):
    tables = {name: np.array(fields[name], dtype=float) for name in col.NAMES}
    result, converged = runpf(fields | tables, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11))
    assert converged
    solved = {
        int(row[col.BUS_I]): cmath.rect(row[col.VM], math.radians(row[col.VA])) for row in result["bus"]
    }
    return pytest.approx(solved, abs=1e-8)


def bus(number, kind, pd=0):
    return [number, kind, pd, 0, 0, 0, 1, 1, 0, 132, 1, 1.1, 0.9]


def gen(at, pg=0, qg=0, vg=1.0, status=1):
    return [at, pg, qg, 30, -20, vg, 100, status, 60, 0]


def line(f, t, x=0.1, tap=0, shift=0, status=1):
    return [f, t, 0, x, 0, 0, 0, 0, tap, shift, status, -360, 360]


def pair(*branches, pd=0):
    """A slack at 1 p.u. and one other bus."""
    return case_dict(bus=[bus(1, col.REF), bus(2, col.PQ, pd)], gen=[gen(1)], branch=list(branches))


def bounds(fields, kind):
    table = limit_table(network_of(fields), Limits(frozenset({kind})))
    return {table.limit(row, True).element: (table.lower[row], table.upper[row]) for row in range(len(table))}


def test_bus_numbers_are_labels_in_any_order():
    assert voltages(case_dict(bus=BUS[::-1])) == pypower(case_dict())
    assert network_of(case_dict()).numbers.tolist() == [11, 4, 30, 8]


@pytest.mark.parametrize("status", [0, -1])
def test_elements_out_of_service(status):
    fields = case_dict(gen=[*GEN, gen(4, 50, vg=0.9, status=status)], branch=[*BRANCH, line(11, 8, status=0)])
    assert voltages(fields) == pypower(case_dict())


def test_isolated_bus_takes_its_generators_and_branches_along():
    fields = case_dict(
        bus=[bus(5, col.ISOLATED, 80), *BUS], gen=[gen(5, 9), *GEN], branch=[line(5, 8), *BRANCH]
    )
    assert voltages(fields) == pypower(case_dict())


def test_pv_bus_without_a_live_generator_is_pq():
    expected = edited("bus", 1, col.BUS_TYPE, col.PQ) | {"gen": GEN[:1]}
    assert voltages(edited("gen", 1, col.GEN_STATUS, 0)) == pypower(expected)


def test_first_pv_bus_replaces_a_slack_without_a_generator():
    fields = edited("bus", 3, col.BUS_TYPE, col.PV) | {"gen": [gen(11, status=0), gen(8, 20), GEN[1]]}
    expected = edited("bus", [0, 1, 3], col.BUS_TYPE, [col.PQ, col.REF, col.PV]) | {"gen": fields["gen"][1:]}
    assert voltages(fields) == pypower(expected)


def test_generator_on_a_pq_bus_is_a_negative_load():
    fields = case_dict(gen=[*GEN, gen(30, 20, 10, vg=1.5)])
    assert voltages(fields) == pypower(edited("bus", 2, [col.PD, col.QD], [50, 15]))
    assert 30 not in bounds(fields, "q")


def test_last_live_generator_sets_the_voltage_and_limits_add_up():
    fields = edited("bus", 1, col.VM, 0.95) | {"gen": [*GEN, gen(4, 5, vg=1.03), gen(4, vg=0.9, status=0)]}
    assert voltages(fields) == pypower(edited("gen", 1, [col.PG, col.VG], [45, 1.03]))
    assert bounds(fields, "q")[4] == pytest.approx((-0.7, 0.8))


def test_each_island_needs_a_slack():
    islands = {"gen": [*GEN, gen(1)], "branch": [*BRANCH, line(1, 2)]}
    found = voltages(case_dict(bus=[*BUS, bus(1, col.REF), bus(2, col.PQ, 50)], **islands))
    assert {number: found[number] for number in (1, 2)} == pypower(pair(line(1, 2), pd=50))
    assert {number: found[number] for number in (11, 4, 30, 8)} == pypower(case_dict())
    with pytest.raises(IslandError, match="Buses 1, 2 form an island"):
        read_case(case_dict(bus=[*BUS, bus(1, col.PV), bus(2, col.PQ, 50)], **islands))


def test_two_slacks_in_one_island_both_hold_their_angle():
    fields = edited("bus", 1, [col.BUS_TYPE, col.VA], [col.REF, -2])
    assert voltages(fields) == pypower(fields)
    assert voltages(fields)[4] == pytest.approx(cmath.rect(1.01, math.radians(-2)))


@pytest.mark.parametrize(
    ("branch", "vm"), [(line(1, 2), 1), (line(1, 2, tap=0.8), 1.25), (line(2, 1, tap=0.8), 0.8)]
)
def test_tap_0_is_ratio_1_and_the_tap_is_on_the_from_side(branch, vm):
    assert voltages(pair(branch))[2] == pytest.approx(vm)


def test_phase_shift_is_a_delay_in_degrees():
    fields = pair(line(1, 2, shift=10))
    assert voltages(fields)[2] == pytest.approx(cmath.rect(1, math.radians(-10)))
    ybus = network_of(fields).ybus.toarray()
    assert ybus[0, 1] / ybus[1, 0] == pytest.approx(cmath.rect(1, math.radians(20)))


def test_negative_reactance_parallel_branches_and_base_kv_0():
    fields = pair(line(1, 2, 0.1), line(2, 1, -0.3), pd=100)  # x = 0.15 together
    fields["bus"][1][col.BASE_KV] = 0
    angle = math.asin(2 * 0.15) / 2  # with Q = 0, V = cos δ and P = sin 2δ / 2x
    assert voltages(fields)[2] == pytest.approx(cmath.rect(math.cos(angle), -angle))


@pytest.mark.parametrize(
    ("given", "expected"),
    [((0, 0), None), ((-360, 360), None), ((0, 90), (0, math.pi / 2)), ((-360, 0), (-math.inf, 0))],
)
def test_angle_limits(given, expected):
    assert bounds(edited("branch", 0, [col.ANGMIN, col.ANGMAX], given), "angle").get("11-4") == expected


def test_rating_0_and_infinite_q_limits_are_none():
    assert bounds(case_dict(), "flow") == {"11-4": (-math.inf, 1.5)}
    fields = edited("gen", [0, 0, 1], [col.QMIN, col.QMAX, col.QMAX], [-math.inf, math.inf, math.inf])
    assert bounds(fields, "q") == {4: (-0.5, math.inf)}


@pytest.mark.parametrize("table", ["dcline", "storage", "switch"])
def test_unmodelled_tables_are_named_and_change_nothing(table):
    fields = case_dict(**{table: [[4, 30, 1, 10, 9]]})
    (note,) = read_case(fields).notes
    assert "not modelled" in note
    assert table in note
    assert voltages(fields) == pypower(case_dict())
