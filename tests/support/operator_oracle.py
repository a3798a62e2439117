"""PYPOWER's verdict where generators switch and share the imbalance. It shares no numerics with the product.

It reads axes, balances and outages from their text. Powers are in MW and MVAr, summed over each bus.
"""

import warnings
from dataclasses import asdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge
from pypower.dSbus_dV import dSbus_dV
from pypower.makeYbus import makeYbus
from pypower.newtonpf import newtonpf
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from gridleeway.core.network.criteria import NORMAL
from support.oracle import OPTIONS, corners_and_inside

TOLERANCE = 1e-6  # p.u. or radians, of a limit
SWITCH = 1e-9  # p.u. past a reactive limit or a set-point
LONGEST_STEP = 0.15  # p.u., in any bus's complex voltage: a longer one may have left the branch
DENSE_BUSES = 60
UNLIMITED = 1e18  # MW of room


NORMAL_LIMITS = asdict(NORMAL)  # as the `criteria` of a section that `Oracle.of` is to judge


class Solution(NamedTuple):
    voltage: np.ndarray
    modes: np.ndarray  # 1 at Qmax, -1 at Qmin
    imbalance: np.ndarray  # of each island
    generation: np.ndarray


class Grid:
    """A case's tables as sums over each bus, and its power flow."""

    def __init__(self, case, switching, outages=(), no_heirs=(), reactive_room=0):
        self.base, self.switching = case.base_mva, switching
        bus, gen, branch = case.bus[:, :13].copy(), case.gen[:, :10].copy(), case.branch[:, :13].copy()
        for outage in outages:
            take_out(outage, gen, branch)
        self.bus = bus = bus[bus[:, bu.BUS_TYPE] != bu.NONE]
        self.row = {int(number): i for i, number in enumerate(bus[:, bu.BUS_I])}
        self.gen = gen = gen[(gen[:, ge.GEN_STATUS] > 0) & np.isin(gen[:, ge.GEN_BUS], list(self.row))]
        self.branch = branch[(branch[:, br.BR_STATUS] != 0) & np.isin(branch[:, :2], list(self.row)).all(1)]
        self.at = np.array([self.row[number] for number in gen[:, ge.GEN_BUS]])
        self.ends = np.array([[self.row[number] for number in self.branch[:, end]] for end in (0, 1)])
        size = len(bus)
        self.ybus, *self.yends = makeYbus(
            self.base, np.c_[np.arange(size), bus[:, 1:]], np.c_[self.ends.T, self.branch[:, 2:]]
        )
        self.y = self.ybus.toarray() if size <= DENSE_BUSES else self.ybus
        links = sparse.coo_matrix((np.ones(len(self.branch)), self.ends), (size, size))
        self.island = connected_components(links, directed=False)[1]
        self.has_gen = np.isin(np.arange(size), self.at)
        self.slack = self.has_gen & (bus[:, bu.BUS_TYPE] == bu.REF)
        self.pv = self.has_gen & (bus[:, bu.BUS_TYPE] == bu.PV)
        self.set_point = np.ones(size)
        self.set_point[self.at] = gen[:, ge.VG]
        self.load = bus[:, bu.PD] + 1j * bus[:, bu.QD]
        self.pg, self.qg, self.pmin, self.pmax, self.qmin, self.qmax = (
            np.bincount(self.at, gen[:, column], size)
            for column in (ge.PG, ge.QG, ge.PMIN, ge.PMAX, ge.QMIN, ge.QMAX)
        )
        for island in set(self.island) - set(self.island[self.slack]):
            able = self.pv & (self.island == island) & ~np.isin(bus[:, bu.BUS_I], no_heirs)
            heir = np.argmax(np.where(able, reactive_room, -np.inf))  # the first of those with most
            self.slack[heir], self.pv[heir] = True, False
        self.producing = (self.pmax != 0) | (self.pmin != 0)  # a condenser is not
        # The shares of a positive and of a negative imbalance.
        self.up = self.down = self.proportions(np.zeros(size))

    def start(self):
        voltage = self.bus[:, bu.VM] * np.exp(1j * np.radians(self.bus[:, bu.VA]))
        return Solution(voltage, np.zeros(len(voltage), int), np.zeros(self.island.max() + 1), None)

    def solve(self, pg, load, start):
        """Generators switch both ways until none wants to. None if they go round in a circle."""
        for one_at_a_time in (False, True):
            state, seen = start, set()
            while state is not None and state.modes.tobytes() not in seen:
                seen.add(state.modes.tobytes())
                if (state := self._newton(pg, load, state)) is not None:
                    urge, wanted = self._urges(state)
                    if urge.max() <= SWITCH:
                        return state
                    switch = urge == urge.max() if one_at_a_time else urge > SWITCH
                    state = state._replace(modes=np.where(switch, wanted, state.modes))
        return None

    def _urges(self, state):
        q, rise = state.generation.imag, abs(state.voltage) - self.set_point
        over, under = (q - self.qmax) / self.base, (self.qmin - q) / self.base
        urge = np.where(state.modes == 0, np.maximum(over, under), state.modes * rise)
        wanted = np.where(state.modes == 0, np.where(over > under, 1, -1), 0)
        pinned = (self.qmin == self.qmax) & (state.modes != 0)  # it has no voltage to go back to
        return np.where(self.pv & self.switching, urge, 0), np.where(pinned, -state.modes, wanted)

    def _newton(self, pg, load, state):
        """Newton's method with each island's imbalance as an unknown. PYPOWER's own has the last word."""
        holding = self.slack | (self.pv & (state.modes == 0))
        angles, free = np.flatnonzero(~self.slack), np.flatnonzero(~holding)
        slacks = np.flatnonzero(self.slack)
        qg = np.select([state.modes > 0, state.modes < 0], [self.qmax, self.qmin], self.qg)
        vm, va = np.where(holding, self.set_point, abs(state.voltage)), np.angle(state.voltage)
        k, within = state.imbalance.copy(), self.island[:, None] == np.arange(len(state.imbalance))
        for _ in range(15):
            voltage, shares = vm * np.exp(1j * va), np.where(k[self.island] > 0, self.up, self.down)
            wanted = (pg + shares * k[self.island] + 1j * qg - load) / self.base
            error = voltage * np.conj(self.ybus @ voltage) - wanted
            error = np.r_[self._balances @ error.real, error.imag[free]]
            if abs(error).max() < OPTIONS["PF_TOL"]:
                pv = np.flatnonzero(holding & ~self.slack)
                voltage, converged, _ = newtonpf(self.ybus, wanted, voltage, slacks, pv, free, OPTIONS)
                generation = voltage * np.conj(self.ybus @ voltage) * self.base + load
                return Solution(voltage, state.modes, k, generation) if converged else None
            step = self._step(voltage, -shares[:, None] * within / self.base, angles, free, error)
            va[angles] -= step[: len(angles)]
            vm[free] -= step[len(angles) : -len(k)]
            k -= step[-len(k) :]
            if not (vm > 0).all():
                break
        return None

    @cached_property
    def _balances(self):
        """The P equations. The slack buses of one island keep their angles, so only their total is set."""
        totals = self.slack * (self.island == np.arange(self.island.max() + 1)[:, None])
        return sparse.csr_matrix(np.r_[np.eye(len(self.bus))[~self.slack], totals])

    def _step(self, voltage, by_imbalance, angles, free, error):
        with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):  # np.matrix
            by_vm, by_va = dSbus_dV(self.y, voltage)
        if sparse.issparse(self.y):
            whole = sparse.hstack([by_va[:, angles], by_vm[:, free], sparse.csr_matrix(by_imbalance)], "csr")
            with warnings.catch_warnings(action="ignore"):
                return spsolve(sparse.vstack([self._balances @ whole.real, whole[free].imag], "csc"), error)
        whole = np.hstack([np.asarray(by_va)[:, angles], np.asarray(by_vm)[:, free], by_imbalance])
        try:
            return np.linalg.solve(np.vstack([self._balances @ whole.real, whole[free].imag]), error)
        except np.linalg.LinAlgError:
            return np.full(len(error), np.nan)

    def proportions(self, weights):
        """Shares that add up to 1 in each island. Its slack takes all where nobody has a weight."""
        weights = np.where(np.bincount(self.island, weights)[self.island] > 0, weights, self.slack)
        weights = np.minimum(weights, UNLIMITED)
        return weights / np.bincount(self.island, weights)[self.island]

    def move(self, axis):
        """The change of generation and of load for one MW or MVAr along an axis."""
        source, _, sink = axis.partition("/")
        move = self._side(source)
        return [a - b for a, b in zip(move, self._side(sink, False), strict=True)] if sink else move

    def _side(self, text, rising=True):
        generation, load = np.zeros(len(self.bus)), np.zeros(len(self.bus), complex)
        kind, *rest = text.split(":")
        if kind in ("gen", "load"):
            within = self.bus[:, bu.BUS_AREA if rest[0] == "area" else bu.ZONE] == int(rest[1])
            if kind == "load":
                return generation, -self.load * within / self.load.real[within].sum()
            room = within * np.clip(self.pmax - self.pg if rising else self.pg - self.pmin, 0, UNLIMITED)
            return room / room.sum(), load
        shares = self.shares(":".join(rest) if kind in ("q", "pf") else text)
        if kind == "q":
            return generation, -1j * shares
        if kind == "pf":
            return generation, -shares * self.load / np.where(shares > 0, self.load.real, 1)
        return shares * self.producing, load - shares * ~self.producing

    def shares(self, text):
        shares = np.zeros(len(self.bus))
        for member in text.split("+"):
            number, _, share = member.partition(":")
            shares[self.row[int(number)]] = float(share or 1)
        return shares / shares.sum()


