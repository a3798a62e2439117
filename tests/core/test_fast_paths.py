"""Each compiled or threaded path against a plain version, and against itself on other numbers of threads."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from gridleeway.core import cross_section, load_case, parallel
from gridleeway.core.certify import equations, magnitudes, subspace
from gridleeway.core.certify.search import settle_boxes
from gridleeway.core.continuation import solver as solving
from gridleeway.core.continuation.march import solve_at
from gridleeway.core.continuation.solver import Solver
from gridleeway.core.formulation.build import build_restriction, parts_of
from gridleeway.core.formulation.expansion import Expansion
from gridleeway.core.network.powerflow import solve_power_flow
from gridleeway.core.progress import silent
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.planes import plane_of
from gridleeway.core.section.request import parse_request
from support.grids import random_case
from support.operator_grids import saturating_case


def plane_in(case, model):
    request = parse_request(case, model=model, base="widen")
    return plane_of(Engine().base_point(request), request)


def around(plane, rng, count, size=15):
    return plane.base + rng.normal(0, size, (count, 2))


@pytest.mark.parametrize("turn", [0, 100, -1000])
def test_the_kernel_solves_as_scipy_does_at_any_angle(turn):
    plane = plane_in(random_case(1), "paper")
    plane = replace(plane, flow=replace(plane.flow, va=plane.flow.va + np.radians(turn)))
    solver, points = Solver(plane), around(plane, np.random.default_rng(0), 6)
    solutions, reached = solve_at(solver, points)
    assert reached.all()
    for point, vm, va in zip(points, *solver.voltages(solutions), strict=True):
        flow = solve_power_flow(
            replace(plane.network, injection=plane.network.injection + plane.shift(point))
        )
        assert vm * np.exp(1j * (va - np.radians(turn))) == pytest.approx(flow.voltage, abs=1e-7)


@pytest.mark.parametrize("oddity", ["saturated", "two_islands"])
def test_no_point_depends_on_its_neighbours_in_the_lanes(oddity):
    plane = plane_in(saturating_case(2, oddity), "operator")
    solver, points = Solver(plane), around(plane, np.random.default_rng(0), 11, size=300)
    together, reached = solve_at(solver, points)
    assert 0 < reached.sum() < len(points) and len(np.unique(together.modes, axis=0)) > 1
    for at, point in enumerate(points):
        alone, _ = solve_at(solver, point[None])
        assert all(np.array_equal(own[0], among[at]) for own, among in zip(alone, together, strict=True))


@pytest.mark.parametrize(("model", "many"), [("paper", False), ("operator", False), ("operator", True)])
def test_the_quick_box_map_is_the_plain_one(model, many, monkeypatch):
    monkeypatch.setattr(magnitudes, "STRIP_PRODUCTS", 100)
    plane, rng = plane_in(saturating_case(3, "saturated"), model), np.random.default_rng(1)
    expansion, targets = Expansion.at(plane, plane.base), around(plane, rng, 11)
    parts = parts_of(expansion, "tight", targets, many)
    restriction = build_restriction(expansion, "tight", targets, silent, parts=parts)
    system, points = restriction.system, restriction.controls(targets, 1)
    boxes = system.linear(points) + rng.uniform(0, 0.6, (len(system.slopes), 11)) ** 3
    for quick, plain in zip(
        *(each(*system.corners(boxes)) for each in (system.envelope.quick, system.envelope)), strict=True
    ):
        assert quick == pytest.approx(plain, rel=1e-12, abs=1e-18)
    assert system.quick_nonlinear(boxes) == pytest.approx(system.nonlinear(boxes), rel=1e-5, abs=1e-5)

    iterated = system.linear(points)
    for _ in range(100):
        iterated = system.linear(points) + system.nonlinear(iterated)
    settled_boxes, settled = settle_boxes(system, points, silent)
    part = (iterated - system.linear(points))[:, settled]
    assert (
        settled.sum() > 5 and (np.abs(settled_boxes - iterated)[:, settled] < 0.03 * part.max(axis=0)).all()
    )


@pytest.mark.parametrize("room", [400, 5])
def test_the_reduced_basis_gives_the_plain_product_also_once_it_is_full(room, monkeypatch):
    monkeypatch.setattr(subspace, "MOST_DIRECTIONS", room)
    rng = np.random.default_rng(0)
    matrix = (rng.uniform(0, 1, (300, 200)) ** 4 * rng.lognormal(0, 2, 200)).astype(np.float32)
    plain = magnitudes.Magnitudes(matrix, np.zeros(300), np.arange(200), np.empty((0, 0), int))
    reduced, slopes = subspace.ReducedBasis(plain), rng.normal(0, 1, (200, 2))
    for scale in (1, 1e-6, 1e3, 1):
        radii = scale * np.abs(slopes @ rng.normal(0, 1, (2, 4))) ** 3
        assert reduced.times(radii) == pytest.approx(plain.times(radii), rel=1e-3)
    radii[0, 0] = np.nan
    assert np.isnan(reduced.times(radii)[:, 0]).all()
    assert reduced.times(radii[:, 1:]) == pytest.approx(plain.times(radii[:, 1:]), rel=1e-3)


def test_a_search_on_a_reduced_basis_finds_the_same_region(monkeypatch):
    plain = cross_section(load_case("ieee30"), (7, 21), limits="v,angle").restriction
    monkeypatch.setattr(subspace, "LEAST_ROWS", 0)
    monkeypatch.setattr(subspace, "LEAST_COLUMNS", 0)
    reduced = cross_section(load_case("ieee30"), (7, 21), limits="v,angle").restriction
    assert not np.array_equal(reduced.vertices, plain.vertices)
    assert reduced.shape.symmetric_difference(plain.shape).area < 3e-3 * plain.area


@pytest.mark.parametrize("model", ["paper", "operator"])
def test_results_do_not_depend_on_the_number_of_threads(model, monkeypatch):
    monkeypatch.setattr(solving, "SHARED_BUSES", 0)
    monkeypatch.setattr(equations, "SHARED_ENTRIES", 0)
    monkeypatch.setattr(magnitudes, "STRIP_PRODUCTS", 2000)
    monkeypatch.setattr(magnitudes, "SHARED_MATRIX", 0)
    monkeypatch.setattr(subspace, "LEAST_ROWS", 0)
    monkeypatch.setattr(subspace, "LEAST_COLUMNS", 0)
    sections = []
    for threads in (1, 3):
        monkeypatch.setattr(parallel, "_threads", threads)
        sections.append(cross_section(load_case("ieee14"), (9, 14), model=model))
    assert sections[0].feasible.equals_exact(sections[1].feasible, 0)
    assert np.array_equal(sections[0].restriction.vertices, sections[1].restriction.vertices)


def test_another_threads_fault_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(parallel, "_threads", 2)
    caller, both = threading.current_thread(), threading.Barrier(2, timeout=20)

    def work(piece):
        both.wait()
        if threading.current_thread() is not caller:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        parallel.for_each(work, [1, 2])


def test_blas_gets_its_threads_back_when_the_last_user_leaves():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = counts()
        with parallel.one_blas_thread:
            with parallel.one_blas_thread:
                pass
            assert 1 in counts()
        assert counts() == before
