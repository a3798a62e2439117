"""pandapower's networks, against its own power flow."""

import copy
import functools
import math
import re

import numpy as np
import pytest

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.basepoint.selfcheck import self_check
from gridleeway.core.case import columns as col
from gridleeway.core.network.model import build_network
from gridleeway.core.network.outage import with_outages
from support.imports import assert_usable, bus_row, frozen, named_rows, quicken_pandapower, solved_voltages

pytest.importorskip("pandapower.auxiliary")  # uninstalling can leave bare folders
pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")

CABLE = {"r_ohm_per_km": 0.2, "x_ohm_per_km": 0.3, "c_nf_per_km": 250, "max_i_ka": 0.4, "g_us_per_km": 20}


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    quicken_pandapower(monkeypatch)


def run(net):
    pp.runpp(net, numba=False, lightsim2grid=False, max_iteration=30)


def assert_matches(case, net, within=1e-7):
    run(net)
    results = net.res_bus.dropna(subset="vm_pu")
    found = solved_voltages(case)
    assert found.keys() & set(net.bus.index) == set(results.index)
    expected = results.vm_pu * np.exp(1j * np.radians(results.va_degree))
    assert max(abs(found[bus] - voltage) for bus, voltage in expected.items()) < within


@functools.cache
def _ring():
    net = pp.create_empty_network()
    net.name, net.sn_mva = "ring", 10
    for index, kv in ((70, 110), (5, 20), (30, 20), (12, 20), (8, 10)):
        pp.create_bus(net, kv, f"Station {index}", index=index)
    pp.create_ext_grid(net, 70, 1.02, 10)
    pp.create_transformer_from_parameters(
        net, 70, 5, 40, 110, 20.5, 0.3, 12, 30, 0.4, shift_degree=150, name="T", index=3,
        tap_side="hv", tap_neutral=0, tap_pos=2, tap_step_percent=1.5, tap_changer_type="Ratio",
    )  # fmt: skip
    pp.create_transformer3w_from_parameters(
        net, 70, 30, 8, 110, 20, 10, 40, 25, 15, 10, 11, 12, 0.3, 0.3, 0.3, 35, 0.9, 150, 150, name="T3"
    )
    for index, (f, t) in {9: (5, 30), 2: (30, 12), 4: (12, 5)}.items():
        pp.create_line_from_parameters(net, f, t, 4, **CABLE, index=index, name=f"L{index}")
    for bus in (30, 12, 8):
        pp.create_load(net, bus, 3, 1)
    return net


@pytest.fixture
def ring():
    """Its indices are in no order, and have gaps."""
    return copy.deepcopy(_ring())


@pytest.mark.parametrize(
    "make",
    [
        networks.create_cigre_network_hv,
        functools.partial(networks.create_cigre_network_mv, "all"),
        networks.create_cigre_network_lv,
        networks.example_multivoltage,
        networks.mv_oberrhein,
    ],
    ids=["cigre_hv", "cigre_mv", "cigre_lv", "multivoltage", "oberrhein"],
)
@pytest.mark.slow
def test_its_own_networks_match_runpp_and_give_a_region(make, tmp_path):
    net = make()
    pp.to_json(net, tmp_path / "grid.json")
    case = load_case(tmp_path / "grid.json")
    assert_matches(case, net)
    assert self_check(case).status == "agrees"
    names = dict(zip(case.bus[:, col.BUS_I], case.bus_names, strict=True))
    assert all(names[index] == name for index, name in net.bus.name.items())
    assert_usable(case, tmp_path)