def take_out(outage, gen, branch):
    if outage.startswith("gen:"):
        number, _, nth = outage[4:].partition(":")
        rows = np.flatnonzero(gen[:, ge.GEN_BUS] == int(number))
        gen[rows[int(nth) - 1] if nth else rows, ge.GEN_STATUS] = 0
    else:
        ends, _, nth = outage.partition(":")
        rows = np.flatnonzero((np.sort(branch[:, :2]) == sorted(map(int, ends.split("-")))).all(axis=1))
        branch[rows[int(nth or 1) - 1], br.BR_STATUS] = 0


def transfer_left(moves, intact, grid):
    """Of the generators' moves at each bus of `grid`. A bus's units share by their room in that direction."""

    def total(of, room):
        return np.array(
            [np.clip(room(of.gen), 0, UNLIMITED)[of.gen[:, ge.GEN_BUS] == bus].sum() for bus in grid.row]
        )

    left = np.zeros_like(moves)
    for applies, room in (
        (moves != 0, lambda gen: abs(gen[:, ge.PMAX])),  # where none has any
        (moves > 0, lambda gen: gen[:, ge.PMAX] - gen[:, ge.PG]),
        (moves < 0, lambda gen: gen[:, ge.PG] - gen[:, ge.PMIN]),
    ):
        whole = total(intact, room)
        left = np.where(applies & (whole > 0), total(grid, room) / np.where(whole > 0, whole, 1), left)
    return moves * left


