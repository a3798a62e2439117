"""PYPOWER's verdict after an outage. It switches the element off and sets the injections by itself."""

from dataclasses import replace
from functools import cache

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.network.criteria import Criteria, Waiver
from gridleeway.core.network.islanding import CutOff
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.screening.model import Intact, Outcome
from gridleeway.core.screening.run import screen
from gridleeway.core.screening.secure import secure_region
from support import oracle
from support.grids import builtin_section


def two_units(second=40.0, most=120.0):
    """The 9-bus case with bus 2's generator split in two, and reactive limits that are met."""
    case = load_case("wscc9")
    gen = case.gen[[0, 1, 2, 1]]
    gen[[1, 3], col.PG], gen[[1, 3], col.PMAX] = (163 - second, second), (300 - most, most)
    gen[1:, col.QMAX] = 15
    return replace(case, gen=gen, gencost=None)


def switched_off(case, outage, axes=()):
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    name, *rest = outage.split(":")
    if name == "gen":
        rows = np.flatnonzero(gen[:, ge.GEN_BUS] == int(rest[0]))
        gen[rows[int(rest[1]) - 1] if rest[1:] else rows, ge.GEN_STATUS] = 0
        bus[~np.isin(bus[:, bu.BUS_I], gen[gen[:, ge.GEN_STATUS] > 0, ge.GEN_BUS]), bu.BUS_TYPE] = bu.PQ
        if bu.REF not in bus[:, bu.BUS_TYPE]:
            free = ~np.isin(bus[:, bu.BUS_I], [number for axis in axes for number in axis.buses])
            bus[np.flatnonzero((bus[:, bu.BUS_TYPE] == bu.PV) & free)[0], bu.BUS_TYPE] = bu.REF
    else:
        ends = set(map(float, name.split("-")))
        rows = [row for row, line in enumerate(branch) if set(line[:2]) == ends]
        branch[rows[int(rest[0]) - 1 if rest else 0], br.BR_STATUS] = 0
    return replace(case, bus=bus, gen=gen, branch=branch)


def injections(case, axes):
    """The case's own net injection along each axis."""
    gen, net = case.gen[case.gen[:, ge.GEN_STATUS] > 0], []
    for axis in axes:
        made, used = (ge.QG, bu.QD) if axis.kind == "q" else (ge.PG, bu.PD)
        net.append(
            gen[np.isin(gen[:, ge.GEN_BUS], axis.buses), made].sum()
            - case.bus[np.isin(case.bus[:, bu.BUS_I], axis.buses), used].sum()
        )
    return np.array(net)


def excess_after(section, outage, moved, load_errors=None):
    """At most 1e-6 if the grid bears the outage with the axes' loads moved so far from the schedule."""
    axes = section.request.axes
    solved = oracle.solve(switched_off(section.base_point.case, outage, axes), axes, moved, load_errors)
    return np.inf if solved is None else max(oracle.excesses(solved, section.request.limits.kinds).values())


def screened(section, outages):
    """Each in this process."""
    intact = Intact.of(section)
    return intact, {outage: next(screen(intact, [outage])) for outage in outages}


@cache
def nine_bus_screening():
    section = builtin_section("wscc9", (5, 7))
    return section, *screened(section, ("4-5", "5-6", "7-8", "gen:3", "9-4", "3-6"))


def essentials(outcomes):
    """All that they hold, in a form that compares."""
    return {
        each.outage: (
            (each.status, each.note, each.limit, each.base),
            (each.feasible.wkb, each.certified.wkb),
            (each.relaxed, each.waived, each.cut_off, each.within, each.traced),
            [(edge.label, edge.points.tolist()) for edge in each.edges],
        )
        for each in outcomes
    }


@cache
def crowded_screening(count):
    """The section and a secure region with so many more outages of each kind: waived, left out, unticked."""
    section, intact, outcomes = nine_bus_screening()
    monitoring = Monitoring(ignored=tuple(f"Vmax bus {bus}" for bus in range(1, 10)))
    limits, criteria = replace(section.request.limits, monitoring=monitoring), Criteria(threshold=3)
    request = replace(section.request, limits=limits, criteria=criteria)
    more = [outcomes["4-5"]]
    for at in range(count):
        waiver = Waiver(f"Vmin bus {1000 + at}", 0.8812, 0.9, "p.u.", 1.25 if at else 40)
        name = f"$\\frac{{{at}$ <b>tower</b> " + "W" * 50
        cut_off = CutOff((at,), at, 0)
        edges = tuple(edge._replace(outage=f"{name}=5-6") for edge in outcomes["5-6"].edges)
        more.append(
            replace(outcomes["5-6"], outage=f"{name}=5-6", edges=edges, waived=(waiver,), cut_off=cut_off)
        )
        more.append(Outcome(f"Split {at}=3-6", "split", "It splits the grid."))
    unticked = tuple(f"Unticked {at}=9-4" for at in range(count))
    secure = secure_region(replace(intact, request=request), more, skip_empty=True, unticked=unticked)
    return replace(section, request=request), secure
