"""Networks whose generators saturate both ways near the base point, and random requests on any case."""

from dataclasses import replace

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge

from gridleeway.core.case.model import Case
from support.grids import random_case
from support.operator_oracle import Grid

ODDITIES = (
    "plain", "pinned", "narrow", "unlimited", "on_limit", "outside", "at_p_limits", "past_p_limits",
    "no_pmax", "two_islands", "two_slacks", "saturated",
)  # fmt: skip
TWO_SIDED = ("unlimited", "on_limit", "outside", "at_p_limits", "past_p_limits")  # upper if the seed is even
BALANCES = ("reserve", "slack", "shares")
EVERY_LIMIT = "v,angle,q,flow,slack,p"


def saturating_case(seed, oddity="plain"):
    """A random network in two areas and two zones. Row 3 is a PV bus with two units, and gets the oddity."""
    case, rng = random_case(seed), np.random.default_rng(seed)
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    bus[:, bu.BUS_AREA], bus[:, bu.ZONE] = 1 + np.arange(len(bus)) % 2, 1 + (np.arange(len(bus)) > 2)
    bus[:, bu.VMIN], bus[:, bu.VMAX] = bus[:, bu.VM] - 0.12, bus[:, bu.VM] + 0.08
    branch[:, br.RATE_A] += 40
    for column, sign in ((ge.QMIN, -1), (ge.QMAX, 1)):
        gen[1:, column] = gen[1:, ge.QG] + sign * rng.uniform(0.2, 1.5, len(gen) - 1)
    units, q_range = gen[:, ge.GEN_BUS] == bus[3, bu.BUS_I], slice(ge.QMAX, ge.QMIN + 1)
    side = seed % 2
    match oddity:
        case "pinned":
            gen[units, q_range] = gen[units, ge.QG, None] + rng.choice([-2, 0, 2])
        case "narrow":
            gen[units, q_range] = gen[units, ge.QG, None] + [1e-4, -1e-4]
        case "unlimited":
            gen[units, ge.QMAX + side] = (np.inf, -np.inf)[side]
            gen[2, q_range] = np.inf, -np.inf
        case "saturated":
            gen[1:, q_range] += rng.choice([-3, 3], (len(gen) - 1, 1))
        case "on_limit":
            bus[3, bu.VMAX + side] = gen[1, ge.VG]
        case "outside":  # saturation brings the voltage inside
            gen[units, ge.VG] = bus[3, bu.VMAX + side] + (0.01, -0.01)[side]
        case "at_p_limits":
            gen[units, ge.PMAX + side] = gen[units, ge.PG]
        case "past_p_limits":
            gen[units, ge.PMAX + side] = gen[units, ge.PG] + (-3, 3)[side]
        case "no_pmax":
            gen[units, ge.PMAX] = np.inf
        case "two_slacks":
            bus[3, bu.BUS_TYPE], gen[units, q_range] = bu.REF, (90, -90)
        case "two_islands":
            other = saturating_case(seed + 1)
            more = other.bus.copy(), other.gen.copy(), other.branch.copy()
            for table, columns in zip(more, (1, 1, 2), strict=True):
                table[:, :columns] += 100
            return Case(f"{oddity}{seed}", 100.0, *map(np.vstack, zip((bus, gen, branch), more, strict=True)))
    return replace(case, name=f"{oddity}{seed}", bus=bus, gen=gen, branch=branch)


def random_choices(case, rng, balance):
    """Axes of any kind that span a plane, and a balance of the given kind that goes with them."""
    grid = Grid(case, True)
    numbers = grid.bus[:, bu.BUS_I].astype(int)
    a, b, c = rng.permutation(numbers[~grid.slack & (grid.load.real > 0)])[:3]
    pq = rng.choice(numbers[~grid.has_gen])
    unit, slack = rng.choice([*numbers[grid.producing & ~grid.slack]] or [a]), numbers[grid.slack][0]
    other = next(number for number in (a, b, c) if number not in (unit, pq))
    choices = [
        (a, b), (pq, f"q:{pq}"), (f"pf:{a}", b), (f"{a}:3+{b}:1", f"pf:{c}"), (unit, other),
        (f"{unit}/{pq}", f"{slack}/pf:{other}"), (f"{a}/{b}:1+{c}:2", f"{b}/{slack}"),
    ]  # fmt: skip
    for division, column in (("area", bu.BUS_AREA), ("zone", bu.ZONE)):
        usable = [
            int(number)
            for number in np.unique(grid.bus[:, column])
            if grid.load.real[within := grid.bus[:, column] == number].sum() > 0
            and (within & (grid.pmin < grid.pg) & (grid.pg < grid.pmax)).any()
        ]
        if len(usable) > 1:
            one, two = (f"{division}:{number}" for number in rng.permutation(usable)[:2])
            choices += [(f"gen:{one}/load:{two}", f"gen:{two}/gen:{one}"), (f"load:{one}/{unit}", f"{a}/{b}")]
    axes = tuple(map(str, choices[rng.integers(len(choices))]))
    if balance == "shares":
        moved = np.any([part != 0 for axis in axes for part in grid.move(axis)], axis=0)
        free = rng.permutation(numbers[grid.producing & ~moved])[:3]
        balance = "+".join(f"{number}:{rng.integers(1, 9)}" for number in free) or "reserve"
    return {"axes": axes, "balance": balance}


def random_outage(case, rng):
    """A generator, or a branch on a loop."""
    grid = Grid(case, True)
    if rng.uniform() < 0.5:
        return f"gen:{rng.choice(grid.gen[:, ge.GEN_BUS]):.0f}" + rng.choice(["", ":1"])
    for row in rng.permutation(len(grid.branch)):
        ends = grid.branch[row, :2]
        parallel = (np.sort(grid.branch[:, :2]) == np.sort(ends)).all(axis=1).sum() > 1
        outage = "{:.0f}-{:.0f}".format(*ends) + ":2" * int(parallel)
        with np.errstate(invalid="ignore"):  # a part that is cut off has nobody to balance it
            if Grid(case, True, [outage]).island.max() == grid.island.max():
                return outage
    raise ValueError("the case has no loop")