class Oracle:
    """The plane through a case's own dispatch. Points are offsets from it.

    They are reached from `anchor`, since after an outage the dispatch itself may have no solution.
    """

    def __init__(self, case, axes, kinds, *, model="operator", balance="reserve", outages=(), anchor=0):
        anchor = np.zeros(len(axes)) + anchor
        self.kinds, self.model, self.balance, self.anchor = set(kinds), model, balance, anchor
        switching = model == "operator" and "q" in kinds
        intact = Grid(case, switching)
        self.intact = intact.solve(intact.pg, intact.load, intact.start())
        intact.pg = np.where(intact.slack, self.intact.generation.real, intact.pg)
        transfers = np.array([["/" in str(axis)] for axis in axes])
        moves = (intact.move(str(axis)) for axis in axes)
        generation, loads = (np.array(part) for part in zip(*moves, strict=True))
        moved = (generation != 0) | (loads != 0)
        self.on_axes = moved.any(axis=0)

        no_heirs = intact.bus[(moved & ~transfers).any(axis=0), bu.BUS_I]
        q = self.intact.generation.imag
        room = np.minimum(intact.qmax - q, q - intact.qmin).round(6) if model == "operator" else 0
        self.grid = grid = Grid(case, switching, outages, no_heirs, room)
        if not outages:
            grid.pg = intact.pg
        # A lost generator's part of a transfer is lost with it. On any other axis, its load moves instead.
        self.generation = (
            np.where(transfers, transfer_left(generation, intact, grid), generation) * grid.producing
        )
        self.loads = loads - generation * ~grid.producing * ~transfers
        self.ranged = (self.generation != 0).any(axis=0)
        self.room = np.where(self.on_axes, 0, np.maximum([grid.pmax - grid.pg, grid.pg - grid.pmin], 0))
        if balance == "reserve":
            grid.up, grid.down = map(grid.proportions, self.room)
            # Where the axes leave no generator to share, the slack's own range is the limit.
            alone = np.bincount(grid.island, grid.has_gen & ~self.on_axes)[grid.island] == 0
            self.room[:, alone], self.ranged = np.inf, self.ranged | (alone & grid.slack)
        elif balance != "slack":
            grid.up = grid.down = grid.proportions(grid.shares(balance) * grid.has_gen)
            self.ranged |= grid.up > 0
        start = self.intact._replace(modes=self.intact.modes * grid.pv)
        self.origin = grid.solve(grid.pg + anchor @ self.generation, grid.load + anchor @ self.loads, start)

    @classmethod
    def of(cls, section):
        """It takes the dispatch, and the limits that the section says it relaxed."""
        request = section.request
        assert not request.outages or request.criteria == NORMAL, (
            "it knows only the normal limits: use `After`"
        )
        choices = {"model": request.model, "balance": request.balance, "outages": request.outages}
        anchor = np.subtract(section.space.anchor, section.space.base)
        oracle = cls(section.base_point.case, request.axes, request.limits.kinds, anchor=anchor, **choices)
        limits, band = section.base_point.limits, [bu.VMIN, bu.VMAX]
        if limits.band_percent:
            factors = 1 + np.array([-1, 1]) * limits.band_percent / 100
            oracle.grid.bus[:, band] = np.outer(abs(oracle.intact.voltage), factors)
        elif limits.band:
            oracle.grid.bus[:, band] = limits.band
        for change in section.relaxed:
            if change.quantity in ("Pmin", "Pmax"):
                bounds = getattr(oracle.grid, change.quantity.lower())
                bounds[oracle.grid.row[int(change.element.split()[1])]] = change.after
        return oracle

    def solve(self, offset, load_errors=0, through=()):
        """Led there from the origin in steps, or None. `load_errors` scales Pd and Qd off the axes."""
        errors, load = np.zeros((len(self.on_axes), 2)) + load_errors, self.grid.load * ~self.on_axes
        state, start = self.origin, self.anchor
        for stop in through:
            state, start = self._lead(state, start, stop), stop
        return self._lead(state, start, offset, errors[:, 0] * load.real + 1j * errors[:, 1] * load.imag)

    def _lead(self, state, start, end, wrong=0):
        grid, done, step = self.grid, 0.0, 1.0
        while state is not None and done < 1:
            share = min(done + step, 1)
            offset = start + share * np.subtract(end, start)
            ahead = grid.solve(
                grid.pg + offset @ self.generation, grid.load + offset @ self.loads + share * wrong, state
            )
            if ahead is not None and abs(ahead.voltage - state.voltage).max() < LONGEST_STEP:
                state, done, step = ahead, share, 1.5 * step
            elif (step := step / 3) < 1e-4:
                return None
        return state

    def excesses(self, state):
        """The worst excess of each kind of limit that is on, in per unit or radians."""
        if state is None:
            return {"solvability": np.inf}
        grid, voltage, branch = self.grid, state.voltage, self.grid.branch
        angle = np.angle(voltage[grid.ends[0]] / voltage[grid.ends[1]])
        least, most = np.radians(branch[:, [br.ANGMIN, br.ANGMAX]]).T
        flows = [
            abs(voltage[end] * np.conj(y @ voltage)) for end, y in zip(grid.ends, grid.yends, strict=True)
        ]
        p = _outside(state.generation.real, grid.pmin, grid.pmax) / grid.base
        q = _outside(state.generation.imag, grid.qmin, grid.qmax) / grid.base
        up, down = (np.bincount(grid.island, room) for room in self.room)
        reserve = _outside(state.imbalance, -down, up) / grid.base if self.balance == "reserve" else []
        slack_q = q[grid.slack & ((grid.qmin != 0) | (grid.qmax != 0))]  # 0 to 0 means no range
        paper = self.model == "paper"
        every = {
            "v": _outside(abs(voltage), grid.bus[:, bu.VMIN], grid.bus[:, bu.VMAX]),
            "angle": _outside(angle, least, most)[(least != 0) | (most != 0)],
            "q": np.r_[q[grid.pv], slack_q if paper else []],
            "flow": (np.maximum(*flows) - branch[:, br.RATE_A] / grid.base)[branch[:, br.RATE_A] > 0],
            "slack": np.r_[p[grid.slack], [] if paper else slack_q],
            "p": np.r_[p[self.ranged], reserve],
        }
        return {kind: float(np.max(every[kind], initial=-np.inf)) for kind in self.kinds}

    def feasible(self, state):
        return max(self.excesses(state).values(), default=0) <= TOLERANCE

    def reach(self, direction, step):
        """How far the feasible set goes along a direction, found in steps that halve at the first edge."""
        state, done, direction = self.origin, 0.0, np.asarray(direction, float)
        while step > 1e-4 * done + 1e-6:
            ahead = self._lead(state, done * direction, (done + step) * direction)
            if self.feasible(ahead):
                state, done = ahead, done + step
            else:
                step /= 2
        return done


