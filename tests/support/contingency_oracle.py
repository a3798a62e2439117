"""PYPOWER's verdict on a point before or after a contingency, under a request's criteria and monitoring.

Of the product it takes the base point's dispatch and relaxed limits, and which bus takes over as the slack.
What is cut off, who moves, which limits hold and which are waived it works out for itself.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from support.operator_oracle import TOLERANCE, Grid, Oracle, take_out, transfer_left

EMERGENCY_BAND = (0.9, 1.1)  # p.u., of a case that has none
NUDGE = 0.01  # MW, for a sensitivity
# A threshold of 1 is 0.001 p.u., 0.1 degrees, or 1 MW or MVAr, for each 100 MW.
PER_UNIT_OF_THRESHOLD = {"V": 1e-3, "Angle": np.radians(0.1)}


class Before(Oracle):
    """The intact grid. Each side of each limit is a row, with the label that a user would see."""

    def __init__(self, section):
        request = section.request
        self.request, self.case, self.waived = request, section.base_point.case, set()
        super().__init__(
            self.case, request.axes, request.limits.kinds, model=request.model, balance=request.balance
        )
        self.heirs, self.drop = np.zeros(len(self.grid.bus), bool), None
        self.band, self.rating = self.grid.bus[:, [bu.VMIN, bu.VMAX]], self.grid.branch[:, br.RATE_A]
        self.branch_rows = _live_branches(self.case, self.grid)
        self._states = {}

    def state_at(self, offset, errors=0):
        """Kept, since every contingency starts from it."""
        key = np.asarray(offset, float).tobytes(), np.asarray(errors, float).tobytes()
        if key not in self._states:
            self._states[key] = self.solve(offset, errors)
        return self._states[key]

    def broken(self, offset, errors=0):
        """The labels of the limits that a point breaks, with the excess of each."""
        return self._broken(self.state_at(offset, errors))

    def reach(self, direction, step):
        """How far from the base point nothing is broken, found in steps that halve at the first edge."""
        done = 0.0
        while step > 1e-3 * done + 1e-3:
            if self.broken((done + step) * np.asarray(direction)):
                step /= 2
            else:
                done += step
        return done

    def _broken(self, state, before=None):
        if state is None:
            return {"no solution": np.inf}
        rows = self.rows(state, before, least=TOLERANCE)
        return {label: excess for label, excess in rows.items() if label not in self.waived}

    def rows(self, state, before=None, least=-np.inf):
        """By how much each monitored limit is exceeded, in per unit or radians, if by more than `least`."""
        ignored, found = self.request.limits.monitoring.ignored, {}
        for pattern, names, where, excess in self._limits(state, before):
            for at in np.flatnonzero(where & (excess > least)):
                found[pattern.format(names[at])] = float(excess[at])
        return {label: excess for label, excess in found.items() if label not in ignored}

    def _limits(self, state, before):
        grid, kinds, voltage = self.grid, self.kinds, state.voltage
        buses, branches = grid.bus[:, bu.BUS_I].astype(int), _branch_names(self.case)[self.branch_rows]
        watched = _monitored(grid.bus, self.request.limits.monitoring)
        near = watched[grid.ends].any(axis=0)

        def both(pattern, names, where, value, least, most, sides=("min", "max")):
            yield pattern.replace("*", sides[0]), names, where, least - value
            yield pattern.replace("*", sides[1]), names, where, value - most

        if "v" in kinds:
            yield from both("V* bus {}", buses, watched, abs(voltage), *self.band.T)
            if self.drop:
                yield "Voltage drop bus {}", buses, watched, before - abs(voltage) - self.drop
        if "angle" in kinds:
            least, most = np.radians(grid.branch[:, [br.ANGMIN, br.ANGMAX]]).T
            angle = np.angle(voltage[grid.ends[0]] / voltage[grid.ends[1]])
            yield from both("Angle * {}", branches, near & ((least != 0) | (most != 0)), angle, least, most)
        if "flow" in kinds:
            flows = [
                abs(voltage[end] * np.conj(y @ voltage)) for end, y in zip(grid.ends, grid.yends, strict=True)
            ]
            yield (
                "Rating {}",
                branches,
                near & (self.rating > 0),
                np.maximum(*flows) - self.rating / grid.base,
            )

        p, q = state.generation.real / grid.base, state.generation.imag / grid.base
        slack_q = grid.slack & ((grid.qmin != 0) | (grid.qmax != 0))  # 0 to 0 means no range
        slack_q &= ("q" if self.model == "paper" else "slack") in kinds
        reactive = slack_q | ((grid.pv | self.heirs) & ("q" in kinds))
        yield from both("Q* bus {}", buses, reactive, q, grid.qmin / grid.base, grid.qmax / grid.base)
        if "slack" in kinds:
            yield from both(
                "Slack P* bus {}", buses, grid.slack, p, grid.pmin / grid.base, grid.pmax / grid.base
            )
        if "p" in kinds:  # a range holds at least the schedule
            least, most = np.minimum(grid.pmin, grid.pg), np.maximum(grid.pmax, grid.pg)
            yield from both("P* bus {}", buses, self.ranged, p, least / grid.base, most / grid.base)
        if "p" in kinds and self.balance == "reserve":
            up, down = (np.bincount(grid.island, room) / grid.base for room in self.room)
            slacks = [buses[grid.slack & (grid.island == island)][0] for island in range(len(up))]
            pattern = "*ward reserve" + ", island of bus {}" * (len(up) > 1)
            yield from both(pattern, slacks, True, state.imbalance / grid.base, -down, up, ("Down", "Up"))


class After(Before):
    """The grid after one contingency. Points are still offsets in the intact plane."""

    def __init__(self, before, contingency, heirs=()):
        self.before, self.request, self.waived, self.anchor = before, before.request, set(), before.anchor
        self.kinds, self.model, self.balance = before.kinds, before.model, before.balance
        intact, criteria = before.grid, before.request.criteria
        self.case = case = _remains(before, contingency.rpartition("=")[2].split(","), heirs)
        self.grid = grid = Grid(case, intact.switching)
        self.kept = kept = np.isin(intact.bus[:, bu.BUS_I], grid.bus[:, bu.BUS_I])
        self.cut_off = intact.bus[~kept, bu.BUS_I].astype(int).tolist()
        self.lost_load, self.lost_generation = intact.load.real[~kept].sum(), intact.pg[~kept].sum()
        self.heirs, self.on_axes = grid.slack & ~intact.slack[kept], before.on_axes[kept]
        self.branch_rows, self.drop = _live_branches(case, grid), criteria.drop
        self.band, self.rating = self._band(criteria.band), self._rating(criteria.rating)
        self._move()
        self._share()
        self.origin = self._from_intact(self.anchor, self.anchor, 0)

    def _band(self, choice):
        """A limit that was relaxed in the intact grid is no tighter after the outage."""
        normal = self.before.band[self.kept]
        if choice == "normal":
            return normal
        band = np.zeros_like(normal) + (EMERGENCY_BAND if choice == "emergency" else choice)
        given = self.request.case.bus[np.isin(self.case.bus[:, bu.BUS_I], list(self.grid.row))]
        stays = (normal != given[:, [bu.VMIN, bu.VMAX]]) | (choice == "emergency")
        looser = np.c_[np.minimum(band, normal)[:, 0], np.maximum(band, normal)[:, 1]]
        return np.where(stays, looser, band)

    def _rating(self, choice):
        given, normal = self.request.case.branch[self.branch_rows], self.grid.branch[:, br.RATE_A]
        rating = given[:, br.RATE_A]
        for column in (br.RATE_B, br.RATE_C)[: "ABC".index(choice)]:
            rating = np.where(given[:, column] > 0, given[:, column], rating)
        return np.where(normal != given[:, br.RATE_A], np.maximum(rating, normal), rating)

    def _move(self):
        """A lost unit's part of a transfer goes with it. On an injection, a load may have moved."""
        grid, intact, kept = self.grid, self.before.grid, self.kept
        moves, loads = self.before.generation[:, kept], self.before.loads[:, kept]
        transfers = np.array([["/" in str(axis)] for axis in self.request.axes])
        self.generation = np.where(transfers, transfer_left(moves, intact, grid), moves) * grid.producing
        self.loads = loads - moves * ~grid.producing * ~transfers
        bereft = (
            np.bincount(grid.at, minlength=kept.sum()) < np.bincount(intact.at, minlength=len(kept))[kept]
        )
        # The shares of each axis's move that may outlast the outage.
        self.made_by_loads = [(1, 0.4, 0) if lost.any() else (1,) for lost in moves * bereft * ~transfers]

    def _share(self):
        grid = self.grid
        self.ranged = (self.generation != 0).any(axis=0)
        self.room = np.where(self.on_axes, 0, np.maximum([grid.pmax - grid.pg, grid.pg - grid.pmin], 0))
        if self.balance == "reserve":
            grid.up, grid.down = map(grid.proportions, self.room)
            alone = np.bincount(grid.island, grid.has_gen & ~self.on_axes)[grid.island] == 0
            self.room[:, alone], self.ranged = np.inf, self.ranged | (alone & grid.slack)
        elif self.balance != "slack":
            grid.up = grid.down = grid.proportions(
                self.before.grid.shares(self.balance)[self.kept] * grid.has_gen
            )
            self.ranged |= grid.up > 0

    def _from_intact(self, offset, left, errors):
        """Solved from the intact state at `offset`, with the part `left` of its move."""
        grid, start = self.grid, self.before.state_at(offset, errors)
        errors = (np.zeros((len(self.kept), 2)) + errors)[self.kept] * ~self.on_axes[:, None]
        load = (
            grid.load + left @ self.loads + errors[:, 0] * grid.load.real + 1j * errors[:, 1] * grid.load.imag
        )
        start = start and grid.start()._replace(
            voltage=start.voltage[self.kept], modes=start.modes[self.kept] * grid.pv
        )
        if start is None:
            return None
        # A generator that stays at Qmin while the voltage falls may leave Newton's method no solution.
        pg, freed = grid.pg + left @ self.generation, start._replace(modes=0 * start.modes)
        return grid.solve(pg, load, start) or grid.solve(pg, load, freed)

    def _voltage_before(self, offset, errors=0):
        return abs(self.before.state_at(offset, errors).voltage)[self.kept]

    def broken(self, offset, errors=0):
        if self.before.state_at(offset, errors) is None:
            return {"no solution before the outage": np.inf}
        before, worst = self._voltage_before(offset, errors), {}
        for shares in product(*self.made_by_loads):
            left = np.multiply(offset, shares)
            found = self._broken(self._from_intact(offset, left, errors), before)
            if "no solution" in found and self.origin:  # one long step may miss what short ones reach
                found = self._broken(
                    self.solve(left, (np.zeros((len(self.kept), 2)) + errors)[self.kept]), before
                )
            worst |= found
        return worst

    def violations(self):
        """Limits broken at the base point, each with a least and most sensitivity to the stronger axis.

        They differ where a generator or the balance switches at the base point itself.
        """
        at_base = self.rows(self.origin, self._voltage_before(np.zeros(2)))
        broken = [label for label, excess in at_base.items() if excess > TOLERANCE]
        if not broken:
            return {}
        nudges = NUDGE * np.r_[np.eye(2), -np.eye(2)]
        around = [self.rows(self.solve(nudge), self._voltage_before(nudge)) for nudge in nudges]
        found = {}
        for label in broken:
            unit = next(
                (u for word, u in PER_UNIT_OF_THRESHOLD.items() if label.startswith(word)), 1 / self.grid.base
            )
            slopes = (
                np.reshape([abs(rows[label] - at_base[label]) for rows in around], (2, 2))
                * 100
                / NUDGE
                / unit
            )
            found[label] = slopes.min(axis=0).max(), slopes.max()
        return found


