"""The other ways to draw a true set: a raster of power flows by lightsim2grid, or by PYPOWER."""

import warnings

import numpy as np
from common import timed
from lightsim2grid.lightsim2grid_cpp import InjectionSweepCPP
from lightsim2grid.network import init_from_matpower
from pypower.api import ppoption, runpf

from gridleeway.core.arrays import Floats
from gridleeway.core.case import columns as col
from gridleeway.core.section.result import Section

RASTER = 400 * 400


def lightsim_seconds(section: Section, side: int) -> float:
    """The time for the whole raster on two threads, scaled from one of `side` × `side` points."""
    case, flow = section.plane.network.case, section.plane.flow
    grid = init_from_matpower(_tables(section))
    loads = grid.get_loads()
    load_p = np.tile([load.target_p_mw for load in loads], (side * side, 1))
    for axis, offset in zip(section.request.axes, _offsets(section, side).T, strict=True):
        at = int(np.flatnonzero(case.bus[:, col.BUS_I] == axis.buses[0])[0])
        load_p[:, [load.bus_id for load in loads].index(at)] -= offset
    sweep = InjectionSweepCPP(grid)
    sweep.nb_thread = 2
    sweep.modify_load_p(load_p)
    seconds, _ = timed(lambda: sweep.compute(flow.voltage.copy(), 10, 1e-8), 2)
    assert sweep.nb_converged() > side * side / 3, "the peer must be solving the same grid"
    return seconds * RASTER / side**2


def pypower_seconds(section: Section, side: int) -> float:
    options, tables = ppoption(VERBOSE=0, OUT_ALL=0), _tables(section)
    rows = [
        section.plane.network.bus_rows[section.plane.network.index(a.buses[0])] for a in section.request.axes
    ]

    def loop() -> None:
        for offset in _offsets(section, side):
            bus = tables["bus"].copy()
            bus[rows, col.PD] -= offset
            runpf({**tables, "bus": bus}, options)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return timed(loop)[0] * RASTER / side**2


def _offsets(section: Section, side: int) -> Floats:
    centres = (np.arange(side) + 0.5) / side
    shares = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    return section.view.low + shares * section.view.extent - section.base


def _tables(section: Section) -> dict:
    case = section.plane.network.case
    gen = np.c_[case.gen[:, :10], np.zeros((len(case.gen), 11))]
    return {
        "version": "2",
        "baseMVA": case.base_mva,
        "bus": case.bus.copy(),
        "gen": gen,
        "branch": case.branch.copy(),
    }