def test_runpp_finds_the_corners_of_a_certified_region_within_the_networks_limits(ring):
    section = cross_section(load_case(ring), (12, 8), model="operator")
    added, loadings = [pp.create_sgen(ring, bus, 0) for bus in (12, 8)], []
    corners = np.array(section.restriction.vertices)
    for corner in corners[:: len(corners) // 6 + 1]:
        ring.sgen.loc[added, "p_mw"] = corner - section.base
        run(ring)
        assert ring.res_bus.vm_pu.between(0.9 - 1e-6, 1.1 + 1e-6).all()
        ends = [(ring.res_line, end, math.sqrt(3) * 20 * 0.4) for end in ("from", "to")]
        ends += [(ring.res_trafo3w, *end) for end in (("hv", 40), ("mv", 25), ("lv", 15))]
        loadings += [max(np.hypot(r[f"p_{end}_mw"], r[f"q_{end}_mvar"]).max() / mva for r, end, mva in ends)]
    assert 0.8 < max(loadings) < 1 + 1e-6


def _new_bus(net, index, kv=20, **more):
    return pp.create_bus(net, kv, index=index, **more)


def _merged(net):
    pp.create_switch(net, _new_bus(net, 2), 12, "b")
    pp.create_load(net, 2, 1, 0.2)
    pp.create_line_from_parameters(net, 2, 12, 9, **CABLE)  # from the merged bus to itself


def _tap_table(net):
    import pandas as pd

    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "voltage_ratio": [1.01, 1.04], "angle_deg": [0.0, 2.0]}
    ).assign(vk_percent=[12.0, 14.0], vkr_percent=0.3)
    net.trafo["tap_dependency_table"], net.trafo["id_characteristic_table"] = True, 0


def _set(table, **columns):
    def change(net):
        for column, value in columns.items():
            net[table][column] = value

    return change


