"""The picture of an outage, against PYPOWER with the same element switched off."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, cross_section, load_case, probe
from gridleeway.core.case import columns as col
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.planes import CollapseError, plane_of
from gridleeway.core.section.rebase import rebased
from gridleeway.core.section.request import parse_request
from support import oracle
from support.grids import ALL_LIMITS, builtin_section, two_bus_case
from support.outages import excess_after, injections, switched_off


def assert_sound(section):
    (outage,), axes = section.request.outages, section.request.axes
    schedule = injections(switched_off(section.base_point.case, outage, axes), axes)
    assert section.base == pytest.approx(schedule)
    assert section.restriction.area > 0.3 * section.feasible.area > 0
    for point in oracle.corners_and_inside(section.restriction, np.random.default_rng(0), 6, 1):
        assert excess_after(section, outage, point - schedule) <= 1e-6


@pytest.mark.parametrize(
    ("name", "axes", "limits", "outage", "note"),
    [
        ("wscc9", "5,7", ALL_LIMITS, "5-6", ""),
        ("wscc9", "5,7", "v,angle,q", "8-9", "the base point is infeasible (Vmin bus 9"),
        ("wscc9", "5,q:5", "v,angle,q", "gen:3", ""),
        ("wscc9", "5,7", "v,q,slack", "gen:1", "Bus 2 takes over as the slack bus."),
        ("wscc9", "2,9", "v,q", "gen:1", "Bus 3 takes over as the slack bus."),
        ("wscc9", "3,7", "v,angle,q", "gen:3", "moves the base point along X, from 85 to 0 MW"),
        ("ieee118", "59,90", "v,angle,q", "49-66:2", ""),
    ],
)
def test_certified_points_bear_the_outage(name, axes, limits, outage, note):
    section = builtin_section(name, axes, limits=limits, outages=(outage,))
    assert_sound(section)
    assert note in " ".join(section.notes)


def double_circuit(load):
    """Each of its two lines alone can carry 200 MW at unity power factor."""
    case = two_bus_case(load=(load, 0.0))
    return replace(case, branch=np.r_[case.branch, case.branch])


@pytest.mark.parametrize("load", [200.0, 210.0, 330.0])
def test_a_base_point_with_no_solution_still_gets_its_picture(load, remembering):
    options = {"limits": "v", "band": "0.8,1.1", "outages": ("1-2:2",)}
    section = cross_section(double_circuit(load), "2,q:2", **options)
    assert "has no power flow solution" in section.notes[0]
    assert section.base == (-load, 0)
    light = cross_section(double_circuit(20.0), "2,q:2", **options)
    assert section.feasible.symmetric_difference(light.feasible).area < 0.01 * light.feasible.area
    for point in section.restriction.vertices[::6]:
        found = probe(section, point)
        assert found.verdict == "certified"
        # The closed form's high-voltage root.
        p, q = 0.25 * point / 100
        assert found.state.vm[1] ** 2 == pytest.approx(0.5 + q + np.sqrt(0.25 + q - p * p))
    assert section.restriction.area > 0.3 * section.feasible.area


def test_near_the_nose_the_solution_is_the_high_voltage_one():
    section = cross_section(double_circuit(199.0), "2,q:2", limits="none", outages=("1-2",))
    assert section.plane.anchor == section.base
    assert section.plane.flow.vm[1] ** 2 == pytest.approx(0.5 + np.sqrt(0.25 - (0.25 * 1.99) ** 2))


def test_a_meshed_grid_is_anchored_where_pypower_agrees():
    case = load_case("wscc9")
    bus = case.bus.copy()
    bus[4, col.PD] = 290
    section = cross_section(replace(case, bus=bus), "5,7", base="given", outages=("4-5",))
    assert section.plane.anchor != section.base
    assert probe(section, section.base).verdict == "unsolved"
    light = builtin_section("wscc9", "5,7", outages=("4-5",))
    assert section.feasible.symmetric_difference(light.feasible).area < 0.01 * light.feasible.area
    for point in section.restriction.vertices[::8]:
        assert excess_after(light, "4-5", point - light.base) <= 1e-6


def test_a_collapse_that_the_axes_cannot_help_is_named():
    case = double_circuit(300.0)
    bus, branch = np.r_[case.bus, case.bus[1:]], np.r_[case.branch, case.branch[:1]]
    bus[2, [col.BUS_I, col.PD]], branch[2, col.T_BUS] = (3, 10), 3
    with pytest.raises(CollapseError, match="Without branch 1-2, no power flow solution"):
        cross_section(replace(case, bus=bus, branch=branch), "3,q:3", limits="none", outages=("1-2",))


@pytest.mark.parametrize(
    ("axes", "outages", "words"),
    [
        ("5,7", ("3-6",), "Losing branch 3-6 splits the grid: bus 3 has no path"),
        ("5,7", ("4-5", "5-6"), "Losing branch 4-5, branch 5-6 splits the grid: bus 5"),
        ("2,3", ("gen:1",), "no PV bus off the axes is left to take over"),
    ],
)
def test_an_outage_with_no_picture_says_why(axes, outages, words):
    with pytest.raises(GridleewayError, match=words):
        cross_section(load_case("wscc9"), axes, outages=outages)


def test_a_lost_generator_does_not_take_the_move_to_a_new_base_point():
    section = builtin_section("wscc9", "3,7", limits="v,angle,q", outages=("gen:3",))
    assert Engine().section(rebased(section, (20, -90))).base == pytest.approx((20, -90))


def test_a_solvable_point_is_found_far_from_the_base_point():
    request = parse_request(load_case("ieee300"), "192,120", limits="none")
    base_point = Engine().base_point(request)
    plane = plane_of(base_point, replace(request, outages=("191-192",)))
    case = switched_off(base_point.case, "191-192")
    solved = oracle.solve(case, request.axes, np.subtract(plane.anchor, plane.base))
    assert plane.anchor != plane.base
    assert solved["bus"][:, 7] == pytest.approx(plane.flow.vm, abs=1e-6)


@pytest.mark.parametrize("axes", ["5,7", "5,q:5"])
def test_an_axis_that_is_cut_off_keeps_the_intact_view(axes):
    intact = cross_section(load_case("wscc9"), axes, model="operator")
    section = cross_section(load_case("wscc9"), axes, model="operator", outages=["4-5,5-6"])
    assert section.view == intact.view and section.cut_off.on_axes == (5,)
    assert section.feasible.bounds[::2] == pytest.approx(intact.view[::2])
    assert section.restriction.area == pytest.approx(section.feasible.area, rel=0.2)
