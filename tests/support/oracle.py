"""PYPOWER's verdict on a point of a cross-section. It shares no numerics with the product."""

import warnings
from importlib import import_module
from unittest.mock import patch

import numpy as np
import shapely
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge
from pypower.api import dSbus_dV, newtonpf, ppoption, runpf

OPTIONS = ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-9, PF_MAX_IT=20)
DENSE_BUSES = 60


def solve(case, axes, offset, load_errors=None):
    """The power flow with each axis moved by its offset, or None. `load_errors` scales Pd and Qd."""
    for steps in (1, 12):  # far from the base point, Newton needs to be led there
        solved = {"bus": case.bus, "gen": case.gen}
        for share in np.arange(1, steps + 1) / steps:
            bus = _moved(
                case, axes, share * np.asarray(offset), share * (0 if load_errors is None else load_errors)
            )
            bus[:, [bu.VM, bu.VA]] = solved["bus"][:, [bu.VM, bu.VA]]
            gen = np.c_[case.gen[:, :10], np.zeros((len(case.gen), 11))]
            tables = {"bus": bus, "gen": gen, "branch": case.branch[:, :13].copy()}
            with warnings.catch_warnings(), patch.object(import_module("pypower.runpf"), "newtonpf", _newton):
                warnings.simplefilter("ignore")
                solved, converged = runpf({"version": "2", "baseMVA": case.base_mva, **tables}, OPTIONS)
            if not converged:
                break
        else:
            return solved
    return None


def _newton(ybus, power, start, ref, pv, pq, options):
    """PYPOWER's Newton method has the last word. On a small grid, dense matrices take its steps sooner."""
    if len(start) <= DENSE_BUSES:
        y, angles, vm, va = ybus.toarray(), np.r_[pv, pq], abs(start), np.angle(start)
        for _ in range(options["PF_MAX_IT"]):
            voltage = vm * np.exp(1j * va)
            error = voltage * np.conj(y @ voltage) - power
            error = np.r_[error[angles].real, error[pq].imag]
            if abs(error).max() < options["PF_TOL"]:
                return newtonpf(ybus, power, voltage, ref, pv, pq, options)
            by_vm, by_va = map(np.asarray, dSbus_dV(y, voltage))
            whole = np.c_[by_va[:, angles], by_vm[:, pq]]
            try:
                step = np.linalg.solve(np.r_[whole[angles].real, whole[pq].imag], error)
            except np.linalg.LinAlgError:
                break
            va[angles] -= step[: len(angles)]
            vm[pq] -= step[len(angles) :]
            if not (vm > 0).all():
                break
    return newtonpf(ybus, power, start, ref, pv, pq, options)


def _moved(case, axes, offset, load_errors):
    bus = case.bus[:, :13].copy()
    row = {int(number): i for i, number in enumerate(bus[:, bu.BUS_I])}
    on_axes = [row[number] for axis in axes for number in axis.buses]
    factors = np.ones((len(bus), 2)) + load_errors
    factors[on_axes] = 1
    bus[:, [bu.PD, bu.QD]] *= factors
    for axis, moved in zip(axes, offset, strict=True):
        shares = np.array(axis.shares or [1] * len(axis.buses))
        for number, part in zip(axis.buses, moved * shares / shares.sum(), strict=True):
            bus[row[number], bu.QD if axis.kind == "q" else bu.PD] -= part
            if axis.kind == "pf":
                bus[row[number], bu.QD] -= part * case.bus[row[number], bu.QD] / case.bus[row[number], bu.PD]
    return bus


def excesses(solved, kinds, band=None):
    """The worst excess of each kind of limit, in per unit or radians."""
    bus, gen, branch, base = solved["bus"], solved["gen"], solved["branch"], solved["baseMVA"]
    gen, branch = gen[gen[:, ge.GEN_STATUS] > 0], branch[branch[:, br.BR_STATUS] != 0]
    row = {number: i for i, number in enumerate(bus[:, bu.BUS_I])}
    low, high = band or (bus[:, bu.VMIN], bus[:, bu.VMAX])

    def output(types, value, lower, upper):
        at = [gen[gen[:, ge.GEN_BUS] == number].sum(axis=0) for number in bus[np.isin(bus[:, 1], types), 0]]
        return [
            max(total[value] - total[upper], total[lower] - total[value]) / base
            for total in at
            if total.any()
        ]

    ends = [[row[number] for number in branch[:, end]] for end in (br.F_BUS, br.T_BUS)]
    angle = (bus[ends[0], bu.VA] - bus[ends[1], bu.VA] + 180) % 360 - 180
    limited = (branch[:, br.ANGMIN] != 0) | (branch[:, br.ANGMAX] != 0)
    flow = np.maximum(
        np.hypot(branch[:, br.PF], branch[:, br.QF]), np.hypot(branch[:, br.PT], branch[:, br.QT])
    )
    every = {
        "v": np.maximum(bus[:, bu.VM] - high, low - bus[:, bu.VM]),
        "angle": np.radians(np.maximum(angle - branch[:, br.ANGMAX], branch[:, br.ANGMIN] - angle))[limited],
        "q": output((bu.PV, bu.REF), ge.QG, ge.QMIN, ge.QMAX),
        "flow": ((flow - branch[:, br.RATE_A]) / base)[branch[:, br.RATE_A] > 0],
        "slack": output((bu.REF,), ge.PG, ge.PMIN, ge.PMAX),
    }
    return {kind: float(np.max(every[kind], initial=-np.inf)) for kind in kinds}


def worst_excess(section, point, load_errors=None):
    """At most 1e-6 where the point is feasible, and infinite where there is no solution."""
    limits = section.base_point.limits
    solved = solve(
        section.plane.network.case, section.request.axes, np.subtract(point, section.base), load_errors
    )
    if solved is None:
        return np.inf
    band = limits.band
    if limits.band_percent:
        vm = section.base_point.case.bus[:, bu.VM]
        band = vm * (1 - limits.band_percent / 100), vm * (1 + limits.band_percent / 100)
    return max(excesses(solved, limits.kinds, band).values(), default=-np.inf)


def corners_and_inside(region, rng, corners=8, inside=3):
    """The sharpest corners of a region, some others, and random blends of its corners."""
    vertices = region.vertices
    edges = np.diff(np.r_[vertices[-1:], vertices, vertices[:1]], axis=0) @ [1, 1j]
    sharp = np.argsort(-np.abs(np.angle(edges[1:] / edges[:-1])))[: corners // 2]
    chosen = np.union1d(sharp, rng.permutation(len(vertices))[: corners - len(sharp)])
    return np.r_[vertices[chosen], rng.dirichlet(np.full(len(vertices), 0.05), inside) @ vertices]


def first_exit(shape, start, degrees):
    """The distance from a point of a shape to its edge."""
    heading = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    parts = shapely.get_parts(shapely.LineString([start, start + 1e6 * heading]) & shape)
    return max((part.length for part in parts if part.distance(shapely.Point(start)) < 1e-6), default=0.0)
