"""Actions as edits of MATPOWER's tables, made without the product's code, and PYPOWER's oracle on them."""

from dataclasses import replace

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge

from support.operator_oracle import Grid, Oracle


def edited(case, actions):
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    for action in map(str, actions):
        target, value = action.split("=")
        kind, element, *nth = target.split(":")
        if kind == "vg":
            gen[gen[:, ge.GEN_BUS] == int(element), ge.VG] = float(value)
        elif kind == "shunt":
            bus[bus[:, bu.BUS_I] == int(element), bu.BS] = float(value)
        else:
            rows = np.flatnonzero(
                (np.sort(branch[:, :2]) == sorted(map(int, element.split("-")))).all(axis=1)
            )
            row = rows[int(nth[0]) - 1 if nth else 0]
            if kind == "tap":
                branch[row, br.TAP] = float(value)
            else:
                branch[row, br.BR_STATUS] = value == "closed"
    return replace(case, bus=bus, gen=gen, branch=branch)


def oracle_after(base_case, request):
    """At the schedule of the base point's case, so that the balance takes up the change of the losses."""
    case = edited(base_case, request.actions)
    choices = {"model": request.model, "balance": request.balance, "outages": request.outages}
    oracle = Oracle(case, request.axes, request.limits.kinds, anchor=np.zeros(len(request.axes)), **choices)
    if not request.outages:
        grid = oracle.grid
        grid.pg = Grid(case, False).pg
        if request.balance == "reserve":
            room = np.maximum([grid.pmax - grid.pg, grid.pg - grid.pmin], 0)
            oracle.room = np.where(oracle.on_axes, 0, room)
            grid.up, grid.down = map(grid.proportions, oracle.room)
        oracle.origin = grid.solve(grid.pg, grid.load, oracle.intact)
    return oracle