def _remains(before, elements, heirs):
    """Without these elements. Of each island, the part with most load that holds a voltage is left."""
    case, intact = before.case, before.grid
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    for element in elements:
        take_out(element, gen, branch)
    ends = intact.ends[:, branch[before.branch_rows, br.BR_STATUS] != 0]
    size, numbers = len(intact.bus), intact.bus[:, bu.BUS_I]
    part = connected_components(
        sparse.coo_matrix((np.ones(ends.shape[1]), ends), (size, size)), directed=False
    )[1]
    holding = (intact.pv | intact.slack) & np.isin(numbers, gen[gen[:, ge.GEN_STATUS] > 0, ge.GEN_BUS])
    weight = {at: (intact.load.real[part == at].clip(0).sum(), (part == at).sum()) for at in set(part)}
    main = [
        max(sorted(set(part[holding & (intact.island == island)])), key=weight.get)
        for island in set(intact.island[holding])
    ]
    left = np.isin(part, main) & (np.bincount(part)[part] > 1)
    assert left.all() or before.request.criteria.islands == "drop"
    bus[np.isin(bus[:, bu.BUS_I], numbers[intact.slack & ~holding]), bu.BUS_TYPE] = bu.PQ
    bus[np.isin(bus[:, bu.BUS_I], heirs), bu.BUS_TYPE] = bu.REF
    bus[np.isin(bus[:, bu.BUS_I], numbers[~left]), bu.BUS_TYPE] = bu.NONE
    slacks = left & holding & (intact.slack | np.isin(numbers, heirs))
    assert sorted(part[slacks]) == sorted(set(part[left])), "each part that is left needs one slack bus"
    return replace(case, bus=bus, gen=gen, branch=branch)


def _live_branches(case, grid):
    return np.flatnonzero(
        (case.branch[:, br.BR_STATUS] != 0) & np.isin(case.branch[:, :2], list(grid.row)).all(1)
    )


def _monitored(bus, monitoring):
    low, high = monitoring.kv or (-np.inf, np.inf)
    watched = (low <= bus[:, bu.BASE_KV]) & (bus[:, bu.BASE_KV] <= high)
    for column, numbers in ((bu.BUS_AREA, monitoring.areas), (bu.ZONE, monitoring.zones)):
        watched &= np.isin(bus[:, column], numbers) | (not numbers)
    return watched


@cache
def _branch_names(case):
    seen, names = Counter(), []
    for f, t in case.branch[:, :2].astype(int).tolist():
        seen[ends := frozenset((f, t))] += 1
        names.append(f"{f}-{t}" + f":{seen[ends]}" * (seen[ends] > 1))
    return np.array(names)
