"""PYPOWER finds every certified point feasible. Not one may fail."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from gridleeway.core import cross_section, load_case, probe
from gridleeway.core.case.builtin import BUILTINS
from gridleeway.core.certify import magnitudes
from gridleeway.core.formulation import build
from gridleeway.core.restriction import centre, outline
from gridleeway.core.section.margins import bearable_error
from gridleeway.core.section.route import certified_path
from support import oracle
from support.grids import ALL_LIMITS, builtin_section, random_axes, random_case

LIMIT_SETS = [ALL_LIMITS, "v,angle,q", "v", "none", "q,slack", "flow", "angle"]


def assert_feasible(section, points, load_errors=None):
    assert len(points)
    for point in points:
        assert oracle.worst_excess(section, point, load_errors) <= 1e-6, point


def extreme_errors(section, percent, rng):
    """Every load at an end of its range: all up, all down, and at random."""
    shape = (len(section.request.case.bus), 2)
    return percent / 100 * np.array([np.ones(shape), -np.ones(shape), *rng.choice([-1, 1], (2, *shape))])


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "pegase1354")) for name in BUILTINS]
)
@pytest.mark.parametrize("method", ["tight", "paper"])
def test_each_builtin_case_on_its_own_axes(name, method):
    section = builtin_section(name, BUILTINS[name].axes, method=method)
    assert section.restriction.contains(section.base)
    assert_feasible(section, oracle.corners_and_inside(section.restriction, np.random.default_rng(0)))


MIDDLING = [name for name in BUILTINS if name not in ("two_bus", "pegase1354")]
PROOFS = [("tight", ALL_LIMITS), ("tight", "v,angle"), ("paper", "v,angle,q")]


@pytest.mark.parametrize(
    ("name", "method", "limits"), [(name, *proof) for name, proof in zip(MIDDLING, cycle(PROOFS))]
)
@pytest.mark.slow
def test_each_builtin_case_on_random_buses(name, method, limits):
    case, rng = load_case(name), np.random.default_rng(len(limits))
    axes = rng.choice(case.bus[case.bus[:, 1] != 3, 0].astype(int), 2, replace=False).tolist()
    section = cross_section(case, axes, method=method, limits=limits)
    assert_feasible(section, oracle.corners_and_inside(section.restriction, rng))


@pytest.mark.parametrize("seed", range(2 * len(LIMIT_SETS)))
@pytest.mark.parametrize("method", ["tight", "paper"])
def test_random_networks_with_every_kind_of_limit_and_axis(seed, method, remembering):
    case, rng = random_case(seed), np.random.default_rng(seed)
    section = cross_section(
        case, random_axes(case, rng), method=method, limits=LIMIT_SETS[seed % 7], base="given"
    )
    points = oracle.corners_and_inside(section.restriction, rng, corners=12)
    assert section.restriction.contains(section.base)
    assert_feasible(section, points)

    inner = points[-1]
    vm = oracle.solve(case, section.request.axes, inner - section.base)["bus"][:, 7]
    low, high = section.restriction.voltage_bounds(tuple(inner))
    assert (low - 1e-8 <= vm).all() and (vm <= high + 1e-8).all()


@pytest.mark.parametrize("seed", range(100, 106))
@pytest.mark.parametrize("method", ["tight", "paper"])
def test_extreme_load_errors(seed, method, remembering):
    case, rng = random_case(seed), np.random.default_rng(seed)
    limits = LIMIT_SETS[seed % 3]
    section = cross_section(case, random_axes(case, rng), method=method, limits=limits, uncertainty=3)
    for errors in extreme_errors(section, 3, rng):
        assert_feasible(section, oracle.corners_and_inside(section.restriction, rng, 6, 1), errors)


@pytest.mark.parametrize(
    ("name", "axes", "limits"), [("ieee14", (9, 14), "v,angle"), ("epri39", (4, 20), "v,angle,q")]
)
def test_tangents_prove_more_and_all_of_it_is_feasible(name, axes, limits, monkeypatch):
    rng = np.random.default_rng(0)
    exact, uncertain = (
        builtin_section(name, axes, limits=limits, uncertainty=percent) for percent in (0, 0.2)
    )
    assert_feasible(exact, oracle.corners_and_inside(exact.restriction, rng, 16))
    for errors in extreme_errors(uncertain, 0.2, rng):
        assert_feasible(uncertain, oracle.corners_and_inside(uncertain.restriction, rng, 6, 1), errors)
    highest = exact.plane.network.case.bus[:, 11] + 1e-6
    assert all(
        (exact.restriction.voltage_bounds(at)[1] <= highest).all() for at in exact.restriction.vertices
    )

    monkeypatch.setattr(centre, "with_tangents", lambda plain, *_: plain)
    assert (
        exact.restriction.area > 1.03 * cross_section(load_case(name), axes, limits=limits).restriction.area
    )


@pytest.mark.parametrize("seed", range(200, 204))
def test_the_largest_bearable_error_is_borne_and_is_not_far_too_small(seed):
    case, rng = random_case(seed), np.random.default_rng(seed)
    section = cross_section(case, limits=ALL_LIMITS)
    point = oracle.corners_and_inside(section.restriction, rng)[[0, -1]].mean(axis=0) / 2 + np.divide(
        section.base, 2
    )
    percent = bearable_error(section, tuple(point))
    for errors in extreme_errors(section, percent, rng):
        assert_feasible(section, [point], errors)
    assert any(
        oracle.worst_excess(section, point, e) > 1e-6 for e in extreme_errors(section, 3 * percent, rng)
    )


@pytest.mark.parametrize("seed", range(300, 305))
@pytest.mark.slow
def test_atlas_patches_and_paths(seed):
    case, rng = random_case(seed), np.random.default_rng(seed)
    section = cross_section(case, random_axes(case, rng), limits=LIMIT_SETS[seed % 3], atlas=True)
    assert section.share(section.atlas) >= 0.97
    for patch in section.atlas.patches[:10]:
        assert_feasible(section, oracle.corners_and_inside(patch, rng, 4, 1))

    piece = max(section.feasible.geoms, key=lambda part: part.area).buffer(-0.01 * section.view.extent.min())
    rim = np.array(max(getattr(piece, "geoms", [piece]), key=lambda part: part.area).exterior.coords)
    start, target = tuple(rim[rim[:, 0].argmin()]), tuple(rim[rim[:, 0].argmax()])
    for known in (section, replace(section, atlas=None)):  # without an atlas, a path lays its own patches
        stops = np.array(certified_path(known, target, start).waypoints)
        assert_feasible(section, np.linspace(stops[:-1], stops[1:], 4).reshape(-1, 2))


@pytest.mark.parametrize("method", ["tight", "paper"])
def test_pooled_columns_only_shrink_the_region(method, monkeypatch):
    whole = builtin_section("ieee57", limits="v,angle", method=method)
    few = magnitudes.ColumnBudget(columns=100, pools=30)
    monkeypatch.setattr(
        build, "bound_magnitudes", lambda *given: magnitudes.bound_magnitudes(*given[:3], few)
    )
    section = cross_section(load_case("ieee57"), limits="v,angle", method=method)
    assert 0.5 * whole.restriction.area < section.restriction.area < 1.02 * whole.restriction.area
    assert_feasible(section, oracle.corners_and_inside(section.restriction, np.random.default_rng(0)))


@pytest.mark.parametrize("method", ["tight", "paper"])
def test_an_infeasible_base_point_is_left_out_of_the_region(method):
    section = cross_section(
        load_case("wscc9"), (5, 9), limits="v", band="0.965,1.05", base="given", method=method
    )
    assert probe(section, section.base).verdict == "violated"
    assert not section.restriction.contains(section.base)
    assert_feasible(section, oracle.corners_and_inside(section.restriction, np.random.default_rng(0)))


def test_a_load_error_is_still_proved_if_no_box_closes_at_the_very_edge(monkeypatch):
    section = cross_section(load_case("ieee14"), limits="v")
    exact, reach = bearable_error(section, section.base), outline.reach

    def failing_when_fine(system, origin, rays, accuracy, *others, **options):
        found, refused = reach(system, origin, rays, accuracy, *others, **options)
        return origin if accuracy == outline.ERROR_ACCURACY else found, refused

    monkeypatch.setattr(outline, "reach", failing_when_fine)
    assert 0.9 * exact < bearable_error(section, section.base) <= 1.01 * exact
