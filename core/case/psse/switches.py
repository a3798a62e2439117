"""Buses that a closed switch or a line of no impedance makes one.

A tiny reactance in their place would solve too, but would cost the proof its digits.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from .. import columns as col
from ..admittance import branch_admittances
from .draft import Draft, add_load, add_shunt, is_energised, some_buses

DEFAULT_THRESHOLD = 1e-4  # p.u.: PSS/E's THRSHZ, up to which a pure reactance counts as none
_Node = TypeVar("_Node", bound=Hashable)


def join_buses(draft: Draft) -> dict[int, int]:
    """Moves all that they hold to one bus of each group. Returns that bus for each of the others."""
    settings = draft.records["general"]
    threshold = max(settings[-1].number("thrshz", DEFAULT_THRESHOLD), 0) if settings else DEFAULT_THRESHOLD
    ties = {
        row
        for row, branch in enumerate(draft.branch)
        if not (branch[col.TAP] or branch[col.BR_R]) and abs(branch[col.BR_X]) <= threshold
        if _is_live(draft, branch) and branch[col.F_BUS] != branch[col.T_BUS]
    }
    joined: dict[int, int] = {}
    for group in _groups([*(_ends(draft.branch[row]) for row in ties), *_substation_ties(draft)]).subsets():
        kept, *others = sorted(group, key=lambda number: (-draft.by_number[number][col.BUS_TYPE], number))
        joined |= dict.fromkeys(others, kept)
    if not joined:
        return {}

    rated = 0
    for row, branch in enumerate(draft.branch):
        f, t = (joined.get(end, end) for end in _ends(branch))
        if f != t:
            branch[col.F_BUS], branch[col.T_BUS] = f, t
        elif _is_live(draft, branch) and branch[col.F_BUS] != branch[col.T_BUS]:
            # With both ends at one voltage, all that is left of a branch is a shunt.
            own = 1j * branch[col.BR_B] if row in ties else np.sum(branch_admittances(np.array([branch])))
            add_shunt(draft.by_number[f], complex(own) * draft.base_mva + sum(draft.end_shunts[row]))
            branch[col.BR_STATUS], rated = 0, rated + (branch[col.RATE_A] > 0)
    _move_generators(draft, joined)
    draft.stars = [(s, joined.get(i, i), joined.get(j, j), joined.get(k, k)) for s, i, j, k in draft.stars]
    for number, kept in joined.items():
        _move(draft.by_number[number], draft.by_number[kept])
    draft.frozen.append(
        f"Closed switches and lines of no impedance cannot be taken out: they join {some_buses(joined)} "
        "to a neighbour, whose number stands for both."
    )
    draft.freeze(rated, "rating", "not checked, since the branch lies between joined buses")
    return dict(sorted(joined.items()))


def _ends(branch: list[float]) -> tuple[int, int]:
    return int(branch[col.F_BUS]), int(branch[col.T_BUS])


def _is_live(draft: Draft, branch: list[float]) -> bool:
    return bool(branch[col.BR_STATUS]) and is_energised(*(draft.by_number[end] for end in _ends(branch)))


def _groups(pairs: Iterable[tuple[_Node, _Node]]) -> DisjointSet:
    groups = DisjointSet()
    for first, second in pairs:
        groups.add(first)
        groups.add(second)
        groups.merge(first, second)
    return groups


def _move_generators(draft: Draft, joined: dict[int, int]) -> None:
    """A group has one voltage, whose set-point is a slack's before a PV bus's."""
    shared, set_points = set(joined.values()), {}
    for gen in sorted(draft.gen, key=lambda gen: draft.by_number[int(gen[col.GEN_BUS])][col.BUS_TYPE]):
        gen[col.GEN_BUS] = joined.get(int(gen[col.GEN_BUS]), gen[col.GEN_BUS])
        if gen[col.GEN_STATUS] and gen[col.GEN_BUS] in shared:
            set_points[gen[col.GEN_BUS]] = gen[col.VG]
    for gen in draft.gen:
        gen[col.VG] = set_points.get(gen[col.GEN_BUS], gen[col.VG])


def _move(bus: list[float], kept: list[float]) -> None:
    add_load(kept, complex(bus[col.PD], bus[col.QD]))
    add_shunt(kept, complex(bus[col.GS], bus[col.BS]))
    kept[col.VMAX], kept[col.VMIN] = min(kept[col.VMAX], bus[col.VMAX]), max(kept[col.VMIN], bus[col.VMIN])
    bus[col.PD : col.BS + 1] = [0.0] * 4
    bus[col.BUS_TYPE] = col.ISOLATED


def _substation_ties(draft: Draft) -> list[tuple[int, int]]:
    """The bus records already reflect a substation's switches, as a rule. This finds where they do not."""
    records = draft.records
    bus_at = {
        (node.whole("isub"), node.whole("inode")): draft.bus_of(node)
        for node in records["subnode"]
        if node.in_service
    }
    switches = (
        ((switch.whole("isub"), switch.whole("inode")), (switch.whole("isub"), switch.whole("jnode")))
        for switch in records["subswd"]
        if switch.whole("stat", 1)
    )
    closed = [(first, second) for first, second in switches if first in bus_at and second in bus_at]
    groups, sections = _groups(closed), defaultdict(set)
    for terminal in records["subterm"]:
        node = terminal.whole("isub"), terminal.whole("inode")
        if is_energised(bus := draft.bus_of(terminal)):
            groups.add(node)
            sections[bus[col.BUS_I]].add(groups[node])
    if split := [number for number, own in sections.items() if len(own) > 1]:
        draft.frozen.append(
            f"Open switches inside a substation are ignored, so {some_buses(split)} stays whole "
            "and its equipment keeps its own status."
        )
    pairs = ((bus_at[first], bus_at[second]) for first, second in closed)
    return [(int(a[col.BUS_I]), int(b[col.BUS_I])) for a, b in pairs if a is not b and is_energised(a, b)]
