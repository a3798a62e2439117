"""A quick sample of `scripts/sweep_cases.py`."""

import runpy
from pathlib import Path

import pytest

from gridleeway.core.case.read import read_case
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow

SAMPLE = [
    "case9", "case14", "case33bw", "case141", "case300", "case533mt_hi", "case_RTS_GMLC", "case1888rte",
    "case24_7_jb", "pglib_opf_case24_ieee_rts", "pglib_opf_case89_pegase__api", "pglib_opf_case118_ieee__sad",
]  # fmt: skip


@pytest.fixture(scope="module")
def sweep():
    return runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "sweep_cases.py"))


@pytest.fixture(scope="module")
def paths(sweep):
    return {path.stem: path for path in sweep["public_cases"]()}


@pytest.mark.parametrize("name", SAMPLE)
def test_loads_saves_and_agrees_with_pypower(sweep, paths, name):
    outcome = sweep["check"](paths[name])
    assert outcome.passed
    assert outcome.voltage_error < 1e-8


@pytest.mark.parametrize(
    ("name", "vm_min", "losses_mw"),
    [("case33bw", 0.91309, 0.20268), ("case69", 0.90919, 0.22499), ("case141", 0.92786, 0.63270)],
)
def test_feeders_given_in_ohms_and_kilowatts(paths, name, vm_min, losses_mw):
    flow = solve_power_flow(build_network(read_case(paths[name])))
    assert (flow.vm.min(), flow.losses_mw) == pytest.approx((vm_min, losses_mw), abs=6e-6)


@pytest.mark.parametrize("name", ["case2848rte", "case16am"])
def test_cases_that_defeat_a_flat_start_or_a_fixed_tolerance(paths, name):
    flow = solve_power_flow(build_network(read_case(paths[name])))
    assert flow.converged
    assert flow.vm.min() > 0.85