CHANGES = {
    "merged buses": (_merged, ""),
    "line open at its start": (lambda n: pp.create_switch(n, 30, 2, "l", closed=False), ""),
    "line open at its end": (lambda n: pp.create_switch(n, 12, 2, "l", closed=False), ""),
    "transformer open above": (lambda n: pp.create_switch(n, 70, 3, "t", closed=False), ""),
    "transformer open below": (lambda n: pp.create_switch(n, 5, 3, "t", closed=False), ""),
    "first winding open": (lambda n: pp.create_switch(n, 70, 0, "t3", closed=False), ""),
    "tertiary open": (lambda n: pp.create_switch(n, 8, 0, "t3", closed=False), "no supply.*8 Station 8"),
    "three windings out": (_set("trafo3w", in_service=False), "no supply"),
    "bus out at a line": (_set("bus", in_service=[True, True, True, False, True]), ""),
    "bus out at a transformer": (_set("bus", in_service=[True, False, True, True, False]), ""),
    "switch with impedance": (lambda n: pp.create_switch(n, 5, 12, "b", z_ohm=0.5), ""),
    "tap below, with an angle": (_set("trafo", tap_side="lv", tap_step_degree=20.0, parallel=2), ""),
    "uneven leakage": (_set("trafo", leakage_reactance_ratio_hv=0.9, i0_percent=5.0), ""),
    "tap table": (_tap_table, ""),
    "options": (lambda n: pp.set_user_pf_options(n, trafo_model="pi", trafo3w_losses="star"), ""),
    "no angles": (lambda n: pp.set_user_pf_options(n, calculate_voltage_angles=False), ""),
    "impedance": (
        lambda n: pp.create_impedance(n, 5, 12, 0.1, 0.2, 5, gf_pu=0.01, bt_pu=-0.1, bf_pu=0.2),
        "",
    ),
    "shunt": (lambda n: pp.create_shunt(n, 12, -1, 0.1, vn_kv=21, step=2, max_step=3), ""),
    "ward": (lambda n: pp.create_ward(n, 12, 1, 0.5, 0.3, -0.4), ""),
    "extended ward": (lambda n: pp.create_xward(n, 12, 1, 0.5, 0.3, -0.4, 1, 8, 1.01), ""),
    "motor and storage": (lambda n: (pp.create_motor(n, 12, 1, 0.8), pp.create_storage(n, 30, -2, 9)), ""),
    "generator": (lambda n: pp.create_gen(n, 12, 4, 1.01, scaling=0.5, index=10**12), "no Pmax"),
    "second grid": (lambda n: pp.create_ext_grid(n, 12, 1.0, -141), ""),
    "dispatchable": (lambda n: pp.create_sgen(n, 12, 2, 1, controllable=True, min_p_mw=0, max_p_mw=3), ""),
    "impedance loads": (_set("load", const_z_p_percent=60.0, const_z_q_percent=100.0), ""),
    "current loads": (_set("load", const_i_p_percent=70.0, const_z_q_percent=20.0), "Constant-current"),
    "unbalanced": (lambda n: pp.create_asymmetric_load(n, 12, 1, 0.2, name="A"), "balanced: 'A'"),
    "DC line": (lambda n: pp.create_dcline(n, 12, 8, 2, 3, 0.1, 1.0, 1.01, name="D"), "fixed power: 'D'"),
    "DC line back": (lambda n: pp.create_dcline(n, 12, 8, -2, 3, 0.1, 1.0, 1.01), "DC lines"),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_each_kind_of_element_matches_runpp(ring, kind):
    change, said = CHANGES[kind]
    change(ring)
    case = load_case(ring)
    ring.gen = ring.gen.reset_index(drop=True)  # pandapower itself has no memory for a huge index
    assert_matches(case, ring)
    assert self_check(case).difference < 1e-7
    assert not said or re.search(said, frozen(case))


@pytest.mark.parametrize(
    "add",
    [
        lambda net: pp.create_svc(net, 12, 20, -200, 1.0, 145, name="F"),
        lambda net: pp.create_ssc(net, 12, 0, 5, 1.0, name="F"),
        lambda net: pp.create_tcsc(net, 5, 12, 1, -10, -1, 140, name="F", controllable=False),
    ],
    ids=["svc", "ssc", "tcsc"],
)
def test_facts_are_fixed_where_runpp_leaves_them(ring, add):
    ring.trafo.shift_degree = ring.trafo3w.shift_mv_degree = ring.trafo3w.shift_lv_degree = 0.0
    add(ring)
    case = load_case(ring)
    assert_matches(case, ring)
    assert "FACTS devices are fixed at their present state: 'F'" in frozen(case)


def test_limits_are_the_networks(ring):
    _merged(ring)
    ring.bus["min_vm_pu"] = [0.0, 0.93, np.nan, 0.96, 0.92, 0.94]
    ring.bus["max_vm_pu"] = [2.0, 1.07, 1.05, 1.08, 1.08, 1.06]
    ring.bus["zone"] = ["North", "North", "South", "South", None, "South"]
    ring.line.loc[2, ["parallel", "df", "max_loading_percent"]] = 2, 0.9, 50
    ring.line.loc[4, "max_i_ka"] = 99999
    ring.trafo["max_loading_percent"] = 80.0
    pp.create_gen(ring, 30, 2, 1.0, name="G", min_q_mvar=-3, max_q_mvar=4, min_p_mw=1, max_p_mw=5)
    pp.create_sgen(ring, 30, 1, 0.5, name="S", controllable=True, min_p_mw=0, max_p_mw=2)
    case = load_case(ring)
    bands = {bus: tuple(bus_row(case, bus)[[col.VMIN, col.VMAX]]) for bus in (70, 5, 30, 2)}
    assert bands == {70: (0.9, 1.1), 5: (0.93, 1.07), 30: (0.9, 1.05), 2: (0.96, 1.06)}
    assert "no voltage band for 2 of its buses" in frozen(case)
    ratings = {name: named_rows(case, "branch", name)[:, col.RATE_A].tolist() for name in ("L4", "T", "T3")}
    assert ratings == {"L4": [0], "T": [32], "T3": [40, 25, 15]}
    full = math.sqrt(3) * 20 * 0.4
    assert named_rows(case, "branch", "L9")[0, col.RATE_A] == pytest.approx(full)
    assert named_rows(case, "branch", "L2")[0, col.RATE_A] == pytest.approx(full * 2 * 0.9 * 0.5)
    ranges = [col.PMIN, col.PMAX, col.QMIN, col.QMAX]
    assert case.gen[:, ranges].tolist() == [[-np.inf, np.inf] * 2, [1, 5, -3, 4], [0, 2, 0.5, 0.5]]
    assert [bus_row(case, bus)[col.ZONE] for bus in (5, 30, 8)] == [1, 2, 3]
    with pytest.raises(GridleewayError, match="Bus 12 is joined to bus 2"):
        build_network(case).index(12)


def test_a_capability_curve_gives_the_reactive_limits(ring):
    import pandas as pd

    pp.create_gen(ring, 30, 2, 1.0, id_q_capability_characteristic=0, reactive_capability_curve=True)
    ring["q_capability_curve_table"] = pd.DataFrame(
        {"id_q_capability_curve": 0, "p_mw": [0, 8], "q_min_mvar": [-4, 0], "q_max_mvar": [9, 5]}
    )
    assert load_case(ring).gen[1, [col.QMIN, col.QMAX]].tolist() == [-3, 8]


@pytest.mark.parametrize(
    ("outage", "table", "index"), [("30-12", "line", 2), ("70-5", "trafo", 3), ("70-30-8", "trafo3w", 0)]
)
def test_an_outage_takes_the_whole_element_with_its_shunts(ring, outage, table, index):
    pp.create_transformer_from_parameters(ring, 12, 8, 10, 20, 10, 0.3, 8, 10, 0.2)
    after = with_outages(load_case(ring), [outage])
    ring[table].loc[index, "in_service"] = False
    assert_matches(after, ring)


def test_the_callers_network_is_left_as_it_was(ring):
    pp.create_dcline(ring, 12, 8, 2, 3, 0.1, 1.0, 1.01)
    before, keys = pp.to_json(ring), set(ring)
    assert load_case(ring).name == "ring"
    assert (pp.to_json(ring), set(ring), ring._ppc) == (before, keys, None)


def test_stored_results_are_checked_and_old_ones_named(ring):
    assert load_case(ring).notes == ()
    run(ring)
    assert load_case(ring).notes == ()
    partly = copy.deepcopy(ring)
    partly.res_bus = partly.res_bus.iloc[1:]
    assert "leave out some buses" in load_case(partly).notes[0]
    ring.load.p_mw *= 2
    case = load_case(ring)
    assert self_check(case).status == "differs"
    assert "out of date" in case.notes[0]
    assert_matches(case, ring)


def test_a_network_with_no_solution_still_opens_with_its_shifts(ring):
    ring.load.p_mw *= 100
    case = load_case(ring)
    assert self_check(case).status == "unsolved" and "does not converge" in case.notes[0]
    assert bus_row(case, 12)[[col.PD, col.VA]] == pytest.approx([300, -140], abs=0.5)


def test_controllers_options_and_unknown_tables_are_named(ring):
    from pandapower.control import DiscreteTapControl

    DiscreteTapControl(ring, 3, 0.99, 1.01)
    pp.set_user_pf_options(ring, distributed_slack=True)
    ring["heater"] = ring.load.copy()
    said = frozen(load_case(ring))
    assert "Controllers do not act" in said and "'distributed_slack'" in said and "'heater'" in said


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda n: pp.create_impedance(n, 5, 12, 0.1, 0.2, 5, xtf_pu=0.3),
            "'impedance', index 0.*by direction",
        ),
        (lambda n: pp.create_vsc(n, 12, pp.create_bus_dc(n, 20), 1, 1, 1), "'vsc', index 0.*DC grid"),
        (_set("trafo", tap_dependent_impedance=True), "tap_dependent_impedance"),
        (_set("load", p_mw=[1, np.nan, 1]), "'load', index 1: p_mw is empty"),
        (_set("load", in_service="false"), "in_service is 'false'"),
        (_set("load", bus=[30, 12, 99]), "index 2: bus is '99.*the index of a bus"),
        (_set("trafo", tap_side="HV"), "tap_side is 'HV'"),
        (_set("ext_grid", in_service=False), "no external grid"),
        (lambda n: pp.create_switch(n, 5, 8, "b"), "buses 5 and 8 of unequal kV"),
        (_set("line", length_km=0.0), "'line', index 9: length_km is '0"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(ring, change, cause):
    change(ring)
    with pytest.raises(GridleewayError, match=cause):
        load_case(ring)
