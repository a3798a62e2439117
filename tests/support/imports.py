"""What the tests of imported cases ask of every one."""

import copy
import functools
from importlib import import_module

import numpy as np

from gridleeway.core import cross_section
from gridleeway.core.case import columns as col
from gridleeway.core.case import imported
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow
from gridleeway.core.network.switching import solve_switched
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.file import load_study, save_study
from gridleeway.core.study.model import Study


@functools.cache
def _empty_network():
    return import_module("pandapower.create").create_empty_network(add_stdtypes=False)


def quicken_pandapower(monkeypatch):
    """It takes longer to make an empty network, or to compile, than to solve a small one."""
    for module in ("pandapower", "pandapower.convert_format"):
        copied = lambda **_: copy.deepcopy(_empty_network())  # noqa: E731
        monkeypatch.setattr(import_module(module), "create_empty_network", copied)
    monkeypatch.setattr("pandapower.auxiliary._check_if_numba_is_installed", lambda *_: False)


def solved_voltages(case, switching=False):
    """By bus number, from a start that is not the stored answer. Joined buses share theirs."""
    network = build_network(case)
    flow = solve_power_flow(network, (network.vm_start * 0.99, network.va_start + 1e-3))
    flow = solve_switched(flow) if switching else flow
    assert flow.converged
    found = dict(zip(network.numbers.tolist(), flow.voltage, strict=True))
    return found | {int(gone): found[kept] for gone, kept in imported.table(case, "joined") if kept in found}


def frozen(case):
    return " ".join(imported.texts(case, "frozen"))


def bus_row(case, number):
    return case.bus[case.bus[:, col.BUS_I] == number][0]


def named_rows(case, table, name):
    names = np.array([cell for (cell,) in dict(case.extras)[f"{table}_name"]])
    return getattr(case, table)[names == name]


def assert_usable(case, folder):
    """It has a certified region in the operator's model, and a study keeps all of it."""
    section = cross_section(case, model="operator")
    assert section.restriction.area > 0
    save_study(Study(parse_request(case, None, model="operator")), folder / "study.gridleeway")
    assert load_study(folder / "study.gridleeway").request.case == case
