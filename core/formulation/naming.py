"""Which limit each row of a system's excess stands for."""

import numpy as np

from ..arrays import Ints
from ..certify.system import Condition
from ..network.limits import DROP, RESERVE, LimitTable
from .build import Restriction
from .drops import WithinDrops
from .paper import PaperReactiveLimits
from .ratings import WithinAmpleRatings, WithinRatings

NO_LIMIT = -1  # the row only keeps the box where the proof holds
_OUTPUTS = {"reactive output": "q", "slack output": "slack", "p output": "p"}


def limit_sides(restriction: Restriction) -> Ints:
    """For each row of the excess, its place among the table's upper sides and then its lower sides."""
    system, table = restriction.system, restriction.expansion.space.table
    sides = _of_entries(restriction)
    limits, domain = system.stacked(system.lower, system.upper), system.stacked(*restriction.assembly.domain)
    sides[limits == domain] = NO_LIMIT
    return np.concatenate(
        [sides[system.limited], *(_of_condition(each, table) for each in system.conditions)]
    )


def _of_entries(restriction: Restriction) -> Ints:
    rows, space, lines = restriction.rows, restriction.expansion.space, restriction.expansion.corridors
    table, network = space.table, space.network
    upper = np.full(rows.size, NO_LIMIT)
    upper[rows["voltage"]] = by_bus = _rows_by_element(table, "v", network.size)
    branches, limited = table.elements("angle"), np.r_[table.rows["angle"]]
    backward = lines.forward[branches] < 0
    upper[rows["angle"].start + lines.of_branch[branches]] = limited + len(table) * backward
    if "demand" in rows:  # a generator's voltage falls as its demand rises
        upper[rows["demand"]] = _mirrored(by_bus[space.switching.buses], table)
    if "imbalance" in rows:
        upper[rows["imbalance"]] = _rows_by_element(table, RESERVE, network.islands.max() + 1)
    for name, kind in _OUTPUTS.items():
        if name in rows:
            upper[rows[name]] = np.r_[table.rows[kind]]
    return np.r_[upper, _mirrored(upper, table)]


def _of_condition(condition: Condition, table: LimitTable) -> Ints:
    if isinstance(condition, WithinRatings | WithinAmpleRatings):
        ends = condition.ends if isinstance(condition, WithinRatings) else condition.flows.ends
        return np.tile(_rows_by_element(table, "flow", len(table.network.f)), 2)[ends]
    if isinstance(condition, WithinDrops):
        drops = np.r_[table.rows[DROP]][: len(condition.rows)]
        return np.r_[drops, np.full(len(condition.room) - len(drops), NO_LIMIT)]
    assert isinstance(condition, PaperReactiveLimits)
    rows = np.r_[table.rows["q"]]
    return np.r_[rows, rows + len(table)][np.isfinite(np.r_[table.upper[rows], table.lower[rows]])]


def _rows_by_element(table: LimitTable, kind: str, count: int) -> Ints:
    rows = np.full(count, NO_LIMIT)
    rows[table.elements(kind)] = np.r_[table.rows[kind]]
    return rows


def _mirrored(sides: Ints, table: LimitTable) -> Ints:
    return np.where(sides == NO_LIMIT, NO_LIMIT, (sides + len(table)) % max(2 * len(table), 1))