def _outside(value, least, most):
    return np.maximum(value - most, least - value)


def extreme_errors(section, rng):
    """Every load at an end of its range: all up, all down, and at random."""
    shape, share = (section.space.network.size, 2), section.request.uncertainty / 100
    return share * np.array([np.ones(shape), -np.ones(shape), *rng.choice([-1, 1], (2, *shape))])


def check_region(oracle, section, region, rng, corners=8, inside=3):
    """The oracle's solutions at some points of a certified region, and a sentence for each that fails.

    A point fails if it breaks a limit, or if a voltage lies outside its proved bounds.
    """
    solutions, failures = [], []
    for point in corners_and_inside(region, rng, corners, inside):
        low, high = region.voltage_bounds(tuple(point))
        for errors in extreme_errors(section, rng) if section.request.uncertainty else [0]:
            offset = point - section.base
            state = oracle.solve(offset, errors) or oracle.solve(offset, errors, _way(section, point))
            solutions.append(state)
            if not oracle.feasible(state):
                failures.append(f"{point.tolist()} breaks {oracle.excesses(state)}")
            elif (outside := _outside(abs(state.voltage), low, high).max()) > TOLERANCE:
                failures.append(f"{point.tolist()} has a voltage {outside:.1e} outside its proved bounds")
    return solutions, failures


def _way(section, point):
    """Through the inner point of the nearest region, in case the straight line crosses the nose."""
    inner = [region.points[0] for region in section.regions if region.area]
    return [min(inner, key=lambda each: np.hypot(*(each - point))) - section.base]
